package balance

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"quorate/analysis/internal/exactlp"
	"quorate/analysis/internal/family"
	"quorate/quorum"
)

// A problem is a system with the facts that every part of its analysis needs.
type problem struct {
	*family.Family
	n                 int
	degrees           []big.Int
	used              []int // the elements that are in some quorum: the rows of the programs
	unused            quorum.Subset
	smallest, largest quorum.Subset
}

func newProblem(f *family.Family) *problem {
	p := &problem{Family: f, n: len(f.System.Elements), degrees: f.Degrees(), smallest: f.Smallest(), largest: f.Largest()}
	for i := range p.degrees {
		if p.degrees[i].Sign() > 0 {
			p.used = append(p.used, i)
		} else {
			p.unused = p.unused.With(i)
		}
	}
	return p
}

func (p *problem) uniform() bool { return p.smallest.Len() == p.largest.Len() }

// An optimum holds the solutions of the linear programs over the used elements, with
// their duals.
type optimum struct {
	ratio        *big.Rat
	strategy     Strategy   // of the least average size among those that reach ratio
	greatestSize *big.Rat   // the greatest such size
	certificate  []*big.Rat // nil if ratio is 1

	matching Strategy   // a largest fractional matching
	cover    []*big.Rat // a fractional cover of the same total: it sums to 1 or more on every quorum
}

func (p *problem) solve(ctx context.Context) (*optimum, error) {
	if best := p.regularOptimum(); best != nil {
		return best, nil
	}
	program := p.newRatioProgram()
	best, err := program.maximizeRatio(ctx)
	if err != nil {
		return nil, err
	}
	largest := best.strategy
	if !p.uniform() {
		if largest, err = program.extremeSize(ctx, best.ratio, +1); err != nil {
			return nil, err
		}
		if best.strategy, err = program.extremeSize(ctx, best.ratio, -1); err != nil {
			return nil, err
		}
	}
	best.greatestSize = largest.averageSize()
	best.matching, best.cover, err = p.maximizeMatching(ctx)
	return best, err
}

// regularOptimum solves a uniform system without a linear program, if a few quorums picked
// equally often load every element alike (Proposition 3.1). It returns nil otherwise.
func (p *problem) regularOptimum() *optimum {
	if !p.uniform() {
		return nil
	}
	size, sets := p.smallest.Len(), p.regularSubfamily()
	if sets == nil {
		return nil
	}
	best := &optimum{ratio: integer(1), greatestSize: integer(size), cover: zeros(p.n)}
	share := big.NewRat(int64(len(p.used)), int64(len(sets)*size))
	for _, set := range sets {
		best.strategy = append(best.strategy, Share{Set: set, Exact: share})
	}
	best.matching = best.strategy
	for _, i := range p.used {
		best.cover[i].SetFrac64(1, int64(size))
	}
	return best
}

// regularSubfamily returns quorums in which every used element occurs equally often, or
// nil. It tries the cyclic intervals of the elements, and then the whole family.
func (p *problem) regularSubfamily() []quorum.Subset {
	runs := make([]quorum.Subset, len(p.used))
	for first := range runs {
		for i := range p.smallest.Len() {
			runs[first] = runs[first].With(p.used[(first+i)%len(p.used)])
		}
	}
	if !slices.ContainsFunc(runs, func(run quorum.Subset) bool { return !p.Has(run) }) {
		return slices.Compact(runs)
	}
	irregular := slices.ContainsFunc(p.used, func(i int) bool { return p.degrees[i].Cmp(&p.degrees[p.used[0]]) != 0 })
	if irregular || p.Count().Cmp(big.NewInt(quorum.MaxElements)) > 0 {
		return nil
	}
	return slices.Collect(p.Sets())
}

// incidence returns a set's entry in the row of each used element.
func (p *problem) incidence(set quorum.Subset, inside, outside int8) []int8 {
	column := make([]int8, len(p.used))
	for row, element := range p.used {
		if column[row] = outside; set.Has(element) {
			column[row] = inside
		}
	}
	return column
}

// byElement turns a value for each row into a value for each element, 0 for unused ones.
func (p *problem) byElement(value func(result *big.Int, row int)) []big.Int {
	values := make([]big.Int, p.n)
	for row, element := range p.used {
		value(&values[element], row)
	}
	return values
}

// strategyOf returns the quorums of a solution.
func strategyOf(terms []exactlp.Term[quorum.Subset]) Strategy {
	var s Strategy
	for _, term := range terms {
		if term.Key != ratioColumn {
			s = append(s, Share{Set: term.Key, Exact: term.Amount})
		}
	}
	return s
}

var errExactCheck = errors.New("the load balance failed its exact check; please report this as a bug")

// check verifies the ratio and the load by weak duality, from their definitions, so
// that a fault in the simplex method cannot give a wrong figure.
func (p *problem) check(best *optimum) error {
	for _, share := range slices.Concat(best.strategy, best.matching) {
		if share.Exact.Sign() < 0 || !p.Has(share.Set) {
			return errExactCheck
		}
	}
	least, most := p.loadRange(best.strategy)
	reached := new(big.Rat).Quo(least, most).Cmp(best.ratio) == 0
	unbeaten := best.ratio.Cmp(integer(1)) == 0 || p.certifies(best.certificate, integer(0), best.ratio, integer(-1))
	_, most = p.loadRange(best.matching)
	if !reached || !unbeaten || most.Cmp(integer(1)) > 0 || !p.certifies(best.cover, integer(1), best.matching.total(), integer(0)) {
		return errExactCheck
	}
	return nil
}

func (p *problem) loadRange(s Strategy) (least, most *big.Rat) {
	all, used := s.loads(p.n), make([]*big.Rat, len(p.used))
	for row, element := range p.used {
		used[row] = all[element]
	}
	return slices.MinFunc(used, (*big.Rat).Cmp), slices.MaxFunc(used, (*big.Rat).Cmp)
}

// certifies reports whether x sums to floor or more on every quorum, and its
// positive and negative entries have the given sums.
func (p *problem) certifies(x []*big.Rat, floor, positive, negative *big.Rat) bool {
	weights, _ := commonScale(x)
	for i := range weights {
		weights[i].Neg(&weights[i])
	}
	lightest := p.HeaviestExact(weights)
	var above, below, onLightest big.Rat
	for i, entry := range x {
		if entry.Sign() > 0 {
			above.Add(&above, entry)
		} else {
			below.Add(&below, entry)
		}
		if lightest.Has(i) {
			onLightest.Add(&onLightest, entry)
		}
	}
	return onLightest.Cmp(floor) >= 0 && above.Cmp(positive) == 0 && below.Cmp(negative) == 0
}

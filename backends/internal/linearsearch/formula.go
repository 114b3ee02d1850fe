package linearsearch

import (
	"cmp"
	"slices"

	"quorate/formulate"
	"quorate/internal/logic"
	"quorate/quorum"
)

const (
	// latticeServers is the most servers for which every group gets a variable, even
	// if it never occurs, so that unit propagation can follow any chain of supersets.
	latticeServers = 9
	// maxCuts keeps a formula to a size that solvers read in a moment.
	maxCuts = 40000
)

// A split is a group and its complement, of which at most one wins.
type split struct {
	group  quorum.Set // the heavier side
	weight int64
	other  int64 // the weight of the lighter side
}

// splitsOf returns the problem's splits. Single servers get no weight in them, since
// one can win only in a monarchy.
func splitsOf(p *formulate.Problem) []split {
	weightOf := func(g quorum.Set) int64 {
		i, found := slices.BinarySearchFunc(p.Soft, g, func(s formulate.Soft, g quorum.Set) int { return cmp.Compare(s.Group, g) })
		if !found || g.Len() == 1 {
			return 0
		}
		return p.Soft[i].Weight
	}
	var splits []split
	for _, s := range p.Soft {
		rest := p.Table.All() &^ s.Group
		if other := weightOf(rest); s.Group.Len() > 1 && (s.Weight > other || s.Weight == other && s.Group < rest) {
			splits = append(splits, split{s.Group, s.Weight, other})
		}
	}
	return splits
}

// formulate makes the formula and its costs. The lighter side of a split costs the
// difference of the two weights, and a tie costs the rest too.
func (d *search) formulate() {
	p := d.problem
	f := logic.New(p, min(p.Enough(), d.solver.MaxVote))
	// Under an even total every winner leads by two, so one vote can be taken away. A
	// limit on the total therefore never needs a tie, but it does need integers.
	f.Paired = p.WithoutTotal().Scalable() && p.Size() > 1
	f.Real = f.Paired && p.MaxTotal == 0 && magnification(f)*p.Enough() <= cmp.Or(p.MaxVote, quorum.MaxVote)

	worstCost := func(s split) int64 {
		if f.Paired {
			return s.weight - s.other
		}
		return s.weight
	}
	slices.SortFunc(d.splits, func(a, b split) int {
		return cmp.Or(cmp.Compare(worstCost(b), worstCost(a)), cmp.Compare(a.group, b.group))
	})
	var heavier []quorum.Set
	for _, s := range d.splits {
		if len(d.costs) >= d.solver.MaxCosts {
			break
		}
		if s.weight > s.other {
			d.costs = append(d.costs, logic.Cost{Unless: f.Wins(s.group), Weight: s.weight - s.other})
			heavier = append(heavier, s.group)
		}
		if !f.Paired && s.other > 0 {
			d.costs = append(d.costs, logic.Cost{Unless: f.Untied(s.group), Weight: s.other})
		}
	}
	slices.SortStableFunc(d.costs, func(a, b logic.Cost) int { return cmp.Compare(b.Weight, a.Weight) })

	f.Require(p.Requirements)
	if f.Paired {
		for i := range p.Size() {
			f.Clauses = append(f.Clauses, logic.Clause{-f.Wins(quorum.SetOf(i))})
		}
	}
	for g := quorum.Set(1); p.Size() <= latticeServers && g < f.Rest(0); g++ {
		f.Wins(g)
	}
	f.AddCuts(maxCuts)
	f.AddCliques(heavier)
	d.formula = f
}

// Package balance tells how evenly a quorum system can spread its load, and what
// structure it has, after Holzman, Marcus and Peleg, Load Balancing in Quorum
// Systems. The numbers of theorems and examples are that paper's.
//
// [Optimize] does the like for separate read and write quorums, with capacities and
// latencies, after Whittaker et al., Read-Write Quorum Systems Made Practical.
//
// A strategy picks each quorum with some probability, and the load of an element is
// the probability that the picked quorum has it. The balancing ratio ρ is the
// maximum, over all strategies, of the least load divided by the greatest. All figures
// are computed in exact arithmetic, and the quorums are never listed.
package balance

import (
	"context"
	"math/big"

	"quorate/analysis/internal/family"
	"quorate/quorum"
)

// A Result describes a quorum system. Its floating-point figures are rounded from Exact.
type Result struct {
	Elements    []string `json:"elements"`
	QuorumCount *big.Int `json:"quorum_count"`

	// Ratio is ρ. It is 0 if some element is in no quorum. UsedRatio leaves out such
	// elements, as do Strategy and OWAQS.
	Ratio     float64 `json:"ratio"`
	UsedRatio float64 `json:"used_ratio"`
	// OWAQS, the optimally weighted average quorum size, is the average size of the
	// quorum that Strategy picks. It is the least among the strategies that reach the
	// ratio. OWAQSRange has the least and the greatest.
	OWAQS      float64    `json:"owaqs"`
	OWAQSRange [2]float64 `json:"owaqs_range"`
	// Rank and Smallest are the sizes of the largest and the smallest quorum.
	Rank     int `json:"rank"`
	Smallest int `json:"smallest"`
	// Load is the minimum, over all strategies, of the load of the busiest element. Its
	// inverse is the fractional matching number.
	Load     float64 `json:"load"`
	Matching float64 `json:"fractional_matching"`
	// Resilience is the most failures that always leave a quorum. Where that is too
	// hard to find it is nil, and ResilienceRange has what is known.
	Resilience      *int   `json:"resilience"`
	ResilienceRange [2]int `json:"resilience_range"`
	// Blocking is a smallest known set whose failure leaves no quorum.
	Blocking []string `json:"blocking_set"`

	Structure

	Exact        Exact    `json:"exact"`
	Strategy     Strategy `json:"quorum_loads"`
	ElementLoads []Load   `json:"element_loads"`
	// Certificate is the vector x of Proposition 4.1, by element, or nil if ρ is 1.
	// It sums to 0 or more on every quorum, its negative entries sum to −1, and its
	// positive ones to ρ, so that no strategy beats ρ.
	Certificate []*big.Rat `json:"certificate"`
	Bounds      []Bound    `json:"bounds"`
	// Given is for the caller to set, from [Score].
	Given *Figures `json:"given,omitempty"`
	// Warnings is for the caller to set, from what reading the system warned of.
	Warnings []string `json:"warnings,omitempty"`
}

// Exact has the figures of a [Result] as fractions.
type Exact struct {
	Ratio      *big.Rat    `json:"ratio"`
	UsedRatio  *big.Rat    `json:"used_ratio"`
	OWAQS      *big.Rat    `json:"owaqs"`
	OWAQSRange [2]*big.Rat `json:"owaqs_range"`
	Load       *big.Rat    `json:"load"`
	Matching   *big.Rat    `json:"fractional_matching"`
}

// A Load is the probability that an element is in the picked quorum.
type Load struct {
	Element string   `json:"element"`
	Load    float64  `json:"load"`
	Exact   *big.Rat `json:"exact"`
}

// Analyze describes a system. One whose quorums do not all meet is described too,
// with Intersecting false.
func Analyze(ctx context.Context, sys *quorum.System) (*Result, error) {
	f, err := family.Compile(ctx, sys)
	if err != nil {
		return nil, err
	}
	p := newProblem(f)
	best, err := p.solve(ctx)
	if err != nil {
		return nil, err
	}
	if err := p.check(best); err != nil {
		return nil, err
	}
	r := &Result{Elements: sys.Elements, QuorumCount: f.Count(), Rank: p.largest.Len(), Smallest: p.smallest.Len()}
	r.setLoads(p, best)
	if r.Structure, err = p.structure(ctx); err != nil {
		return nil, err
	}
	r.setResilience(f)
	r.Bounds = r.bounds(sys)
	if err := family.Err(f.Store); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Result) setLoads(p *problem, best *optimum) {
	size := best.strategy.averageSize()
	r.Exact = Exact{
		Ratio: best.ratio, UsedRatio: best.ratio,
		OWAQS: size, OWAQSRange: [2]*big.Rat{size, best.greatestSize},
		Matching: best.matching.total(), Load: new(big.Rat).Inv(best.matching.total()),
	}
	r.Certificate = best.certificate
	if p.unused.Len() > 0 { // Fact 2.9
		r.Exact.Ratio, r.Certificate = new(big.Rat), zeros(len(r.Elements))
		for i := range p.unused.Members() {
			r.Certificate[i].SetFrac64(-1, int64(p.unused.Len()))
		}
	}
	r.Ratio, r.UsedRatio = rounded(r.Exact.Ratio), rounded(best.ratio)
	r.OWAQS, r.OWAQSRange = rounded(size), [2]float64{rounded(size), rounded(best.greatestSize)}
	r.Load, r.Matching = rounded(r.Exact.Load), rounded(r.Exact.Matching)

	r.Strategy = best.strategy.normalized(r.Elements)
	for i, load := range r.Strategy.loads(len(r.Elements)) {
		r.ElementLoads = append(r.ElementLoads, Load{r.Elements[i], rounded(load), load})
	}
}

// setResilience finds the size of the smallest blocking set by iterative deepening from
// a lower bound, since small sizes are the cheapest to rule out.
func (r *Result) setResilience(f *family.Family) {
	blocking, least := f.BlockingBounds()
	least = max(least, family.Ceil(r.Exact.Matching))
	if isTrue(r.Nondominated) { // in a nondominated coterie, every blocking set contains a quorum
		least = r.Smallest
	}
	f.Store.Try(searchSteps, func() {
		for least < blocking.Len() {
			switch found, ok := f.BlockingWithin(least); {
			case f.Store.Err() != nil:
				return
			case ok:
				blocking = found
			default:
				least++
			}
		}
	})
	r.Blocking, r.ResilienceRange = blocking.Names(r.Elements), [2]int{least - 1, blocking.Len() - 1}
	if least == blocking.Len() {
		r.Resilience = new(least - 1)
	}
}

func isTrue(answer *bool) bool { return answer != nil && *answer }

func integer(n int) *big.Rat { return big.NewRat(int64(n), 1) }

func zeros(n int) []*big.Rat {
	values := make([]*big.Rat, n)
	for i := range values {
		values[i] = new(big.Rat)
	}
	return values
}

func rounded(r *big.Rat) float64 {
	f, _ := r.Float64()
	return f
}

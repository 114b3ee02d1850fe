package balance

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"slices"

	"quorate/analysis/internal/exactlp"
	"quorate/analysis/internal/zdd"
	"quorate/quorum"
)

// A weightConstraint says that a quorum has over half of the weight, or that a blocking
// set has at least half, so that the other elements have no majority.
type weightConstraint struct {
	set      quorum.Subset
	blocking bool
}

// findWeights tells whether an ordered system is a voting system. It minimizes the
// sum of the weights w subject to w(S) − w(U∖S) ≥ 1 for each quorum and ≥ 0 for each
// blocking set, by solving the dual, which has a column for each constraint.
func (p *problem) findWeights(ctx context.Context, s *Structure) error {
	if p.System.ByMajority() {
		s.Voting = new(true)
		for _, votes := range p.System.Votes {
			s.Weights = append(s.Weights, big.NewInt(votes))
		}
		return nil
	}
	var blocking *zdd.Diagram
	if !p.Store.Try(searchSteps, func() { blocking = p.Store.Diagram(p.Blocking(p.n)) }) {
		return nil
	}
	lp := exactlp.New(slices.Repeat([]int64{1}, len(p.used)), func(d weightConstraint) []int8 { return p.incidence(d.set, 1, -1) })
	switch err := lp.Maximize(ctx, p.weightObjective(blocking)); {
	case errors.Is(err, exactlp.ErrUnbounded):
		s.Voting = new(s.note("voting", p.tradingTransform(lp.Ray())))
		return nil
	case err != nil:
		return err
	}
	duals, scale := lp.Duals()
	weights, _ := commonScale(fractions(p.byElement(func(w *big.Int, row int) { w.Set(&duals[row]) }), scale))
	s.Voting = new(true)
	for i := range weights {
		s.Weights = append(s.Weights, &weights[i])
	}
	return nil
}

func (p *problem) weightObjective(blocking *zdd.Diagram) exactlp.Objective[weightConstraint] {
	coefficient := func(d weightConstraint) *big.Int {
		if d.blocking {
			return big.NewInt(0)
		}
		return big.NewInt(1)
	}
	pricing := func(duals []big.Int, _ *big.Int) iter.Seq[weightConstraint] {
		gains := p.byElement(func(gain *big.Int, row int) { gain.Neg(&duals[row]) })
		return func(yield func(weightConstraint) bool) {
			_ = yield(weightConstraint{p.HeaviestExact(gains), false}) && yield(weightConstraint{blocking.HeaviestExact(gains), true})
		}
	}
	return exactlp.Objective[weightConstraint]{Coefficient: coefficient, Pricing: pricing}
}

// tradingTransform turns an unbounded ray of the dual into a Farkas certificate that no
// weights exist: sets that need over half of the weight on average, yet hold half of it
// at most (Taylor and Zwicker, A Characterization of Weighted Voting).
func (p *problem) tradingTransform(ray []exactlp.Term[weightConstraint]) *Witness {
	var sets []quorum.Subset
	var amounts []*big.Rat
	quorums := 0
	for _, term := range ray {
		at := len(sets)
		if !term.Key.blocking {
			at = quorums
			quorums++
		}
		sets, amounts = slices.Insert(sets, at, term.Key.set), slices.Insert(amounts, at, term.Amount)
	}
	w := p.witness(fmt.Sprintf("no element is in over half of these quorums (the first %d) and blocking sets", quorums), sets...)
	times, _ := commonScale(amounts)
	for i := range times {
		w.Times = append(w.Times, &times[i])
	}
	return w
}

package linearsearch

import (
	"context"
	"math/bits"

	"quorate/backends/internal/localsearch"
	"quorate/formulate"
	"quorate/internal/logic"
	"quorate/quorum"
)

// finer is how many bits the budget gains when rounding lets through votes that are
// no better than the best.
const finer = 7

// A search is one descent. Monarchies are weighed apart, and any other votes weigh
// the ideal less their costs.
type search struct {
	problem *formulate.Problem
	solver  Solver

	best   quorum.Votes // nil until allowed votes are found
	weight int64        // of best; -1 until then
	bound  int64        // no allowed votes with no king weigh more; -1 if there are none

	ideal   int64
	splits  []split
	formula *logic.Formula
	costs   []logic.Cost // those that are not clauses yet, the heaviest first
}

func newSearch(p *formulate.Problem, s Solver) *search {
	d := &search{problem: p, solver: s, weight: -1, splits: splitsOf(p)}
	for _, s := range d.splits {
		d.ideal += s.weight
	}
	d.bound = d.ideal
	for king := range p.Size() {
		d.offer(monarchy(p, king))
	}
	return d
}

// monarchy returns the least votes under which king wins alone. If any such votes are
// allowed, these are.
func monarchy(p *formulate.Problem, king int) quorum.Votes {
	v := make(quorum.Votes, p.Size())
	for _, f := range p.Fixed {
		v[f.Server] = f.Votes
	}
	v[king] = max(v[king], v.Total()-v[king]+1)
	return v
}

// offer keeps v if it is allowed and better, and reports whether it is.
func (d *search) offer(v quorum.Votes) bool {
	if v == nil || !d.problem.Allows(v) {
		return false
	}
	weight := d.problem.Weight(v)
	if weight <= d.weight {
		return false
	}
	d.best, d.weight = v, weight
	return true
}

// prove searches until the bound is met. A limit on the total makes the formula harder and
// seldom matters, so the relaxation without it is solved first.
func (d *search) prove(ctx context.Context) error {
	if d.problem.MaxTotal > 0 {
		relaxed := newSearch(d.problem.WithoutTotal(), d.solver)
		relaxed.offer(d.best)
		err := relaxed.run(ctx)
		d.bound = min(d.bound, relaxed.bound)
		if relaxed.weight > d.weight {
			d.offer(localsearch.Smallest(ctx, relaxed.problem, relaxed.best))
		}
		if err != nil || d.weight >= d.bound {
			return err
		}
	}
	return d.run(ctx)
}

// run asks for better votes until the bound is met or the solver's limits are.
func (d *search) run(ctx context.Context) error {
	d.formulate()
	session := d.solver.Open(d.formula)
	defer session.Close()
	lossless := d.problem.Enough() <= d.solver.MaxVote

	for last, improved := d.best, true; d.weight < d.bound && d.tighten(last, improved); {
		v, err := session.Ask(ctx)
		if err != nil {
			return err
		}
		if v == nil {
			if lossless {
				d.bound = d.weight
			}
			return nil
		}
		if err := verify(d.problem, d.formula, v); err != nil {
			return err
		}
		if last, improved = v, d.offer(v); !improved {
			d.solver.Precision += finer
		}
		if d.solver.Optimizes {
			if lossless {
				d.bound = d.ideal - d.formula.Cost(v)
			}
			return nil
		}
	}
	return nil
}

// tighten makes the formula ask for better votes than the best, and rules out the
// last ones. It reports false if the same answer could come again, because only costs
// that were left out tell against it.
func (d *search) tighten(last quorum.Votes, improved bool) bool {
	f := d.formula
	f.Costs = d.costs
	if d.best == nil {
		return true
	}
	tooMuch := d.ideal - d.weight
	if !d.ruleOut(last, tooMuch) && !improved {
		return false
	}
	for len(d.costs) > 0 && d.costs[0].Weight >= tooMuch {
		f.Clauses = append(f.Clauses, logic.Clause{d.costs[0].Unless})
		d.costs = d.costs[1:]
	}
	f.Costs = d.costs
	if !d.solver.Optimizes {
		// Rounding down keeps a sum that is within the budget within it.
		shift := max(0, bits.Len64(uint64(tooMuch))-d.solver.Precision)
		f.Budget = &logic.Budget{Costs: Coarse(d.costs, shift), Most: (tooMuch - 1) >> shift}
	}
	return true
}

// ruleOut asks that votes avoid one of the heaviest costs of v, if these add up to
// too much.
func (d *search) ruleOut(v quorum.Votes, tooMuch int64) bool {
	var clause logic.Clause
	for _, c := range d.costs {
		if !d.formula.Holds(c.Unless, v) {
			clause = append(clause, c.Unless)
			if tooMuch -= c.Weight; tooMuch <= 0 {
				d.formula.Clauses = append(d.formula.Clauses, clause)
				return true
			}
		}
	}
	return false
}

// Coarse returns the costs without their lowest bits, and without those that are then 0.
func Coarse(costs []logic.Cost, shift int) []logic.Cost {
	var coarse []logic.Cost
	for _, c := range costs {
		if c.Weight >>= shift; c.Weight > 0 {
			coarse = append(coarse, c)
		}
	}
	return coarse
}

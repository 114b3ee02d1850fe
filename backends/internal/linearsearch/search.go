package linearsearch

import (
	"context"
	"math/bits"

	"quorate/backends/internal/localsearch"
	"quorate/formulate"
	"quorate/internal/logic"
	"quorate/quorum"
)

// precisionStep is how many bits the budget gains when rounding lets through votes that are
// no better than the best.
const precisionStep = 7

// A search is the state of one linear search. Monarchies, in which one server (the king)
// wins alone, are scored separately. The weight of any other votes is rootBound less the
// costs that they incur.
type search struct {
	problem *formulate.Problem
	solver  Solver

	best   quorum.Votes // nil until allowed votes are found
	weight int64        // of best; -1 until then
	bound  int64        // no allowed votes with no king weigh more; -1 if there are none

	rootBound int64 // the weight if the heavier side of every split won
	splits    []split
	formula   *logic.Formula
	costs     []logic.Cost // those that have not been hardened into clauses, the heaviest first
}

func newSearch(p *formulate.Problem, s Solver) *search {
	d := &search{problem: p, solver: s, weight: -1, splits: splitsOf(p)}
	for _, s := range d.splits {
		d.rootBound += s.weight
	}
	d.bound = d.rootBound
	for king := range p.Size() {
		d.offer(monarchy(p, king, king))
		for _, l := range p.Leaders {
			d.offer(monarchy(p, king, l.Server))
		}
	}
	return d
}

// monarchy returns the least votes under which king wins alone and leader has a vote. If
// any such votes are allowed with that leader, these are.
func monarchy(p *formulate.Problem, king, leader int) quorum.Votes {
	v := make(quorum.Votes, p.Size())
	for _, f := range p.Fixed {
		v[f.Server] = f.Votes
	}
	v[leader] = max(v[leader], 1)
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
			d.solver.Precision += precisionStep
		}
		if d.solver.Optimizes {
			if lossless {
				d.bound = d.rootBound - d.formula.Cost(v)
			}
			return nil
		}
	}
	return nil
}

// tighten makes the formula ask for better votes than the best, and rules out the
// last ones. It reports false if the solver could give the same votes again, which
// happens if they fall short only by costs that were left out.
func (d *search) tighten(last quorum.Votes, improved bool) bool {
	f := d.formula
	f.Costs = d.costs
	if d.best == nil {
		return true
	}
	costLimit := d.rootBound - d.weight // better votes cost less than this
	if !d.ruleOut(last, costLimit) && !improved {
		return false
	}
	for len(d.costs) > 0 && d.costs[0].Weight >= costLimit {
		f.Clauses = append(f.Clauses, logic.Clause{d.costs[0].Unless})
		d.costs = d.costs[1:]
	}
	f.Costs = d.costs
	if !d.solver.Optimizes {
		// Rounding down keeps a sum that is within the budget within it.
		shift := max(0, bits.Len64(uint64(costLimit))-d.solver.Precision)
		f.Budget = &logic.Budget{Costs: Coarse(d.costs, shift), Most: (costLimit - 1) >> shift}
	}
	return true
}

// ruleOut adds a cover clause: it takes the heaviest costs of v until they reach costLimit,
// and asks that votes avoid at least one. It reports false if all of them fall short.
func (d *search) ruleOut(v quorum.Votes, costLimit int64) bool {
	var clause logic.Clause
	for _, c := range d.costs {
		if !d.formula.Holds(c.Unless, v) {
			clause = append(clause, c.Unless)
			if costLimit -= c.Weight; costLimit <= 0 {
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

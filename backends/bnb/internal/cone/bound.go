package cone

import "quorate/backends/bnb/internal/task"

// A dualBound turns approximate duals into a bound that is valid whatever errors they
// have (Neumaier and Shcherbina, "Safe Bounds in Linear and Mixed-Integer Linear
// Programming").
//
// The reduced cost of a literal l is penalty(l) − Σ_{C∋l} dual(C). For any duals ≥ 0,
// votes that satisfy the clauses have a total penalty of at least
//
//	Σ_C dual(C) + Σ_variables min(the reduced costs of its two literals),
//
// because each clause has at least one true literal. The sum is computed in integers.
type dualBound struct {
	reducedCosts []int64 // for each ref, its penalty less the duals of its clauses
}

// maxDualSum keeps every sum within an int64, given that the penalties sum to at most
// 2^60.
const maxDualSum = 1 << 62

// bound returns a weight that no votes in the node exceed. No variable with a column may
// be fixed.
func (c *dualBound) bound(s *state) int64 {
	c.reducedCosts = task.Zeroed(c.reducedCosts, 2*len(s.columns))
	reduced := c.reducedCosts
	var penalty, sum int64
	// accept returns the dual of a clause as an integer, or 0 if it is out of range.
	accept := func(approximate float32, size int64) int64 {
		if !(approximate >= 0 && approximate*float32(size) < maxDualSum/2 && sum < maxDualSum/2) {
			return 0
		}
		dual := int64(approximate)
		penalty, sum = penalty+dual, sum+dual*size
		return dual
	}
	for i := range s.triples {
		t := &s.triples[i]
		dual := accept(t.dual, 3)
		reduced[t.refs[0]] -= dual
		reduced[t.refs[1]] -= dual
		reduced[t.refs[2]|spare(t.refs[2], i)] -= dual
	}
	for _, cl := range s.clauses {
		dual := accept(cl.dual, int64(cl.size))
		for _, l := range s.of(cl) {
			reduced[l] -= dual
		}
	}
	for column, v := range s.used() {
		pair, objective := reduced[2*column:][:2], s.objective[v]
		pair[0] += max(-objective, 0)
		pair[1] += max(objective, 0)
		penalty += min(pair[0], pair[1])
	}
	return s.ceiling - penalty
}

// fixByReducedCost is reduced-cost fixing. Gap is the distance from the last bound down
// to the weight of the incumbent. A literal is fixed if its negation would lower the
// bound by that much.
func (c *dualBound) fixByReducedCost(s *state, gap int64) {
	for column, v := range s.used() {
		if extra := c.reducedCosts[2*column+1] - c.reducedCosts[2*column]; extra >= gap {
			s.fix(v)
		} else if -extra >= gap {
			s.fix(s.not(v))
		}
	}
	for _, l := range s.heavySides {
		if s.cost(l) < gap {
			break
		}
		if !s.fixed(l) && !s.uses(l) {
			s.fix(l)
		}
	}
}

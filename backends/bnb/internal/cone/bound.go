package cone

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

// bound returns a weight that no votes in the node exceed.
func (c *dualBound) bound(s *state, n *columns) int64 {
	c.reducedCosts = zeroed(c.reducedCosts, 2*len(n.variables))
	var penalty, dualSums int64
	for _, cl := range s.clauses {
		if !(cl.dual >= 0 && cl.dual*float32(cl.size) < maxDualSum/2) {
			continue
		}
		dual := int64(cl.dual)
		if dualSums += dual * int64(cl.size); dualSums > maxDualSum {
			break
		}
		penalty += dual
		for _, l := range n.of(cl) {
			c.reducedCosts[l] -= dual
		}
	}
	for column, v := range n.used() {
		c.reducedCosts[2*column] += max(-s.objective[v], 0)
		c.reducedCosts[2*column+1] += max(s.objective[v], 0)
		penalty += min(c.reducedCosts[2*column], c.reducedCosts[2*column+1])
	}
	return s.ceiling - penalty
}

// fixByReducedCost is reduced-cost fixing. Gap is the distance from the last bound down
// to the weight of the incumbent. A literal is fixed if its negation would lower the
// bound by that much.
func (c *dualBound) fixByReducedCost(s *state, n *columns, gap int64) {
	for column, v := range n.used() {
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
		if !s.fixed(l) && !n.uses(s.variable(l)) {
			s.fix(l)
		}
	}
}

package zdd

// Unreliability returns the probability that every set of f has a failed element, when
// element i fails independently with the probability down[i]. It also returns each
// element's Birnbaum importance: the derivative of that probability by down[i]. No set of f
// may contain another.
//
// It conditions on one element after another, which is the pivotal decomposition of
// reliability theory. No term is subtracted, so a small probability keeps its digits.
func (s *Store) Unreliability(f Node, down []float64) (p float64, importance []float64) {
	// A pivot is a family that is left, with the pivots for its first element down and up.
	type pivot struct {
		element, down, up int
		p                 float64
	}
	pivots, index := []pivot{Empty: {p: 1}, Unit: {}}, map[Node]int{Empty: int(Empty), Unit: int(Unit)}
	var visit func(Node) int
	visit = func(f Node) int {
		if i, seen := index[f]; seen || !s.Spend(pivotSteps) {
			return i
		}
		n := s.nodes[f]
		x := pivot{element: s.order[n.level], down: visit(n.lo), up: visit(s.Union(n.hi, s.NoSuperset(n.lo, n.hi)))}
		x.p = down[x.element]*pivots[x.down].p + (1-down[x.element])*pivots[x.up].p
		index[f], pivots = len(pivots), append(pivots, x)
		return index[f]
	}
	root := visit(f)

	importance, reached := make([]float64, len(down)), make([]float64, len(pivots))
	reached[root] = 1
	for i := root; i > int(Unit); i-- {
		x := pivots[i]
		importance[x.element] += reached[i] * (pivots[x.down].p - pivots[x.up].p)
		reached[x.down] += reached[i] * down[x.element]
		reached[x.up] += reached[i] * (1 - down[x.element])
	}
	return pivots[root].p, importance
}

// pivotSteps is the work that a pivot counts for. It keeps their memory in proportion to
// that of the nodes which as many steps could make.
const pivotSteps = 8

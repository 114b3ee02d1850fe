package prover

import "quorate/quorum"

// With ties broken, the comparisons of two servers put all servers in a total order. The
// search keeps that order transitive, and branches where it settles the most.

func (s *search) listOrder() {
	for i := 0; i < s.Size() && s.tieBroken; i++ {
		s.stronger = append(s.stronger, make([]literal, s.Size()))
		for j := range s.all.Without(i).Members() {
			s.stronger[i][j] = s.beats(quorum.SetOf(i), quorum.SetOf(j))
		}
	}
}

// order returns, for each server, those that are fixed to be weaker and stronger than it.
func (s *search) order() (below, above [maxDense]quorum.Set) {
	for i, literals := range s.stronger {
		for j, l := range literals {
			if i != j && s.isTrue[l] {
				below[i], above[j] = below[i].With(j), above[j].With(i)
			}
		}
	}
	return below, above
}

// propagateOrder fixes what follows by transitivity, or returns a contradiction from a cycle.
func (s *search) propagateOrder() *step {
	below, _ := s.order()
	for via := range s.stronger {
		for i := range s.stronger {
			if !below[i].Has(via) {
				continue
			}
			for j := range (below[via] &^ below[i]).Members() {
				l := s.stronger[i][j]
				c := acyclic(s.stronger[via][i], s.stronger[j][via], l)
				if s.isTrue[l.not()] {
					return s.combine([]premise{{step: s.derive(c), times: 1}}, nil)
				}
				s.imply(l, func() *step { return s.derive(c) })
				below[i] = below[i].With(j)
			}
		}
	}
	return nil
}

// chooseOrder returns the comparison of two servers whose cases both tighten the most cuts,
// counting the comparisons that follow from each. Each counts by the duals of its cuts and by
// how far its value would move. It reports false if some other variable matters far more.
func (s *search) chooseOrder() (best literal, found bool) {
	var gains [maxDense][maxDense]float32
	var other float32
	for i, x := range s.relaxation.variables {
		if i == 0 || s.isFixed(x) {
			continue
		}
		q, duals, value := s.meanings[x], s.relaxation.columns[i].dualSum, s.values[x]
		if s.stronger != nil && q.plus.Len() == 1 && q.minus.Len() == 1 {
			a, b := q.plus.First(), q.minus.First()
			gains[a][b], gains[b][a] = duals*(1.01-value), duals*(value+0.01)
		} else {
			other = max(other, duals*min(value, 1-value))
		}
	}
	below, above := s.order()
	gain := func(a, b int) (sum float32) {
		for i := range above[a].With(a).Members() {
			for j := range below[b].With(b).Members() {
				sum += gains[i][j]
			}
		}
		return sum
	}
	var top float32
	for a, literals := range s.stronger {
		for b, l := range literals[:a] {
			score := min(gain(a, b), gain(b, a))
			if score > top && !s.isFixed(l.variable()) {
				best, top = s.likelier(l.variable()), score
			}
		}
	}
	return best, top > other/2
}

package cone

import "quorate/quorum"

// closeOrder fixes the comparisons of two servers that follow from the fixed ones by
// transitivity. The relaxation implies them too, but only through longer chains of clauses.
func (s *state) closeOrder() {
	var below [quorum.MaxServers]quorum.Set
	first, pairs := s.bySize[1], s.comparisons[s.bySize[1]:s.bySize[2]]
	for k, p := range pairs {
		switch s.levels[first+k] {
		case fixedTrue:
			below[p.plus.First()] |= p.minus
		case fixedFalse:
			below[p.minus.First()] |= p.plus
		}
	}
	for middle := range s.all.Members() {
		for i := range s.all.Members() {
			if below[i].Has(middle) {
				below[i] |= below[middle]
			}
		}
	}
	for k, p := range pairs {
		if below[p.plus.First()]&p.minus != 0 {
			s.fix(literal(first + k))
		}
		if below[p.minus.First()]&p.plus != 0 {
			s.fix(s.not(literal(first + k)))
		}
	}
}

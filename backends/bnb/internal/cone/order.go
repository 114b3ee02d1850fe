package cone

import (
	"iter"

	"quorate/quorum"
)

// An order is what the fixed comparisons of two servers imply. Each server counts as above
// and below itself.
type order struct{ above, below [quorum.MaxServers]quorum.Set }

// pairs yields the literals v(i) > v(j), for all i < j.
func (s *space) pairs() iter.Seq2[literal, [2]int] {
	return func(yield func(literal, [2]int) bool) {
		for k := s.bySize[1]; k < s.bySize[2]; k++ {
			if p := s.comparisons[k]; !yield(literal(k), [2]int{p.plus.First(), p.minus.First()}) {
				return
			}
		}
	}
}

// order returns the transitive closure of the fixed comparisons of two servers.
func (s *state) order() (o order) {
	n := s.all.Len()
	for l, p := range s.pairs() {
		switch s.levels[l] {
		case fixedTrue:
			o.below[p[0]] = o.below[p[0]].With(p[1])
		case fixedFalse:
			o.below[p[1]] = o.below[p[1]].With(p[0])
		}
	}
	for middle := range n {
		o.below[middle] = o.below[middle].With(middle)
		for i := range n {
			if o.below[i].Has(middle) {
				o.below[i] |= o.below[middle]
			}
		}
	}
	for i := range n {
		for j := range o.below[i].Members() {
			o.above[j] = o.above[j].With(i)
		}
	}
	return o
}

// closeOrder fixes the comparisons of two servers that follow from the fixed ones. The
// relaxation implies them too, but only through longer chains of clauses.
func (s *state) closeOrder() {
	o := s.order()
	for l, p := range s.pairs() {
		if o.below[p[0]].Has(p[1]) {
			s.fix(l)
		}
		if o.below[p[1]].Has(p[0]) {
			s.fix(s.not(l))
		}
	}
}

// choosePair returns the comparison of two servers whose weaker branch moves the relaxation
// most, or else a given one. A branch fixes all that follows from it by
// transitivity, and each of those comparisons counts by how far its value has to move.
func (w *worker) choosePair(best literal) literal {
	// Duals say little, because many sets of them are equally good. They only keep the
	// search away from servers that do not matter.
	const ownShare = 0.2
	var total, open float32
	for l := range w.pairs() {
		if !w.fixed(l) {
			total, open = total+w.dualSum(l), open+1
		}
	}
	var moves [maxDense][maxDense]float32
	for l, p := range w.pairs() {
		if !w.fixed(l) {
			weight, x := ownShare*w.dualSum(l)+(1-ownShare)*total/open, w.value(l)
			moves[p[0]][p[1]], moves[p[1]][p[0]] = weight*(1-x)*(1-x), weight*x*x
		}
	}
	o := w.order()
	moved := func(high, low int) (sum float32) {
		for i := range o.above[high].Members() {
			for j := range o.below[low].Members() {
				sum += moves[i][j]
			}
		}
		return sum
	}
	var top float32
	for l, p := range w.pairs() {
		if w.fixed(l) {
			continue
		}
		if score := min(moved(p[0], p[1]), moved(p[1], p[0])); score > top {
			best, top = l, score
		}
	}
	return best
}

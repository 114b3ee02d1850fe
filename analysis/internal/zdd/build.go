package zdd

import (
	"slices"

	"quorate/quorum"
)

// Of returns the family of the given sets.
func (s *Store) Of(sets ...quorum.Subset) Node { return s.of(slices.Clone(sets), 0) }

// of reorders the sets, and ignores their elements above a level.
func (s *Store) of(sets []quorum.Subset, level int) Node {
	switch {
	case len(sets) == 0 || !s.Spend(len(sets)):
		return Empty
	case level == len(s.order):
		return Unit
	}
	with := 0
	for i := range sets {
		if sets[i].Has(s.order[level]) {
			sets[i], sets[with] = sets[with], sets[i]
			with++
		}
	}
	return s.branch(int32(level), s.of(sets[with:], level+1), s.of(sets[:with], level+1))
}

// Subsets returns the family of all the subsets of a set.
func (s *Store) Subsets(set quorum.Subset) Node {
	f := Unit
	for level, element := range slices.Backward(s.order) {
		if set.Has(element) {
			f = s.branch(int32(level), f, f)
		}
	}
	return f
}

// maxSums bounds the lists of subset sums, each of which can be twice the next.
const maxSums = 1 << 18

// Threshold returns the minimal sets of weight quota or more. The weights belong to
// the levels from first on, and must not increase: a set is then minimal just when
// its last element takes it to the quota.
func (s *Store) Threshold(first int, weights []int64, quota int64) Node {
	rest := make([]int64, len(weights)+1)
	sums := make([][]int64, len(weights)+1) // what the weights from i on can add up to
	sums[len(weights)] = []int64{0}
	built := make([]map[int64]Node, len(weights))
	for i, w := range slices.Backward(weights) {
		rest[i], built[i] = rest[i+1]+w, map[int64]Node{}
		if sums[i+1] != nil && len(sums[i+1]) < maxSums {
			sums[i] = sumsWith(sums[i+1], w)
		}
	}

	var build func(i int, need int64) Node
	build = func(i int, need int64) Node {
		switch {
		case need <= 0:
			return Unit
		case need > rest[i]:
			return Empty
		case sums[i] != nil: // round up to the next subset sum, so that equal subproblems share a node
			at, _ := slices.BinarySearch(sums[i], need)
			need = sums[i][at]
		}
		f, known := built[i][need]
		if !known && s.Spend(1) {
			f = s.branch(int32(first+i), build(i+1, need), build(i+1, need-weights[i]))
			built[i][need] = f
		}
		return f
	}
	return build(0, quota)
}

// sumsWith merges ascending sums with the same sums plus w.
func sumsWith(sums []int64, w int64) []int64 {
	merged := make([]int64, 0, 2*len(sums))
	plain := sums
	for _, sum := range sums {
		for len(plain) > 0 && plain[0] < sum+w {
			merged, plain = append(merged, plain[0]), plain[1:]
		}
		merged = append(merged, sum+w)
	}
	return slices.Compact(merged)
}

// Substitute returns the family that results from d when each element of a set is
// replaced, in every way, by a set from that element's own family.
func (s *Store) Substitute(d *Diagram, families []Node) Node {
	made := make([]Node, len(d.nodes))
	made[Unit] = Unit
	for id, n := range d.inner() {
		made[id] = s.Union(made[n.lo], s.Join(families[d.order[n.level]], made[n.hi]))
	}
	return made[d.root]
}

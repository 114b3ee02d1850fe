package cone

// This file has the hot loops in portable Go. Where there are faster versions, these
// are what they are tested against.

func clip(z float32) float32 { return min(max(z, -0.5), 0.5) }

// ascendPortable is one pass of Hildreth's method. It moves the dual of each triple in
// turn by the amount that would make the clause tight, but not below zero.
func ascendPortable(triples []triple, unclipped []float32) {
	for i := range triples {
		t := &triples[i]
		za, zb, zc := unclipped[t.columns[0]], unclipped[t.columns[1]], unclipped[t.columns[2]]
		violation := (t.rhs - t.signs[1]*clip(zb)) - (t.signs[0]*clip(za) + t.signs[2]*clip(zc))
		change := max(violation*t.step, -t.dual)
		t.dual += change
		unclipped[t.columns[0]] = za + t.moves[0]*change
		unclipped[t.columns[1]] = zb + t.moves[1]*change
		unclipped[t.columns[2]] = zc + t.moves[2]*change
	}
}

// recentrePortable moves each proximal centre to the current value of its variable, and
// shifts the unclipped value by the same amount.
func recentrePortable(unclipped, centre []float32) {
	for i, z := range unclipped {
		value := clip(z)
		unclipped[i], centre[i] = z+(value-centre[i]), value
	}
}

// A scan compares the levels at from+plus and from+minus, for each subset from of rest.
type scan struct{ plus, minus, rest uint32 }

// spreadPortable returns the most by which the first level exceeds the second, and
// the most by which it falls short.
func spreadPortable(levels []level, s scan) (over, under int) {
	for from := s.rest; ; from = (from - 1) & s.rest {
		d := int(levels[from+s.plus]) - int(levels[from+s.minus])
		over, under = max(over, d), max(under, -d)
		if from == 0 {
			return over, under
		}
	}
}

// exceedingPortable appends, in descending order, the subsets at which the first level
// exceeds the second by more than limit.
func exceedingPortable(found []uint32, levels []level, s scan, limit level) []uint32 {
	for from := s.rest; ; from = (from - 1) & s.rest {
		if int(levels[from+s.plus])-int(levels[from+s.minus]) > int(limit) {
			found = append(found, from)
		}
		if from == 0 {
			return found
		}
	}
}

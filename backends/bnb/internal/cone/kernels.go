package cone

// This file has the hot loops in portable Go. Where there are faster versions, these
// are what they are tested against.

func clip(z float32) float32 { return min(max(z, -0.5), 0.5) }

// ascendPortable is one pass of Hildreth's method. It moves the dual of each row in turn
// by the amount that would make the clause tight, but not below zero.
func ascendPortable(rows []row, unclipped []float32) {
	for i := range rows {
		r := &rows[i]
		za, zb, zc := unclipped[r.columns[0]], unclipped[r.columns[1]], unclipped[r.columns[2]]
		surplus := (r.surplus[0]*clip(za) + r.surplus[1]*clip(zb)) + (r.surplus[2]*clip(zc) + r.surplus[3]*0.5)
		fall := min(surplus, r.dual)
		r.dual -= fall
		unclipped[r.columns[0]] = za - r.moves[0]*fall
		unclipped[r.columns[1]] = zb - r.moves[1]*fall
		unclipped[r.columns[2]] = zc - r.moves[2]*fall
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

// A block marks some of the 64 subsets that differ from a first one only in the first six
// servers: bit k stands for from+k.
type block struct {
	over, under uint64
	from        uint64
}

// exceedingPortable finds the subsets at which the first level exceeds the second by more
// than over, or falls short of it by more than under. It writes the blocks that hold any
// to found, in descending order, and returns their number.
func exceedingPortable(found []block, levels []level, s scan, over, under level) int {
	count := 0
	for from := s.rest; ; from = (from - 1) & s.rest {
		d := int(levels[from+s.plus]) - int(levels[from+s.minus])
		if d > int(over) || -d > int(under) {
			if first := uint64(from &^ 63); count == 0 || found[count-1].from != first {
				found[count] = block{from: first}
				count++
			}
			if d > 0 {
				found[count-1].over |= 1 << (from % 64)
			} else {
				found[count-1].under |= 1 << (from % 64)
			}
		}
		if from == 0 {
			return count
		}
	}
}

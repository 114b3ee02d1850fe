package cone

// This file has the hot loops in portable Go. Where there are faster versions, these
// are what they are tested against.

func clip(z float32) float32 { return min(max(z, -0.5), 0.5) }

// ascendPortable sets the price of each triple in turn to what would just satisfy it.
func ascendPortable(triples []triple, target []float32) {
	for i := range triples {
		t := &triples[i]
		za, zb, zc := target[t.slots[0]], target[t.slots[1]], target[t.slots[2]]
		short := (t.need - t.signs[1]*clip(zb)) - (t.signs[0]*clip(za) + t.signs[2]*clip(zc))
		change := max(short*t.step, -t.price)
		t.price += change
		target[t.slots[0]] = za + t.pulls[0]*change
		target[t.slots[1]] = zb + t.pulls[1]*change
		target[t.slots[2]] = zc + t.pulls[2]*change
	}
}

// recentrePortable moves each centre to the present value, and the target along with it.
func recentrePortable(target, centre []float32) {
	for i, z := range target {
		value := clip(z)
		target[i], centre[i] = z+(value-centre[i]), value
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

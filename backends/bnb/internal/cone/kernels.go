package cone

func clip(z float32) float32 { return min(max(z, -0.5), 0.5) }

// ascend sets the price of each triple in turn to what would just satisfy it.
func ascend(triples []triple, target []float32) {
	for i := range triples {
		t := &triples[i]
		a, b, c := &t.terms[0], &t.terms[1], &t.terms[2]
		za, zb, zc := target[a.slot], target[b.slot], target[c.slot]
		short := t.need - a.sign*clip(za) - b.sign*clip(zb) - c.sign*clip(zc)
		change := max(short*t.step, -t.price)
		t.price += change
		target[a.slot], target[b.slot], target[c.slot] = za+a.pull*change, zb+b.pull*change, zc+c.pull*change
	}
}

// recentre moves each centre to the present value, and the target along with it.
func recentre(target, centre []float32) {
	for i, z := range target {
		value := clip(z)
		target[i], centre[i] = z+value-centre[i], value
	}
}

// spread returns the most by which a level at from+plus exceeds the one at from+minus,
// and the most by which it falls short, over all the subsets from of rest.
func spread(levels []level, plus, minus, rest uint32) (over, under int) {
	for from := rest; ; from = (from - 1) & rest {
		d := int(levels[from+plus]) - int(levels[from+minus])
		over, under = max(over, d), max(under, -d)
		if from == 0 {
			return over, under
		}
	}
}

// exceeding appends the subsets from of rest at which the level at from+plus exceeds
// the one at from+minus by more than limit.
func exceeding(found []uint32, levels []level, plus, minus, rest uint32, limit int) []uint32 {
	for from := rest; ; from = (from - 1) & rest {
		if int(levels[from+plus])-int(levels[from+minus]) > limit {
			found = append(found, from)
		}
		if from == 0 {
			return found
		}
	}
}

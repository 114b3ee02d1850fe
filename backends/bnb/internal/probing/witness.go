package probing

import (
	"cmp"
	"slices"

	"quorate/backends/internal/simplex"
	"quorate/quorum"
)

// A witness is a point of a node's cone, with the goals that lose there. It shows that each
// other goal can win.
type witness struct {
	point  []float64
	losers bitset
	cost   int64 // of the open losers, when the witnesses were last sorted
}

func (w *worker) addVertex(v *simplex.Vertex) witness { return w.addWitness(slices.Clone(v.Point)) }

func (w *worker) addWitness(point []float64) witness {
	x := witness{point: point, losers: losersAt(point, w.poset.groups)}
	w.witnesses = append(w.witnesses, x)
	w.work += int64(2 * len(w.poset.goals))
	return x
}

func pointsOf(witnesses []witness) [][]float64 {
	points := make([][]float64, len(witnesses))
	for i, x := range witnesses {
		points[i] = x.point
	}
	return points
}

// sortWitnesses puts the best first.
func (w *worker) sortWitnesses() {
	for i, x := range w.witnesses {
		w.witnesses[i].cost = w.poset.cost(x.losers)
	}
	slices.SortStableFunc(w.witnesses, func(a, b witness) int { return cmp.Compare(a.cost, b.cost) })
}

// thinWitnesses drops the witnesses that show nothing more than better ones do. It returns
// the open goals that have no witness.
func (w *worker) thinWitnesses() (doubtful bitset) {
	w.sortWitnesses()
	doubtful = slices.Clone(w.poset.open)
	w.witnesses = slices.DeleteFunc(w.witnesses, func(x witness) bool { return !doubtful.keepOnly(x.losers) })
	return doubtful
}

// contested returns the goals that lose at some witness. Only these are passed on: most
// others can no longer lose, and the rest are found again by [worker.missingGoals].
func (w *worker) contested() bitset {
	contested := newBitset(len(w.poset.goals))
	for _, x := range w.witnesses {
		contested.addAll(x.losers)
	}
	return contested
}

// missingGoals offers the best witness to the incumbent, if it seems to be better. It then
// returns unlisted goals that lose there, if they cost enough to matter. The root looks at
// all witnesses, since what it lists serves every node.
func (w *worker) missingGoals(isRoot bool) []goal {
	const (
		matters  = 1.0 / 8 // of the distance from the bound to the incumbent
		maxGoals = 1 << 14 // the poset takes the square of this in bits
	)
	w.sortWitnesses()
	var examined []witness
	if best := w.witnesses[0]; best.cost < w.gap() {
		w.incumbent.Offer(best.votes())
		w.work += int64(4 * len(w.task.Splits))
		examined = w.witnesses[:1]
	}
	if isRoot {
		examined = w.witnesses
	}
	if len(examined) == 0 {
		return nil
	}
	table, open := w.poset.table, w.poset.openIn(w.poset.open)
	missing := newBitset(len(table.costs))
	for _, x := range examined {
		missing.addAll(losersAt(x.point, table.groups))
		w.work += int64(len(table.groups))
	}
	(&ledger{open, w.decided}).removeFrom(missing)
	goals, cost := table.costliest(missing)
	if float64(cost) < matters*float64(w.bound-w.incumbent.Weight) {
		return nil
	}
	return goals[:min(len(goals), max(0, maxGoals-len(open)))]
}

// votes returns integer votes under which all groups win that clearly win at the point.
// Their total is odd, so that one side of each split wins.
func (x witness) votes() quorum.Votes {
	const total = 1 << 26
	votes := (&simplex.Vertex{Point: x.point}).Rounded(total / max(1, sum(x.point)))
	votes[0] += 1 - votes.Total()%2
	return votes
}

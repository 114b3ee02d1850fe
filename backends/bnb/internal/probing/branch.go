package probing

import (
	"math"
	"math/bits"
	"slices"

	"quorate/backends/internal/simplex"
)

// branch returns the node's two children, in which one goal loses and wins. It returns nil
// if no goal is contested.
func (w *worker) branch() []*Node {
	p := &w.poset
	k, found := w.choose()
	if !found {
		return nil
	}
	row := w.wins(k)
	winner := w.child(row, p.up(k), func(x witness) bool { return !x.losers.has(k) })
	winner.decided = &ledger{[]goal{p.goals[k]}, w.decided}

	loser := w.child(simplex.Wins(row.Minus, w.task.Table.All()), p.down(k), func(x witness) bool { return x.losers.has(k) })
	loser.ceiling, loser.decided = w.ceiling-p.stake(k), &ledger{p.openIn(p.down(k)), w.decided}
	loser.bound = min(w.bound, loser.ceiling)
	return []*Node{loser, winner}
}

// child returns the node with one more row, which decides some goals.
func (w *worker) child(row simplex.Row, decided bitset, inside func(witness) bool) *Node {
	goals := w.contested()
	goals.removeAll(decided)
	n := &Node{
		rows: slices.Concat(w.system.Rows, []simplex.Row{row}), goals: w.poset.openIn(goals),
		ceiling: w.ceiling, bound: w.bound, best: w.incumbent.Weight - w.gap(),
	}
	for _, x := range w.witnesses {
		if inside(x) {
			n.points, n.best = append(n.points, x.point), max(n.best, w.ceiling-x.cost)
		}
	}
	return n
}

// choose returns the goal to branch on: the one with the greatest product of what its two
// children would lose. If it loses, that is its stake. If it wins, the guess is the goals
// that lose at all the witnesses at which it wins.
func (w *worker) choose() (best int, found bool) {
	const floor = 0.01 // of the gap, so that the stake counts even if the guess is zero
	p, gap := &w.poset, float64(w.gap())
	unwitnessed := slices.Clone(p.open)
	for _, x := range w.witnesses {
		unwitnessed.keepOnly(x.losers)
	}
	top, rivals := -1.0, newBitset(len(p.goals))
	for _, k := range w.candidates() {
		copy(rivals, p.open)
		rivals.removeAll(unwitnessed)
		for _, x := range w.witnesses {
			if !x.losers.has(k) {
				rivals.keepOnly(x.losers)
			}
		}
		if score := float64(p.stake(k)) * (min(gap, float64(p.cost(rivals))) + floor*gap); score > top {
			top, best, found = score, k, true
		}
	}
	return best, found
}

// candidates returns a few open goals that have high stakes and lose at many witnesses.
func (w *worker) candidates() []int {
	const most = 64
	p := &w.poset
	losses := make([]float32, len(p.goals))
	for _, x := range w.witnesses {
		for i, word := range x.losers {
			for word &= p.open[i]; word != 0; word &= word - 1 {
				losses[64*i+bits.TrailingZeros64(word)]++
			}
		}
	}
	contested := w.contested()
	contested.keepOnly(p.open)
	// The bits of positive floats are in the order of their values.
	list := p.sorted(contested, func(k int) uint32 { return ^math.Float32bits(float32(p.stakes[k]) * losses[k] * losses[k]) })
	return list[:min(len(list), most)]
}

package cone

import (
	"context"
	"math"

	"quorate/backends/bnb/internal/intsearch"
	"quorate/backends/internal/split"
)

// integerBudget is how many subproblems the integer search gets in a node that still has
// a literal to branch on.
const integerBudget = 50

// branch returns the children of a node that its bound does not prune. If no literal is
// left to branch on, the integer search decides the node. Should that fail, the node's
// bound is returned as unresolved; otherwise unresolved is [split.NoWeight].
func (w *worker) branch(ctx context.Context, bound int64) (children []*Node, unresolved int64) {
	l, found := w.choose()
	if !found {
		if intsearch.Search(ctx, w.task, w.cone(), &w.incumbent, math.MaxInt) {
			return nil, split.NoWeight
		}
		return nil, bound
	}
	// Under limits, a cone may hold real votes but no integer ones. No clause detects
	// that, so the integer search gets a short try.
	if !w.scaleFree && !w.isFractional() {
		w.work += int64(integerBudget * w.size)
		if intsearch.Search(ctx, w.task, w.cone(), &w.incumbent, integerBudget) {
			return nil, split.NoWeight
		}
	}
	parent := w.save()
	return []*Node{{parent, []literal{l}, bound}, {parent, []literal{w.not(l)}, bound}}, split.NoWeight
}

// cone returns the votes that the node's fixed literals allow.
func (w *worker) cone() intsearch.Cone {
	c := intsearch.Cone{Rows: w.fixedRows(nil), UpperBounds: make([]int64, len(w.task.Splits))}
	for k, s := range w.task.Splits {
		switch w.levels[w.group(s.Side)] {
		case fixedTrue:
			c.UpperBounds[k] = s.Wins
		case fixedFalse:
			c.UpperBounds[k] = s.Loses
		default:
			c.UpperBounds[k] = max(s.Wins, s.Loses)
		}
	}
	return c
}

// dualSum returns the sum of the duals on the variable of l, before the last solve.
func (w *worker) dualSum(l literal) float32 {
	if column := int(w.refOf[l].column()); w.uses(l) && column < len(w.relaxation.dualSums) {
		return w.relaxation.dualSums[column]
	}
	return 0
}

// bonusBySize favours branching on comparisons of few servers, which strengthen many
// clauses that are not yet in the relaxation. A group counts as size 0.
var bonusBySize = [maxCompared + 1]float32{1, 1, 4, 2, 2}

// choose returns the literal to branch on, unless every literal with a weight or a dual
// is fixed.
//
// It picks the most fractional variable, weighted by the duals of its clauses. If that
// compares two servers of a large table, [worker.choosePair] has the last word. Strong
// branching gives trees that are hardly smaller.
func (w *worker) choose() (best literal, found bool) {
	var top float32
	for _, v := range w.used() {
		if w.fixed(v) {
			continue
		}
		fractionality := min(w.value(v), 1-w.value(v)) + 0.01
		score := w.dualSum(v) * fractionality * fractionality
		if w.compares(v) {
			score *= bonusBySize[w.comparisons[v].size()]
		}
		if score > top {
			best, top = v, score
		}
	}
	if top > 0 && w.dense() && w.task.Size() >= large && w.compares(best) && w.comparisons[best].size() == 2 {
		return w.choosePair(best), true
	}
	if top > 0 {
		return best, true
	}
	for _, l := range w.heavySides {
		if !w.fixed(l) {
			return l, true
		}
	}
	return 0, false
}

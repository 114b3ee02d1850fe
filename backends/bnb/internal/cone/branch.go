package cone

import (
	"context"
	"math"

	"quorate/backends/bnb/internal/intsearch"
)

// wholeBudget is how many subproblems the search for whole votes gets in a node that
// can still be split.
const wholeBudget = 50

// divide returns the children of a node that its bound does not close, or else a
// bound if it is stuck, or else nothing.
func (w *worker) divide(ctx context.Context, n node) (children []node, stuck int64) {
	l, found := w.choose()
	if !found {
		if intsearch.Search(ctx, w.task, w.cone(), &w.best, math.MaxInt) {
			return nil, -1
		}
		return nil, n.bound
	}
	// Real votes that do well may have no whole ones near them, which no clause shows.
	if !w.scalable && !w.undecided() {
		w.work += int64(wholeBudget * w.size)
		if intsearch.Search(ctx, w.task, w.cone(), &w.best, wholeBudget) {
			return nil, -1
		}
	}
	parent := w.save()
	return []node{{parent, []literal{l}, n.bound}, {parent, []literal{w.not(l)}, n.bound}}, -1
}

// cone returns the votes that the node's fixed literals allow.
func (w *worker) cone() intsearch.Cone {
	c := intsearch.Cone{Rows: w.fixedRows(nil), Hopes: make([]int64, len(w.task.Splits))}
	for k, s := range w.task.Splits {
		switch w.levels[w.group(s.Side)] {
		case fixedTrue:
			c.Hopes[k] = s.Wins
		case fixedFalse:
			c.Hopes[k] = s.Loses
		default:
			c.Hopes[k] = max(s.Wins, s.Loses)
		}
	}
	return c
}

// bonusBySize favours comparisons of few servers, which tighten far more clauses than
// they are in. A group counts as size 0.
var bonusBySize = [maxCompared + 1]float32{1, 1, 4, 2, 2}

// choose returns the literal to branch on, unless every one that matters is fixed.
//
// It takes the variable that evades the most price by being undecided. Trying out
// several candidates gives trees that are hardly smaller.
func (w *worker) choose() (best literal, found bool) {
	var top float32
	for slot, v := range w.relaxation.used() {
		if w.fixed(v) {
			continue
		}
		doubt := min(w.value(v), 1-w.value(v)) + 0.01
		score := w.relaxation.pressure(slot) * doubt * doubt
		if w.compares(v) {
			score *= bonusBySize[w.comparisons[v].size()]
		}
		if score > top {
			best, top = v, score
		}
	}
	if top > 0 {
		return best, true
	}
	for _, l := range w.weighty {
		if !w.fixed(l) {
			return l, true
		}
	}
	return 0, false
}

package cone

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

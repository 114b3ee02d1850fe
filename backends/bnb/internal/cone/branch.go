package cone

// comparisonBonus favours comparisons, which tighten far more clauses than they are in.
const comparisonBonus = 5

// choose returns the literal to branch on, unless every one that matters is fixed.
func (w *worker) choose() (best literal, found bool) {
	r := &w.relaxation
	var top float32
	for slot, v := range r.used() {
		if w.fixed(v) {
			continue
		}
		score := r.pressure[slot] * (min(w.value(v), 1-w.value(v)) + 0.001)
		if w.compares(v) {
			score *= comparisonBonus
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

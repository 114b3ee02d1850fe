package family

import (
	"math/bits"
	"slices"

	"quorate/analysis/internal/zdd"
	"quorate/quorum"
)

// maxBranchQuorums is the most quorums that a hittingSetSearch lists.
const maxBranchQuorums = 200_000

// wordsPerStep is how many words of a bit vector cost as much as one step on a diagram.
const wordsPerStep = 128

// A hittingSetSearch looks for a small blocking set by a bounded search tree: it takes a
// quorum that is not yet met, and branches on which of its elements joins the set.
// Groups of quorums are bit vectors.
type hittingSetSearch struct {
	store   *zdd.Store
	quorums []quorum.Subset
	all     []uint64
	having  [][]uint64 // by element
}

func (f *Family) newHittingSetSearch() *hittingSetSearch {
	b := &hittingSetSearch{store: f.Store, quorums: slices.Collect(f.Sets()), having: make([][]uint64, len(f.System.Elements))}
	slices.SortStableFunc(b.quorums, func(p, q quorum.Subset) int { return p.Len() - q.Len() })
	b.all = make([]uint64, (len(b.quorums)+63)/64)
	for i := range b.having {
		b.having[i] = make([]uint64, len(b.all))
	}
	for q, set := range b.quorums {
		b.all[q/64] |= 1 << (q % 64)
		for i := range set.Members() {
			b.having[i][q/64] |= 1 << (q % 64)
		}
	}
	return b
}

// search returns at most so many elements, none of them banned, that meet the open quorums.
func (b *hittingSetSearch) search(open []uint64, banned quorum.Subset, most int) (quorum.Subset, bool) {
	word := slices.IndexFunc(open, func(w uint64) bool { return w != 0 })
	if word < 0 || most == 0 || !b.store.Spend(1+len(b.having)*len(open)/wordsPerStep) {
		return quorum.Subset{}, word < 0
	}
	busiest := 0
	for i, having := range b.having {
		if !banned.Has(i) {
			busiest = max(busiest, shared(open, having))
		}
	}
	if busiest*most < shared(open, open) {
		return quorum.Subset{}, false
	}
	rest := make([]uint64, len(open))
	for i := range b.quorums[64*word+bits.TrailingZeros64(open[word])].Minus(banned).Members() {
		for w := range open {
			rest[w] = open[w] &^ b.having[i][w]
		}
		banned = banned.With(i) // this branch tries all the sets with i, so later ones leave it out
		if set, ok := b.search(rest, banned, most-1); ok {
			return set.With(i), true
		}
	}
	return quorum.Subset{}, false
}

func shared(a, b []uint64) int {
	n := 0
	for w := range a {
		n += bits.OnesCount64(a[w] & b[w])
	}
	return n
}

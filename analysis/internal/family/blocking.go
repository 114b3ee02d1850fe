package family

import (
	"math/big"

	"quorate/analysis/internal/zdd"
	"quorate/quorum"
)

// A blocking set meets every quorum, so that its failure leaves none.

// BlockingBounds returns a small blocking set, and a lower bound on the size of any.
// Both are cheap to find, and for votes the set's size equals the bound.
func (f *Family) BlockingBounds() (small quorum.Subset, least int) {
	sys := f.System
	if sys.Votes != nil {
		left := sys.TotalVotes()
		for _, i := range Order(sys) {
			if left >= sys.Quota {
				small, left = small.With(i), left-sys.Votes[i]
			}
		}
		return small, small.Len()
	}

	if small = f.Smallest(); !f.Blocks(small) {
		small = sys.All()
	}
	// No element blocks more quorums than it is in.
	most, degrees := new(big.Int), f.Degrees()
	for i := range degrees {
		if degrees[i].Cmp(most) > 0 {
			most = &degrees[i]
		}
	}
	return f.Shrink(small), Ceil(new(big.Rat).SetFrac(f.Count(), most))
}

// Ceil rounds up a small positive number.
func Ceil(r *big.Rat) int {
	whole := int(new(big.Int).Quo(r.Num(), r.Denom()).Int64())
	if r.IsInt() {
		return whole
	}
	return whole + 1
}

// Shrink returns a minimal blocking set inside a blocking set.
func (f *Family) Shrink(blocking quorum.Subset) quorum.Subset {
	for i := len(f.System.Elements) - 1; i >= 0; i-- {
		if blocking.Has(i) && f.Blocks(blocking.Without(i)) {
			blocking = blocking.Without(i)
		}
	}
	return blocking
}

// Blocking returns the minimal blocking sets: all those of at most so many elements,
// and perhaps others. They are NP-hard to find, so the store may run out.
func (f *Family) Blocking(most int) zdd.Node {
	if sys := f.System; sys.Votes != nil {
		return f.Store.Threshold(0, descending(sys.Votes), sys.TotalVotes()-sys.Quota+1)
	}
	return f.Store.Transversals(f.Minimal(), most)
}

// The work allowed to each way of finding a blocking set, before the next is tried.
const (
	branchSteps  = 300_000
	diagramSteps = 5_000_000
)

// BlockingWithin returns a blocking set of at most so many elements, if there is
// one. Branching suits a list with no structure, and diagrams a system with much.
func (f *Family) BlockingWithin(most int) (set quorum.Subset, ok bool) {
	byDiagram := func() {
		found := f.Blocking(most)
		set = f.Store.Diagram(found).Smallest()
		ok = found != zdd.Empty && set.Len() <= most
	}
	if f.Count().Cmp(big.NewInt(maxBranchQuorums)) > 0 {
		byDiagram()
		return set, ok
	}
	b := f.newHittingSetSearch()
	byBranching := func() { set, ok = b.search(b.all, quorum.Subset{}, most) }
	if !f.Store.Try(branchSteps, byBranching) && !f.Store.Try(diagramSteps, byDiagram) {
		byBranching() // slow, but it takes no memory
	}
	return set, ok
}

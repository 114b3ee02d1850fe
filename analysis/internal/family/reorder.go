package family

import (
	"context"
	"math"

	"quorate/analysis/internal/zdd"
)

// reorderFrom is the number of nodes below which the order of the elements hardly matters.
const reorderFrom = 1000

// reordered returns a listed family in a better order of its elements, if it finds
// one. A file may name the elements in any order, but a diagram stays small, and the
// hard questions easy, only if those that belong together are neighbours.
func (f *Family) reordered(ctx context.Context) *Family {
	sys := f.System
	if sys.Votes != nil || sys.Outer != nil || len(sys.Quorums) > maxBranchQuorums || f.Size() < reorderFrom {
		return f
	}
	other, err := compileIn(ctx, sys, f.newHittingSetSearch().affinityOrder())
	if err != nil || other.Size() >= f.Size() {
		return f
	}
	return other
}

// affinityOrder orders the elements greedily. The next is the one whose presence in a
// quorum has the greatest absolute covariance with that of the elements placed so far,
// where each earlier element counts half as much as the one after it.
func (b *hittingSetSearch) affinityOrder() []int {
	share := func(i, j int) float64 { return float64(shared(b.having[i], b.having[j])) / float64(len(b.quorums)) }
	alone, affinity := make([]float64, len(b.having)), make([]float64, len(b.having))
	for i := range alone {
		alone[i] = share(i, i)
	}
	order := zdd.InOrder(len(b.having))
	for placed := 1; placed < len(order); placed++ {
		last, rest := order[placed-1], order[placed:]
		best := 0
		for k, i := range rest {
			if affinity[i] = affinity[i]/2 + math.Abs(share(i, last)-alone[i]*alone[last]); affinity[i] > affinity[rest[best]] {
				best = k
			}
		}
		rest[0], rest[best] = rest[best], rest[0]
	}
	return order
}

package family

import (
	"context"
	"math"

	"quorate/analysis/internal/zdd"
)

// reorderFrom is the size of diagram under which the order hardly matters.
const reorderFrom = 1000

// reordered returns a listed family in a better order of its elements, if it finds
// one. A file may name the elements in any order, but a diagram stays small, and the
// hard questions easy, only if those that belong together are neighbours.
func (f *Family) reordered(ctx context.Context) *Family {
	sys := f.System
	if sys.Votes != nil || sys.Outer != nil || len(sys.Quorums) > maxBranchQuorums || f.Size() < reorderFrom {
		return f
	}
	other, err := compileIn(ctx, sys, f.newBrancher().affinityOrder())
	if err != nil || other.Size() >= f.Size() {
		return f
	}
	return other
}

// affinityOrder takes next the element whose presence in a quorum depends most on
// those taken so far, the latest counting most.
func (b *brancher) affinityOrder() []int {
	share := func(i, j int) float64 { return float64(shared(b.having[i], b.having[j])) / float64(len(b.quorums)) }
	alone, pull := make([]float64, len(b.having)), make([]float64, len(b.having))
	for i := range alone {
		alone[i] = share(i, i)
	}
	order := zdd.InOrder(len(b.having))
	for placed := 1; placed < len(order); placed++ {
		last, rest := order[placed-1], order[placed:]
		best := 0
		for k, i := range rest {
			if pull[i] = pull[i]/2 + math.Abs(share(i, last)-alone[i]*alone[last]); pull[i] > pull[rest[best]] {
				best = k
			}
		}
		rest[0], rest[best] = rest[best], rest[0]
	}
	return order
}

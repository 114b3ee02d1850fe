package cone

import (
	"math"
	"testing"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/backendtest"
	"quorate/backends/internal/simplex"
	"quorate/formulate"
	"quorate/internal/testkit"
)

func randomTask(t *testing.T, seed, n int) *task.Task {
	return task.New(backendtest.Problem(t, testkit.RandomTable(testkit.Rand(seed), n), formulate.Requirements{}), 1, 0)
}

// A node may inherit a better bound than its own duals give. Reduced costs are relative
// to the latter.
func TestInheritedBoundFixesNothingWrongly(t *testing.T) {
	for seed := range 40 {
		first := randomTask(t, seed, 8)
		tree := NewTree(first)
		tree.Root(t.Context())
		tree.Advance(t.Context(), math.MaxInt64/2)
		optimum := first.Incumbent.Weight

		second := randomTask(t, seed, 8)
		second.Incumbent.Weight = optimum - 1
		s := newSpace(second)
		start := root(second, s)
		start.bound = optimum
		tree = task.NewTree(second, start, func() task.Visitor[*Node] { return newWorker(second, s) })
		tree.Advance(t.Context(), math.MaxInt64/2)
		if second.Incumbent.Weight != optimum {
			t.Fatalf("seed %d: weight %d, want %d", seed, second.Incumbent.Weight, optimum)
		}
	}
}

func TestUndecidedSimplexRefutesNothing(t *testing.T) {
	small := randomTask(t, 1, 5)
	w := newWorker(small, newSpace(small))
	w.load(root(small, w.space).parent)
	w.farkasSeparator.vertex = simplex.New(0) // is allowed no pivots
	if votes := w.farkasSeparator.separate(t.Context(), &w.state, &w.relaxation); votes != nil || w.refuted {
		t.Errorf("votes %v, refuted %t; want neither", votes, w.refuted)
	}
}

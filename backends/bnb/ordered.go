package bnb

import (
	"context"

	"quorate/backends/bnb/internal/cone"
	"quorate/backends/bnb/internal/probing"
	"quorate/backends/bnb/internal/task"
)

// suitsProbing reports whether a task has enough order among its servers for the search by
// probing, and too many servers for branch and cut to be sure of success.
func suitsProbing(t *task.Task) bool {
	const fewest = 16
	ordered := 0
	for _, dominated := range t.Dominated {
		ordered += dominated.Len()
	}
	return t.Size() >= fewest && ordered >= t.Size() && probing.Handles(t)
}

// probe runs the search by probing. If that does not end soon, branch and cut joins it.
func (r *portfolio) probe(ctx context.Context) {
	const turn = 1 << 27
	t := r.task
	// Without comparison cuts, branch and cut seldom does better.
	headStart, rivalTurn := int64(64*turn), int64(turn/8)
	if cone.Compares(t) {
		headStart, rivalTurn = 2*turn, turn
	}
	tree := probing.NewTree(t)
	r.tighten(tree.Root(ctx))
	for work, nextRound := int64(0), int64(turn); !r.finished(ctx); work += turn {
		if work >= nextRound {
			// Nearly all of the distance to the trivial bound is often unavoidable here.
			r.local.maxRegret = 2 * float64(r.bound-t.Incumbent.Weight)
			r.localRound(ctx)
			nextRound = 2*work + 4*r.local.work
		}
		r.tighten(tree.Advance(ctx, turn))
		if work < headStart || r.finished(ctx) {
			continue
		}
		if r.tree == nil {
			r.tree = cone.NewTree(t)
		}
		if r.tighten(r.tree.Advance(ctx, rivalTurn)); tree.Done() && r.tree.Done() {
			return
		}
	}
}

package bnb

import (
	"context"

	"quorate/backends/bnb/internal/cone"
	"quorate/backends/bnb/internal/lattice"
	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/split"
)

// A race lets the searches take turns, since any may be the one that gets anywhere.
// Turns are counted in work, not time, so that the answer is the same in every run.
type race struct {
	task  *task.Task
	bound int64 // the best that is proved so far
	tree  *cone.Tree
	local *annealer
	due   int64 // the work that the tree has left before the next round of local search
}

// search improves on t.Best, which must be as good as every monarchy, and returns a
// weight that no allowed votes exceed.
func search(ctx context.Context, t *task.Task) int64 {
	r := race{task: t, bound: max(split.Ceiling(t.Splits), t.Best.Weight)}
	if r.over(ctx) {
		return r.bound
	}
	if votes, ok := onlyVotes(t.Problem); ok {
		t.Best.Offer(votes)
		return t.Best.Weight
	}
	if may, _ := eligible(t.Problem); may != t.Table.All() {
		r.prove(searchAmong(ctx, t, may))
	} else {
		r.run(ctx)
	}
	return r.bound
}

func (r *race) run(ctx context.Context) {
	t := r.task
	t.FindTwins(ctx)

	// The root of the tree settles most problems, and its bound holds under any limits.
	r.tree, r.local = cone.NewTree(t), newAnnealer(t)
	if r.prove(r.tree.Root(ctx)); r.over(ctx) {
		return
	}
	share, fewVoters := lattice.Share(t), 0 < t.MaxVoters && t.MaxVoters < t.Size()
	if share > 0 || fewVoters {
		if r.local.round(ctx); r.over(ctx) {
			return
		}
	}
	r.due = r.local.interval()
	switch {
	case share > 0:
		r.prove(lattice.Search(t, func(work int64) bool {
			if !fewVoters {
				r.advance(ctx, int64(float64(work)*(1-share)/share))
			}
			return r.over(ctx)
		}))
	case fewVoters:
		r.prove(searchVoters(ctx, t))
	default:
		for !r.over(ctx) && !r.tree.Done() {
			r.advance(ctx, r.due)
		}
	}
}

// advance gives the tree some work, and the local search a round if one is due.
func (r *race) advance(ctx context.Context, work int64) {
	r.prove(r.tree.Advance(ctx, work))
	if r.due -= work; r.due > 0 || r.over(ctx) || r.tree.Done() {
		return
	}
	if r.local.round(ctx); r.task.Flawless() {
		r.prove(r.task.Best.Weight)
	}
	r.due = r.local.interval()
}

// prove records that no votes weigh more than both bound and the best so far.
func (r *race) prove(bound int64) { r.bound = max(min(r.bound, bound), r.task.Best.Weight) }

func (r *race) over(ctx context.Context) bool { return r.bound <= r.task.Enough() || ctx.Err() != nil }

package bnb

import (
	"context"

	"quorate/backends/bnb/internal/cone"
	"quorate/backends/bnb/internal/lattice"
	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/split"
)

// A portfolio interleaves the searches, since it is not known beforehand which will
// succeed. Their shares are counted in work, not time, so that every run gives the same
// answer.
type portfolio struct {
	task       *task.Task
	bound      int64 // the least upper bound proved so far
	tree       *task.Tree[*cone.Node]
	local      *annealer
	untilLocal int64 // the work that the tree has left before the next round of local search
}

// search improves t.Incumbent, which must be as good as every monarchy. It returns a
// weight that no allowed votes exceed, which is [split.NoWeight] if no votes are allowed.
func search(ctx context.Context, t *task.Task) int64 {
	for _, v := range t.Landscape.Minimal() {
		t.Incumbent.Offer(v)
	}
	r := portfolio{task: t, bound: max(split.Ceiling(t.Splits), t.Incumbent.Weight)}
	if r.finished(ctx) {
		return r.bound
	}
	if votes, ok := onlyVotes(t.Problem); ok {
		t.Incumbent.Offer(votes)
		return t.Incumbent.Weight
	}
	if may, _ := eligible(t.Problem); may != t.Table.All() {
		r.tighten(searchAmong(ctx, t, may))
	} else {
		r.run(ctx)
	}
	return r.bound
}

func (r *portfolio) run(ctx context.Context) {
	t := r.task
	t.FindSymmetry(ctx)

	r.local = newAnnealer(t)
	if suitsProbing(t) {
		r.probe(ctx)
		return
	}

	// The root node solves most problems, and its bound holds under any limits.
	r.tree = cone.NewTree(t)
	r.tighten(r.tree.Root(ctx))
	if r.finished(ctx) {
		return
	}
	if branches := leaderBranches(t.Problem); branches != nil {
		r.local.round(ctx)
		r.tighten(searchLeaders(ctx, t, branches))
		return
	}
	share, fewVoters := lattice.Share(t), 0 < t.MaxVoters && t.MaxVoters < t.Size()
	if share > 0 || fewVoters {
		r.local.round(ctx)
		if r.finished(ctx) {
			return
		}
	}
	r.untilLocal = r.local.plan()
	switch {
	case share > 0:
		r.tighten(lattice.Search(t, func(work int64) bool {
			if !fewVoters {
				r.advance(ctx, int64(float64(work)*(1-share)/share))
			}
			return r.finished(ctx)
		}))
	case fewVoters:
		r.tighten(searchVoters(ctx, t))
	default:
		for !r.finished(ctx) && !r.tree.Done() {
			r.advance(ctx, r.untilLocal)
		}
	}
}

// advance gives the tree some work, and the local search a round if one is due.
func (r *portfolio) advance(ctx context.Context, work int64) {
	r.tighten(r.tree.Advance(ctx, work))
	r.untilLocal -= work
	if r.untilLocal > 0 || r.finished(ctx) || r.tree.Done() {
		return
	}
	r.localRound(ctx)
	r.untilLocal = r.local.plan()
}

// localRound runs a round of local search, which ends the search if no downtime is left.
func (r *portfolio) localRound(ctx context.Context) {
	r.local.round(ctx)
	if r.task.FullyAvailable() {
		r.tighten(r.task.Incumbent.Weight)
	}
}

// tighten records that no votes better than the incumbent weigh more than bound.
func (r *portfolio) tighten(bound int64) {
	r.bound = max(min(r.bound, bound), r.task.Incumbent.Weight)
	if r.task.Report != nil {
		r.task.Report(r.bound)
	}
}

// finished reports whether the gap is closed or the time is up.
func (r *portfolio) finished(ctx context.Context) bool {
	return r.bound <= r.task.Cutoff() || ctx.Err() != nil
}

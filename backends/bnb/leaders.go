package bnb

import (
	"context"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/split"
	"quorate/formulate"
	"quorate/quorum"
)

// leaderBranches divides the leaders by the groups near them, if it pays to search each
// division alone. Otherwise it returns nil.
//
// A clause over several small groups is nearly free in the relaxation, which lets each win
// by a fraction, and it hides the symmetry of the servers outside them. Large groups win
// under most of the same votes, so there each branch would repeat the others' work.
func leaderBranches(p *formulate.Problem) (branches [][]formulate.Leader) {
	for _, leader := range p.Leaders {
		if 2*leader.Near.Len() > p.Size() {
			return nil
		}
		i := slices.IndexFunc(branches, func(b []formulate.Leader) bool { return b[0].Near == leader.Near })
		if i < 0 {
			i, branches = len(branches), append(branches, nil)
		}
		branches[i] = append(branches[i], leader)
	}
	if len(branches) < 2 {
		return nil
	}
	// The largest groups tend to have the best votes, whose weight then prunes the rest.
	slices.SortStableFunc(branches, func(a, b []formulate.Leader) int { return b[0].Near.Len() - a[0].Near.Len() })
	return branches
}

// searchLeaders searches each branch for votes that beat t.Incumbent, and returns a bound
// on t's weight.
func searchLeaders(ctx context.Context, t *task.Task, branches [][]formulate.Leader) int64 {
	bound := split.NoWeight
	for _, leaders := range branches {
		narrowed := *t.Problem
		narrowed.Leaders = leaders
		bound = max(bound, restriction{voters: quorum.All(t.Size()), problem: &narrowed}.search(ctx, t, nil))
	}
	return bound
}

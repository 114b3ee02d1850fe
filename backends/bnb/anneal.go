package bnb

import (
	"context"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/polish"
	"quorate/quorum"
)

const (
	// easySplits is the size up to which the exact searches find the best votes
	// sooner than annealing does.
	easySplits = 600
	// runsPerRound does not follow the number of threads, so that the answer does not.
	runsPerRound = 4
)

// annealingRounds returns how many rounds in a row may fail to find better votes.
// It grows with the number of servers, as the proof that would find them gets dearer.
func annealingRounds(t *task.Task) int { return max(0, 2*(t.Size()-12)) }

// anneal runs rounds of local search, until patience of them in a row bring nothing.
// Half the runs start afresh, and half look closely around the best votes.
func anneal(ctx context.Context, t *task.Task, patience int) {
	if len(t.Splits) <= easySplits {
		return
	}
	for round, stale := 0, 0; stale < patience && ctx.Err() == nil; round++ {
		found := make([]quorum.Votes, runsPerRound)
		t.Each(len(found), func(_, run int) {
			s := polish.Schedule{Seed: uint64(patience<<32 + round*runsPerRound + run), Sweeps: 100, Heat: 0.005}
			var from quorum.Votes
			if run >= runsPerRound/2 {
				from, s.Heat = t.Best.Votes, 0.002
			}
			found[run] = t.Landscape.Anneal(ctx, from, s)
		})
		stale++
		for _, v := range found {
			if t.Best.Offer(v) && patience > 1 {
				stale = 0
			}
		}
	}
}

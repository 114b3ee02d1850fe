package bnb

import (
	"context"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/localsearch"
	"quorate/quorum"
)

const (
	// runsPerRound is independent of the number of threads, so that the answer is too.
	runsPerRound = 4
	// A run has maxSweeps sweeps, or fewer if it would take more than maxRunWork.
	minSweeps, maxSweeps = 10, 100
	maxRunWork           = 1e9
	// A long run has this many times the sweeps. On the noisy tables of longRunsFrom servers
	// or more, one long run finds better votes than very many short ones.
	longRun, longRunsFrom = 10, 14
)

// temperatures holds the first temperature of each run of a round. The even runs start
// afresh, and the odd ones from the incumbent. Noisy tables need the hotter start.
var temperatures = [runsPerRound]float64{0.005, 0.002, 0.012, 0.002}

// longTemperatures is the same for long runs, which have the time to cool from higher up.
var longTemperatures = [runsPerRound]float64{0.04, 0.008, 0.015, 0.002}

// An annealer runs the local search in rounds.
type annealer struct {
	task   *task.Task
	sweeps int   // in a run
	work   int64 // of a round, in the units of the tree
	rounds int
	// maxRegret is that of [localsearch.Schedule].
	maxRegret float64
	stale     int   // rounds since one found better votes
	long      bool  // whether the next round has long runs
	planned   int64 // the work that the tree was given before that
}

func newAnnealer(t *task.Task) *annealer {
	sweep := max(1, 6*t.Size()*len(t.Splits))
	sweeps := max(minSweeps, min(maxRunWork/sweep, maxSweeps))
	return &annealer{task: t, sweeps: sweeps, work: int64(runsPerRound * sweeps * sweep)}
}

// round makes some runs that start afresh, and as many that start from the incumbent.
func (a *annealer) round(ctx context.Context) {
	t := a.task
	a.rounds++
	a.stale++
	// On small tables the exact searches find the best votes sooner.
	const tiny, small = 64, 600
	if len(t.Splits) <= tiny || len(t.Splits) <= small && !t.Landscape.LimitsServers() {
		return
	}
	found := make([]quorum.Votes, runsPerRound)
	t.Each(len(found), func(_, run int) {
		s := localsearch.Schedule{Seed: uint64(a.rounds*runsPerRound + run), Sweeps: a.sweeps, Temperature: temperatures[run], MaxRegret: a.maxRegret}
		if a.long {
			s.Sweeps, s.Temperature = longRun*a.sweeps, longTemperatures[run]
		}
		var from quorum.Votes
		if run%2 == 1 {
			from = t.Incumbent.Votes
		}
		found[run] = t.Landscape.Anneal(ctx, from, s)
	})
	for _, v := range found {
		if t.Incumbent.Offer(v) {
			a.stale = 0
		}
	}
}

// plan decides whether the next round is long, and returns how much work the tree gets
// before it. That grows with each round that finds nothing better. It grows faster with few
// servers, where the tree is likely to finish. Rounds are long once the tree has had half
// the work of such a round.
func (a *annealer) plan() int64 {
	const provable = 15 // servers
	size, half := a.task.Size(), longRun*a.work/2
	switch {
	case size > provable && a.rounds == 0:
		return 0
	case size > provable && a.long:
		return half / 4 * int64(1+a.stale)
	}
	patience := 1 + 4*max(0, size-provable)
	interval := a.work / 4 << min(1+2*a.stale/patience, 12)
	a.planned += interval
	if a.long = a.planned >= half && size >= longRunsFrom && a.sweeps == maxSweeps; a.long && size > provable {
		a.stale = 0
	}
	return interval
}

package recommend

import (
	"context"
	"slices"
	"time"

	"quorate/backends/bnb"
	"quorate/formulate"
	"quorate/quorum"
)

const (
	// exactServers is the size up to which a proof under each limit on the votes takes
	// about a millisecond. Beyond it, small votes are found by local search.
	exactServers = 7
	// solveTime bounds such a search, should it be slow after all.
	solveTime = 2 * time.Second
)

// solve returns the best votes for a small problem, or nil if it finds none.
func solve(ctx context.Context, p *formulate.Problem) quorum.Votes {
	ctx, cancel := context.WithTimeout(ctx, solveTime)
	defer cancel()
	found, err := bnb.Backend{Threads: 1}.Solve(ctx, p)
	if err != nil {
		return nil
	}
	return found.Votes
}

// smallest returns allowed votes of at least the given weight whose largest vote is as
// small as it can find. The votes best are such votes to start from.
//
// The best weight never falls as the limit on the votes rises, so the least limit that
// is enough is found by doubling and then bisection.
func smallest(ctx context.Context, p *formulate.Problem, best quorum.Votes, least int64) quorum.Votes {
	c := climber{work: climbWork}
	enough := func(limit int64) bool {
		limited := *p
		limited.MaxVote = limit
		var v quorum.Votes
		if p.Size() <= exactServers {
			v = solve(ctx, &limited)
		} else {
			v = c.within(&limited, best, least)
		}
		if v == nil || p.Weight(v) < least {
			return false
		}
		best = v
		return true
	}
	var tooLow int64
	for limit := int64(1); limit < slices.Max(best) && !enough(limit); limit *= 2 {
		tooLow = limit
	}
	for slices.Max(best)-tooLow > 1 {
		if middle := (tooLow + slices.Max(best)) / 2; !enough(middle) {
			tooLow = middle
		}
	}
	return best
}

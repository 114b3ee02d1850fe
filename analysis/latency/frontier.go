package latency

import (
	"context"
	"errors"
	"slices"
	"time"

	"quorate/backends"
	"quorate/netsim"
	"quorate/quorum"
)

// An Answer is the outcome of a search for the best votes under a limit on latency.
type Answer struct {
	Status backends.Status
	Votes  quorum.Votes // nil if the status is infeasible
	quorum.Score
}

// A Point of the frontier is votes whose downtime cannot fall without their latency
// rising. Its status is optimal if that is proved, and if it is also proved that their
// latency cannot fall without their downtime rising.
type Point struct {
	Answer
	Commit
}

// tie is the relative difference under which two unavailabilities are the same one,
// summed along different paths.
const tie = 1e-9

// Frontier traces the Pareto frontier of latency and downtime by the ε-constraint method.
// It starts from the best votes, and then asks search again and again for the best votes
// that are strictly quicker than the last, until there are none. The points come by
// rising latency.
//
// If ctx ends, or a search returns [backends.ErrNoVotes], complete is false and the
// quicker points are missing.
func (n *Network) Frontier(ctx context.Context, best Answer, search func(ctx context.Context, limit time.Duration) (Answer, error),
) (points []Point, complete bool, err error) {
	// The latency of the next answer must be under bound.
	for bound, answer := netsim.Never, best; ; {
		if last := len(points) - 1; last >= 0 && answer.Status == backends.Feasible {
			points[last].Status = backends.Feasible // quicker votes may yet be as good
		}
		if answer.Status == backends.Infeasible {
			complete = true
			break
		}
		if answer.Votes == nil {
			break
		}
		c := cluster{n, answer.Votes, answer.Votes.Wins}
		switch own := c.bestOf(n.chosen, nil); {
		case own.latency < bound:
			points = slices.DeleteFunc(points, func(p Point) bool { return answer.Unavailability <= p.Unavailability*(1+tie) })
			points, bound = append(points, Point{answer, c.describe(own)}), own.latency
		case bound == netsim.Never: // the best votes have no leader, so ask for any latency at all
			bound--
		default:
			return nil, false, errors.New("a search broke its limit on latency; please report this as a bug")
		}
		// No limit lies between 0, which stands for none, and the shortest duration.
		if complete = bound <= time.Nanosecond; complete {
			break
		}
		if answer = (Answer{Status: backends.Feasible}); ctx.Err() != nil {
			continue
		}
		if next, err := search(ctx, bound-time.Nanosecond); err == nil {
			answer = next
		} else if !errors.Is(err, backends.ErrNoVotes) && ctx.Err() == nil {
			return nil, false, err
		}
	}
	slices.Reverse(points)
	return points, complete, nil
}

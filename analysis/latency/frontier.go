package latency

import (
	"context"
	"errors"
	"slices"
	"time"

	"quorate/backends"
	"quorate/internal/budget"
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
	Latency time.Duration
}

// tie is the relative difference under which two unavailabilities are the same one,
// summed along different paths.
const tie = 1e-9

const (
	// firstShare is the share of the time left that a search gets on the first sweep, when
	// the number of points is not known yet.
	firstShare = 1.0 / 16
	// secondShare is the share that the second sweep divides among the searches that it
	// repeats. The rest is for any points that they bring to light.
	secondShare = 0.9
)

// A Search finds the best votes whose commit latency is within a limit. If its time ends
// before it has any, it returns an error.
type Search func(ctx context.Context, limit time.Duration) (Answer, error)

// Frontier traces the Pareto frontier of latency and downtime by the ε-constraint method.
// It starts from the best votes, and then asks search again and again for the best votes
// that are strictly quicker than the last, until there are none. The points come by
// rising latency.
//
// If ctx has a deadline, one hard search must not starve the others. A first sweep gives
// each a small share of the time, and a second divides the rest among those that needed
// more. If the time ends before the quickest votes are found, complete is false.
func (n *Network) Frontier(ctx context.Context, best Answer, search Search) (points []Point, complete bool, err error) {
	t := tracer{Network: n, search: search}
	points, complete, err = t.sweep(ctx, best)
	if err != nil || t.cutShort == 0 {
		return points, complete, err
	}
	t.pending = t.cutShort
	return t.sweep(ctx, best)
}

// A tracer remembers the searches for one frontier.
type tracer struct {
	*Network
	search   Search
	tried    []attempt
	cutShort int // the searches that ran out of time
	pending  int // on the second sweep, those that are still to be repeated
}

// An attempt is the outcome of a search within a limit.
type attempt struct {
	Answer
	limit, latency time.Duration
	final          bool // more time would not change it
}

func (t *tracer) commitOf(votes quorum.Votes) (time.Duration, Commit) {
	c := cluster{t.Network, votes, votes.Wins}
	if t.Commits != nil {
		c.wins = func(heard quorum.Set) bool { return t.Commits(votes, heard) }
	}
	own := c.bestOf(t.chosen, nil)
	if own.latency == netsim.Never {
		return netsim.Never, Commit{}
	}
	return own.latency, c.describe(own)
}

// sweep goes once from the best votes to the quickest.
func (t *tracer) sweep(ctx context.Context, answer Answer) (points []Point, complete bool, err error) {
	// The latency of the next answer must be under bound. If the best votes have no leader,
	// that asks for any latency at all.
	for bound := netsim.Never; ; {
		if last := len(points) - 1; last >= 0 && answer.Status == backends.Feasible {
			points[last].Status = backends.Feasible // quicker votes may yet be as good
		}
		if answer.Votes == nil {
			complete = answer.Status == backends.Infeasible
			break
		}
		if latency, commit := t.commitOf(answer.Votes); latency < bound {
			points = slices.DeleteFunc(points, func(p Point) bool { return answer.Unavailability <= p.Unavailability*(1+tie) })
			points, bound = append(points, Point{answer, commit, latency}), latency
		}
		// No limit lies between 0, which stands for none, and the shortest duration.
		if bound <= time.Nanosecond {
			complete = true
			break
		}
		if answer, err = t.within(ctx, bound-time.Nanosecond); err != nil {
			return nil, false, err
		}
	}
	slices.Reverse(points)
	return points, complete, nil
}

// within returns the best votes that are known within a limit, after a search unless an
// earlier one settles it. The answer has no votes if there was no time to find any.
func (t *tracer) within(ctx context.Context, limit time.Duration) (Answer, error) {
	settled := func(a attempt) bool { return a.final && a.latency <= limit && limit <= a.limit }
	if !slices.ContainsFunc(t.tried, settled) && ctx.Err() == nil {
		if err := t.try(ctx, limit); err != nil {
			return Answer{}, err
		}
	}
	best := Answer{Status: backends.Feasible}
	for _, a := range t.tried {
		switch {
		case settled(a) && a.Status != backends.Feasible:
			return a.Answer, nil
		case a.Votes != nil && a.latency <= limit && (best.Votes == nil || a.Unavailability < best.Unavailability):
			best.Votes, best.Score = a.Votes, a.Score
		}
	}
	return best, nil
}

// try searches within a limit, for a share of the time left.
func (t *tracer) try(ctx context.Context, limit time.Duration) error {
	share := firstShare
	if t.pending > 0 {
		share, t.pending = secondShare/float64(t.pending), max(t.pending-1, 1)
	}
	ctx, cancel := budget.Share(ctx, share)
	defer cancel()
	start := time.Now()
	answer, err := t.search(ctx, limit)
	// A search stops somewhat before its deadline, to have time for its answer.
	deadline, limited := ctx.Deadline()
	late := ctx.Err() != nil || limited && time.Until(deadline) < time.Since(start)
	switch {
	case err != nil && !late && !errors.Is(err, backends.ErrNoVotes):
		return err
	case err != nil:
		answer = Answer{Status: backends.Feasible}
	}
	a := attempt{Answer: answer, limit: limit, final: answer.Status != backends.Feasible || !late}
	if answer.Votes != nil {
		if a.latency, _ = t.commitOf(answer.Votes); a.latency > limit {
			return errors.New("a search broke its limit on latency; please report this as a bug")
		}
	}
	t.tried = append(t.tried, a)
	if !a.final {
		t.cutShort++
	}
	return nil
}

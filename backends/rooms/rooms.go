// Package rooms finds votes for a cluster of many servers in a few rooms, whose
// partition table would be too large to make.
//
// Its bound comes from a relaxation. If no server or access link ever failed by itself,
// any votes would be at least as available as they are. The servers of a room would then
// be up and connected at exactly the same times, and so act as one server with the sum
// of their votes. That small problem is solved exactly.
//
// Its votes come from local search on the true model, scored by [netsim.Rater]. They
// start from the rooms' weights in the relaxation, spread over each room's servers.
// Such votes seldom lose to the servers' own failures, so they come close to the bound.
//
// With a small limit on voters it needs no relaxation, and proves the optimum.
package rooms

import (
	"context"
	"errors"
	"math"

	"quorate/backends"
	"quorate/formulate"
	"quorate/internal/budget"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

const (
	// tabledServers is the most servers for which a search on the whole table can
	// prove the optimum, and so is to be preferred.
	tabledServers = 21
	// closeGap is a gap that a search on a table would hardly narrow.
	closeGap = 1e-3
	// Beyond sampledServers a table can only be sampled, and gives no true bound at
	// all. A gap of up to wideGap is then better than that.
	sampledServers, wideGap = 40, 0.05
	// rounding bounds the relative error of a short sum of probabilities.
	rounding = 1e-9
)

// Options steer [Solve].
type Options struct {
	Requirements formulate.Requirements
	// Backend solves the relaxation.
	Backend backends.Backend
	// Gap ends the search once better votes could save at most this share of the downtime.
	Gap float64
	// Tolerance is the share of the downtime that Result.Simpler may add.
	Tolerance float64
	// Starts are votes that the result must be no worse than, if they are allowed.
	Starts []quorum.Votes
	// Progress, if not nil, is told of each improvement.
	Progress func(unavailability, gap float64)
}

// Rated is votes with their exact score.
type Rated struct {
	Votes quorum.Votes
	netsim.Rating
}

// A Result is allowed votes, with a proved bound on all others.
type Result struct {
	Rated
	// Least is an unavailability that no allowed votes are under. Proved says that the
	// votes are the best of all.
	Least  float64
	Proved bool
	// Simpler is the votes of the least total that were found to be within the tolerance.
	Simpler Rated
	// Estimate is a table of only the group of all servers. All else counts as dropped.
	Estimate *netsim.Estimate
}

// Gap returns the share of the unavailability that better votes might still save.
func (r *Result) Gap() float64 { return gap(r.Unavailability, r.Least) }

func gap(down, least float64) float64 { return max(1-least/down, 0) }

// Solve returns nil, with no error, where a search on a partition table is likely to do
// better: for few servers, for a network that is not made of a few rooms, or where the
// bound is weak. The end of ctx is no error once there are votes.
func Solve(ctx context.Context, m *netsim.Model, o Options) (*Result, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if o.Backend == nil {
		return nil, input.Invalidf("a backend is needed to solve the relaxation")
	}
	if len(m.Servers()) <= tabledServers {
		return nil, nil
	}
	acceptable := max(closeGap, o.Gap)
	if len(m.Servers()) > sampledServers {
		acceptable = max(acceptable, wideGap)
	}
	r, err := solve(ctx, m, o, acceptable)
	if errors.Is(err, netsim.ErrTooLarge) || err == nil && (r == nil || r.Gap() > acceptable) {
		return nil, nil
	}
	return r, err
}

// solve gives up early if it is far from an acceptable gap.
func solve(ctx context.Context, m *netsim.Model, o Options, acceptable float64) (*Result, error) {
	rooms := findRooms(m)
	if len(rooms) > mostRooms {
		return nil, nil
	}
	rater, err := netsim.NewRater(m)
	if err != nil {
		return nil, err
	}
	s := &search{Options: o, rater: rater, rooms: rooms, servers: len(m.Servers()), tried: map[string]*Rated{}}
	proved := s.prove(ctx, m)
	if !proved {
		s.approach(ctx, m.Graph(), acceptable)
	}
	if s.best == nil {
		return nil, s.err
	}
	whole, err := rater.Whole(context.WithoutCancel(ctx))
	if err != nil {
		return nil, err
	}
	return &Result{Rated: *s.best, Least: s.least, Proved: proved, Simpler: s.simplest(), Estimate: whole}, nil
}

// prove reports whether it found the optimum by a choice of voters. If it fails, for want
// of time or for any other reason, the relaxation is still to be tried.
func (s *search) prove(ctx context.Context, m *netsim.Model) bool {
	within, cancel := budget.Share(ctx, relaxShare)
	defer cancel()
	votes, err := chooseVoters(within, m, s.rooms, s.Options)
	if err != nil || votes == nil {
		return false
	}
	s.tryAll(ctx, s.Starts) // first, so that they win a tie
	if math.IsInf(s.try(ctx, votes), 1) {
		return false
	}
	s.least = s.best.Unavailability
	return true
}

// approach takes a bound from the relaxation, and searches for votes near it.
func (s *search) approach(ctx context.Context, g *netsim.Graph, acceptable float64) {
	var weights quorum.Votes
	if weights, s.least, s.err = relax(ctx, g, s.rooms, s.Options); weights == nil {
		return
	}
	king, kingLeast, found := bestKing(g, s.rooms, s.Requirements)
	if found && kingLeast < s.least {
		s.least = kingLeast * (1 - rounding)
	}
	s.tryAll(ctx, s.Starts)
	if found {
		s.try(ctx, quorum.Monarchy(s.servers, king))
	}
	s.run(ctx, weights, acceptable)
}

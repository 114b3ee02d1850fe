package rulesearch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"quorate/backends"
	"quorate/backends/amirwool"
	"quorate/formulate"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
	"quorate/rules/downtime"
)

const (
	// startTime bounds a textbook search that gives only a start, and boundTime one whose
	// bound the rule may not attain.
	startTime = 3 * time.Second
	boundTime = 10 * time.Second
)

// solveRelaxation returns the allowed votes that come of the textbook optimum.
//
// If the cluster serves only with over half of the votes, the textbook problem is a
// relaxation. Its bound is then noted, so that votes that attain it are proved best.
func (s *search) solveRelaxation(ctx context.Context) (starts []quorum.Votes, _ error) {
	if s.Backend == nil {
		return nil, nil
	}
	// Better votes are scored on more states, on which the problem is then solved again.
	for omitted := math.Inf(1); ; {
		limit := startTime
		if s.cluster.NeedsMajority() {
			limit = boundTime
		}
		within, cancel := withShare(ctx, 0.3, limit)
		relaxed, err := s.evaluator.Relax(within)
		cancel()
		switch {
		case err != nil && (ctx.Err() != nil || errors.Is(err, context.DeadlineExceeded)):
			return starts, nil
		case err != nil:
			return nil, err
		case relaxed.Omitted >= omitted || len(relaxed.Table.Servers) != s.servers: // a log lacks the host of a device
			return starts, nil
		}
		omitted = relaxed.Omitted
		if starts, err = s.solveOn(ctx, relaxed); err != nil || !relaxed.Bounds || omitted == 0 {
			return starts, err
		}
	}
}

func (s *search) solveOn(ctx context.Context, relaxed downtime.Relaxation) ([]quorum.Votes, error) {
	share, limit := 0.25, startTime
	if relaxed.Bounds {
		if share, limit = 0.7, boundTime; !s.cluster.NeedsStates() {
			limit = math.MaxInt64
		}
	}
	within, cancel := withShare(ctx, share, limit)
	defer cancel()
	p, found, err := s.solveTextbook(within, relaxed.Table, s.Requirements.MaxVote)
	switch {
	case err != nil:
		return nil, err
	case found.Status == backends.Infeasible:
		// A failure at once leaves Galera primary just as it leaves a textbook majority.
		if s.cluster.NeedsMajority() || s.cluster.Rule().Name == rules.Galera {
			s.best = *infeasible(Relaxation)
		}
		return nil, nil
	case found.Votes == nil:
		return nil, nil
	}
	starts := s.allowedOf([]quorum.Votes{found.Votes, s.withLeaders(found.Votes)})
	if !relaxed.Bounds {
		starts = append(s.byLogOdds(relaxed.Table), starts...)
		if s.screen != nil {
			return starts, nil
		}
		// Making the screen takes long, so a better answer comes first.
		return starts, s.offerAll(ctx, starts[:min(1, len(starts))])
	}
	s.relaxed, s.best.Least = relaxed.Table, p.Table.Score(found.Votes).Unavailability
	if found.Status != backends.Optimal {
		s.best.Least = max(s.best.Least-float64(found.Bound-p.Weight(found.Votes))/p.Scale-p.Rounding, 0)
	}
	return starts, s.offerAll(ctx, starts)
}

// withShare returns a context that ends after a share of the time left, or at the latest
// after a limit.
func withShare(ctx context.Context, share float64, limit time.Duration) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		limit = min(limit, time.Duration(share*float64(time.Until(deadline))))
	}
	return context.WithTimeout(ctx, limit)
}

// solveTextbook gives the backend a table, with the requirements and a limit on each vote.
// The solution has no votes and no status if the time ran out first.
func (s *search) solveTextbook(ctx context.Context, t *quorum.Table, maxVote int64) (*formulate.Problem, backends.Solution, error) {
	r := s.Requirements
	r.MaxVote = maxVote
	for _, state := range s.failures {
		var scenario formulate.Scenario
		for _, part := range s.cluster.Contenders(state) {
			scenario.Groups = append(scenario.Groups, part.Servers)
		}
		r.Survive = append(r.Survive, scenario)
	}
	p, err := formulate.New(relax(s.cluster, t, r))
	var found backends.Solution
	if err == nil {
		found, err = s.Backend.Solve(ctx, p)
	}
	switch {
	case errors.Is(err, backends.ErrNoVotes) || err != nil && ctx.Err() != nil:
		return p, backends.Solution{}, nil
	case err != nil:
		return p, found, fmt.Errorf("the textbook problem: %w", err)
	case found.Status != backends.Infeasible && s.cluster.Check(found.Votes) != nil:
		return p, found, fmt.Errorf("the backend gave the votes %v, which do not suit the servers", found.Votes)
	}
	return p, found, nil
}

// withLeaders gives a vote to each server that may lead and has none. It first multiplies
// the votes by enough that every winning group still wins.
func (s *search) withLeaders(votes quorum.Votes) quorum.Votes {
	lacking := s.cluster.Model().WithRole(netsim.Data) &^ votes.Voters()
	wider := make(quorum.Votes, len(votes))
	for server, vote := range votes {
		if wider[server] = vote * int64(lacking.Len()+1); lacking.Has(server) {
			wider[server] = 1
		}
	}
	return wider
}

// byLogOdds returns Amir and Wool's votes at a few small scales, if they are allowed. They
// seldom tie, which suits dynamic voting.
func (s *search) byLogOdds(t *quorum.Table) []quorum.Votes {
	weights := amirwool.Backend{}.Votes(t)
	var scaled []quorum.Votes
	for _, most := range []float64{15, 60} {
		votes := make(quorum.Votes, len(weights))
		for server, weight := range weights {
			votes[server] = int64(math.Round(most * float64(weight) / float64(slices.Max(weights))))
		}
		s.clamp(votes)
		scaled = append(scaled, votes)
	}
	return s.allowedOf(scaled)
}

package quorate

import (
	"context"
	"slices"
	"time"

	"quorate/analysis/latency"
	"quorate/backends"
	"quorate/formulate/require"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// A FrontierPoint is votes whose downtime cannot fall without their commit latency rising.
type FrontierPoint struct {
	MS     float64    `json:"ms"`
	Leader string     `json:"leader"`
	Votes  Assignment `json:"votes"`
	quorum.Score
	// Status is optimal if it is proved that no allowed votes are as good in one figure
	// and better in the other.
	Status backends.Status `json:"status"`
}

// frontierMainShare is the share of the time that the search for the best votes gets, when
// those for the rest of the frontier follow it.
const frontierMainShare = 0.4

// checkFrontier refuses a frontier that cannot be traced, before any lengthy work.
func (s *solver) checkFrontier() error {
	switch {
	case s.set.Cluster.Model().RoundTrips() == nil:
		return input.Errorf(s.in.Name, 0, "Options.Frontier: %w", latency.ErrNoRoundTrips)
	case len(s.set.Cluster.Rule().Groups) > 0:
		return input.Invalidf("Options.Frontier cannot be used with ZooKeeper's groups")
	case s.Backend.name() == "amir-wool":
		return input.Invalidf("Options.Frontier needs a backend that takes requirements, and amir-wool is a formula")
	}
	return nil
}

// frontier traces the trade-off between latency and downtime, from the votes of the result
// down to the quickest that the requirements allow.
func (s *solver) frontier(ctx context.Context) error {
	r, m := s.result, s.set.Cluster.Model()
	if r.Status == backends.Infeasible {
		return nil
	}
	network, err := latency.New(m, s.Requirements.Leader)
	if err != nil {
		return err
	}
	// Each search replaces the user's limit on latency, if there is one, by a tighter one.
	others := slices.DeleteFunc(slices.Clone(s.required), func(each require.Requirement) bool { return each.Leaders != nil })
	side := *s
	side.Detail, side.Progress, side.Certify, side.Backend.KeepFiles = VotesOnly, nil, false, ""
	if side.backend, err = newBackend(side.Backend); err != nil {
		return err
	}
	points, complete, err := network.Frontier(ctx, s.answer(), func(ctx context.Context, limit time.Duration) (latency.Answer, error) {
		s.tell(Progress{Stage: "tracing the frontier, under " + limit.Round(time.Millisecond/10).String()})
		quick, err := latency.Require(m, limit, s.Requirements.Leader)
		if err != nil {
			return latency.Answer{}, err
		}
		side.required, side.result = append(slices.Clip(others), quick), &Result{}
		err = side.find(ctx, 0)
		return side.answer(), err
	})
	for _, p := range points {
		r.Frontier = append(r.Frontier, FrontierPoint{MS: p.MS, Leader: p.Leader, Votes: s.set.assignment(p.Votes), Score: p.Score, Status: p.Status})
	}
	switch {
	case !complete:
		r.warn("the frontier is not whole: its quickest points may be missing; raise Options.TimeLimit")
	case len(points) == 0:
		r.warn("the frontier is empty: no allowed votes give a data server a vote and a quorum")
	}
	return err
}

// answer returns the votes of the result so far, as the frontier takes them.
func (s *solver) answer() latency.Answer {
	return latency.Answer{Status: s.result.Status, Votes: s.set.widen(s.result.Votes.Votes), Score: s.result.Score}
}

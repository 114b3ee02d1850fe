package quorate

import (
	"context"
	"slices"
	"time"

	"quorate/analysis/latency"
	"quorate/analysis/recommend"
	"quorate/backends"
	"quorate/formulate/require"
	"quorate/internal/budget"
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
	// Recommended is the votes to use for this latency and leader, chosen as for
	// [Result.Recommended]. It is nil if none were found apart from Votes.
	Recommended *Recommendation `json:"recommended,omitempty"`
}

const (
	// frontierMainShare is the share of the time that the search for the best votes gets,
	// when those for the rest of the frontier follow it.
	frontierMainShare = 0.4
	// tracingShare is the share of the time left that those get. The rest is for small votes.
	tracingShare = 0.9
)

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
	r := s.result
	if r.Status == backends.Infeasible {
		return nil
	}
	network, err := latency.New(s.set.Cluster.Model(), s.Requirements.Leader)
	if err != nil {
		return err
	}
	network.Commits = s.set.Cluster.Commits
	side := *s
	side.Detail, side.Progress, side.Certify, side.Backend.KeepFiles = VotesOnly, nil, false, ""
	if s.problem == nil {
		side.Detail = max(s.Detail, WithBaselines) // without a table, only the searches can tell of small votes
	}
	recommended := []*Recommendation{r.Recommended}
	if side.backend, err = newBackend(side.Backend); err != nil {
		return err
	}
	tracing, cancel := budget.Share(ctx, tracingShare)
	defer cancel()
	points, complete, err := network.Frontier(tracing, s.answer(), func(ctx context.Context, limit time.Duration) (_ latency.Answer, err error) {
		s.tell(Progress{Stage: "tracing the frontier, under " + limit.Round(time.Millisecond/10).String()})
		side.result = &Result{}
		if side.required, err = s.requiredWithin(limit, s.Requirements.Leader); err == nil {
			err = side.find(ctx, 0)
		}
		recommended = append(recommended, side.result.Recommended)
		return side.answer(), err
	})
	if err != nil {
		return err
	}
	for _, p := range points {
		point := FrontierPoint{MS: p.MS, Leader: p.Leader, Votes: s.set.assignment(p.Votes), Score: p.Score, Status: p.Status}
		if point.Recommended, err = s.recommendAt(ctx, p, recommended); err != nil {
			return err
		}
		r.Frontier = append(r.Frontier, point)
	}
	switch {
	case !complete:
		r.warn("the frontier is not whole: its quickest points may be missing; raise Options.TimeLimit")
	case len(points) == 0:
		r.warn("the frontier is empty: no allowed votes give a data server a vote and a quorum")
	}
	return nil
}

// requiredWithin returns the requirements with a limit on latency in the place of the
// user's, which is no tighter.
func (s *solver) requiredWithin(limit time.Duration, leader string) (require.List, error) {
	others := slices.DeleteFunc(slices.Clone(s.required), func(each require.Requirement) bool { return each.Leaders != nil })
	quick, err := latency.Require(s.set.Cluster.Model(), max(limit, time.Nanosecond), leader) // 0 would be no limit
	return append(others, quick), err
}

// recommendAt chooses the votes to use at a point of the frontier. Without a table it
// can only take one of those that the searches recommended.
func (s *solver) recommendAt(ctx context.Context, point latency.Point, known []*Recommendation) (*Recommendation, error) {
	if s.Detail == VotesOnly {
		return nil, nil
	}
	list, err := s.requiredWithin(point.Latency, point.Leader)
	if err != nil {
		return nil, err
	}
	if s.problem == nil {
		for _, small := range known {
			if small != nil && small.Unavailability <= (1+s.Tolerance)*point.Unavailability && s.set.allows(list, s.set.widen(small.Votes.Votes)) {
				return small, nil
			}
		}
		return nil, nil
	}
	p, err := s.formulate(s.Estimate.Table, list)
	if err != nil {
		return nil, err
	}
	advice := recommend.Votes(ctx, recommend.Question{
		Problem: p, Best: point.Votes, Current: s.Current, Tolerance: s.Tolerance, Estimate: s.Estimate, Log: s.in.Log,
	})
	return &Recommendation{Votes: s.set.assignment(advice.Votes), Score: p.Table.Score(advice.Votes), Reason: Reason(advice.Reason), Rule: s.set.Cluster.Rule()}, nil
}

// answer returns the votes of the result so far, as the frontier takes them.
func (s *solver) answer() latency.Answer {
	return latency.Answer{Status: s.result.Status, Votes: s.set.widen(s.result.Votes.Votes), Score: s.result.Score}
}

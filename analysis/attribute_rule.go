package analysis

import (
	"context"
	"errors"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules/downtime"
)

var errNoCluster = input.Invalidf("there is no cluster")

// AttributeUnderRule is [Attribute] for a rule that differs from the plain majority.
// The figures are those that the evaluator gave for the votes. If the deadline of ctx
// passes, the result says so and has what was found by then.
func AttributeUnderRule(ctx context.Context, e *downtime.Evaluator, votes quorum.Votes, figures downtime.Figures, limits Limits) (*Attribution, error) {
	if e == nil {
		return nil, errNoCluster
	}
	found, err := e.Explain(ctx, votes, downtime.Limits(limits))
	m := e.Cluster().Model()
	if errors.Is(err, context.DeadlineExceeded) {
		return &Attribution{Fatal: &Fatal{}, Model: m, UnlistedShare: 1, TimedOut: true}, nil
	} else if err != nil {
		return nil, err
	}
	a := &Attribution{
		Fatal: &Fatal{Complete: found.Complete, CompleteUpTo: found.CompleteUpTo},
		Model: m, UnlistedShare: found.UnlistedShare, ExactGains: found.GainsExact,
		TimedOut: errors.Is(ctx.Err(), context.DeadlineExceeded),
	}
	for _, set := range found.FatalSets {
		a.Sets = append(a.Sets, FatalSet{Components: set})
	}
	if m.HasClients() {
		a.Stranded = &found.Stranded
	}
	// The explanation may rest on a coarser measurement than the figures.
	whole := max(figures.Unavailability, figures.Resolution)
	sampled := figures.Method == netsim.Simulate || figures.Method == netsim.Sample
	for _, c := range found.Causes {
		if sampled && c.Probability > noiseFactor*whole {
			a.Missed = append(a.Missed, FatalSet{c.Components, c.Probability})
			continue
		}
		a.Causes = append(a.Causes, Cause{FatalSet: FatalSet{c.Components, min(c.Probability, whole)}, Share: c.Share, Sequence: c.Sequence})
	}
	gains := make([]Gain, len(found.Gains))
	for id, saves := range found.Gains {
		saves = min(saves, figures.Unavailability)
		gains[id] = Gain{netsim.ID(id), saves, saves / figures.Unavailability}
	}
	a.Gains = greatestGains(gains, max(figures.Dropped, leastShare*whole))
	return a, nil
}

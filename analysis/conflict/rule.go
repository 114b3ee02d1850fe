package conflict

import (
	"context"

	"quorate/backends"
	"quorate/backends/rulesearch"
	"quorate/netsim"
	"quorate/rules"
	"quorate/rules/downtime"
)

// possible returns [backends.Optimal] if some votes are allowed under a rule,
// [backends.Infeasible] if none are, and the empty status if that could not be settled.
//
// It searches a model in which nothing fails, where votes cost nothing to score, and
// stops at the first that are allowed.
func possible(ctx context.Context, c *rules.Cluster, options rulesearch.Options) backends.Status {
	perfect := c.Model().WithDown(func(netsim.ID) float64 { return 0 })
	e, err := downtime.New(ctx, c, downtime.Source{Model: perfect})
	if err != nil {
		return ""
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	options.Progress = func(_, _ float64) { stop() }
	switch found, err := rulesearch.Best(ctx, e, options); {
	case err != nil:
		return ""
	case found.Status == backends.Infeasible:
		return backends.Infeasible
	}
	return backends.Optimal
}

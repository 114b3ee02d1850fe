package quorate

import (
	"context"

	"quorate/netsim"
)

// Partitions returns the partition table of an input. The options matter only for a model.
func (in *Input) Partitions(ctx context.Context, options netsim.Options) (*netsim.Estimate, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	switch {
	case in.Model != nil:
		return netsim.Partitions(ctx, in.Model, options)
	case in.Log != nil:
		return in.Log.Partitions(ctx)
	}
	return in.Estimate, nil
}

// Holdout returns data that votes fitted to an estimate have not seen: a fresh run of a
// simulated or sampled model, or the later part of a log. For any other input it
// returns nil. The options are those that gave the estimate.
func (in *Input) Holdout(ctx context.Context, options netsim.Options, estimate *netsim.Estimate) (*netsim.Holdout, error) {
	switch {
	case in.Model != nil:
		return netsim.FreshRun(ctx, in.Model, options, estimate)
	case in.Log != nil:
		return in.Log.Holdout(ctx)
	}
	return nil, nil
}

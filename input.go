package quorate

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"quorate/internal/read/input"
	"quorate/netsim"
)

// check refuses an input that a program has put together wrongly.
func (in *Input) check() error {
	switch {
	case in == nil || in.Model == nil && in.Log == nil && in.Estimate == nil:
		return input.Invalidf("the input is empty: it needs a model, an outage log or a partition table")
	case in.Model != nil && (in.Log != nil || in.Estimate != nil), in.Log != nil && in.Estimate != nil:
		return input.Invalidf("the input must have only one of a model, an outage log and a partition table")
	case in.Model != nil:
		return in.Model.Validate()
	case in.Estimate != nil:
		return in.Estimate.Validate()
	}
	return in.network().Validate()
}

// needModel refuses an input whose figures cannot be changed.
func (in *Input) needModel(task string) error {
	if err := in.check(); err != nil {
		return err
	}
	if in.Model == nil {
		return input.Errorf(in.Name, 0, "%s needs a model; a partition table or an outage log tells only of the cluster as it is", task)
	}
	return nil
}

// network returns the input's model. A table or a bare log does not tell how its
// servers are joined, so their failures are taken to leave the others connected.
func (in *Input) network() *netsim.Model {
	if in.Model != nil {
		return in.Model
	}
	if in.Log != nil && in.Log.Model() != nil {
		return in.Log.Model()
	}
	m := &netsim.Model{}
	for _, name := range in.Servers() {
		m.Components = append(m.Components, netsim.Component{Name: name, Kind: netsim.Server})
	}
	return m
}

// table returns the partition table that a caller has made already, or else makes it.
func (in *Input) table(ctx context.Context, options netsim.Options, made *netsim.Estimate) (*netsim.Estimate, error) {
	if made != nil {
		return made, made.CheckServers(in.Servers())
	}
	est, err := in.Partitions(ctx, options)
	return est, outOfTime("the partition table was ready", err)
}

// Partitions returns the partition table of an input. The options matter only for a model.
func (in *Input) Partitions(ctx context.Context, options netsim.Options) (*netsim.Estimate, error) {
	if err := cmp.Or(in.check(), options.Validate()); err != nil {
		return nil, err
	}
	switch {
	case in.Model != nil:
		est, err := netsim.Partitions(ctx, in.Model, options)
		if err == nil {
			est.Summary = in.withTopology(est.Summary)
		}
		return est, err
	case in.Log != nil:
		return in.Log.Partitions(ctx)
	}
	return in.Estimate, nil
}

// withTopology adds to the summary of a method how the model's topology was read.
func (in *Input) withTopology(summary string) string {
	if how := in.Model.TopologySummary(); how != "" {
		return summary + ", with " + how
	}
	return summary
}

// Holdout returns data that votes fitted to an estimate have not seen: a fresh run of a
// simulated or sampled model, or the later part of a log. For any other input it
// returns nil. The options are those that gave the estimate.
func (in *Input) Holdout(ctx context.Context, options netsim.Options, estimate *netsim.Estimate) (*netsim.Holdout, error) {
	if err := in.check(); err != nil {
		return nil, err
	}
	if in.Model != nil {
		if err := estimate.CheckServers(in.Servers()); err != nil {
			return nil, err
		}
	}
	switch {
	case in.Model != nil:
		return netsim.FreshRun(ctx, in.Model, options, estimate)
	case in.Log != nil:
		return in.Log.Holdout(ctx)
	}
	return nil, nil
}

// outOfTime adds advice to the error of a stage that the time limit ended.
func outOfTime(stage string, err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("the time limit ended before %s; raise Options.TimeLimit: %w", stage, err)
	}
	return err
}

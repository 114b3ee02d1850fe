package netsim

import (
	"context"
	"errors"
	"fmt"

	"quorate/internal/read/input"
	"quorate/netsim/internal/frontier"
)

// Options say how to make a partition table from a model. The zero value asks for the
// exact method where it fits, and else for sampling.
type Options struct {
	// Method is [Auto], [Exact], [Simulate] or [Sample].
	Method Method
	// Duration is the time to simulate, in hours, over all runs together. Giving one
	// means simulation. If it is 0, a simulation lasts for some millions of events.
	Duration float64
	Seed     uint64
	// Threads is the most cores to use, or 0 for all. It never changes the result.
	Threads int
}

// Validate returns an error if the options contradict each other or are out of range.
func (o Options) Validate() error {
	switch {
	case o.Threads < 0:
		return input.Invalidf("netsim.Options.Threads cannot be negative")
	case !(o.Duration >= 0):
		return input.Invalidf("netsim.Options.Duration cannot be negative")
	}
	switch o.Method {
	case "", Auto, Simulate:
		return nil
	case Exact, Sample:
		if o.Duration > 0 {
			return input.Invalidf("netsim.Options.Duration means simulation, and cannot go with netsim.Options.Method %s", o.Method)
		}
		return nil
	}
	return input.Invalidf("unknown method %q: choose one of auto, exact, simulate, sample", o.Method)
}

// Partitions returns the steady-state partition table of a model. If the model has
// clients, each group counts only for the share of their demand that reaches it.
func Partitions(ctx context.Context, m *Model, o Options) (*Estimate, error) {
	if err := errors.Join(o.Validate(), m.Validate()); err != nil {
		return nil, err
	}
	e, err := estimate(ctx, m, o)
	if err != nil {
		return nil, err
	}
	e.Warnings = append(m.Warnings(), e.Warnings...)
	return e, nil
}

func estimate(ctx context.Context, m *Model, o Options) (*Estimate, error) {
	switch {
	case o.Method == Simulate || o.Duration > 0:
		return simulate(ctx, m, o)
	case o.Method == Sample:
		return sample(ctx, m, o, usualFailures*m.effort())
	}
	e, err := exact(ctx, m, o.Method != Exact)
	if !errors.Is(err, frontier.ErrTooLarge) {
		return e, err
	}
	if o.Method == Exact {
		return nil, fmt.Errorf("%w; use netsim.Options.Method auto or netsim.Options.Method sample", err)
	}
	if e, err = sample(ctx, m, o, usualFailures*m.effort()); err == nil {
		e.Summary += " (too large for the exact method)"
	}
	return e, err
}

// FreshRun repeats the simulation or sampling that gave e, with other random numbers.
// It returns nil if e came about in any other way.
func FreshRun(ctx context.Context, m *Model, o Options, e *Estimate) (*Holdout, error) {
	if err := errors.Join(m.Validate(), e.Validate()); err != nil {
		return nil, err
	}
	if err := e.CheckServers(m.Servers()); err != nil {
		return nil, err
	}
	if e.Method != Simulate && e.Method != Sample {
		return nil, nil
	}
	// A user who tries the seeds 1, 2, 3... never meets their complements.
	o.Method, o.Seed = e.Method, ^o.Seed
	fresh, err := Partitions(ctx, m, o)
	if err != nil {
		return nil, err
	}
	return &Holdout{Test: fresh.Table, Summary: "a fresh run"}, nil
}

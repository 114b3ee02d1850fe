package netsim

import (
	"context"
	"errors"
	"fmt"
	"strings"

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
		return input.Invalidf("--threads cannot be negative")
	case !(o.Duration >= 0):
		return input.Invalidf("--duration cannot be negative")
	}
	switch o.Method {
	case "", Auto, Simulate:
		return nil
	case Exact, Sample:
		if o.Duration > 0 {
			return input.Invalidf("--duration means simulation, and cannot go with --method %s", o.Method)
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
	e.Warnings = append(m.warnings(), e.Warnings...)
	return e, nil
}

func estimate(ctx context.Context, m *Model, o Options) (*Estimate, error) {
	switch {
	case o.Method == Simulate || o.Duration > 0:
		return simulate(ctx, m, o)
	case o.Method == Sample:
		return sample(ctx, m, o, m.effort(usualFailures))
	}
	e, err := exact(ctx, m, o.Method != Exact)
	if !errors.Is(err, frontier.ErrTooLarge) {
		return e, err
	}
	if o.Method == Exact {
		return nil, fmt.Errorf("%w; use --method auto or --method sample", err)
	}
	if e, err = sample(ctx, m, o, m.effort(usualFailures)); err == nil {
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

func (m *Model) warnings() []string {
	var warnings []string
	if assumed := m.describeAssumed(); assumed != "" {
		warnings = append(warnings, "failure figures were assumed for "+assumed)
	}
	if groups := m.Groups(nil); len(groups) > 1 {
		warnings = append(warnings, fmt.Sprintf("even with everything up, no path joins %s to %s",
			input.List(groups[0].Names(m.Servers())), input.List(groups[1].Names(m.Servers()))))
	}
	return warnings
}

// describeAssumed counts the components of each kind that rest on a default.
func (m *Model) describeAssumed() string {
	var counts [Domain + 1]int
	var onlyMTTR [Domain + 1]bool
	for _, id := range m.Assumed() {
		c := m.Components[id]
		counts[c.Kind]++
		onlyMTTR[c.Kind] = onlyMTTR[c.Kind] || c.Failure.Down != assumedFailure(c.Kind).Down
	}
	var parts []string
	for kind := range Domain + 1 {
		figure := fmt.Sprintf("up %.6g%%", 100*(1-assumedFailure(kind).Down))
		if onlyMTTR[kind] {
			figure = fmt.Sprintf("repaired in %s, or %s", formatHours(defaultMTTR), figure)
		}
		if n := counts[kind]; n == 1 {
			parts = append(parts, fmt.Sprintf("1 %s (%s)", kind, figure))
		} else if n > 1 {
			parts = append(parts, fmt.Sprintf("%d %ss (%s)", n, kind, figure))
		}
	}
	return strings.Join(parts, ", ")
}

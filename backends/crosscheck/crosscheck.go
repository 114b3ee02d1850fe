// Package crosscheck compares what several backends say of one problem, with each other
// and with the theorem of Amir and Wool.
package crosscheck

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"quorate/backends"
	"quorate/formulate"
	"quorate/internal/budget"
)

// An Outcome is one backend's answer to a problem.
type Outcome struct {
	// Solution is the zero value if Err is not nil.
	backends.Solution
	// Err is the backend's error, or says that its votes break a requirement.
	Err     error
	Elapsed time.Duration

	weight int64 // of the votes, if there are any
}

// Solve runs a backend for at most limit, or with no limit if that is zero, and checks
// that its votes are allowed.
func Solve(ctx context.Context, b backends.Backend, p *formulate.Problem, limit time.Duration) Outcome {
	if err := p.Validate(); err != nil {
		return Outcome{Err: err}
	}
	ctx, cancel := budget.Limit(ctx, limit)
	defer cancel()
	start := time.Now()
	found, err := b.Solve(ctx, p)
	o := Outcome{Err: err, Elapsed: time.Since(start)}
	switch {
	case err != nil:
	case found.Status == backends.Infeasible:
		o.Status = found.Status
	case len(found.Votes) != p.Size() || !p.Allows(found.Votes):
		o.Err = fmt.Errorf("its votes %v do not meet the requirements", found.Votes)
	default:
		o.Solution, o.weight = found, p.Weight(found.Votes)
	}
	return o
}

// Best returns the index of the first outcome with the best votes. It reports false if no
// outcome has votes.
func Best(outcomes []Outcome) (index int, ok bool) {
	var withVotes []int
	for i, o := range outcomes {
		if o.Votes != nil {
			withVotes = append(withVotes, i)
		}
	}
	if withVotes == nil {
		return 0, false
	}
	return slices.MaxFunc(withVotes, func(i, j int) int { return cmp.Compare(outcomes[i].weight, outcomes[j].weight) }), true
}

// Refutes reports whether the votes of o disprove what other claims: its bound, that its
// votes are optimal, or that no votes are allowed. Weights are integers, so the comparison
// needs no tolerance.
func (o Outcome) Refutes(other Outcome) bool {
	switch {
	case o.Votes == nil || other.Err != nil:
		return false
	case other.Status == backends.Infeasible:
		return true
	}
	return o.weight > other.Bound || other.Status == backends.Optimal && o.weight > other.weight
}

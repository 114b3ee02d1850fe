// Package backends defines what a solver of the vote assignment problem does. Each
// solver is a subpackage.
package backends

import (
	"context"
	"errors"

	"quorate/formulate"
	"quorate/quorum"
)

// A Backend finds votes for a problem.
type Backend interface {
	// Solve returns the best votes that it can find. The end of ctx, by a
	// deadline or otherwise, is no error: Solve then returns promptly with its
	// best votes so far and a true bound, or with [ErrNoVotes] if it has none.
	//
	// A backend must honour every field of the problem's requirements. The votes
	// that it returns must pass p.Allows.
	Solve(ctx context.Context, p *formulate.Problem) (Solution, error)
}

// Errors that callers tell apart.
var (
	// ErrNoVotes means that a backend ended before it either found votes that
	// meet the requirements or proved that there are none.
	ErrNoVotes = errors.New("no votes that meet the requirements were found, though some may exist")
	// ErrUnavailable means that a backend cannot run here: its solver is not
	// installed, or the problem is beyond its stated limits.
	ErrUnavailable = errors.New("backend unavailable")
)

// A Status says what is proved about a [Solution].
type Status string

// The statuses.
const (
	Optimal    Status = "optimal"    // no allowed votes have a greater weight
	Feasible   Status = "feasible"   // the votes are allowed; better ones may exist
	Infeasible Status = "infeasible" // no votes meet the requirements
)

// A Solution is a backend's answer.
type Solution struct {
	Status Status
	Votes  quorum.Votes // nil if the status is Infeasible
	// Bound is a weight that no allowed votes exceed. If the status is Optimal it
	// is the weight of Votes.
	Bound int64
}

// Package frontier computes, for every set of servers, the probability that it is
// exactly the live servers of one connected part of a graph with failures.
//
// It sweeps the vertices in an order that keeps the frontier small: those vertices
// that have been met and still have edges to come. All that the past means for the
// future is a pattern: which frontier vertices are up and which are connected.
//
// The sweep follows one group, and guesses for each live server whether it is inside
// or outside. A guess dies if an inside server meets an outside one, or if the inside
// ones end up apart. So a pattern need not say which servers lie where, and the work on
// patterns is shared by all groups: each pattern carries a sorted list of the groups
// that lead to it, with their probabilities.
//
// Clients fit the same scheme. The sweep picks one in proportion to its demand, and
// treats it as inside.
package frontier

import (
	"context"
	"errors"

	"quorate/quorum"
)

// A Graph is a network whose vertices, edges and domains fail independently.
type Graph struct {
	Vertices []Vertex
	Edges    []Edge
	Domains  []float64 // the probability that each is down
	Servers  int       // the first vertices are the servers
}

// A Risk says when a vertex or an edge is down.
type Risk struct {
	Down    float64 // the probability of its own failure
	Domains []int   // that take it down with them
}

// A Vertex is a server or a router.
type Vertex struct {
	Risk
	Share float64 // of the clients' demand; the shares are all 0, or add up to 1
}

// An Edge joins two different vertices.
type Edge struct {
	Risk
	Ends [2]int
}

// A Budget limits a sweep by counts, so that the outcome is the same on any machine.
type Budget struct {
	// Patterns and Entries are the most that are kept after a step. Beyond that, the
	// least likely are dropped.
	Patterns, Entries int
	// Dropped is the most probability that may be lost in that way.
	Dropped float64
	// Work is the most work to do, in units of one entry carried over one step.
	Work int64
	// Ordering is the work to put into choosing the order.
	Ordering int
}

// A Result is the outcome of a sweep.
type Result struct {
	Groups []quorum.Group // in no order
	// Dropped bounds what is missing from the sum of the probabilities.
	Dropped float64
}

// ErrTooLarge means that a graph does not fit the budget.
var ErrTooLarge = errors.New("the network is too large for the exact method")

// roundingAllowance covers, many times over, the rounding in the sum of what was dropped.
const roundingAllowance = 1 + 1e-6

// Sweep returns the probability of each group, weighted by the share of demand that
// reaches it.
func Sweep(ctx context.Context, g *Graph, budget Budget) (Result, error) {
	order, err := chooseOrder(ctx, g, budget.Ordering)
	if err != nil {
		return Result{}, err
	}
	plan, err := newPlan(g, order, ballot{})
	if err != nil {
		return Result{}, err
	}
	s := newSweep(budget)
	if err := s.run(ctx, plan.steps); err != nil {
		return Result{}, err
	}
	return Result{plan.groups(s.finished()), s.dropped * roundingAllowance}, nil
}

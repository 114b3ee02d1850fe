package netsim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"quorate/netsim/internal/frontier"
	"quorate/quorum"
)

// budgets are tried in turn, so that a small network pays for a small sweep. Auto stops
// before the last, which needs up to about 1 GB.
var budgets = []frontier.Budget{
	{Patterns: 1 << 12, Entries: 1 << 18, Dropped: 1e-2, Work: 1e8, Ordering: 1e5},
	{Patterns: 1 << 15, Entries: 5 << 18, Dropped: 1e-5, Work: 4e8, Ordering: 5e6},
	{Patterns: 1 << 19, Entries: 5 << 19, Dropped: 1e-3, Work: math.MaxInt64, Ordering: 5e7},
}

const (
	// roundingError is how far from the truth a sum of a table's figures can be.
	roundingError = 1e-15
	// negligibleShare is the part of the unavailability of simple votes that may go
	// unaccounted for. The best votes can be a hundred times better than those.
	negligibleShare = 1e-4
	// tolerableDrop is a third of a second a year. Sampling has no proof to offer, and
	// is not worth having for less.
	tolerableDrop = 1e-8
)

// exact sweeps the network. If it may give up, it does so wherever sampling is likely
// to do better. Either way, giving up is [frontier.ErrTooLarge].
func exact(ctx context.Context, m *Model, mayGiveUp bool) (*Estimate, error) {
	graph := frontierGraph(m.Graph().simplified())
	tries := budgets
	if mayGiveUp {
		tries = budgets[:len(budgets)-1]
	}
	var best *Estimate
	for _, budget := range tries {
		result, err := frontier.Sweep(ctx, graph, budget)
		if errors.Is(err, frontier.ErrTooLarge) {
			if mayGiveUp {
				break
			}
			continue
		} else if err != nil {
			return nil, err
		}
		best = exactEstimate(m, result)
		// The table of many servers is never whole, and more of it only slows down the solver.
		enough := best.Dropped <= 1e3*roundingError || mayGiveUp && graph.Servers > manyServers
		if best.Dropped <= roundingError || enough && best.dropsLittle() {
			break
		}
	}
	if best == nil || mayGiveUp && best.Dropped > tolerableDrop && !best.dropsLittle() {
		return nil, frontier.ErrTooLarge
	}
	return best, nil
}

func exactEstimate(m *Model, result frontier.Result) *Estimate {
	e := &Estimate{Table: quorum.NewTable(m.Servers(), result.Groups), Method: Exact, Dropped: result.Dropped}
	e.Resolution = exactResolution(e.Dropped)
	e.Summary = exactSummary(e.Dropped)
	return e
}

func exactSummary(dropped float64) string {
	if dropped > 0 {
		return fmt.Sprintf("exact steady state of the model, less states of total probability %.2g", dropped)
	}
	return "exact steady state of the model"
}

// exactResolution returns the figure below which most of an unavailability could be
// rounding, or probability that was dropped.
func exactResolution(dropped float64) float64 { return min(max(roundingError, 2*dropped), 1) }

// dropsLittle reports whether the dropped probability is negligible.
func (e *Estimate) dropsLittle() bool {
	equal := e.Table.Score(quorum.EqualVotes(len(e.Table.Servers)))
	return e.Dropped <= negligibleShare*equal.Unavailability
}

// frontierGraph converts a simplified network, whose domains come last.
func frontierGraph(network *Graph) *frontier.Graph {
	g, components := &frontier.Graph{}, network.Components
	firstDomain := slices.IndexFunc(components, func(c Component) bool { return c.Kind == Domain })
	shares := demandShares(components)
	for id, c := range components {
		risk := frontier.Risk{Down: c.Failure.Down}
		for _, domain := range network.Domains[id] {
			risk.Domains = append(risk.Domains, int(domain)-firstDomain)
		}
		switch c.Kind {
		case Server:
			g.Servers++
			fallthrough
		case Router:
			g.Vertices = append(g.Vertices, frontier.Vertex{Risk: risk, Share: shares[id]})
		case Link:
			g.Edges = append(g.Edges, frontier.Edge{Risk: risk, Ends: [2]int{int(c.Ends[0]), int(c.Ends[1])}})
		case Domain:
			g.Domains = append(g.Domains, c.Failure.Down)
		}
	}
	return g
}

package netsim

import (
	"context"
	"errors"
	"math"

	"quorate/netsim/internal/frontier"
	"quorate/quorum"
)

// ErrTooLarge means that a network is beyond the exact method.
var ErrTooLarge = frontier.ErrTooLarge

// tallyBudgets are tried in turn for given votes. None needs over about 150 MB.
var tallyBudgets = []frontier.Budget{
	{Patterns: 1 << 12, Entries: 1 << 15, Dropped: 1e-2, Work: 1e8, Ordering: 1e5},
	{Patterns: 1 << 15, Entries: 1 << 17, Dropped: 1e-5, Work: 4e8, Ordering: 5e6},
	{Patterns: 1 << 15, Entries: 1 << 19, Dropped: 1e-5, Work: 4e8, Ordering: 5e6},
}

const (
	// tallyRounding is how far from the truth a sweep's own sum can be. Unlike a table's
	// figures, it is never rounded to a float64 on the way.
	tallyRounding = 1e-26
	// ratingShare is the share of an unavailability that may be dropped probability. It
	// leaves the four digits that reports show.
	ratingShare = 1e-5
	// savingsShare is the same for savings, of which reports show three digits.
	savingsShare = 1e-3
)

// A Rating is the score of some votes by the exact method.
type Rating struct {
	quorum.Score
	// Dropped and Resolution are as in an [Estimate].
	Dropped, Resolution float64
}

// Summary says in one line how a rating was made.
func (r Rating) Summary() string { return exactSummary(r.Dropped) }

// A Rater scores votes on a model exactly, and makes no partition table. It carries sums
// of votes through the network in place of sets of servers, so its time grows with the
// total of the votes, and not exponentially with the number of servers. It is not safe
// for concurrent use.
type Rater struct {
	model   *Model
	network *Graph // simplified
	graph   *frontier.Graph
	tallies []*frontier.Tally // by budget, made when first needed
}

// NewRater prepares to score votes on a model.
func NewRater(m *Model) (*Rater, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	network := m.Graph().simplified()
	return &Rater{m, network, frontierGraph(network), make([]*frontier.Tally, len(tallyBudgets))}, nil
}

func (r *Rater) tally(ctx context.Context, budget int) (*frontier.Tally, error) {
	if r.tallies[budget] == nil {
		t, err := frontier.NewTally(ctx, r.graph, tallyBudgets[budget])
		if err != nil {
			return nil, err
		}
		r.tallies[budget] = t
	}
	return r.tallies[budget], nil
}

// Rate returns the score of some votes. Its error is [ErrTooLarge] where sampling is
// likely to do better.
func (r *Rater) Rate(ctx context.Context, v quorum.Votes) (Rating, error) {
	return r.RateNear(ctx, v, 0)
}

// RateNear is [Rater.Rate] for votes whose unavailability is expected to be no less
// than about the given one. It is quicker, as it can drop unlikely states from the start.
func (r *Rater) RateNear(ctx context.Context, v quorum.Votes, expected float64) (Rating, error) {
	if err := v.Validate(r.graph.Servers); err != nil {
		return Rating{}, err
	}
	const entriesDropped = 1e4 // about how many entries near the floor a sweep meets
	floor, best := expected*ratingShare/entriesDropped, frontier.Chance{Dropped: math.Inf(1)}
	for budget := range tallyBudgets {
		var chance frontier.Chance
		t, err := r.tally(ctx, budget)
		if err == nil {
			chance, err = t.Chance(ctx, v, floor)
		}
		if errors.Is(err, ErrTooLarge) {
			break
		} else if err != nil {
			return Rating{}, err
		}
		if chance.Dropped < best.Dropped {
			best = chance
		}
		if floor = 0; best.Dropped <= max(ratingShare*best.Unavailability, tallyRounding) {
			break
		}
	}
	if best.Dropped > max(tolerableDrop, negligibleShare*best.Unavailability) {
		return Rating{}, ErrTooLarge
	}
	return Rating{best.Score, best.Dropped, max(tallyRounding, 2*best.Dropped)}, nil
}

// Savings returns, for each component, how much the unavailability of some votes would
// fall if it never failed, and a bound on the error of those figures. That takes one
// backward pass for all of them. Its error is [ErrTooLarge] unless the bound is small
// beside the unavailability.
func (r *Rater) Savings(ctx context.Context, v quorum.Votes) (savings []float64, bound float64, err error) {
	if err := v.Validate(r.graph.Servers); err != nil {
		return nil, 0, err
	}
	accurate := func(c frontier.Chance) bool { return c.Dropped <= savingsShare*c.Unavailability }
	// The pass holds many layers at once, so the largest budget is left out.
	for budget := range len(tallyBudgets) - 1 {
		t, err := r.tally(ctx, budget)
		if err != nil {
			return nil, 0, err
		}
		found, err := t.Savings(ctx, v, accurate)
		if err != nil {
			return nil, 0, err
		}
		if accurate(found.Chance) {
			savings = r.spread(found)
			return savings, max(found.Dropped, tallyRounding), r.addAlwaysDown(ctx, v, found.Unavailability, savings)
		}
	}
	return nil, 0, ErrTooLarge
}

// spread turns the savings in the simplified network into those of the model's components.
func (r *Rater) spread(found *frontier.Savings) []float64 {
	byKind := [...][]float64{Router: found.Vertices, Link: found.Edges, Domain: found.Domains}
	savings := make([]float64, len(r.model.Components))
	for id, c := range r.network.Components {
		list := &byKind[max(c.Kind, Router)]
		r.network.origins[id].credit(savings, (*list)[0])
		*list = (*list)[1:]
	}
	return savings
}

// addAlwaysDown sweeps again for each component that is always down, since no sweep
// has met the states in which it is up.
func (r *Rater) addAlwaysDown(ctx context.Context, v quorum.Votes, down float64, savings []float64) error {
	const mostSweeps = 20
	sweeps := 0
	for id, c := range r.model.Components {
		if c.Failure.Down < 1 {
			continue
		}
		if sweeps++; sweeps > mostSweeps {
			return ErrTooLarge
		}
		repaired, err := NewRater(r.model.WithDown(func(other ID) float64 {
			if other == ID(id) {
				return 0
			}
			return r.model.Components[other].Failure.Down
		}))
		if err != nil {
			return err
		}
		left, err := repaired.Rate(ctx, v)
		if err != nil {
			return err
		}
		savings[id] = max(down-left.Unavailability, 0)
	}
	return nil
}

// Alive returns a table that has, for each server, one group of that server alone,
// with the probability that it is in some group of the model's own table.
func (r *Rater) Alive(ctx context.Context) (*quorum.Table, error) {
	servers, g := r.model.Servers(), r.model.Graph()
	groups := make([]quorum.Group, len(servers))
	for i := range groups {
		up := 1 - g.Components[i].Failure.Down
		for _, domain := range g.Domains[i] {
			up *= 1 - g.Components[domain].Failure.Down
		}
		if r.model.HasClients() {
			king, err := r.Rate(ctx, quorum.Monarchy(len(servers), i))
			if err != nil {
				return nil, err
			}
			up = king.Availability
		}
		groups[i] = quorum.Group{Set: quorum.SetOf(i), P: up}
	}
	return quorum.NewTable(servers, groups), nil
}

// Whole returns the part of the model's partition table that is known without making
// it: the group of all servers. The rest of the time counts as dropped.
func (r *Rater) Whole(ctx context.Context) (*Estimate, error) {
	t, err := r.tally(ctx, 1)
	if err != nil {
		return nil, err
	}
	chance, err := t.Unanimous(ctx)
	if err != nil {
		return nil, err
	}
	servers := r.model.Servers()
	return &Estimate{
		Table:  quorum.NewTable(servers, []quorum.Group{{Set: quorum.All(len(servers)), P: chance.Availability}}),
		Method: Exact, Summary: exactSummary(chance.Unavailability), Dropped: chance.Unavailability,
		Resolution: exactResolution(chance.Unavailability), Warnings: r.model.Warnings(),
	}, nil
}

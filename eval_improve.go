package quorate

import (
	"cmp"
	"context"
	"slices"

	"quorate/netsim"
	"quorate/quorum"
)

const (
	// maxImprovements is the length of [Evaluation.Improvements].
	maxImprovements = 10
	// smallModel is the number of components, and smallTable that of groups, up to
	// which the table is made again for each component. Beyond, it is made again
	// only for the shortlist of those that promise most.
	smallModel, smallTable = 60, 1 << 12
	shortlist              = 5
)

// An Improvement is what would be gained if one component never failed.
type Improvement struct {
	Component string `json:"component"`
	Kind      string `json:"kind"`
	// Saves is the fall in unavailability, and Share its fraction of the whole.
	Saves float64 `json:"saves"`
	Share float64 `json:"share"`
	// Estimated says that the figure comes from the likeliest fatal sets, rather
	// than from a table in which the component is perfect.
	Estimated bool `json:"estimated"`
}

// A gain is the unavailability that one component accounts for.
type gain struct {
	id    netsim.ID
	saves float64
}

func (x *explainer) findImprovements(ctx context.Context) error {
	gains, exact := x.estimateGains(), x.joint
	if x.joint {
		gains = x.tableGains()
	}
	sortGains(gains)
	if x.recompute {
		// If the exact method fails on a variant, the estimates still stand.
		if measured, err := x.measureGains(ctx, gains); err == nil {
			gains, exact = measured, true
		}
		x.measureStranded(ctx)
	}
	x.Improvements = []Improvement{}
	for _, g := range gains[:min(len(gains), maxImprovements)] {
		// Smaller gains are within the error of the tables that they come from.
		if c := x.model.Components[g.id]; g.saves > max(x.est.Dropped, x.Unavailability*1e-6) {
			x.Improvements = append(x.Improvements, Improvement{c.Name, c.Kind.String(), g.saves, x.share(g.saves), !exact})
		}
	}
	return ctx.Err()
}

func sortGains(gains []gain) {
	// Single precision lets equal components tie, and so stay in the model's order.
	slices.SortFunc(gains, func(a, b gain) int {
		return cmp.Or(cmp.Compare(float32(b.saves), float32(a.saves)), cmp.Compare(a.id, b.id))
	})
}

// estimateGains charges each component with the fatal sets that it is in, and with
// the clients that its failure alone cuts off. That is right for rare failures.
func (x *explainer) estimateGains() []gain {
	gains := make([]gain, len(x.model.Components))
	var total float64
	for _, set := range x.likeliest {
		total += set.P
		for _, id := range set.Components {
			gains[id].saves += set.P
		}
	}
	network := netsim.NewConnectivity(x.model)
	intact, _ := x.served(network)
	for i, c := range x.model.Components {
		gains[i].id = netsim.ID(i)
		network.Fail(netsim.ID(i))
		if served, quorate := x.served(network); quorate {
			lost := c.Failure.Down * (intact - served)
			gains[i].saves, total = gains[i].saves+lost, total+lost
		}
		network.Repair(netsim.ID(i))
	}
	if x.Unavailability > 0 && total > x.Unavailability { // the sets overlap
		for i := range gains {
			gains[i].saves *= x.Unavailability / total
		}
	}
	return gains
}

// served returns the share of the clients that reach a quorum.
func (x *explainer) served(network *netsim.Connectivity) (share float64, quorate bool) {
	for _, part := range network.Parts() {
		if x.Votes.Votes.Wins(part.Servers) {
			return part.Share, true
		}
	}
	return 0, false
}

// tableGains adds up, for each server, the losing groups that would win with it.
func (x *explainer) tableGains() []gain {
	votes := x.Votes.Votes
	half := votes.Total() / 2
	gains := make([]gain, len(votes))
	for i := range gains {
		gains[i].id = netsim.ID(i)
	}
	allDown := quorum.Group{P: x.untouched(x.est.Table.All())}
	for _, g := range append([]quorum.Group{allDown}, x.est.Table.Groups...) {
		if held := votes.Of(g.Set); held <= half {
			for i := range (votes.Voters() &^ g.Set).Members() {
				if held+votes[i] > half {
					gains[i].saves += g.P
				}
			}
		}
	}
	return gains
}

// measureGains makes the table again with each promising component made perfect.
func (x *explainer) measureGains(ctx context.Context, estimates []gain) ([]gain, error) {
	gains := slices.DeleteFunc(slices.Clone(estimates), func(g gain) bool { return x.model.Components[g.id].Failure.Down == 0 })
	if len(gains) > smallModel || len(x.est.Table.Groups) > smallTable {
		gains = gains[:min(len(gains), shortlist)]
	}
	err := inParallel(ctx, len(gains), x.options.Threads, func(ctx context.Context, i, threads int) error {
		perfect := x.model.WithDown(func(id netsim.ID) float64 {
			if id == gains[i].id {
				return 0
			}
			return x.model.Components[id].Failure.Down
		})
		left, err := x.exactUnavailability(ctx, perfect, threads)
		gains[i].saves = x.Unavailability - left
		return err
	})
	sortGains(gains)
	return gains, err
}

// measureStranded compares the downtime with that of the model without its clients.
func (x *explainer) measureStranded(ctx context.Context) {
	if !slices.ContainsFunc(x.model.Components, func(c netsim.Component) bool { return c.Demand > 0 }) {
		return
	}
	bare := *x.model
	bare.Components = slices.Clone(bare.Components)
	for i := range bare.Components {
		bare.Components[i].Demand = 0
	}
	if left, err := x.exactUnavailability(ctx, &bare, x.options.Threads); err == nil {
		x.Stranded = new(x.share(max(x.Unavailability-left, 0)))
	}
}

func (x *explainer) exactUnavailability(ctx context.Context, m *netsim.Model, threads int) (float64, error) {
	options := x.options
	options.Method, options.Threads = netsim.Exact, threads
	est, err := netsim.Partitions(ctx, m, options)
	if err != nil {
		return 0, err
	}
	return est.Table.Score(x.Votes.Votes).Unavailability, nil
}

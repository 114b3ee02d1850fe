package analysis

import (
	"cmp"
	"context"
	"slices"

	"quorate/internal/parallel"
	"quorate/netsim"
	"quorate/quorum"
)

const (
	// maxGains is the length of [Attribution.Gains].
	maxGains = 10
	// smallModel is the number of components, and smallTable that of groups, up to
	// which the table is made again for each component. Beyond, it is made again
	// only for the shortlist of those that promise most.
	smallModel, smallTable = 60, 1 << 12
	shortlist              = 5
)

// A Gain is the fall in unavailability if one component never failed. Reliability
// theory calls it the component's improvement potential.
type Gain struct {
	Component netsim.ID
	Saves     float64
	Share     float64 // of the downtime
}

func (x *attributor) findGains(ctx context.Context, threads int) error {
	gains := x.estimateGains()
	if x.ExactGains = x.joint; x.joint {
		gains = x.tableGains()
	}
	sortGains(gains)
	if x.recompute && x.down >= x.est.Resolution {
		// If the exact method fails on a variant, the estimates still stand.
		if measured, err := x.measureGains(ctx, gains, threads); err == nil {
			gains, x.ExactGains = measured, true
		}
		x.measureStranded(ctx)
	}
	for _, g := range gains[:min(len(gains), maxGains)] {
		// Smaller gains are within the error of the tables that they come from.
		if g.Saves > max(x.est.Dropped, x.whole*1e-6) {
			x.Gains = append(x.Gains, Gain{g.Component, x.capped(g.Saves), x.share(g.Saves)})
		}
	}
	return ctx.Err()
}

func sortGains(gains []Gain) {
	// Single precision lets equal components tie, and so stay in the model's order.
	slices.SortFunc(gains, func(a, b Gain) int {
		return cmp.Or(cmp.Compare(float32(b.Saves), float32(a.Saves)), cmp.Compare(a.Component, b.Component))
	})
}

// estimateGains charges each component with the fatal sets that it is in, and with
// the clients that its failure alone cuts off. That is right for rare failures.
func (x *attributor) estimateGains() []Gain {
	gains := make([]Gain, len(x.Model.Components))
	var total float64
	for _, set := range x.likeliest {
		total += set.P
		for _, id := range set.Components {
			gains[id].Saves += set.P
		}
	}
	network := netsim.NewConnectivity(x.Model)
	intact, _ := x.served(network)
	for i, c := range x.Model.Components {
		gains[i].Component = netsim.ID(i)
		network.Fail(netsim.ID(i))
		if served, quorate := x.served(network); quorate {
			lost := c.Failure.Down * (intact - served)
			gains[i].Saves, total = gains[i].Saves+lost, total+lost
		}
		network.Repair(netsim.ID(i))
	}
	if x.whole > 0 && total > x.whole { // the sets overlap
		for i := range gains {
			gains[i].Saves *= x.whole / total
		}
	}
	return gains
}

// served returns the share of the clients that reach a quorum.
func (x *attributor) served(network *netsim.Connectivity) (share float64, quorate bool) {
	for _, part := range network.Parts() {
		if x.votes.Wins(part.Servers) {
			return part.Share, true
		}
	}
	return 0, false
}

// tableGains adds up, for each server, the losing groups that would win with it.
func (x *attributor) tableGains() []Gain {
	votes := x.votes
	total := votes.Total()
	gains := make([]Gain, len(votes))
	for i := range gains {
		gains[i].Component = netsim.ID(i)
	}
	allDown := quorum.Group{P: x.untouched(x.est.Table.All())}
	for _, g := range append([]quorum.Group{allDown}, x.est.Table.Groups...) {
		if held := votes.Of(g.Set); !quorum.OverHalf(held, total) {
			for i := range (votes.Voters() &^ g.Set).Members() {
				if quorum.OverHalf(held+votes[i], total) {
					gains[i].Saves += g.P
				}
			}
		}
	}
	return gains
}

// measureGains makes the table again with each promising component made perfect.
func (x *attributor) measureGains(ctx context.Context, estimates []Gain, threads int) ([]Gain, error) {
	gains := slices.DeleteFunc(slices.Clone(estimates), func(g Gain) bool { return x.Model.Components[g.Component].Failure.Down == 0 })
	if len(gains) > smallModel || len(x.est.Table.Groups) > smallTable {
		gains = gains[:min(len(gains), shortlist)]
	}
	err := parallel.Run(ctx, len(gains), threads, func(ctx context.Context, i, _ int) error {
		perfect := x.Model.WithDown(func(id netsim.ID) float64 {
			if id == gains[i].Component {
				return 0
			}
			return x.Model.Components[id].Failure.Down
		})
		left, err := x.exactUnavailability(ctx, perfect)
		gains[i].Saves = x.down - left
		return err
	})
	sortGains(gains)
	return gains, err
}

// measureStranded compares the downtime with that of the model without its clients.
func (x *attributor) measureStranded(ctx context.Context) {
	if !slices.ContainsFunc(x.Model.Components, func(c netsim.Component) bool { return c.Demand > 0 }) {
		return
	}
	bare := *x.Model
	bare.Components = slices.Clone(bare.Components)
	for i := range bare.Components {
		bare.Components[i].Demand = 0
	}
	if left, err := x.exactUnavailability(ctx, &bare); err == nil {
		x.Stranded = new(x.share(max(x.down-left, 0)))
	}
}

func (x *attributor) exactUnavailability(ctx context.Context, m *netsim.Model) (float64, error) {
	est, err := netsim.Partitions(ctx, m, netsim.Options{Method: netsim.Exact})
	if err != nil {
		return 0, err
	}
	return est.Table.Score(x.votes).Unavailability, nil
}

package analysis

import (
	"cmp"
	"context"
	"slices"

	"quorate/netsim"
	"quorate/quorum"
)

const (
	// maxGains is the length of [Attribution.Gains].
	maxGains = 10
	// leastShare is the share of the downtime below which a gain is not listed.
	leastShare = 1e-6
)

// A Gain is the fall in unavailability if one component never failed. Reliability
// theory calls it the component's improvement potential.
type Gain struct {
	Component netsim.ID
	Saves     float64
	Share     float64 // of the downtime
}

func (x *attributor) findGains(ctx context.Context) {
	gains, bound := x.estimateGains(), x.est.Dropped
	if x.ExactGains = x.joint; x.joint {
		gains = x.tableGains()
	}
	if x.recompute && x.down >= x.est.Resolution {
		// If the network is too large for the backward pass, the estimates still stand.
		if savings, dropped, err := x.measureSavings(ctx); err == nil {
			for id := range gains {
				gains[id].Saves = savings[id]
			}
			bound, x.ExactGains = dropped, true
		}
		x.measureStranded(ctx)
	}
	// Sets that were picked from among many as likely ones favour some components by chance.
	if !x.ExactGains && x.whole != x.down && len(x.likeliest) > 0 && x.Unlisted >= x.likeliest[0].P {
		return
	}
	// Smaller gains are within the error of the figures that they come from.
	x.Gains = greatestGains(gains, max(bound, leastShare*x.whole))
	for i, g := range x.Gains {
		x.Gains[i].Saves, x.Gains[i].Share = x.capped(g.Saves), x.share(g.Saves)
	}
}

// greatestGains returns the first few of those above a floor, in descending order.
func greatestGains(gains []Gain, floor float64) []Gain {
	gains = slices.DeleteFunc(gains, func(g Gain) bool { return !(g.Saves > floor) })
	// Single precision lets equal components tie, and so stay in the model's order.
	slices.SortFunc(gains, func(a, b Gain) int {
		return cmp.Or(cmp.Compare(float32(b.Saves), float32(a.Saves)), cmp.Compare(a.Component, b.Component))
	})
	return gains[:min(len(gains), maxGains)]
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

func (x *attributor) measureSavings(ctx context.Context) (savings []float64, bound float64, err error) {
	rater, err := netsim.NewRater(x.Model)
	if err != nil {
		return nil, 0, err
	}
	return rater.Savings(ctx, x.votes)
}

// measureStranded compares the downtime with that of the model without its clients.
func (x *attributor) measureStranded(ctx context.Context) {
	if !x.Model.HasClients() {
		return
	}
	bare := *x.Model
	bare.Components = slices.Clone(bare.Components)
	for i := range bare.Components {
		bare.Components[i].Demand = 0
	}
	if rater, err := netsim.NewRater(&bare); err == nil {
		if left, err := rater.Rate(ctx, x.votes); err == nil {
			x.Stranded = new(x.share(max(x.down-left.Unavailability, 0)))
		}
	}
}

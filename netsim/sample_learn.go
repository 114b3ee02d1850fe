package netsim

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"quorate/quorum"
)

const (
	// iterations is how often the tilts are updated. In each, the tilt for a mild kind of
	// outage draws some of the next worse kind, as in the multilevel cross-entropy method.
	iterations = 6
	// smoothing is the weight of the old tilt in an update, which damps the noise.
	smoothing = 0.3
)

// An outage is a rare event that one tilt is fitted to: no group has
// more than some of the votes.
type outage struct {
	votes quorum.Votes
	limit int64

	weight   float64   // of the samples that showed it
	weightOf []float64 // by component: of those in which it was down
}

// loss returns the share of demand that a state leaves without service.
func (o *outage) loss(parts []Part) float64 {
	for _, part := range parts {
		if o.votes.Of(part.Servers) > o.limit {
			return 1 - part.Share
		}
	}
	return 1
}

// outagesToLearn returns the rare events to tilt towards. The votes to be scored are not
// known yet, so the events cover a range: no group has a majority of equal votes, and no
// group has over 90%, 80%... 50% of votes that are the servers' log-odds of being up.
func outagesToLearn(components []Component) []*outage {
	var weighted quorum.Votes
	for _, c := range components {
		if c.Kind == Server {
			down := min(max(c.Failure.Down, 1e-4), 0.49)
			weighted = append(weighted, int64(100*math.Log((1-down)/down)))
		}
	}
	equal := quorum.EqualVotes(len(weighted))
	outages := []*outage{{votes: equal, limit: equal.Total() / 2}}
	for _, tenths := range []int64{9, 8, 7, 6, 5} {
		outages = append(outages, &outage{votes: weighted, limit: weighted.Total() * tenths / 10})
	}
	return outages
}

// fixedTilts returns the defensive part of the mixture: the model itself, twice so that
// it weighs more, and two tilts that add about four failures anywhere. Those find the
// kinds of outage that no learned tilt aims at.
func fixedTilts(components []Component) mixture {
	var uncertain, roots float64
	for _, c := range components {
		if c.Failure.uncertain() {
			uncertain++
			roots += math.Sqrt(c.Failure.Down)
		}
	}
	actual := newTilt(components, func(int) float64 { return 0 })
	return mixture{
		actual, actual,
		newTilt(components, func(id int) float64 { return actual.down[id] + 4/uncertain }),
		newTilt(components, func(id int) float64 { return actual.down[id] + 4*math.Sqrt(actual.down[id])/roots }),
	}
}

// learnMixture fits a tilt to each kind of outage by the cross-entropy method
// (Rubinstein and Kroese, "The Cross-Entropy Method"): a
// component should fail as often as it is down during such outages. The samples that
// this takes are not used for the estimate, so its runs stay independent.
func learnMixture(ctx context.Context, components []Component, rng *rand.Rand, failuresPerIteration float64) (mixture, error) {
	outages, fixed := outagesToLearn(components), fixedTilts(components)
	mix := append(slices.Repeat(fixed[len(fixed)-1:], len(outages)), fixed...)
	c := newConnectivity(components)
	for range iterations {
		for _, o := range outages {
			o.weight, o.weightOf = 0, make([]float64, len(components))
		}
		err := mix.visit(ctx, c, rng, mix.rounds(failuresPerIteration), func(failed []ID, parts []Part, weight float64) {
			for _, o := range outages {
				if lost := weight * o.loss(parts); lost > 0 {
					o.weight += lost
					for _, id := range failed {
						o.weightOf[id] += lost
					}
				}
			}
		})
		if err != nil {
			return nil, err
		}
		for i, o := range outages {
			if old := mix[i]; o.weight > 0 {
				mix[i] = newTilt(components, func(id int) float64 {
					return smoothing*old.down[id] + (1-smoothing)*o.weightOf[id]/o.weight
				})
			}
		}
	}
	return mix, nil
}

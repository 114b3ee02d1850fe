package netsim

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"quorate/quorum"
)

const (
	// lessons is how often the tilts are revised. Each time, a tilt for a mild kind of
	// outage can lead the way to the next worse one.
	lessons = 6
	// retained is how much of a tilt survives a revision, to damp the noise.
	retained = 0.3
)

// An outage is a kind of trouble that one tilt learns to bring about: no group has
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

// outagesToLearn spans what any good votes could fear, as those are not known yet: the
// loss of half of equal votes, and of a little up to half of votes that favour the
// reliable servers.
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

// fixedTilts returns the model itself, twice for its share, and tilts that add a few
// failures anywhere, to find what nothing has been learned about.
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

// learnMixture fits a tilt to each kind of outage by the cross-entropy method: a
// component should fail as often as it is down during such outages. The samples that
// this takes are not used for the estimate, so its runs stay independent.
func learnMixture(ctx context.Context, components []Component, rng *rand.Rand, failuresPerLesson float64) (mixture, error) {
	outages, fixed := outagesToLearn(components), fixedTilts(components)
	mix := append(slices.Repeat(fixed[len(fixed)-1:], len(outages)), fixed...)
	c := newConnectivity(components)
	for range lessons {
		for _, o := range outages {
			o.weight, o.weightOf = 0, make([]float64, len(components))
		}
		err := mix.visit(ctx, c, rng, mix.rounds(failuresPerLesson), func(failed []ID, parts []Part, weight float64) {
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
					return retained*old.down[id] + (1-retained)*o.weightOf[id]/o.weight
				})
			}
		}
	}
	return mix, nil
}

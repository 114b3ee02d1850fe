package netsim

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// The sampler draws steady states from a mixture of tilted versions of the model, in
// which failures are common, and weights each state by
//
//	P(state) / (the mean over the tilts of P_tilt(state)).
//
// The model itself is one of the tilts. So no weight exceeds their number, and at worst
// the estimate is as good as a plain one from that many times fewer samples.

const (
	// usualFailures sets the number of samples by the failures in them: a few seconds' work.
	usualFailures = 8e6
	// leastSamples, a run, keeps the bias of dividing by the total weight far below the margins.
	leastSamples = 2000
	// sureHazard stands for that of a certain failure: no exponential variate reaches it.
	sureHazard = 1000
)

// A tilt is a probability of failure for each component, in a form that is quick to draw from.
type tilt struct {
	down []float64
	// hazard holds the running sums of −log(1 − down), for skipping to the next failure.
	hazard []float64
	// The log of P_tilt(state) / P(state) is base plus the gain of each failed component.
	base float64
	gain []float64
}

// newTilt makes each component that can be up or down fail as often as wanted, but no
// less often than it really does.
func newTilt(components []Component, wanted func(id int) float64) *tilt {
	const mostDown = 0.7 // beyond this the states in which it is up would become rare
	n := len(components)
	t := &tilt{down: make([]float64, n), hazard: make([]float64, n), gain: make([]float64, n)}
	var hazard float64
	for id, c := range components {
		actual := c.Failure.Down
		t.down[id] = actual
		if c.Failure.uncertain() {
			t.down[id] = max(actual, min(wanted(id), mostDown))
			whenUp := math.Log1p(-t.down[id]) - math.Log1p(-actual)
			t.base += whenUp
			t.gain[id] = math.Log(t.down[id]) - math.Log(actual) - whenUp
		}
		hazard += min(-math.Log1p(-t.down[id]), sureHazard)
		t.hazard[id] = hazard
	}
	return t
}

// draw appends the components that are down in a random state.
func (t *tilt) draw(failed []ID, rng *rand.Rand) []ID {
	for id, reached := 0, 0.0; ; id++ {
		skip, _ := slices.BinarySearch(t.hazard[id:], reached+rng.ExpFloat64())
		if id += skip; id == len(t.hazard) {
			return failed
		}
		failed, reached = append(failed, ID(id)), t.hazard[id]
	}
}

// A mixture is tilts that are drawn from in turn.
type mixture []*tilt

func (mix mixture) weight(failed []ID) float64 {
	var ratios float64
	for _, t := range mix {
		logRatio := t.base
		for _, id := range failed {
			logRatio += t.gain[id]
		}
		ratios += math.Exp(logRatio)
	}
	return float64(len(mix)) / ratios
}

// meanFailures returns how many components are down in a state, on average.
func (mix mixture) meanFailures() float64 {
	var sum float64
	for _, t := range mix {
		for _, down := range t.down {
			sum += down
		}
	}
	return sum / float64(len(mix))
}

// rounds returns how often to go through the tilts so as to meet about so many failures.
func (mix mixture) rounds(failures float64) int {
	const overhead = 4 // of a sample, in failures
	return int(max(failures/(overhead+mix.meanFailures()), leastSamples)) / len(mix)
}

// visit draws from each tilt so many times, and calls see with each state.
func (mix mixture) visit(ctx context.Context, c *Connectivity, rng *rand.Rand, rounds int, see func(failed []ID, parts []Part, weight float64)) error {
	var failed []ID
	for range rounds {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, t := range mix {
			failed = t.draw(failed[:0], rng)
			for _, id := range failed {
				c.Fail(id)
			}
			see(failed, c.Parts(), mix.weight(failed))
			for _, id := range failed {
				c.Repair(id)
			}
		}
	}
	return nil
}

// sample estimates the steady state by importance sampling, from states that hold about
// so many failures in all.
func sample(ctx context.Context, m *Model, o Options, failures float64) (*Estimate, error) {
	components := m.Graph().simplified().Components
	mix, err := learnMixture(ctx, components, stream(o.Seed, runCount), failures/runCount)
	if err != nil {
		return nil, err
	}
	rounds := mix.rounds(failures / runCount)
	e, err := meanOfRuns(ctx, m, o, func(ctx context.Context, _ int, rng *rand.Rand) (*tally, error) {
		t := newTally()
		return t, mix.visit(ctx, newConnectivity(components), rng, rounds, func(_ []ID, parts []Part, weight float64) {
			t.add(parts, weight)
		})
	})
	if err != nil {
		return nil, err
	}
	e.Method = Sample
	e.Summary = fmt.Sprintf("importance sampling of %d states in %d runs, seed %d", runCount*rounds*len(mix), runCount, o.Seed)
	return e, nil
}

package downtime

import (
	"context"
	"math"
	"slices"

	"quorate/netsim"
	"quorate/rules"
)

// A tilt is a distribution of states in which components are down more often than in truth.
type tilt struct {
	down []float64 // by risk
	// The logarithm of the ratio of a state's probability under the tilt to its true one
	// is logIntact, plus logFailure for each risk that is down.
	logIntact  float64
	logFailure []float64
}

// mostDown keeps a tilt from making a component always down.
const mostDown = 0.9

// newTilt returns the tilt in which each risk is down as often as wanted, but never less
// often than in truth.
func newTilt(n *network, wanted func(i int, r risk) float64) *tilt {
	t := &tilt{}
	for i, r := range n.risks {
		down := max(r.Down, min(wanted(i, r), mostDown))
		up := math.Log1p(-down) - math.Log1p(-r.Down)
		t.down, t.logFailure, t.logIntact = append(t.down, down), append(t.logFailure, math.Log(down/r.Down)-up), t.logIntact+up
	}
	return t
}

// A mixture is tilts that are drawn from equally often. The first is the truth, so that no
// weight exceeds their number (Hesterberg, "Weighted average importance sampling and
// defensive mixture distributions").
type mixture []*tilt

// fixedTilts returns the truth, and tilts that add some failures: anywhere, and among the
// servers and domains, whose loss most often matters.
func fixedTilts(n *network) mixture {
	adding := func(failures float64, share func(risk) float64) *tilt {
		var sum float64
		for _, r := range n.risks {
			sum += share(r)
		}
		return newTilt(n, func(_ int, r risk) float64 { return r.Down + min(failures*share(r)/max(sum, 1e-300), 0.5) })
	}
	byRoot := func(r risk) float64 { return math.Sqrt(r.Down) }
	holdsVotes := func(r risk) float64 {
		if kind := n.model.Components[r.id].Kind; kind == netsim.Server || kind == netsim.Domain {
			return 1
		}
		return 0
	}
	return mixture{
		newTilt(n, func(int, risk) float64 { return 0 }),
		adding(2, byRoot),
		adding(5, byRoot),
		adding(3, func(risk) float64 { return 1 }),
		adding(float64(len(n.model.Servers()))/2+1, holdsVotes),
	}
}

// intact returns each tilt's logarithmic ratio for the state with nothing down.
func (m mixture) intact(buffer []float64) []float64 {
	buffer = buffer[:0]
	for _, t := range m {
		buffer = append(buffer, t.logIntact)
	}
	return buffer
}

// density returns a mixture's q, given the logarithm of each tilt's.
func density(logRatios []float64) float64 {
	var sum float64
	for _, r := range logRatios {
		sum += math.Exp(min(r, 600))
	}
	return sum / float64(len(logRatios))
}

// learn adds tilts by the cross-entropy method (Rubinstein and Kroese, "The Cross-Entropy
// Method"): a component should be down as often as it is in outages. The draws that this
// takes are not used for the estimate.
func (s *sampler) learn(ctx context.Context, v *rules.Voting) error {
	fixed := s.mixture
	inOutages := make([]float64, len(s.down))
	var total float64
	for range lessons {
		drawn := &sample{}
		if err := s.draw(ctx, drawn, s.sampleWork/batches/2); err != nil {
			return err
		}
		s.outagesOf(&drawn.episodes, v, s.remembers, 1/float64(drawn.draws))(func(down []netsim.ID, time float64) {
			total += time
			for _, id := range down {
				inOutages[id] += time
			}
		})
		if total == 0 {
			continue
		}
		// The second tilt is flatter, for the outages that are too rare to have shown yet.
		var sum, roots float64
		for _, time := range inOutages {
			sum, roots = sum+time/total, roots+math.Sqrt(time/total)
		}
		sharp := newTilt(s.network, func(_ int, r risk) float64 { return inOutages[r.id] / total })
		flat := newTilt(s.network, func(_ int, r risk) float64 { return math.Sqrt(inOutages[r.id]/total) * (sum + 1) / max(roots, 1) })
		s.mixture = slices.Concat(fixed, mixture{sharp, sharp, sharp, flat, flat})
	}
	return nil
}

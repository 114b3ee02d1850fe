package downtime

import (
	"context"
	"slices"

	"quorate/netsim"
	"quorate/quorum"
)

// gainWork keeps solving again for each component within about half a second.
const gainWork = 1_000_000

// findGains works out what each component costs. Without memory, the unavailability is
// linear in the fraction p of the time that a component is down. If D of it has the
// component down, it would therefore fall by (D − pU)/(1 − p). With memory that is only an
// estimate, so a small chain is solved again without each component.
func (e *Evaluator) findGains(ctx context.Context, x *Explanation, votes quorum.Votes, m measurement, outages []outage, down []float64) {
	x.Gains = make([]float64, len(down))
	var stopped float64
	for _, o := range outages {
		stopped += o.time
		for _, id := range o.down {
			x.Gains[id] += o.time
		}
	}
	for id, p := range down {
		if p < 1 {
			x.Gains[id] = max(x.Gains[id]-p*stopped, 0) / (1 - p)
		}
	}
	if m.Method != netsim.Exact {
		return
	}
	if x.GainsExact = !e.cluster.Remembers() && x.Stranded == 0 && len(e.network.broken) == 0; x.GainsExact {
		return
	}
	if gains, ok := e.solveWithoutEach(ctx, votes, m, down); ok {
		x.Gains, x.GainsExact = gains, true
	}
}

// solveWithoutEach measures the downtime again with each component made perfect, on the
// states of a measurement or of a coarser one. It gives up if that is too much work.
func (e *Evaluator) solveWithoutEach(ctx context.Context, votes quorum.Votes, m measurement, down []float64) (gains []float64, ok bool) {
	var distinct []netsim.ID
	for id, p := range down {
		if p > 0 && e.firstTwin(id, votes) == id {
			distinct = append(distinct, netsim.ID(id))
		}
	}
	v, remembers := e.cluster.With(votes), e.cluster.Remembers()
	if m.work*len(distinct) > gainWork && m.Dropped < float64(coarse)/10*m.Unavailability {
		var err error
		if m, _, err = e.network.exact(ctx, v, remembers, coarse); err != nil {
			return nil, false
		}
	}
	if m.work*len(distinct) > gainWork {
		return nil, false
	}
	gains, work := make([]float64, len(down)), 0
	for _, id := range distinct {
		without := newNetwork(e.source.Model.WithDown(func(other netsim.ID) float64 {
			if other == id {
				return 0
			}
			return down[other]
		}))
		better, _, err := without.exactOn(ctx, v, remembers, e.network.statesWithout(m.list, id))
		if work += better.work; err != nil || ctx.Err() != nil || work > 2*gainWork {
			return nil, false
		}
		// A change that is within what was left out is no gain.
		if gain := (m.Unavailability - m.Dropped) - (better.Unavailability - better.Dropped); gain > m.Dropped+roundingError*m.Unavailability {
			gains[id] = gain
		}
	}
	for id := range gains {
		gains[id] = gains[e.firstTwin(id, votes)]
	}
	return gains, true
}

// statesWithout counts the listed states in which a component is as it usually is.
func (n *network) statesWithout(l *likelyStates, id netsim.ID) (count int) {
	flipped := make([]bool, len(l.states))
	for i, s := range l.states {
		if flipped[i] = i > 0 && (flipped[s.parent] || n.risks[s.last].id == id); !flipped[i] {
			count++
		}
	}
	return count
}

// firstTwin returns the first component that is interchangeable with one under some votes.
func (e *Evaluator) firstTwin(id int, votes quorum.Votes) int {
	for _, class := range e.twins {
		if slices.Contains(class, id) {
			return class[slices.IndexFunc(class, func(twin int) bool { return votes[twin] == votes[id] })]
		}
	}
	return id
}

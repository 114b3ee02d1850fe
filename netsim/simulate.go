package netsim

import (
	"context"
	"fmt"
	"math/rand/v2"

	"quorate/internal/read/input"
)

const (
	// usualEvents sets the duration where none is given: about a second's work.
	usualEvents = 8e6
	// mostEvents is over a day's work for one core, and so more likely a slip than a wish.
	mostEvents = 1e12
	// manyServers is where nearly every event can make a group that is new. Beyond it
	// the usual effort is cut by manyServersCut, to keep the table near a million groups.
	manyServers    = 20
	manyServersCut = 4
)

// simulate follows the failures and repairs of every component, event by event.
func simulate(ctx context.Context, m *Model, o Options) (*Estimate, error) {
	duration, rate := o.Duration, m.eventRate()
	if duration == 0 {
		duration = min(m.effort(usualEvents)/rate, longestDuration)
	}
	if events := duration * rate; !(events <= mostEvents) {
		return nil, input.Invalidf("simulating %s would take %.2g events, and the limit is %g; give a shorter --duration, or use --method exact",
			formatHours(duration), events, mostEvents)
	}
	e, err := meanOfRuns(ctx, m, o, func(ctx context.Context, rng *rand.Rand) (*tally, error) {
		return simulateRun(ctx, m, duration/runCount, rng)
	})
	if err != nil {
		return nil, err
	}
	e.Method = Simulate
	e.Summary = fmt.Sprintf("simulation of %s in %d runs, seed %d", formatHours(duration), runCount, o.Seed)
	return e, nil
}

func (m *Model) effort(usual float64) float64 {
	if len(m.OfKind(Server)) > manyServers {
		return usual / manyServersCut
	}
	return usual
}

// eventRate returns the mean number of failures and repairs an hour.
func (m *Model) eventRate() float64 {
	var rate float64
	for _, c := range m.Components {
		if c.Failure.uncertain() {
			mttf, mttr := c.Failure.meanTimes()
			rate += 2 / (mttf + mttr)
		}
	}
	return rate
}

func simulateRun(ctx context.Context, m *Model, duration float64, rng *rand.Rand) (*tally, error) {
	p, c, t := newProcess(m.Components, rng), NewConnectivity(m), newTally()
	for id := range p.clocks {
		if p.clocks[id].down {
			c.Fail(ID(id))
		}
	}
	parts, held := c.Parts(), 0.0
	for events := 0; ; events++ {
		if events%checkEvery == 0 {
			if err := t.check(ctx); err != nil {
				return nil, err
			}
		}
		id, elapsed := p.next()
		if elapsed >= duration {
			t.add(parts, held+duration)
			return t, nil
		}
		duration -= elapsed
		held += elapsed
		if p.clocks[id].down {
			c.Fail(id)
		} else {
			c.Repair(id)
		}
		if c.forest.Changed {
			t.add(parts, held)
			parts, held, c.forest.Changed = c.Parts(), 0, false
		}
	}
}

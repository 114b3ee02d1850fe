package netsim

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"quorate/internal/read/input"
)

const (
	// usualEvents sets the duration where none is given: about a second's work.
	usualEvents = 8e6
	// mostEvents is over a day's work for one core, and so more likely a mistake than meant.
	mostEvents = 1e12
	// manyServers is where nearly every event can make a group that is new. Beyond it
	// the usual effort is divided by manyServersCut, to keep the table near a million groups.
	manyServers    = 20
	manyServersCut = 4
	// leastFailures is how often each component fails in a simulation of the usual
	// duration, as far as the events allow. It gives its downtime to about ±3%.
	leastFailures = 10_000
	// ruleOfThree is the 95% upper bound on the mean of a Poisson count that came out as 0.
	ruleOfThree = 3
)

// simulate follows the failures and repairs of every component, event by event.
func simulate(ctx context.Context, m *Model, o Options) (*Estimate, error) {
	duration, hastened := o.Duration, 0
	if duration == 0 {
		duration = min(usualEvents*m.effort()/m.eventRate(), longestDuration)
		m, hastened = m.hasten(duration)
	}
	if events := duration * m.eventRate(); !(events <= mostEvents) {
		return nil, input.Invalidf("simulating %s would take %.2g events, and the limit is %g; give a shorter netsim.Options.Duration, or use netsim.Options.Method exact",
			formatHours(duration), events, mostEvents)
	}
	var seen [runCount][]exposure
	e, err := meanOfRuns(ctx, m, o, func(ctx context.Context, run int, rng *rand.Rand) (t *tally, err error) {
		t, seen[run], err = simulateRun(ctx, m, duration/runCount, rng)
		return t, err
	})
	if err != nil {
		return nil, err
	}
	e.Method = Simulate
	e.Summary = fmt.Sprintf("simulation of %s in %d runs, seed %d", formatHours(duration), runCount, o.Seed)
	if hastened > 0 {
		e.Summary += fmt.Sprintf(", with the rare failures of %d of the components made shorter and more frequent", hastened)
	}
	e.noteLimits(m, duration, meanExposure(seen[:]))
	return e, nil
}

// noteLimits records what a simulation was too short to tell.
func (e *Estimate) noteLimits(m *Model, duration float64, seen []exposure) {
	// An outage lasts for about one repair, or less. A run that saw none allows for three.
	e.Resolution = min(max(ruleOfThree*m.meanRepair()/duration, roundingError), 1)
	if unseen, names := m.unseen(seen); unseen > roundingError {
		e.Unseen = unseen
		if unseen > e.Resolution {
			e.Warnings = append(e.Warnings, fmt.Sprintf(
				"the simulation is too short for the rare failures of %s, so any unavailability may be too low by up to %.2g; use netsim.Options.Method exact or netsim.Options.Method sample",
				input.List(names), unseen))
		}
	}
	if warning := m.describeHeavyTails(); warning != "" {
		e.Warnings = append(e.Warnings, warning)
	}
}

// hasten returns a copy of m in which every component fails often within a duration,
// and the number that had to be changed. It shortens their times to failure and to
// repair by the same factor. That leaves the steady state as it is, since components
// are independent and each is still down for the same fraction of the time.
func (m *Model) hasten(duration float64) (*Model, int) {
	changed, count := *m, 0
	changed.Components = slices.Clone(m.Components)
	// In a large model, this at most doubles the events.
	cycle := duration / min(leastFailures, usualEvents*m.effort()/2/float64(len(m.Components)))
	for id := range changed.Components {
		f := &changed.Components[id].Failure
		// A component within a factor of ten of that is seen often enough as it is.
		if mttf, mttr := f.MeanTimes(); f.uncertain() && mttf+mttr > 10*cycle {
			f.MTTR = cycle * f.Down
			count++
		}
	}
	return &changed, count
}

// effort returns the share of the usual events or samples to spend on m.
func (m *Model) effort() float64 {
	if len(m.OfKind(Server)) > manyServers {
		return 1.0 / manyServersCut
	}
	return 1
}

// eventRate returns the mean number of failures and repairs an hour.
func (m *Model) eventRate() float64 {
	var rate float64
	for _, c := range m.Components {
		if c.Failure.uncertain() {
			mttf, mttr := c.Failure.MeanTimes()
			rate += 2 / (mttf + mttr)
		}
	}
	return rate
}

// meanRepair returns the mean length of all the repairs in a long run, in hours. By
// Little's law that is the mean number of components down, over the rate of failures.
func (m *Model) meanRepair() float64 {
	var down float64
	for _, c := range m.Components {
		if c.Failure.uncertain() {
			down += c.Failure.Down
		}
	}
	if down == 0 {
		return 0
	}
	return down / (m.eventRate() / 2)
}

// An exposure is what a simulation saw of one component.
type exposure struct {
	failures int
	down     float64 // the fraction of the time
}

func meanExposure(runs [][]exposure) []exposure {
	all := make([]exposure, len(runs[0]))
	for _, run := range runs {
		for id, seen := range run {
			all[id].failures += seen.failures
			all[id].down += seen.down / float64(len(runs))
		}
	}
	return all
}

func simulateRun(ctx context.Context, m *Model, duration float64, rng *rand.Rand) (*tally, []exposure, error) {
	p, c, t := newProcess(m.Components, rng), NewConnectivity(m), newTally()
	// A failure counts as lasting to the end of the run, until its repair takes the rest off.
	seen := make([]exposure, len(m.Components))
	for id := range p.clocks {
		if p.clocks[id].down {
			c.Fail(ID(id))
			seen[id] = exposure{1, duration}
		}
	}
	parts, held, left := c.Parts(), 0.0, duration
	for events := 0; ; events++ {
		if events%checkEvery == 0 {
			if err := t.check(ctx); err != nil {
				return nil, nil, err
			}
		}
		id, elapsed := p.next()
		if elapsed >= left {
			t.add(parts, held+left)
			break
		}
		left -= elapsed
		held += elapsed
		if p.clocks[id].down {
			c.Fail(id)
			seen[id].failures++
			seen[id].down += left
		} else {
			c.Repair(id)
			seen[id].down -= left
		}
		if c.forest.Changed {
			t.add(parts, held)
			parts, held, c.forest.Changed = c.Parts(), 0, false
		}
	}
	for id := range seen {
		seen[id].down /= duration
	}
	return t, seen, nil
}

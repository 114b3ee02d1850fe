package netsim

import (
	"math"
	"math/rand/v2"
)

// A process is the course of failures and repairs of a model's components.
type process struct {
	rng    *rand.Rand
	clocks []clock // by component
	queue  eventQueue
	now    float64
	// horizon is when to set the time back to 0, before rounding swallows short repairs.
	horizon float64
}

type clock struct {
	down   bool
	states [2]lifetime // up, down
}

// newProcess starts in the steady state, so that a short run has no bias.
func newProcess(components []Component, rng *rand.Rand) *process {
	p := &process{rng: rng, clocks: make([]clock, len(components)), queue: newEventQueue(len(components)), horizon: math.Inf(1)}
	for id, component := range components {
		f, c := component.Failure, &p.clocks[id]
		c.down = rng.Float64() < f.Down
		if f.uncertain() {
			mttf, mttr := f.MeanTimes()
			c.states = [2]lifetime{f.lifetime(false), f.lifetime(true)}
			p.queue.set(id, c.state().drawRest(rng))
			p.horizon = min(p.horizon, min(mttf, mttr)*(1<<30))
		}
	}
	return p
}

func (c *clock) state() *lifetime {
	if c.down {
		return &c.states[1]
	}
	return &c.states[0]
}

// next makes the next component change state, and returns the time since the last did.
// That is infinite if none ever will.
func (p *process) next() (id ID, elapsed float64) {
	first, at := p.queue.first()
	elapsed, p.now = at-p.now, at
	if at >= p.horizon {
		if math.IsInf(at, 1) {
			return 0, at
		}
		p.queue.shift(at)
		p.now = 0
	}
	c := &p.clocks[first]
	c.down = !c.down
	p.queue.set(first, p.now+c.state().draw(p.rng))
	return ID(first), elapsed
}

// An eventQueue is a tournament among the components' next events: node i holds the
// earlier of nodes 2i and 2i+1, and the leaves are the second half. Unlike a heap's,
// its updates need no branch that the processor could guess wrong.
type eventQueue []event

type event struct {
	at uint64 // the bits of a time, which sort as the time does
	id int
}

func newEventQueue(components int) eventQueue {
	q := make(eventQueue, 2*components)
	for i := range q {
		q[i].at = math.Float64bits(math.Inf(1))
	}
	return q
}

func (q eventQueue) first() (id int, at float64) { return q[1].id, math.Float64frombits(q[1].at) }

func (q eventQueue) set(id int, time float64) {
	at, i := math.Float64bits(time), len(q)/2+id
	for ; i > 1; i >>= 1 {
		q[i] = event{at, id}
		rival := q[i^1]
		var wins int
		if rival.at < at {
			wins = -1
		}
		at, id = min(at, rival.at), id^(id^rival.id)&wins
	}
	q[1] = event{at, id}
}

// shift makes every event earlier by the same time.
func (q eventQueue) shift(by float64) {
	for i := range q {
		q[i].at = math.Float64bits(math.Float64frombits(q[i].at) - by)
	}
}

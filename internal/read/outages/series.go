package outages

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"quorate/internal/read/input"
)

// A series holds the events or samples of one check of one server, in the order of the file.
type series struct {
	subject int
	scale   scale
	numeric bool // whether its states are numbers and not words
	// blocks is a list, since one slice would be copied over and over to grow.
	blocks []block
	// last is the time of the latest row, and falling says that the rows go back in time.
	last    float64
	falling bool

	known    []Outage // the spans for which its state is known
	cutShort bool     // whether its samples stop during an outage
}

// A block has nine bytes for each event, where a slice of structs would have sixteen.
type block struct {
	times   []float64
	changes []change
}

type event struct {
	time float64
	change
}

// readEvent reads a row that is an event or a sample.
func (p *parser) readEvent(row input.Row, targets []*series) error {
	at, _, err := p.moment(row, timeRole, p.layout.timeText(row, timeRole))
	if err != nil {
		return err
	}
	for _, s := range targets {
		c, err := p.changeOf(p.layout.cell(row, eventRole), s)
		if err != nil {
			return err
		}
		if c.fails() {
			p.audit.watch(row)
		}
		p.add(s, at, c)
	}
	return p.count(len(targets), MaxSamples, "events or samples")
}

// add appends an event to a series.
func (p *parser) add(s *series, at moment, c change) {
	const smallest, largest = 4, 8192
	t, n := at.earlier, len(s.blocks)
	if n > 0 && (s.falling && at.later < s.last || !s.falling && at.earlier <= s.last && at.later > s.last) {
		t = at.later
	}
	s.falling, s.last = n > 0 && t < s.last, t
	p.widen(t)
	if p.subjects[s.subject].timed = true; c == noChange {
		return
	}
	if n == 0 || len(s.blocks[n-1].times) == cap(s.blocks[n-1].times) {
		size := min(smallest<<min(n, 16), largest)
		s.blocks = append(s.blocks, block{make([]float64, 0, size), make([]change, 0, size)})
	}
	b := &s.blocks[len(s.blocks)-1]
	b.times, b.changes = append(b.times, t), append(b.changes, c)
}

// endsWith reports whether the last event that was added is the given one.
func (s *series) endsWith(c change) bool {
	if len(s.blocks) == 0 {
		return false
	}
	changes := s.blocks[len(s.blocks)-1].changes
	return changes[len(changes)-1] == c
}

// sorted returns the events by time, in buffer. At one time, a failure comes last.
func (s *series) sorted(buffer []event) []event {
	n := 0
	for _, b := range s.blocks {
		n += len(b.times)
	}
	buffer = slices.Grow(buffer[:0], n)
	for _, b := range s.blocks {
		for i, t := range b.times {
			buffer = append(buffer, event{t, b.changes[i]})
		}
	}
	rank := func(e event) int {
		if e.change == isUnknown {
			return -1
		}
		if e.fails() {
			return 1
		}
		return 0
	}
	slices.SortFunc(buffer, func(a, b event) int {
		if a.time != b.time {
			return cmp.Compare(a.time, b.time)
		}
		return rank(a) - rank(b)
	})
	return buffer
}

// endSeries turns every series into outages of its subject.
func (p *parser) endSeries() error {
	if p.layout.form == intervals {
		return nil
	}
	var sorted []event
	var gaps []float64
	// A wide log in which every row changes something lists changes, however evenly spaced.
	listsChanges := p.source.product.statesOnly || p.layout.form == wide && !p.rowRepeats
	var short []*series // sampled, but too short to show their own step
	for i := range p.subjects {
		if err := p.ctx.Err(); err != nil {
			return err
		}
		subject := &p.subjects[i]
		for _, s := range subject.series {
			sorted = s.sorted(sorted)
			p.audit.noteSeries(sorted)
			gaps = spacings(gaps, sorted)
			step, regular := stepOf(sorted, gaps)
			alwaysSampled := p.source.product.sampled || s.scale == alertFiring
			if step > 0 && (alwaysSampled || regular && !listsChanges && repeatsStates(sorted, s.numeric)) {
				p.step = min(cmp.Or(p.step, step), step)
			} else {
				step = math.Inf(1)
			}
			switch {
			case alwaysSampled && len(gaps) < fewSpacings:
				short = append(short, s)
				continue
			case !math.IsInf(step, 1) || s.numeric || p.source.product.statesOnly || slices.ContainsFunc(sorted, isUnknownEvent):
				subject.hold(s, sorted, step)
			default:
				p.pair(subject, s, sorted)
			}
			s.blocks = nil
		}
		if len(subject.series) > 1 && subject.series[0].numeric && subject.series[0].scale != alertFiring {
			subject.warn(fmt.Sprintf("it has %d series, and counts as down whenever any is; LogOptions.Where chooses among them", len(subject.series)))
		}
	}
	if len(short) > 0 && p.step == 0 {
		return input.Errorf(p.name, 0, "no series has two samples, so the log covers no length of time; query a longer range")
	}
	for _, s := range short {
		p.subjects[s.subject].hold(s, s.sorted(sorted), p.step)
	}
	return nil
}

func isUnknownEvent(e event) bool { return e.change == isUnknown }

// pair turns events that are not samples into outages.
//
// Two failures in a row may be two faults, each with its own recovery, or one state or
// alert that was reported twice. They are faults if the words say so, or if the counts match.
func (p *parser) pair(subject *Subject, s *series, sorted []event) {
	only := func(changes ...change) bool {
		return !slices.ContainsFunc(sorted, func(e event) bool { return !slices.Contains(changes, e.change) })
	}
	steps := netSteps(sorted)
	nested := only(starts, ends) || balanced(steps)
	faults, deepest := 0, 0
	var since float64
	for _, step := range steps {
		before := faults
		if faults = max(faults+step.by, 0); !nested {
			faults = min(max(step.by, 0), 1)
		}
		deepest = max(deepest, faults)
		switch {
		case before == 0 && step.by < 0 && step.recovery:
			p.audit.unpaired++
			subject.warn("a recovery has no failure before it; the time before counts as up")
		case before == 0:
			since = step.time
		case faults == 0:
			p.audit.paired++
			subject.Outages = append(subject.Outages, Outage{since, step.time})
		}
	}
	if faults > 0 {
		subject.Outages = append(subject.Outages, Outage{since, math.Inf(1)})
	}
	if deepest > 1 && !only(starts, fires, ends) {
		subject.warn("failures in a row were taken for overlapping outages, each with its own recovery")
	}
	s.known = []Outage{{knownFrom(sorted), math.Inf(1)}}
}

// knownFrom returns the time from which events tell a server's state. A log that opens
// with a failure lists changes, so the server was up before. One that opens with "up" may
// only have begun to watch the server then.
func knownFrom(sorted []event) float64 {
	if len(sorted) > 0 && (sorted[0].change == isUp || sorted[0].change == isUnknown) {
		return sorted[0].time
	}
	return math.Inf(-1)
}

// A netStep is the number of failures less the number of recoveries at one time.
type netStep struct {
	time     float64
	by       int
	recovery bool // whether a word says that the server was down before
}

// netSteps adds up simultaneous events, so that the order of the rows cannot matter.
func netSteps(sorted []event) []netStep {
	var steps []netStep
	for _, e := range sorted {
		if len(steps) == 0 || steps[len(steps)-1].time != e.time {
			steps = append(steps, netStep{time: e.time})
		}
		step := &steps[len(steps)-1]
		if e.fails() {
			step.by++
		} else {
			step.by--
			step.recovery = step.recovery || e.change != isUp
		}
	}
	return slices.DeleteFunc(steps, func(s netStep) bool { return s.by == 0 })
}

// balanced reports whether every failure has a later recovery of its own, and the
// other way round.
func balanced(steps []netStep) bool {
	open := 0
	for _, s := range steps {
		if open += s.by; open < 0 {
			return false
		}
	}
	return open == 0
}

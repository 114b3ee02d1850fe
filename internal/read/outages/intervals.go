package outages

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/internal/read/quantity"
)

// findOutages turns the entries into outages. One whose start or end the log does
// not show is infinite on that side.
func (p *parser) findOutages() error {
	events := make([][]event, len(p.Subjects))
	for _, block := range p.entries {
		for _, e := range block {
			start, err := p.resolve(e.line, e.start)
			if err != nil {
				return err
			}
			if e.change.step != 0 {
				events[e.subject] = append(events[e.subject], event{start, e.change})
				continue
			}
			end, err := p.endOf(e, start)
			if err != nil {
				return err
			}
			p.Subjects[e.subject].Outages = append(p.Subjects[e.subject].Outages, Outage{start, end})
		}
	}
	for i := range events {
		p.Subjects[i].pair(events[i])
	}
	return nil
}

func (p *parser) endOf(e entry, start float64) (float64, error) {
	if !isOpen(e.duration) {
		length, err := p.duration(e.duration)
		if err != nil {
			return 0, input.Errorf(p.name, e.line, "%w", err)
		}
		p.Until = max(p.Until, start+length)
		return start + length, nil
	}
	if e.end.IsZero() {
		return math.Inf(1), nil
	}
	end, err := p.resolve(e.line, e.end)
	if err == nil && end < start {
		err = input.Errorf(p.name, e.line, "the outage ends at %q, before it starts at %q", e.end, e.start)
	}
	return end, err
}

// duration returns a length of time in the clock's unit.
func (p *parser) duration(text string) (float64, error) {
	number, bare := input.Number(text)
	unit := quantity.UnitOfColumn(p.source.header[p.layout["duration"]])
	switch {
	case bare && number >= 0 && !p.Clock.Dated():
		return number, nil
	case !p.Clock.Dated():
		return 0, fmt.Errorf("the duration %.60q does not suit a start such as %q, which has no unit", text, p.entries[0][0].start)
	case bare && number > 0 && unit == quantity.NoUnit:
		return 0, fmt.Errorf(`the duration %.60q has no unit; write it as "%vm", or end the column's name in one, as in duration_minutes`, text, number)
	case bare && number >= 0 && !p.source.commas:
		text = strings.Replace(text, ",", ".", 1) // between semicolons, a comma is decimal
	}
	return quantity.Seconds(text, unit)
}

// Join sorts outages in place, drops the empty ones, and joins those that overlap
// or touch.
func Join(outages []Outage) []Outage {
	slices.SortFunc(outages, func(a, b Outage) int { return cmp.Compare(a.Start, b.Start) })
	joined := outages[:0]
	for _, o := range outages {
		switch last := len(joined) - 1; {
		case o.Start >= o.End:
		case last >= 0 && o.Start <= joined[last].End:
			joined[last].End = max(joined[last].End, o.End)
		default:
			joined = append(joined, o)
		}
	}
	return joined
}

// clip cuts the outages to a window, and warns of those with no logged start or end.
func (s *Subject) clip(from, until float64) {
	var unstarted, unended bool
	for i, o := range s.Outages {
		unstarted = unstarted || math.IsInf(o.Start, -1) && o.End > from
		unended = unended || math.IsInf(o.End, 1) && o.Start <= until
		s.Outages[i] = Outage{max(o.Start, from), min(o.End, until)}
	}
	s.Outages = Join(s.Outages)
	if !s.timed {
		s.Warnings = append(s.Warnings, "its row has no times, so it counts as never down")
	}
	if unstarted {
		s.Warnings = append(s.Warnings, "the first event is a recovery, so it counts as down from the start of the window")
	}
	if unended {
		s.Warnings = append(s.Warnings, "an outage is still open, and counts until the end of the window")
	}
}

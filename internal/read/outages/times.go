package outages

import (
	"fmt"
	"math"
	"strings"

	"quorate/internal/read/input"
	"quorate/internal/read/quantity"
	"quorate/internal/read/timestamp"
)

// A moment is a time of the log. Its two numbers differ only for a local time in the
// hour that comes twice when summer time ends.
type moment struct {
	earlier, later float64
}

// moment reads the time that a row has for a role. If the time is well spelled but cannot
// be resolved yet, ok is false and the fault is kept as the pass's doubt.
func (p *parser) moment(row input.Row, r role, text string) (m moment, ok bool, err error) {
	switch {
	case text == "":
		return m, false, fmt.Errorf("the row has no %s", p.source.header[p.layout.column[r]])
	case p.source.inDoubt(text):
		return m, false, fmt.Errorf("the mark in %q may be for thousands or for decimals; write the number without it", text)
	}
	s, err := p.readers[r].Parse(text)
	if err != nil && !p.timed && !strings.ContainsAny(text, "0123456789#") {
		return m, false, fmt.Errorf("the time %.60q %w, or name another column than %.60q with LogOptions.Columns %s=NAME",
			text, err, p.source.header[p.layout.column[r]], r)
	}
	if err != nil {
		return m, false, fmt.Errorf("the time %.60q %w", text, err)
	}
	s = s.InZone(p.layout.cell(row, zoneRole)).InZone(p.layout.zones[r])
	if p.clock.Observe(s); !p.timed {
		p.timed, p.reading = true, p.clock.Reading()
	}
	if m.earlier, m.later, err = p.clock.ResolveBoth(s); err != nil {
		if p.doubt == nil { // which spares the arguments' allocation
			p.suspect("the time %.60q %w", text, err)
		}
		return m, false, nil
	}
	if m.earlier != m.later {
		p.warn("some times lie in the hour that comes twice when summer time ends; each was taken as the first that keeps the log in order")
	}
	return m, true, nil
}

// widen makes the window hold a time.
func (p *parser) widen(t float64) {
	if t < p.from {
		p.from = t
	}
	if t > p.until {
		p.until = t
	}
}

// needsDates reports whether the log cannot be read with times of no unit, because its
// durations have one or its window is given as dates.
func (p *parser) needsDates() bool {
	isDate := func(text string) bool {
		_, isNumber := input.Number(text)
		return text != "" && !isNumber
	}
	return p.timed && p.layout.startUnit == quantity.NoUnit && (p.audit.unitDurations || isDate(p.options.From) || isDate(p.options.Until))
}

// setWindow applies Options.From and Options.Until.
func (p *parser) setWindow() error {
	first, last := p.from, p.until
	for _, limit := range [...]struct {
		option, text, logged string
		time                 *float64
	}{{"LogOptions.From", p.options.From, p.source.first, &p.from}, {"LogOptions.Until", p.options.Until, p.source.last, &p.until}} {
		if limit.text == "" {
			if t, err := p.parseLimit(limit.logged); err == nil {
				*limit.time = t
			}
			continue
		}
		var err error
		if *limit.time, err = p.parseLimit(limit.text); err != nil {
			return input.Invalidf("%s %q %w", limit.option, limit.text, err)
		}
	}
	if p.options.From == "" {
		p.from = min(p.from, first)
	}
	if p.options.Until == "" {
		p.until = max(p.until, last)
	}
	const suspiciouslyLong = 30 * float64(quantity.Year)
	switch length := p.until - p.from; {
	case length > suspiciouslyLong && !math.IsInf(length, 0) && p.clock.Dated() && (p.options.From == "" || p.options.Until == ""):
		p.warn(fmt.Sprintf("the log spans %s; if a date is mistyped, correct it, or give LogOptions.From and LogOptions.Until", p.length(length)))
		return nil
	case length > 0 && !math.IsInf(length, 0):
		return nil
	case first < last && length <= 0:
		return input.Errorf(p.name, 0, "LogOptions.From and LogOptions.Until leave no time: the window runs from %s until %s",
			p.clock.Format(p.from), p.clock.Format(p.until))
	}
	return input.Errorf(p.name, 0, "the log covers no length of time; give its window with LogOptions.From and LogOptions.Until")
}

func (p *parser) parseLimit(text string) (float64, error) {
	s, err := timestamp.Parse(strings.TrimSpace(text))
	if err != nil {
		return 0, err
	}
	if !p.timed {
		p.clock.Observe(s) // there is nothing else to tell dates from plain numbers
	}
	return p.clock.Resolve(s)
}

// length writes a length of time on the log's clock, for people.
func (p *parser) length(t float64) string {
	if !p.clock.Dated() {
		return fmt.Sprintf("%.4g", t)
	}
	for _, u := range [...]struct {
		unit quantity.Unit
		word string
	}{{quantity.Year, "years"}, {quantity.Day, "days"}, {quantity.Hour, "h"}, {quantity.Minute, "min"}} {
		if count := t / float64(u.unit); count >= 2 || count >= 0.995 && u.unit <= quantity.Hour {
			return fmt.Sprintf("%.3g %s", count, u.word)
		}
	}
	return fmt.Sprintf("%.3g s", t)
}

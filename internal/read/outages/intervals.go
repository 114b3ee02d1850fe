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

// readInterval reads a row that is a spell. One with no end yet lasts for ever.
func (p *parser) readInterval(row input.Row, targets []*series) error {
	start, resolved, err := p.moment(row, startRole, p.layout.timeText(row, startRole))
	if err != nil {
		return err
	}
	spell, err := p.spellFrom(row, start, resolved)
	if err != nil {
		return err
	}
	isOutage, open := p.isOutage(row), math.IsInf(spell.End, 1)
	if p.widen(spell.Start); !open {
		p.widen(spell.End)
		p.audit.noteClosed(isOutage)
	}
	if isOutage {
		p.audit.watch(row)
	}
	for _, t := range targets {
		s := &p.subjects[t.subject]
		if s.timed = true; isOutage {
			s.Outages = append(s.Outages, spell)
		}
	}
	return p.count(len(targets), MaxOutages, "outages")
}

// isOutage reports whether a spell is one of being down, as it is unless a column says
// that the server was up or not watched.
func (p *parser) isOutage(row input.Row) bool {
	for _, column := range p.layout.states {
		cell := row.Cells[column]
		c, known := p.words.change(cell)
		if !known && !p.words.given() {
			p.audit.noteState(column, cell)
		}
		if known && cell != "" && (c == isUp || c == isUnknown && input.Fold(cell) == "nodata") {
			return false
		}
	}
	return true
}

// spellFrom returns the spell of a row, whose start has been read and maybe resolved.
func (p *parser) spellFrom(row input.Row, start moment, resolved bool) (Outage, error) {
	spell := Outage{start.earlier, math.Inf(1)}
	text, duration := p.layout.timeText(row, endRole), p.layout.cell(row, durationRole)
	switch {
	case p.source.product.stillOpen != nil && p.source.product.stillOpen(p.source.header, row):
		if age, err := quantity.Seconds(duration, quantity.NoUnit); err == nil && resolved {
			p.widen(spell.Start + age) // the time of the export
		}
		return spell, nil
	case text == "" && !isOpen(duration):
		length, err := p.duration(row, duration)
		if spell.End = spell.Start + length; 0 < length && length < float64(quantity.Day) && p.isWholeDay(row) {
			p.warn("a start with no time of day was taken for midnight, so the outages of one day overlap; totals by day cannot show which did")
		}
		return p.withoutFarEnd(spell), err
	case isOpen(text), isZeroTime(text) && p.clock.Dated():
		return spell, nil
	}
	end, ok, err := p.moment(row, endRole, text)
	if !ok || !resolved {
		return spell, err
	}
	if spell.End = end.earlier; spell.End < spell.Start {
		spell.End = end.later
	}
	if spell.End < spell.Start && p.layout.shared[endRole] && text != p.layout.cell(row, endRole) {
		spell.End += float64(quantity.Day)
		p.warn("an outage that ends at an earlier time of day than it starts was taken to end on the next day")
	}
	if spell.End < spell.Start {
		advice := ""
		if p.clock.Dated() && p.options.TimeZone == "" && spell.Start-spell.End < float64(quantity.Hour) {
			advice = "; if the clocks went back then, name the place with LogOptions.TimeZone"
		}
		p.suspect("the outage ends at %q, before it starts at %q%s", text, p.layout.timeText(row, startRole), advice)
	}
	p.checkDuration(spell, duration)
	return p.withoutFarEnd(spell), nil
}

// isWholeDay reports whether a row's start is a date alone.
func (p *parser) isWholeDay(row input.Row) bool {
	const longest = len("2025-03-01")
	text := p.layout.timeText(row, startRole)
	_, isNumber := input.Number(text)
	return len(text) <= longest && !isNumber
}

// withoutFarEnd reopens a spell whose end is a database's way to say "never", such as
// 9999-12-31, 2099-12-31 or the last second of a 32-bit clock in 2038.
func (p *parser) withoutFarEnd(spell Outage) Outage {
	const year2038, decade = 2145916800, 10 * float64(quantity.Year)
	if p.clock.Dated() && spell.End >= year2038 && spell.End-spell.Start > decade {
		p.warn("an end that lies decades ahead was taken to mean that the outage is still open")
		spell.End = math.Inf(1)
	}
	return spell
}

// isZeroTime reports whether an end is the zero value of a program's type for times.
func isZeroTime(end string) bool {
	return end == "0" || strings.HasPrefix(end, "0001-01-01") || strings.HasPrefix(end, "0000-00-00") || strings.HasPrefix(end, "1970-01-01")
}

// isOpen reports whether the end of an outage says that there is none yet.
func isOpen(end string) bool {
	if end == "" {
		return true
	}
	if strings.ContainsAny(end, "0123456789#") { // #### and #VALUE! are a spreadsheet's errors
		return false
	}
	word := input.Fold(end)
	return word == "" || isAmong(word, "open ongoing now present current stilldown stillopen null nil none n na nan nat infinity")
}

// duration returns a length of time in the clock's unit.
func (p *parser) duration(row input.Row, text string) (float64, error) {
	unit := p.layout.durationUnit
	if word := p.layout.cell(row, unitRole); word != "" {
		if stated, known := quantity.ParseUnit(word); known {
			unit = stated
		}
	}
	if !p.source.decimalCommas && input.HasDecimalComma(text) {
		p.source.decimalCommas, p.again = true, true
	}
	number, bare := input.Number(input.Ungroup(text))
	bare = bare && number >= 0 && !strings.HasSuffix(text, "%")
	switch {
	case p.source.inDoubt(text):
		return 0, fmt.Errorf("the duration %q is ambiguous: its mark may be for thousands or for decimals; write the number without it", text)
	case bare && (unit != quantity.NoUnit || number == 0):
		number *= float64(unit)
	case bare && p.clock.Dated():
		p.suspect(`the duration %.60q has no unit; write it as "%vm", or end the column's name in one, as in duration_minutes`, text, number)
		return 0, nil
	case bare:
		return number, nil
	default:
		var err error
		if number, err = quantity.Seconds(text, unit); err != nil {
			return 0, err
		}
		if strings.Count(text, ":") == 1 {
			p.warn("durations such as 4:30 were read as hours and minutes; if they are minutes and seconds, write 0:04:30")
		}
	}
	return p.onTheClock(text, number), nil
}

// onTheClock converts seconds to the clock's unit.
func (p *parser) onTheClock(text string, seconds float64) float64 {
	switch {
	case p.clock.Dated() || seconds == 0:
	case p.layout.startUnit != quantity.NoUnit:
		return seconds / float64(p.layout.startUnit)
	default:
		p.audit.unitDurations = true
		p.suspect("the duration %.60q has a unit, and the start is a number without one; write dates, or end the column's name in its unit, as in start_hours", text)
	}
	return seconds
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

// within cuts spans to the window and joins them, in place. It also returns their length.
func (p *parser) within(spans []Outage) (cut []Outage, length float64) {
	for i, o := range spans {
		spans[i] = Outage{max(o.Start, p.from), min(o.End, p.until)}
	}
	cut = Join(spans)
	for _, o := range cut {
		length += o.End - o.Start
	}
	return cut, length
}

// clip cuts a subject's outages to the window, and warns of what had to be assumed.
func (p *parser) clip(s *Subject) {
	if !s.timed {
		s.warn("its row has no times, so it counts as never down")
	}
	if slices.ContainsFunc(s.Outages, func(o Outage) bool { return math.IsInf(o.End, 1) && o.Start <= p.until }) {
		s.warn("an outage is still open, and counts until the end of the window")
	}
	var down float64
	s.Outages, down = p.within(s.Outages)
	if s.timed && p.layout.form != intervals {
		p.measureUnknown(s, down)
	}
	s.series = nil
}

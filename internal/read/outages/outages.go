// Package outages reads an outage log into intervals of time.
package outages

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"quorate/internal/read/input"
	"quorate/internal/read/timestamp"
)

// Options say how to read a log. See netsim.LogOptions, whose fields they are.
type Options struct {
	Columns     map[string]string
	Where       map[string][]string
	From, Until string
	TimeZone    string
	DateOrder   string
}

// A Record is what a log says happened within a window of time.
type Record struct {
	Subjects    []Subject // in natural order of their names
	From, Until float64
	Clock       *timestamp.Clock
	Warnings    []string
}

// A Subject is a server, or another component, that a log names.
type Subject struct {
	Name string
	Line int // where it is first named
	// Outages lie within the window and in order, and neither touch nor are empty.
	Outages []Outage
	// Unknown is how much of the window its samples or states do not cover.
	Unknown  float64
	Warnings []string

	timed bool // whether any of its rows has a time
}

// An Outage is the time from Start until just before End.
type Outage struct {
	Start, End float64
}

// An entry is a row whose times are parsed but not yet resolved to numbers.
type entry struct {
	line, subject int
	start, end    timestamp.Stamp // an event has only a start
	duration      string
	change        change
}

// A parser holds the state of reading one log.
type parser struct {
	Record
	name    string
	options Options
	source  *source
	layout  layout
	index   map[string]int // of Subjects
	// entries is kept in blocks, as one slice would be copied over and over to grow.
	entries [][]entry
}

const (
	// MaxRows is the most rows that a log may have, once Options.Where is applied.
	MaxRows     = 10_000_000
	rowsInBlock = 1000
)

// Read parses a log in CSV, JSON or JSON Lines.
func Read(name, text string, options Options) (*Record, error) {
	if err := checkRoles(options.Columns); err != nil {
		return nil, err
	}
	clock, err := timestamp.NewClock(timestamp.Order(options.DateOrder), options.TimeZone)
	if err != nil {
		return nil, input.Invalidf("%w", err)
	}
	p := &parser{name: name, options: options, index: map[string]int{}}
	p.Clock, p.From, p.Until = clock, math.Inf(1), math.Inf(-1)
	if p.source, err = open(name, text, options.Columns); err != nil {
		return nil, err
	}
	for _, step := range [...]func() error{p.readRows, p.findOutages, p.setWindow} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	for i := range p.Subjects {
		p.Subjects[i].clip(p.From, p.Until)
	}
	slices.SortFunc(p.Subjects, func(a, b Subject) int { return input.CompareNames(a.Name, b.Name) })
	if clock.MixesZones() {
		p.Warnings = append(p.Warnings, "some times name a zone and the others were taken as UTC; if they are not, give LogOptions.TimeZone")
	}
	record := p.Record // a copy, so that the entries and the text can be freed
	return &record, nil
}

func (p *parser) readRows() (err error) {
	if p.layout, err = findLayout(p.source.header, p.options.Columns); err != nil {
		return input.Errorf(p.name, p.source.headerLine, "%w", err)
	}
	filter, err := newFilter(p.source.header, p.options.Where)
	if err != nil {
		return input.Errorf(p.name, p.source.headerLine, "%w", err)
	}
	for row, err := range p.source.rows {
		if err != nil {
			return err
		}
		if !filter.keeps(row) {
			p.Clock.ObserveUnused(p.layout.cell(row, "start") + p.layout.cell(row, "time"))
		} else if err := p.readRow(row); err != nil {
			return input.Errorf(p.name, row.Line, "%w", err)
		}
	}
	switch {
	case p.Subjects != nil:
		return nil
	case len(filter) > 0:
		return input.Errorf(p.name, 0, "no row matches LogOptions.Where")
	}
	return input.Errorf(p.name, 0, "the log has no rows")
}

func (p *parser) readRow(row input.Row) (err error) {
	if row.Single {
		return fmt.Errorf("%.60q is not a row of the log; put # before a note", row.Cells[0])
	}
	name := norm.NFC.String(p.layout.cell(row, "server")) // systems differ in how they store accents
	if name == "" {
		return fmt.Errorf("the column %q names no server", p.source.header[p.layout["server"]])
	}
	if _, known := p.index[name]; !known {
		if strings.ContainsFunc(name, unicode.IsControl) {
			return fmt.Errorf("the name %.60q holds a control character", name)
		}
		p.index[name] = len(p.Subjects)
		p.Subjects = append(p.Subjects, Subject{Name: strings.Clone(name), Line: row.Line})
	}
	e := entry{line: row.Line, subject: p.index[name], duration: p.layout.cell(row, "duration")}
	start, end, event := p.layout.cell(row, "start")+p.layout.cell(row, "time"), p.layout.cell(row, "end"), p.layout.cell(row, "event")
	if start+end+event+e.duration == "" {
		return nil // the row only says that the server exists
	}
	p.Subjects[e.subject].timed = true
	if e.start, err = p.stamp(start); err != nil {
		return err
	}
	if p.layout.has("event") {
		e.change, err = parseChange(event, p.options.Columns["down"], p.options.Columns["up"])
	} else if !isOpen(end) {
		e.end, err = p.stamp(end)
	}
	if err != nil {
		return err
	}
	return p.keep(e)
}

func (p *parser) keep(e entry) error {
	if n := len(p.entries); n == 0 || len(p.entries[n-1]) == rowsInBlock {
		if n*rowsInBlock == MaxRows {
			return fmt.Errorf("the log has over %d rows; choose some with LogOptions.Where", MaxRows)
		}
		p.entries = append(p.entries, make([]entry, 0, rowsInBlock))
	}
	last := &p.entries[len(p.entries)-1]
	*last = append(*last, e)
	return nil
}

// isOpen reports whether the end of an outage says that there is none yet.
func isOpen(end string) bool {
	if end == "" {
		return true
	}
	if strings.ContainsAny(end, "0123456789#") { // #### and #VALUE! are a spreadsheet's errors
		return false
	}
	words := []string{"", "open", "ongoing", "now", "present", "current", "stilldown", "stillopen", "null", "nil", "none", "n", "na", "nan", "nat"}
	return slices.Contains(words, input.Fold(end))
}

func (p *parser) stamp(text string) (timestamp.Stamp, error) {
	if text == "" {
		return timestamp.Stamp{}, fmt.Errorf("the row has no %s", p.source.header[p.layout["start"]+p.layout["time"]])
	}
	if p.source.commas && input.CommaInDoubt(text) {
		return timestamp.Stamp{}, fmt.Errorf("the comma in %q may mark thousands or decimals; write the number without it", text)
	}
	s, err := timestamp.Parse(text)
	if err != nil {
		return s, fmt.Errorf("the time %.60q %w", text, err)
	}
	p.Clock.Observe(s)
	return s, nil
}

// resolve returns the number for a time, and widens the window to hold it.
func (p *parser) resolve(line int, s timestamp.Stamp) (float64, error) {
	t, err := p.Clock.Resolve(s)
	if err != nil {
		return 0, input.Errorf(p.name, line, "the time %.60q %w", s, err)
	}
	p.From, p.Until = min(p.From, t), max(p.Until, t)
	return t, nil
}

// setWindow applies LogOptions.From and LogOptions.Until.
func (p *parser) setWindow() error {
	first, last := p.From, p.Until
	for _, limit := range [...]struct {
		option, text string
		time         *float64
	}{{"LogOptions.From", p.options.From, &p.From}, {"LogOptions.Until", p.options.Until, &p.Until}} {
		if limit.text == "" {
			continue
		}
		s, err := timestamp.Parse(strings.TrimSpace(limit.text))
		if len(p.entries) == 0 {
			p.Clock.Observe(s) // there is nothing else to tell dates from plain numbers
		}
		if err == nil {
			*limit.time, err = p.Clock.Resolve(s)
		}
		if err != nil {
			return input.Invalidf("%s %q %w", limit.option, limit.text, err)
		}
	}
	switch length := p.Until - p.From; {
	case length > 0 && !math.IsInf(length, 0):
		return nil
	case first < last && length <= 0:
		return input.Errorf(p.name, 0, "LogOptions.From and LogOptions.Until leave no time: the window runs from %s until %s", p.Clock.Format(p.From), p.Clock.Format(p.Until))
	}
	return input.Errorf(p.name, 0, "the log covers no length of time; give its window with LogOptions.From and LogOptions.Until")
}

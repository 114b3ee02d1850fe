// Package outages reads an outage log, or a monitoring system's data, into intervals of
// time.
//
// Every format first becomes rows under a header (source.go). The header decides which
// column has which role (layout.go). The rows then give outages directly (intervals.go),
// or series of states that are turned into outages (series.go).
package outages

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/internal/read/timestamp"
)

// Options say how to read a log. Most are the fields of netsim.LogOptions.
type Options struct {
	Columns     map[string]string
	Where       map[string][]string
	From, Until string
	TimeZone    string
	DateOrder   string
	// Names are the names that the caller expects, if it knows any. They tell a list of
	// servers from one name with a comma.
	Names []string
	// Expects, if not nil, reports whether the caller has a use for a name. The other
	// columns of a wide log are not read, and so need not hold states.
	Expects func(name string) bool
}

// A Record is what a log says happened within a window of time.
type Record struct {
	Subjects    []Subject // in natural order of their names
	From, Until float64
	Clock       *timestamp.Clock
	// How says in a few words how the log was read: its form, columns and units.
	How string
	// Sampled says that the log would name a server even if it had never failed.
	Sampled bool
	// Monitored says that a monitoring system made the log, which may then name any
	// number of hosts outside the cluster.
	Monitored bool
	// Unread lists the columns of a wide log that Options.Expects left out.
	Unread   []string
	Warnings []string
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

	timed  bool // whether any of its rows has a time
	series []*series
}

// An Outage is the time from Start until just before End.
type Outage struct {
	Start, End float64
}

// The limits on a log, once Options.Where is applied.
const (
	MaxOutages  = 10_000_000
	MaxSamples  = 100_000_000 // samples and events
	MaxSubjects = 1_000_000   // names, and series
)

// A parser holds the state of reading one log.
//
// A later row can change the meaning of earlier ones: 13/02 shows that 01/02 had the day
// first. Keeping every row until the end would take too much memory, so the parser reads
// the log with what it knows, and reads it again if it has learned something since.
type parser struct {
	ctx     context.Context
	name    string
	options Options
	source  *source
	layout  *layout
	filter  filter
	words   vocabulary
	clock   *timestamp.Clock
	lists   map[string]bool // the cells that have turned out to be lists of servers
	pass
}

// A pass holds what one reading of the rows has found.
type pass struct {
	subjects    []Subject
	index       map[string]int // of subjects, by name
	targets     map[seriesKey][]*series
	columns     []*series // of a wide log, by column
	header      []string  // of a wide log: the latest one
	unread      []string  // of a wide log: the names of the columns that are not wanted
	rowRepeats  bool      // of a wide log: whether any row has the states of the one before
	readers     [roles]timestamp.Reader
	from, until float64
	kept        int // outages, or samples and events
	line        int
	step        float64 // the shortest step of any sampled series
	audit       audit
	warnings    []string

	timed   bool
	reading timestamp.Reading // the clock's, at the first time
	// doubt is the first fault that might go away with what later rows show.
	doubt error
	// again says that the pass has learned something, and must be repeated.
	again bool
}

// Read parses a log. It returns the context's error if that ends first.
func Read(ctx context.Context, name, text string, options Options) (*Record, error) {
	if err := checkRoles(options.Columns); err != nil {
		return nil, err
	}
	clock, err := timestamp.NewClock(timestamp.Order(options.DateOrder), options.TimeZone)
	if err != nil {
		return nil, input.Invalidf("%w", err)
	}
	p := &parser{ctx: ctx, name: name, options: options, clock: clock, words: newVocabulary(options.Columns), lists: map[string]bool{}}
	if p.source, err = open(ctx, name, text, options.Columns); err != nil {
		return nil, err
	}
	if p.layout, err = findLayout(p.source.header, options.Columns, p.source.product); err == nil {
		p.filter, err = newFilter(p.source, options.Where)
	}
	if err != nil {
		return nil, input.Errorf(name, p.source.headerLine, "%w", err)
	}
	for again := true; again; again = p.again {
		if err := p.readOnce(); err != nil {
			return nil, err
		}
	}
	if err := p.setWindow(); err != nil {
		return nil, err
	}
	return p.record(), nil
}

// readOnce makes one pass.
func (p *parser) readOnce() error {
	p.pass = pass{index: map[string]int{}, targets: map[seriesKey][]*series{}, from: math.Inf(1), until: math.Inf(-1)}
	p.audit.start(p.source.header, p.layout, p.filter, p.options.Columns[serverRole.String()] != "")
	if err := p.readRows(); err != nil {
		return err
	}
	p.learnLists()
	if p.needsDates() && p.clock.TakeSerials() || p.timed && p.reading != p.clock.Reading() {
		p.again = true
	}
	if p.again {
		return nil
	}
	if p.doubt != nil {
		return p.doubt
	}
	if err := p.endSeries(); err != nil {
		return err
	}
	return p.checkForm()
}

func (p *parser) readRows() error {
	const rowsBetweenLooks = 4096 // at the context
	rows := 0
	for row, err := range p.source.rows {
		if rows++; err == nil && rows%rowsBetweenLooks == 0 {
			err = p.ctx.Err()
		}
		if err != nil {
			return err
		}
		if p.line = row.Line; !p.filter.keeps(row) {
			p.clock.ObserveUnused(p.layout.timeText(row, p.layout.first()))
		} else if err := p.readRow(row); err != nil {
			return input.Errorf(p.name, row.Line, "%w", err)
		}
	}
	switch {
	case p.subjects != nil:
		return nil
	case len(p.options.Where) > 0 && rows > 0:
		return input.Errorf(p.name, 0, "no row matches LogOptions.Where")
	case p.source.product.ifEmpty != "":
		return input.Errorf(p.name, 0, "%s", p.source.product.ifEmpty)
	}
	return input.Errorf(p.name, 0, "the log has no rows")
}

func (p *parser) readRow(row input.Row) error {
	switch {
	case row.Single:
		return fmt.Errorf("%.60q is not a row of the log; put # before a note", row.Cells[0])
	case p.layout.form == wide:
		return p.readWide(row)
	}
	targets, err := p.targetsOf(row)
	if err != nil || targets == nil || p.layout.isBlank(row) { // a blank row only says that the server exists
		return err
	}
	if p.layout.form == events {
		return p.readEvent(row, targets)
	}
	return p.readInterval(row, targets)
}

// count adds to the number of things kept, and refuses more than the limit.
func (p *parser) count(more, limit int, what string) error {
	if p.kept += more; p.kept > limit {
		return fmt.Errorf("the log has over %d %s; choose some with LogOptions.Where", limit, what)
	}
	return nil
}

// suspect records a fault of the present row, which stands unless the pass is repeated.
func (p *parser) suspect(format string, args ...any) {
	if p.doubt == nil {
		p.doubt = input.Errorf(p.name, p.line, format, args...)
	}
}

// warn adds a warning about the whole log, unless it is there already.
func (p *parser) warn(warning string) {
	if !slices.Contains(p.warnings, warning) {
		p.warnings = append(p.warnings, warning)
	}
}

// record returns the result, which shares no memory with the text.
func (p *parser) record() *Record {
	r := &Record{Subjects: p.subjects, From: p.from, Until: p.until, Clock: p.clock, How: p.describe()}
	r.Sampled = p.step > 0 || p.source.product.statesOnly
	r.Monitored, r.Unread = r.Sampled || p.layout.form == wide || p.source.product.name != "", p.unread
	for i := range r.Subjects {
		p.clip(&r.Subjects[i])
	}
	slices.SortFunc(r.Subjects, func(a, b Subject) int { return input.CompareNames(a.Name, b.Name) })
	if p.namesAreTitles() {
		p.warn(fmt.Sprintf("the column %.60q seems to hold the titles of incidents, and each was taken for a server; "+
			"if another column names the servers, say so with LogOptions.Columns server=NAME", p.source.header[p.layout.column[serverRole]]))
	}
	if p.clock.MixesZones() {
		p.warn("some times name a zone and the others were taken as UTC; if they are not, give LogOptions.TimeZone")
	}
	r.Warnings = slices.Concat(p.source.notes, p.warnings, p.audit.warnings(p.source.header))
	return r
}

// describe returns Record.How.
func (p *parser) describe() string {
	l := p.layout
	what := [...]string{intervals: "intervals", events: "events", wide: "a column of states for each server"}[l.form]
	switch {
	case p.source.product.name != "":
		what = p.source.product.name
	case l.form == events && p.step > 0:
		what = "samples"
	}
	details := []string{l.describe(p.source)}
	if note := p.source.product.note; note != "" && len(p.options.Where) == 0 {
		details = append(details, note)
	}
	if p.step > 0 {
		details = append(details, "a sample every "+p.length(p.step))
	}
	if p.audit.scale != wordsOnly {
		details = append(details, p.audit.scale.String())
	}
	if l.has(durationRole) && l.durationUnit != 0 && !l.has(endRole) {
		details = append(details, "durations in "+l.durationUnit.String())
	}
	if zone := l.zones[l.first()]; zone != "" && p.clock.Dated() {
		details = append(details, "times in "+zone)
	} else if !l.has(zoneRole) {
		details = append(details, p.clock.String())
	}
	return input.Printable(what + " (" + strings.Join(slices.DeleteFunc(details, func(s string) bool { return s == "" }), "; ") + ")")
}

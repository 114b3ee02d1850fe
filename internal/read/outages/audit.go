package outages

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/internal/read/quantity"
	"quorate/internal/read/timestamp"
)

// An audit accounts for what a layout does not use. It collects the signs that a log is
// of another form than it was taken for, or that not all of its rows are outages.
type audit struct {
	server  int
	watched []watched
	// rival is another column that could name the server. The maps hold the first
	// pairs of the two, to see whether they name the same things.
	rival                      int
	byServer, byRival          map[string]string
	rivalDiffers               bool
	firstFailure               []string // the cells of that row
	closedUp, closedDown       int      // spells that have an end
	paired, unpaired           int      // recoveries
	ones, zeros                int
	scale                      scale // of the last number
	oneAssumed                 bool
	unitDurations              bool
	durationsDiffer            bool
	series, singles, upSingles int // series, those with one event, and those of these that are up
}

// A watched is a column that may say that a row is no outage, with its first values.
type watched struct {
	column int
	values []string
	state  bool // whether only the values that are not understood are collected
}

const (
	// gradeNames head the columns that grade or excuse an outage.
	gradeNames = "severity labelsseverity impact urgency priority level problem alertname labelsalertname " +
		"planned scheduled maintenance falsepositive falsealarm ignore excluded cancelled deleted"
	// ticketWords are the states of a ticket, which leave an outage an outage.
	ticketWords = "open opened ongoing active new closed closing done complete completed finished ended investigating identified monitoring postmortem inprogress updating"
	mostValues  = 6
	mostPairs   = 1000
)

func (a *audit) start(header []string, l *layout, f filter, serverGiven bool) {
	names := foldNames(header)
	unused := func(column int) bool { return !slices.Contains(l.column[:], column) && !f.tests(column) }
	a.server, a.rival, a.byServer, a.byRival = l.column[serverRole], none, map[string]string{}, map[string]string{}
	if l.form == wide {
		return
	}
	for _, column := range l.states {
		if unused(column) && isAmong(names[column], stateNames+" "+upNames+" "+downNames) && !strings.HasPrefix(names[column], "value") {
			a.watched = append(a.watched, watched{column: column, state: true})
		}
	}
	for _, column := range names.findAll(gradeNames) {
		if unused(column) {
			a.watched = append(a.watched, watched{column: column})
		}
	}
	// A component may be a part of a host, a name an incident's title, and a target one end of a link.
	if isAmong(names[a.server], "component name target") && !serverGiven {
		rivals := names.findAll("host hostname node nodename machine instance device monitor target service servicename source")
		if i := slices.IndexFunc(rivals, unused); i >= 0 {
			a.rival = rivals[i]
		}
	}
}

func (w *watched) note(value string) {
	if len(w.values) < mostValues && !slices.ContainsFunc(w.values, func(v string) bool { return strings.EqualFold(v, value) }) {
		w.values = append(w.values, value)
	}
}

// watch looks at a row that counts as an outage.
func (a *audit) watch(row input.Row) {
	if a.firstFailure == nil {
		a.firstFailure = slices.Clone(row.Cells)
	}
	for i := range a.watched {
		if w := &a.watched[i]; !w.state {
			w.note(row.Cells[w.column])
		}
	}
	if a.rival == none || len(a.byServer)+len(a.byRival) > mostPairs {
		return
	}
	server, rival := row.Cells[a.server], row.Cells[a.rival]
	if known, seen := a.byServer[server]; seen && known != rival {
		a.rivalDiffers = true
	}
	if known, seen := a.byRival[rival]; seen && known != server {
		a.rivalDiffers = true
	}
	a.byServer[server], a.byRival[rival] = rival, server
}

// noteState records the state of a spell that is neither up nor down.
func (a *audit) noteState(column int, value string) {
	for i := range a.watched {
		if w := &a.watched[i]; w.state && w.column == column && !isAmong(input.Fold(value), ticketWords) {
			w.note(value)
		}
	}
}

func (a *audit) noteClosed(isOutage bool) {
	if isOutage {
		a.closedDown++
	} else {
		a.closedUp++
	}
}

func (a *audit) noteNumber(one bool, s scale) {
	a.scale, a.oneAssumed = s, a.oneAssumed || s == oneIsLikely
	if one {
		a.ones++
	} else {
		a.zeros++
	}
}

func (a *audit) noteSeries(sorted []event) {
	if len(sorted) > 0 {
		a.series++
	}
	if len(sorted) == 1 {
		if a.singles++; sorted[0].change == isUp {
			a.upSingles++
		}
	}
}

func (a *audit) warnings(header []string) []string {
	var warnings []string
	for _, w := range a.watched {
		if len(w.values) > 1 || w.state && len(w.values) > 0 {
			warnings = append(warnings, fmt.Sprintf("rows count as outages whatever their %.60q is, such as %s; if some are not, choose rows with LogOptions.Where",
				header[w.column], input.List(w.values)))
		}
	}
	warnings = warnings[:min(len(warnings), 2)]
	if a.rivalDiffers {
		warnings = append(warnings, fmt.Sprintf("the servers were taken from the column %.60q; if they are in %.60q, say so with LogOptions.Columns server=NAME",
			header[a.server], header[a.rival]))
	}
	return warnings
}

// checkForm refuses a log whose rows do not behave as its header suggested.
func (p *parser) checkForm() error {
	a, l := &p.audit, p.layout
	refuse := func(format string, args ...any) error {
		return input.Errorf(p.name, p.source.headerLine, format, args...)
	}
	for _, w := range a.watched {
		isTruth := func(value string) bool { n, ok := truth(value); return ok && (n == 0 || n == 1) }
		if w.state && len(w.values) == 2 && isTruth(w.values[0]) && isTruth(w.values[1]) {
			return refuse(`it is not clear which of %s in the column %q means an outage; say so with LogOptions.Columns "down=%s,up=%s" or the other way round, `+
				`or give "event=" if every row is one`, input.List(w.values), p.source.header[w.column], w.values[0], w.values[1])
		}
	}
	const enoughValues = 10
	switch {
	case a.closedUp > 0 && a.closedDown == 0:
		return refuse(`every spell that has an end is marked as up; if those are outages that are over, give LogOptions.Columns "event="`)
	case l.form != events:
	case a.unpaired > a.paired && l.has(durationRole):
		l.startAtTime()
		l.column[eventRole], l.labels, p.again = none, nil, true
	case a.unpaired > a.paired && (a.unpaired > 1 || a.firstFailure == nil):
		return refuse(`most recoveries follow no failure, so each row seems to be a whole incident; `+
			`name its times with LogOptions.Columns "start=NAME,end=NAME" or "start=NAME,duration=NAME", from %s`, listColumns(p.source.header))
	case a.series > 1 && a.singles == a.series && p.source.first == p.source.last && (a.upSingles == a.series || a.upSingles > 0 && !p.clock.Dated()):
		return refuse("this has one state for each server, so it is a snapshot and not a log; export the history of the states")
	case a.oneAssumed && (a.ones+a.zeros < enoughValues || a.ones < 2*a.zeros):
		return refuse(`it is not clear whether 0 or 1 in the column %q means down; say so with LogOptions.Columns "down=0,up=1" or "down=1,up=0"`,
			p.source.header[l.column[eventRole]])
	case a.oneAssumed:
		p.warn(fmt.Sprintf(`1 in the column %q was taken for up, since most rows have it; LogOptions.Columns "down=0,up=1" confirms that`,
			p.source.header[l.column[eventRole]]))
	case a.paired+a.ones+a.zeros == 0 && !p.source.product.statesOnly && p.step == 0:
		if column := p.unusedTime(); column != none {
			p.warn(fmt.Sprintf(`the column %q holds times too; if they end the outages, give LogOptions.Columns "start=%s,end=%[1]s"`,
				p.source.header[column], p.source.header[l.column[timeRole]]))
		}
	}
	return nil
}

// namesAreTitles reports whether a column that is only called "name" has mostly phrases that
// come once.
func (p *parser) namesAreTitles() bool {
	l := p.layout
	if l.form != intervals || input.Fold(p.source.header[l.column[serverRole]]) != "name" || p.options.Columns[serverRole.String()] != "" {
		return false
	}
	titles := 0
	for _, s := range p.subjects {
		if strings.Contains(s.Name, " ") && len(s.Outages) < 2 && (p.options.Expects == nil || !p.options.Expects(s.Name)) {
			titles++
		}
	}
	return 2*titles > len(p.subjects)
}

// checkDuration warns if a row has both an end and a duration, and they disagree by more than
// rounding explains.
func (p *parser) checkDuration(spell Outage, duration string) {
	const slack, share = 2 * float64(quantity.Minute), 0.1
	if duration == "" || p.audit.durationsDiffer || !p.clock.Dated() || p.layout.has(unitRole) {
		return
	}
	unit := p.layout.durationUnit
	stated, err := quantity.Seconds(duration, unit)
	if length := spell.End - spell.Start; err == nil && math.Abs(stated-length) > max(slack, share*length, float64(unit)) && strings.Count(duration, ":") != 1 {
		p.audit.durationsDiffer = true
		p.warn(fmt.Sprintf("on line %d the duration %.60q is not the time from start to end; the ends were used, and LogOptions.Columns duration=NAME takes the durations",
			p.line, duration))
	}
}

// unusedTime returns a column without a role in which the first failure has a date, or none.
func (p *parser) unusedTime() int {
	for column, cell := range p.audit.firstFailure {
		_, isNumber := input.Number(cell)
		if _, err := timestamp.Parse(cell); err == nil && !isNumber && !slices.Contains(p.layout.column[:], column) && column != p.layout.partner[timeRole] {
			return column
		}
	}
	return none
}

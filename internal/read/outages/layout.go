package outages

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/internal/read/quantity"
	"quorate/internal/read/timestamp"
)

// A role is what a column stands for.
type role uint8

const (
	serverRole role = iota
	startRole
	endRole
	durationRole
	timeRole
	eventRole
	zoneRole
	unitRole
	roles // their number
)

var roleNames = [roles]string{"server", "start", "end", "duration", "time", "event", "zone", "unit"}

func (r role) String() string { return roleNames[r] }

// These lists have been through input.Fold, and an earlier name is preferred.
const (
	// listNames head a column that may name several servers in a cell.
	listNames = "servers hosts nodes components componentsname hostsname affectedservers affectedhosts affectedcomponents affected"
	// stateNames head a column that says whether a server is up.
	stateNames = "state status"
	// upNames head a column in which 1 means up, and downNames one in which it means down.
	upNames   = "up isup online alive available reachable healthy success probesuccess ok value valuea"
	downNames = "down isdown"
	// noteNames head the columns of a wide log that are not servers.
	noteNames = "id index note notes remark remarks comment comments description reason cause"
)

// usualNames lists, for each role, the names by which its column is found without
// LogOptions.Columns.
var usualNames = [roles]string{
	serverRole: "server servername serverid component host hostname node nodename nodeid machine instance device " + listNames +
		" name labelsinstance labelshost tagshost monitorname monitor series target service servicename metric",
	startRole: "start starttime startdate started startedat startsat begin began from since outagestart downat downsince failedat " +
		"startdatetime starttimestamp begintime startedon down",
	endRole: "end endtime enddate ended endedat endsat stop finish to until outageend upat resolved resolvedat restored recoveredat " +
		"enddatetime endtimestamp endedon stoptime finishedat resolvedon resolvedtime resolutiontime restoredat recovered recoverytime " +
		"cleared clearedat cleartime closed closedat closetime up",
	durationRole: "duration durations downtime outageduration",
	timeRole:     "timestamp eventtime datetime time date ts at when checkedat createdat createdon created opened openedat triggeredat",
	eventRole:    "event eventtype " + stateNames + " action type " + upNames + " " + downNames,
	zoneRole:     "timezone tz",
	unitRole:     "durationunit durationunits unit units",
}

// A form is the way in which a log's rows tell of outages.
type form uint8

const (
	intervals form = iota // a row is a spell: server, start, and end or duration
	events                // a row is an event or a sample: server, time and event
	wide                  // a row is a time, and the state of a server in each other column
)

// none stands for a column that a log lacks.
const none = -1

// A layout says which columns of a log mean what.
type layout struct {
	form   form
	column [roles]int
	// partner holds, for a role that is a time, the column with its other half: the date
	// or the time of day. It is shared if it is the one date of the whole row.
	partner [roles]int
	shared  [roles]bool
	zones   [roles]string // that the names of the columns state

	startUnit, durationUnit quantity.Unit // that the names of the columns state
	scale                   scale         // of the numbers in the column of events
	states                  []int         // of intervals: the columns that may say that a spell is no outage
	labels                  []int         // of events: the columns that tell one server's series apart
	metric                  int           // of events: the column with the name of a Prometheus metric
	isList                  bool          // whether commas in the server's column always separate names
}

func (l *layout) has(r role) bool { return l.column[r] != none }

// cell returns a row's cell for a role, or nothing if the log lacks that role.
func (l *layout) cell(row input.Row, r role) string {
	if column := l.column[r]; column != none {
		return row.Cells[column]
	}
	return ""
}

// first returns the role of the time that every row has.
func (l *layout) first() role {
	if l.form == intervals {
		return startRole
	}
	return timeRole
}

// isBlank reports whether a row has nothing for any role but the server.
func (l *layout) isBlank(row input.Row) bool {
	return l.timeText(row, l.first()) == "" && l.cell(row, endRole) == "" && l.cell(row, durationRole) == "" && l.cell(row, eventRole) == ""
}

// timeText returns a row's time for a role, joined from two columns if it is split.
func (l *layout) timeText(row input.Row, r role) string {
	own := l.cell(row, r)
	if l.partner[r] == none {
		return own
	}
	other := row.Cells[l.partner[r]]
	day := func(text string) string { return strings.TrimSuffix(strings.TrimSuffix(text, " 00:00:00"), " 00:00") }
	_, isNumber := input.Digits(own)
	switch {
	case other == "" || other == own:
		return own
	case timestamp.IsTimeOfDay(own):
		return day(other) + " " + own
	case l.shared[r] || strings.Contains(day(own), ":") || isNumber && len(own) > len("20060102"):
		return own
	case own == "" || strings.Contains(other, ":") && !timestamp.IsTimeOfDay(other):
		return other
	}
	return day(own) + " " + other
}

// checkRoles refuses the keys of LogOptions.Columns that are not roles.
func checkRoles(given map[string]string) error {
	known := append(roleNames[:], "down", "up")
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(known, key) {
			return input.Invalidf("LogOptions.Columns takes %s, not %q%s", strings.Join(known, ", "), key, input.Suggest(key, known))
		}
	}
	return nil
}

// findLayout gives each role the column that the user named, or else the one that the
// product uses, or else the one with a usual name.
func findLayout(header []string, given map[string]string, from *product) (*layout, error) {
	names := foldNames(header)
	l := &layout{metric: slices.Index(header, metricLabel)}
	var named [roles]bool
	for r := range roles {
		l.column[r], l.partner[r] = names.find(cmp.Or(from.columns[r], usualNames[r])), none
		if name, ok := given[r.String()]; ok {
			if err := l.name(r, name, header); err != nil {
				return nil, err
			}
			named[r] = name != ""
		}
	}
	if !l.has(serverRole) && from.needsServer != "" {
		return nil, fmt.Errorf("%s; there are only %s", from.needsServer, listColumns(header))
	}
	if !l.chooseForm(named, names) {
		return nil, fmt.Errorf("an outage log needs the columns server, start and end, or server, time and event, and this has %s; "+
			`say which is which with LogOptions.Columns "server=NAME,start=NAME,end=NAME", or with the roles duration, or time and event`, listColumns(header))
	}
	l.complete(header, names, given, from)
	return l, l.check(header)
}

// name gives a role the column that a user names: none, one, or a date and a time as
// DATE+TIME.
func (l *layout) name(r role, name string, header []string) (err error) {
	if name == "" {
		l.column[r] = none
		return nil
	}
	l.column[r], err = findColumn(header, name)
	date, time, split := strings.Cut(name, "+")
	if err != nil && split && (r == startRole || r == endRole || r == timeRole) {
		if l.partner[r], err = findColumn(header, strings.TrimSpace(date)); err == nil {
			l.column[r], err = findColumn(header, strings.TrimSpace(time))
		}
	}
	return err
}

// chooseForm picks the first form whose columns are there and that uses every role that
// the user named. It reports whether there is one.
func (l *layout) chooseForm(named [roles]bool, names foldedNames) bool {
	has := l.has
	spans := named[startRole] || named[endRole] || named[durationRole]
	canBeEvents := has(timeRole) && has(eventRole) && !spans
	// In a log of events, a column called "up" or "to" holds a state.
	hasEnd := has(endRole) && (named[endRole] || names[l.column[endRole]] != "up" && names[l.column[endRole]] != "to")
	hasStart := has(startRole) && l.column[startRole] != l.column[eventRole]
	switch {
	case !has(serverRole):
		l.form = wide
		return has(timeRole) && len(names) > 1 && !hasStart && !hasEnd && !has(durationRole) && !spans && !named[eventRole]
	case has(startRole) && (has(endRole) || has(durationRole) && hasStart) && !named[timeRole]:
		l.form = intervals
	case canBeEvents && (!hasEnd || named[timeRole] || named[eventRole]):
		l.form = events
	case has(timeRole) && (hasEnd || has(durationRole)) && !named[startRole]:
		l.startAtTime()
	default:
		return false
	}
	if l.form == intervals && named[durationRole] && !named[endRole] {
		l.column[endRole] = none
	}
	return true
}

// startAtTime makes a layout of intervals whose start is in the column of the time.
func (l *layout) startAtTime() {
	l.form = intervals
	l.column[startRole], l.partner[startRole], l.zones[startRole] = l.column[timeRole], l.partner[timeRole], l.zones[timeRole]
	l.column[timeRole] = none
}

// complete drops the roles that the form does not use, and finds the columns that refine
// those that it does.
func (l *layout) complete(header []string, names foldedNames, given map[string]string, from *product) {
	event, eventGiven := given[eventRole.String()]
	if l.form == intervals {
		if !eventGiven {
			l.states = names.findAll(usualNames[eventRole])
		} else if event != "" {
			l.states = []int{l.column[eventRole]}
		}
		l.column[timeRole], l.column[eventRole] = none, none
		l.states = slices.DeleteFunc(l.states, func(column int) bool { return slices.Contains(l.column[:], column) })
	} else {
		l.column[startRole], l.column[endRole] = none, none
	}
	if l.form == wide {
		l.column[eventRole], l.scale = none, oneIsUp
	}
	if !l.has(durationRole) {
		l.column[unitRole] = none
	}
	for _, r := range [...]role{startRole, endRole, timeRole} {
		if l.has(r) {
			l.findPartner(r, names)
			l.zones[r] = timestamp.ZoneOfColumn(header[l.column[r]])
		}
	}
	l.zones[endRole] = cmp.Or(l.zones[endRole], l.zones[startRole])
	l.startUnit = quantity.UnitOfColumn(header[l.column[l.first()]])
	if l.has(durationRole) {
		name := header[l.column[durationRole]]
		firstWord, _, _ := strings.Cut(strings.ReplaceAll(name, " ", "_"), "s_") // as in seconds_to_resolve
		l.durationUnit = cmp.Or(quantity.UnitOfColumn(name), quantity.UnitOfColumn(firstWord))
	}
	if l.form == events {
		l.scale = cmp.Or(from.scale, scaleOfColumn(names[l.column[eventRole]]))
		l.labels = slices.DeleteFunc(names.findAll(cmp.Or(from.labels, labelNames)), func(column int) bool { return slices.Contains(l.column[:], column) })
		if l.metric != none && from.labels == "" {
			l.labels = append([]int{l.metric}, l.labels...)
		}
		l.labels = l.labels[:min(len(l.labels), maxLabels)]
	}
	l.isList = from.listsServers || l.has(serverRole) && isAmong(names[l.column[serverRole]], listNames)
}

// findPartner looks for the other half of a time: "start time" beside "start date", or
// else one date for the whole row.
func (l *layout) findPartner(r role, names foldedNames) {
	if l.partner[r] != none {
		return
	}
	stem := names[l.column[r]]
	for _, suffix := range [...]string{"time", "date", "day"} {
		stem = strings.TrimSuffix(stem, suffix)
	}
	for _, column := range names.findAll(fmt.Sprintf("%s %[1]sdate %[1]sday %[1]stime", stem)) {
		if !slices.Contains(l.column[:], column) {
			l.partner[r] = column
			return
		}
	}
	date := names.find("date day")
	if r == endRole && l.partner[startRole] != none {
		if date = l.partner[startRole]; strings.HasSuffix(names[date], "time") {
			date = l.column[startRole]
		}
	}
	if date != l.column[r] {
		l.partner[r], l.shared[r] = date, true
	}
}

func (l *layout) check(header []string) error {
	for r, column := range l.column {
		switch {
		case column == none:
		case slices.Contains(l.column[:r], column):
			return fmt.Errorf("the column %q has two roles; see LogOptions.Columns", header[column])
		case slices.ContainsFunc(header[column+1:], func(name string) bool { return strings.EqualFold(name, header[column]) }):
			return fmt.Errorf("the column %q is repeated", header[column])
		}
	}
	return nil
}

// describe lists the columns in use, as LogOptions.Columns would name them.
func (l *layout) describe(s *source) string {
	var parts []string
	for r := range roles {
		if !l.has(r) || s.product.madeUpHeader && r != serverRole || r == durationRole && (l.has(endRole) || l.form == events) {
			continue
		}
		name := fmt.Sprintf("%.40s", s.header[l.column[r]])
		if l.partner[r] != none {
			name += fmt.Sprintf("+%.40s", s.header[l.partner[r]])
		}
		if !strings.EqualFold(name, r.String()) {
			name = r.String() + "=" + name
		}
		parts = append(parts, name)
	}
	return strings.Join(parts, ", ")
}

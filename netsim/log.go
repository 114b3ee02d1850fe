package netsim

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"quorate/internal/read/input"
	"quorate/internal/read/outages"
	"quorate/quorum"
)

// LogOptions say how to read an outage log. The zero value suits a log with the
// columns server, start and end.
type LogOptions struct {
	// Columns names the column for each of the roles server, start, end, duration,
	// time and event, and under down and up the log's words for its events. What is
	// left out is found by its usual names.
	Columns map[string]string
	// Where keeps only the rows that have, in each of these columns, one of its values.
	Where map[string][]string
	// From and Until bound the window, which otherwise runs from the first time in
	// the rows to the last.
	From, Until string
	// TimeZone is the zone of times that name none, such as "Europe/Berlin" or
	// "+01:00". It is UTC if empty.
	TimeZone string
	// DateOrder is "dmy", "mdy" or "ymd", for dates that do not show it themselves.
	DateOrder string

	// Servers chooses the servers, in order. They may include some that never failed.
	Servers []string
	// Top, if not 0, chooses this many servers: those with the most outages.
	Top int
	// Model, if not nil, gives the servers and the network over which to replay the
	// outages. The log may then name any of its components.
	Model *Model

	// Epsilon is the correction for a short record; see [Log.Partitions]. Nil
	// stands for 0.0001, and 0 turns it off.
	Epsilon *float64
}

// A Log is a record of when the components of a network were down.
type Log struct {
	model    *Model // without links, if the log came with no model
	replayed bool   // whether it came with one
	record   *outages.Record
	outages  [][]outages.Outage // by component
	epsilon  float64
	name     string
	warnings []string
}

// ReadLog parses an outage log in CSV, JSON or JSON Lines. The name is for messages.
func ReadLog(name string, data []byte, options LogOptions) (*Log, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	text, err := input.Text(name, data)
	if err != nil {
		return nil, err
	}
	record, err := outages.Read(name, text, outages.Options{
		Columns: options.Columns, Where: options.Where, From: options.From, Until: options.Until,
		TimeZone: options.TimeZone, DateOrder: options.DateOrder,
	})
	if err != nil {
		return nil, err
	}
	l := &Log{name: name, record: record, epsilon: defaultEpsilon, warnings: record.Warnings}
	if options.Epsilon != nil {
		l.epsilon = *options.Epsilon
	}
	switch {
	case options.Model != nil:
		err = l.placeOn(options.Model)
	case options.Servers != nil:
		err = l.chooseNamed(options.Servers)
	default:
		err = l.chooseTop(options.Top)
	}
	if err != nil {
		return nil, err
	}
	record.Subjects = nil // those that were not chosen can be freed
	return l, nil
}

func (o LogOptions) check() error {
	switch {
	case o.Epsilon != nil && !(0 <= *o.Epsilon && *o.Epsilon < 0.5):
		return input.Invalidf("LogOptions.Epsilon must be at least 0 and under 0.5, not %v", *o.Epsilon)
	case o.Top < 0 || o.Top > quorum.MaxServers:
		return input.Invalidf("LogOptions.Top must be from 1 to %d, not %d", quorum.MaxServers, o.Top)
	case len(o.Servers) > quorum.MaxServers:
		return input.Invalidf("LogOptions.Servers names %d servers, and the limit is %d", len(o.Servers), quorum.MaxServers)
	case o.Servers != nil && o.Top != 0, o.Model != nil && (o.Servers != nil || o.Top != 0):
		return input.Invalidf("LogOptions.Servers, LogOptions.Top and LogOptions.Model each choose the servers; give only one of them")
	case o.Model != nil:
		return o.Model.Validate()
	}
	return nil
}

// check refuses a Log that did not come from [ReadLog], and one whose model has been
// changed since then so that it no longer fits.
func (l *Log) check() error {
	switch {
	case l == nil || l.record == nil:
		return input.Invalidf("the Log is empty; make one with netsim.ReadLog")
	case len(l.model.Components) != len(l.outages):
		return input.Invalidf("the components of the log's model have changed since the log was read")
	}
	return l.model.Validate()
}

// Servers returns the names of the servers, in order.
func (l *Log) Servers() []string {
	if l == nil || l.model == nil {
		return nil
	}
	return l.model.Servers()
}

// Model returns the model over which the log is replayed, or nil if there is none.
func (l *Log) Model() *Model {
	if l == nil || !l.replayed {
		return nil
	}
	return l.model
}

// placeOn gives each subject's outages to the component of its name.
func (l *Log) placeOn(m *Model) error {
	l.model, l.replayed = m, true
	l.outages = make([][]outages.Outage, len(m.Components))
	for _, s := range l.record.Subjects {
		id, err := m.Lookup(s.Name)
		if err != nil {
			return input.Errorf(l.name, s.Line, "against LogOptions.Model: %w", err)
		}
		// A log may have two names for one component, such as a--b and b--a.
		l.outages[id] = outages.Join(append(l.outages[id], s.Outages...))
		l.warnAbout(s)
	}
	return nil
}

// chooseTop takes the n subjects with the most outages, or all if n is 0.
func (l *Log) chooseTop(n int) error {
	subjects := l.record.Subjects
	if n == 0 && len(subjects) > quorum.MaxServers {
		slices.SortFunc(subjects, func(a, b outages.Subject) int { return cmp.Compare(a.Line, b.Line) })
		return input.Errorf(l.name, subjects[quorum.MaxServers].Line,
			"the log names %d servers, and the limit is %d; choose some with LogOptions.Servers NAME,NAME,..., "+
				"those that fail most with LogOptions.Top N, or rows with LogOptions.Where COLUMN=VALUE", len(subjects), quorum.MaxServers)
	}
	if n > len(subjects) {
		return input.Errorf(l.name, 0, "LogOptions.Top asks for %d servers, and the log names only %d", n, len(subjects))
	}
	if n > 0 {
		slices.SortStableFunc(subjects, func(a, b outages.Subject) int { return cmp.Compare(len(b.Outages), len(a.Outages)) })
		subjects = subjects[:n]
		slices.SortFunc(subjects, func(a, b outages.Subject) int { return input.CompareNames(a.Name, b.Name) })
	}
	l.setServers(subjects)
	return nil
}

// chooseNamed takes the named subjects. A name that the log lacks is a server with
// no outages, or else a typing error, so it gets a warning.
func (l *Log) chooseNamed(names []string) error {
	known := make([]string, len(l.record.Subjects))
	for i, s := range l.record.Subjects {
		known[i] = s.Name
	}
	var chosen []outages.Subject
	found := false
	for _, name := range names {
		s := outages.Subject{Name: name}
		if i := findSubject(known, norm.NFC.String(name)); i >= 0 {
			s, found = l.record.Subjects[i], true
		} else {
			s.Warnings = []string{"the log does not name it, so it counts as never down" + input.Suggest(name, without(known, names))}
		}
		if name == "" || slices.ContainsFunc(chosen, func(c outages.Subject) bool { return c.Name == s.Name }) {
			return input.Invalidf("LogOptions.Servers has the empty or repeated name %q", s.Name)
		}
		chosen = append(chosen, s)
	}
	if !found {
		return input.Errorf(l.name, 0, "the log names none of LogOptions.Servers; it has %s", input.List(known))
	}
	l.setServers(chosen)
	return nil
}

func without(names, unwanted []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(unwanted, name) })
}

// findSubject returns the index of a name, or -1. The first eight digits of a UUID
// will do for it, if no other starts with them.
func findSubject(known []string, name string) int {
	if i := slices.Index(known, name); i >= 0 || !regexp.MustCompile(`^[[:xdigit:]]{8}$`).MatchString(name) {
		return i
	}
	abbreviated := func(k string) bool { return strings.HasPrefix(k, name+"-") }
	if i := slices.IndexFunc(known, abbreviated); !slices.ContainsFunc(known[i+1:], abbreviated) {
		return i
	}
	return -1
}

// setServers puts the subjects on a perfect network.
func (l *Log) setServers(subjects []outages.Subject) {
	l.model = &Model{}
	for _, s := range subjects {
		l.model.Components = append(l.model.Components, Component{Name: s.Name, Kind: Server})
		l.outages = append(l.outages, s.Outages)
		l.warnAbout(s)
	}
	l.warnings = append(l.warnings, input.Lookalikes(l.Servers())...)
}

func (l *Log) warnAbout(s outages.Subject) {
	for _, warning := range s.Warnings {
		l.warnings = append(l.warnings, fmt.Sprintf("%q: %s", s.Name, warning))
	}
}

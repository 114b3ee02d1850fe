package netsim

import (
	"cmp"
	"context"
	"fmt"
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
	// time, event, zone and unit. What is left out is found by its usual names, an empty
	// name says that there is no such column, and "DATE+TIME" joins two. Under down and
	// up stand the log's own words for its events, separated by "|".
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
	// Here and in Model, a name also matches the log's host:port, URL or fully
	// qualified name of the same host.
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
	unknown  []float64          // by component: the time for which the log has no data
	epsilon  float64
	name     string
	warnings []string
}

// ReadLog parses an outage log or a series of samples in CSV, JSON or JSON Lines, or the
// output of Prometheus, Nagios or one of the other monitoring systems that the manual
// lists. The name is for messages.
func ReadLog(name string, data []byte, options LogOptions) (*Log, error) {
	return ReadLogContext(context.Background(), name, data, options)
}

// ReadLogContext is like [ReadLog], but returns the context's error soon after it ends.
func ReadLogContext(ctx context.Context, name string, data []byte, options LogOptions) (*Log, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	text, err := input.Text(name, data)
	if err != nil {
		return nil, err
	}
	record, err := outages.Read(ctx, name, text, outages.Options{
		Columns: options.Columns, Where: options.Where, From: options.From, Until: options.Until,
		TimeZone: options.TimeZone, DateOrder: options.DateOrder,
		Names: options.names(), ChoosesServers: options.Servers != nil,
	})
	if err != nil {
		return nil, err
	}
	l := &Log{model: &Model{}, name: name, record: record, epsilon: defaultEpsilon, warnings: record.Warnings}
	if options.Epsilon != nil {
		l.epsilon = *options.Epsilon
	}
	switch {
	case options.Model != nil:
		err = l.placeOn(options.Model, options.names())
	case options.Servers != nil:
		err = l.chooseNamed(options.Servers)
	default:
		err = l.chooseTop(options.Top)
	}
	if err != nil {
		return nil, err
	}
	if !l.replayed {
		l.warnings = append(l.warnings, input.Lookalikes(l.Servers())...)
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

// names returns the names of hosts that the options lead one to expect in the log.
func (o LogOptions) names() []string {
	if o.Model == nil {
		return o.Servers
	}
	names := make([]string, len(o.Model.Components)) // by ID, and empty for a link
	for id, c := range o.Model.Components {
		if c.Kind != Link {
			names[id] = c.Name
		}
	}
	return names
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

// Warnings returns what had to be assumed to read the log.
func (l *Log) Warnings() []string {
	if l == nil {
		return nil
	}
	return slices.Clone(l.warnings)
}

// Model returns the model over which the log is replayed, or nil if there is none.
func (l *Log) Model() *Model {
	if l == nil || !l.replayed {
		return nil
	}
	return l.model
}

// placeOn gives each subject's outages to the component of its name.
func (l *Log) placeOn(m *Model, hosts []string) error {
	l.model, l.replayed = m, true
	subjects := make([][]outages.Subject, len(m.Components))
	for _, s := range l.record.Subjects {
		id, err := m.Lookup(s.Name)
		if err != nil {
			if id = ID(input.MatchHost(s.Name, hosts)); id < 0 {
				return input.Errorf(l.name, s.Line, "against LogOptions.Model: %w; LogOptions.Where leaves rows out", err)
			}
		}
		subjects[id] = append(subjects[id], s)
	}
	for id, c := range m.Components {
		if l.add(c.Name, subjects[id]); subjects[id] == nil && c.Kind == Server && l.record.Sampled {
			l.warnings = append(l.warnings, fmt.Sprintf("%q: the log has no series for it, so it counts as never down", c.Name))
		}
	}
	return nil
}

// add gives the next component the outages of all the subjects that stand for it. A log
// may have several names for one, such as a--b and b--a, or db1:9100 and db1:2379.
func (l *Log) add(name string, subjects []outages.Subject) {
	var all []outages.Outage
	var names []string
	var unknown float64
	for i, s := range subjects {
		all, names = append(all, s.Outages...), append(names, s.Name)
		if i == 0 || s.Unknown < unknown {
			unknown = s.Unknown
		}
		for _, warning := range s.Warnings {
			l.warnings = append(l.warnings, fmt.Sprintf("%q: %s", s.Name, warning))
		}
	}
	if len(names) > 1 {
		l.warnings = append(l.warnings, fmt.Sprintf("%q counts as down whenever any of %s is", name, input.List(names)))
	}
	l.outages, l.unknown = append(l.outages, outages.Join(all)), append(l.unknown, unknown)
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
	for _, s := range subjects {
		l.addServer(s.Name, []outages.Subject{s})
	}
	return nil
}

// chooseNamed takes the named subjects. A name that the log lacks is a server with
// no outages, or else a typing error, so it gets a warning.
func (l *Log) chooseNamed(names []string) error {
	known := make([]string, len(l.record.Subjects))
	for i, s := range l.record.Subjects {
		known[i] = s.Name
	}
	names = slices.Clone(names)
	for i, name := range names {
		names[i] = withFullUUID(norm.NFC.String(name), known)
		if name == "" || slices.Contains(names[:i], names[i]) {
			return input.Invalidf("LogOptions.Servers has the empty or repeated name %q", names[i])
		}
	}
	subjects := make([][]outages.Subject, len(names))
	found := false
	for _, s := range l.record.Subjects {
		// Where the log has the very name, db1.east is not taken for db1 as well.
		if i := input.MatchHost(s.Name, names); i >= 0 && (s.Name == names[i] || !slices.Contains(known, names[i])) {
			subjects[i], found = append(subjects[i], s), true
		}
	}
	if !found {
		return input.Errorf(l.name, 0, "the log names none of LogOptions.Servers; it has %s", input.List(known))
	}
	for i, name := range names {
		if subjects[i] == nil {
			warning := "the log does not name it, so it counts as never down" + input.Suggest(name, without(known, names))
			subjects[i] = []outages.Subject{{Name: name, Warnings: []string{warning}}}
		}
		l.addServer(name, subjects[i])
	}
	return nil
}

func without(names, unwanted []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(unwanted, name) })
}

// withFullUUID returns the UUID of which name is the first eight digits, if exactly one
// is known, and otherwise name.
func withFullUUID(name string, known []string) string {
	if len(name) != 8 || strings.Trim(name, "0123456789abcdefABCDEF") != "" || slices.Contains(known, name) {
		return name
	}
	abbreviated := func(k string) bool { return strings.HasPrefix(k, name+"-") }
	if i := slices.IndexFunc(known, abbreviated); i >= 0 && !slices.ContainsFunc(known[i+1:], abbreviated) {
		return known[i]
	}
	return name
}

// addServer adds a server to the perfect network of a log that has no model.
func (l *Log) addServer(name string, subjects []outages.Subject) {
	l.model.Components = append(l.model.Components, Component{Name: name, Kind: Server})
	l.add(name, subjects)
}

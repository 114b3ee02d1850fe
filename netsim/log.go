package netsim

import (
	"context"
	"slices"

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
	// Letter case does not count, and a * stands for any text.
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
	// outages. The log may then name any of its components. Any other name is an error,
	// except in a monitoring system's data, from which it is left out with a warning.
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
	remarks  remarks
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
		Names: options.names(), Expects: options.expects,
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
	l.warnings = append(l.warnings, l.remarks.warnings()...)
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

// expects reports whether a name in a log stands for a chosen server, or for a component
// of the model.
func (o LogOptions) expects(name string) bool {
	if o.Model == nil {
		return input.MatchHost(name, o.Servers) >= 0
	}
	_, err := o.Model.lookUpLogged(name, o.names())
	return err == nil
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

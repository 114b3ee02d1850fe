package netsim

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"quorate/internal/read/input"
	"quorate/internal/read/outages"
	"quorate/quorum"
)

// placeOn gives each subject's outages to the component of its name.
func (l *Log) placeOn(m *Model, hosts []string) error {
	l.model, l.replayed = m, true
	subjects := make([][]outages.Subject, len(m.Components))
	var strangers []string
	for _, s := range l.record.Subjects {
		switch id, err := m.lookUpLogged(s.Name, hosts); {
		case err == nil:
			subjects[id] = append(subjects[id], s)
		case l.record.Monitored:
			strangers = append(strangers, s.Name)
		default:
			return input.Errorf(l.name, s.Line, "against LogOptions.Model: %w; LogOptions.Where leaves rows out", err)
		}
	}
	if len(strangers) == len(l.record.Subjects) {
		return input.Errorf(l.name, 0, "the log names no component of LogOptions.Model; it has %s, and the model's servers are %s",
			input.List(strangers), input.List(m.Servers()))
	}
	if strangers = append(strangers, l.record.Unread...); strangers != nil {
		l.warnings = append(l.warnings, "what the model does not name was left out of the log: "+input.List(strangers))
	}
	for id, c := range m.Components {
		if l.add(c.Name, subjects[id]); subjects[id] == nil && c.Kind == Server && l.record.Sampled {
			l.remarks.add(c.Name, "the log has no series for it, so it counts as never down")
		}
	}
	return nil
}

// lookUpLogged is like [Model.Lookup], but a name also matches as a host does. The hosts
// are the components' names by ID.
func (m *Model) lookUpLogged(name string, hosts []string) (ID, error) {
	id, err := m.Lookup(name)
	if err == nil {
		return id, nil
	}
	if host := input.MatchHost(name, hosts); host >= 0 {
		return ID(host), nil
	}
	return id, err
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
			l.remarks.add(s.Name, warning)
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

// remarks collects warnings about names, so that one that holds for many is given once.
type remarks struct {
	texts []string            // in the order in which they were first made
	names map[string][]string // by text
}

func (r *remarks) add(name, text string) {
	if r.names == nil {
		r.names = map[string][]string{}
	}
	if r.names[text] == nil {
		r.texts = append(r.texts, text)
	}
	r.names[text] = append(r.names[text], name)
}

func (r *remarks) warnings() []string {
	warnings := make([]string, len(r.texts))
	for i, text := range r.texts {
		if warnings[i] = input.List(r.names[text]) + ": " + text; len(r.names[text]) > 1 {
			warnings[i] = "each of " + warnings[i]
		}
	}
	return warnings
}

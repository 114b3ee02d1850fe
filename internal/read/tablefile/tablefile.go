// Package tablefile reads and checks partition tables, in CSV and in JSON.
package tablefile

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"quorate/internal/read/input"
	"quorate/quorum"
)

// A File is a partition table with what its file says about it.
type File struct {
	Table      *quorum.Table
	Margins    []float64 // for each of Table.Groups, or nil
	Method     string
	Summary    string
	Dropped    float64
	Resolution float64 // 0 if the file does not tell
	Unseen     float64
	Warnings   []string
}

// Read parses a table in either form.
func Read(name, text string) (*File, error) {
	b := &builder{name: name, index: map[string]int{}}
	read := b.readCSV
	if strings.HasPrefix(strings.TrimSpace(text), "{") {
		read = b.readJSON
	}
	if err := read(text); err != nil {
		return nil, err
	}
	return b.finish()
}

// A builder collects the rows of a table. It numbers the servers as they appear,
// and puts them in their final order at the end.
type builder struct {
	File
	name       string
	servers    []string
	index      map[string]int
	declared   []string // the servers in order, if the file lists them
	rows       []row
	hasMargins bool
}

type row struct {
	quorum.Group
	margin float64
	line   int
}

// declare takes the file's own list of servers.
func (b *builder) declare(line int, names []string) error {
	if b.declared != nil && !slices.Equal(names, b.declared) {
		return input.Errorf(b.name, line, "the servers are listed twice, and differently")
	}
	if len(names) > quorum.MaxServers {
		return input.Errorf(b.name, line, "%d servers are listed, and the limit is %d", len(names), quorum.MaxServers)
	}
	for i, name := range b.servers {
		first := slices.IndexFunc(b.rows, func(r row) bool { return r.Set.Has(i) })
		if first >= 0 && !slices.Contains(names, name) {
			return b.unknown(b.rows[first].line, name, names)
		}
	}
	_, err := b.set(line, names)
	b.declared = names
	return err
}

func (b *builder) unknown(line int, name string, known []string) error {
	return input.Errorf(b.name, line, "unknown server %.60q: it is not in the list of servers%s", name, input.Suggest(name, known))
}

// set returns the set of the named servers.
func (b *builder) set(line int, names []string) (quorum.Set, error) {
	var s quorum.Set
	for _, name := range names {
		i, known := b.index[name]
		if !known {
			i, known = b.respelled(name)
		}
		switch {
		case known && s.Has(i):
			return 0, input.Errorf(b.name, line, "server %.60q is repeated", name)
		case known:
		case name == "":
			return 0, input.Errorf(b.name, line, "a server's name is empty")
		case b.declared != nil:
			return 0, b.unknown(line, name, b.declared)
		case len(b.servers) == quorum.MaxServers:
			return 0, input.Errorf(b.name, line, "%.60q makes 65 servers, and the limit is %d", name, quorum.MaxServers)
		default:
			i = len(b.servers)
			b.index[name] = i
			b.servers = append(b.servers, name)
		}
		s = s.With(i)
	}
	return s, nil
}

// respelled finds a known name whose accents are stored in another way.
func (b *builder) respelled(name string) (server int, ok bool) {
	composed := norm.NFC.String(name)
	server = slices.IndexFunc(b.servers, func(known string) bool { return norm.NFC.String(known) == composed })
	return server, server >= 0
}

// add checks and keeps one row. The margin may be empty.
func (b *builder) add(line int, names []string, probability, margin string) (err error) {
	r := row{line: line}
	if len(names) == 0 {
		return input.Errorf(b.name, line, "the group is empty; the time with no live server needs no row")
	}
	if r.Set, err = b.set(line, names); err != nil {
		return err
	}
	if r.P, err = b.fraction(line, "probability", probability); err != nil {
		return err
	}
	if margin != "" {
		var ok bool
		if r.margin, ok = input.Number(margin); !ok || r.margin < 0 {
			return input.Errorf(b.name, line, "the margin %.60q is not a number of 0 or more", margin)
		}
		b.hasMargins = true
	}
	b.rows = append(b.rows, r)
	return nil
}

// fraction parses a number from 0 to 1.
func (b *builder) fraction(line int, what, text string) (float64, error) {
	p, ok := input.Number(text)
	switch {
	case text == "":
		return 0, input.Errorf(b.name, line, "the %s is missing", what)
	case !ok:
		return 0, input.Errorf(b.name, line, "the %s %.60q is not a number", what, text)
	case p < 0 || p > 1:
		return 0, input.Errorf(b.name, line, "the %s %.60s is outside 0..1", what, text)
	}
	return p, nil
}

// Package tablefile reads and checks partition tables, in CSV and in JSON.
package tablefile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"quorate/internal/input"
	"quorate/quorum"
)

// How far past 1 the groups of one server may sum. Figures rounded to three or
// four digits stay within the first, and those of a program within the second.
const (
	refusedExcess = 1e-2
	notedExcess   = 1e-6
)

// A File is a partition table with what its file says about it.
type File struct {
	Table    *quorum.Table
	Margins  []float64 // for each of Table.Groups, or nil
	Method   string
	Summary  string
	Dropped  float64
	Warnings []string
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
	sums       [quorum.MaxServers]float64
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
		if !slices.Contains(names, name) {
			first := slices.IndexFunc(b.rows, func(r row) bool { return r.Set.Has(i) })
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

func (b *builder) finish() (*File, error) {
	if len(b.rows) == 0 {
		return nil, input.Errorf(b.name, 0, "the table has no groups")
	}
	b.reorder()
	// The sums are taken in the file's order, to name the line that goes too far.
	// A repeated row is the likelier cause, though, so that is reported first.
	excess := b.checkSums()
	slices.SortFunc(b.rows, func(x, y row) int { return cmp.Or(cmp.Compare(x.Set, y.Set), cmp.Compare(x.line, y.line)) })
	b.Table = &quorum.Table{Servers: b.servers, Groups: make([]quorum.Group, 0, len(b.rows))}
	for i, r := range b.rows {
		if i > 0 && b.rows[i-1].Set == r.Set {
			return nil, input.Errorf(b.name, r.line, "the group of %s is repeated from line %d", input.List(r.Set.Names(b.servers)), b.rows[i-1].line)
		}
		if r.P == 0 {
			continue
		}
		b.Table.Groups = append(b.Table.Groups, r.Group)
		if b.hasMargins {
			b.Margins = append(b.Margins, r.margin)
		}
	}
	if excess != nil {
		return nil, excess
	}
	if len(b.Table.Groups) == 0 {
		return nil, input.Errorf(b.name, 0, "every probability is 0")
	}
	file := b.File // a copy, so that the rows and the text can be freed
	return &file, nil
}

// checkSums makes sure that no server is in a group more than all of the time.
func (b *builder) checkSums() error {
	server, line := 0, 0
	for _, r := range b.rows {
		for i := range r.Set.Members() {
			if b.sums[i] += r.P; line == 0 && b.sums[i] > 1+refusedExcess {
				server, line = i, r.line
			}
		}
	}
	if line > 0 {
		return input.Errorf(b.name, line, "the groups that hold %.60q sum to %.6g, passing 1 at this line; a server is in one group at a time",
			b.servers[server], b.sums[server])
	}
	if most := slices.Max(b.sums[:]); most > 1+notedExcess && !b.hasMargins {
		warning := fmt.Sprintf("the groups that hold %.60q sum to %.7g, so availabilities may be too high by %.1g",
			b.servers[slices.Index(b.sums[:], most)], most, most-1)
		if !slices.Contains(b.Warnings, warning) {
			b.Warnings = append(b.Warnings, warning)
		}
	}
	return nil
}

// reorder numbers the servers in their final order.
func (b *builder) reorder() {
	order := b.declared
	if order == nil {
		order = naturalOrder(b.servers)
	}
	if !slices.Equal(order, b.servers) {
		var place [quorum.MaxServers]int
		for i, name := range order {
			place[b.index[name]] = i
		}
		for k, r := range b.rows {
			b.rows[k].Set = 0
			for i := range r.Set.Members() {
				b.rows[k].Set = b.rows[k].Set.With(place[i])
			}
		}
	}
	for i, name := range order {
		b.servers[i] = strings.Clone(name)
	}
}

// naturalOrder keeps names in their order, except that those which differ only in
// their numbers, as s10 and s2 do, are sorted among themselves.
func naturalOrder(names []string) []string {
	stem := func(name string) string {
		return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return '0' <= r && r <= '9' }), "0")
	}
	families := map[string][]string{}
	for _, name := range slices.SortedFunc(slices.Values(names), input.CompareNames) {
		families[stem(name)] = append(families[stem(name)], name)
	}
	ordered := make([]string, len(names))
	for i, name := range names {
		family := families[stem(name)]
		ordered[i], families[stem(name)] = family[0], family[1:]
	}
	return ordered
}

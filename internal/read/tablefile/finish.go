package tablefile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/quorum"
)

// How far past 1 the groups of one server may sum. Figures rounded to three or
// four digits stay within the first, and those of a program within the second.
const (
	RefusedExcess = 1e-2
	notedExcess   = 1e-6
)

// finish checks the rows as a whole, and puts them in order.
func (b *builder) finish() (*File, error) {
	if len(b.rows) == 0 {
		return nil, input.Errorf(b.name, 0, "the table has no groups")
	}
	if err := b.checkTotal(); err != nil {
		return nil, err
	}
	b.reorder()
	if b.declared == nil {
		b.Warnings = append(b.Warnings, input.Lookalikes(b.servers)...)
	}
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
	if err := b.checkOverlaps(); err != nil {
		return nil, err
	}
	file := b.File // a copy, so that the rows and the text can be freed
	return &file, nil
}

// checkTotal keeps a spreadsheet's last row from passing for a server named Total.
func (b *builder) checkTotal() error {
	last, server := b.rows[len(b.rows)-1], len(b.servers)-1
	if name := input.Fold(b.servers[server]); b.declared != nil || last.Set != quorum.SetOf(server) || name != "total" && name != "sum" {
		return nil
	}
	if slices.ContainsFunc(b.rows[:len(b.rows)-1], func(r row) bool { return r.Set.Has(server) }) {
		return nil
	}
	return input.Errorf(b.name, last.line, "this row looks like a total; remove it, or list the servers in a # servers: comment")
}

// checkSums makes sure that no server is in a group more than all of the time.
func (b *builder) checkSums() error {
	var sums [quorum.MaxServers]float64
	server, line := 0, 0
	for _, r := range b.rows {
		for i := range r.Set.Members() {
			if sums[i] += r.P; line == 0 && sums[i] > 1+RefusedExcess {
				server, line = i, r.line
			}
		}
	}
	if line > 0 {
		return input.Errorf(b.name, line, "the groups that hold %.60q sum to %.6g, passing 1 at this line; a server is in one group at a time",
			b.servers[server], sums[server])
	}
	if most := slices.Max(sums[:]); most > 1+notedExcess && !b.hasMargins {
		warning := fmt.Sprintf("the groups that hold %.60q sum to %.7g, so availabilities may be too high by %.1g",
			b.servers[slices.Index(sums[:], most)], most, most-1)
		if !slices.Contains(b.Warnings, warning) {
			b.Warnings = append(b.Warnings, warning)
		}
		b.Resolution = max(b.Resolution, most-1)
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

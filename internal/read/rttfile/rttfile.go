// Package rttfile reads a matrix of round-trip times from CSV. The first row and the
// first column name the sites, and the rows are the senders.
package rttfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"

	"quorate/internal/read/input"
	"quorate/internal/read/quantity"
)

const (
	// MaxSites is the most rows, and the most columns, of a matrix.
	MaxSites = 1000
	// Longest is the longest round trip that is accepted.
	Longest = time.Hour
)

// Figures without a unit are in milliseconds. If all those between different sites are
// under leastPlausible they may well be seconds, and if any is over mostPlausible they
// may well be microseconds, so the file must then name its unit.
const (
	leastPlausible = time.Millisecond
	mostPlausible  = 5 * time.Second
)

// A Matrix holds the round trips between named sites.
type Matrix struct {
	File string
	// Sites lists the names of the columns, and then those that only a row has.
	Sites []string

	headerLine int
	rowLines   map[int]int // by site
	cells      map[[2]int]time.Duration
}

// Index returns the site with a name, in any letter case.
func (m *Matrix) Index(name string) (site int, ok bool) {
	site = slices.IndexFunc(m.Sites, func(s string) bool { return strings.EqualFold(s, name) })
	return site, site >= 0
}

// Between returns the round trip from one site to another. Where the sender's cell is
// empty the opposite cell stands in, and within a site the default is 0.
func (m *Matrix) Between(from, to int) (rtt time.Duration, ok bool) {
	if rtt, ok = m.cells[[2]int{from, to}]; !ok {
		rtt, ok = m.cells[[2]int{to, from}]
	}
	return rtt, ok || from == to
}

// Errorf returns an error at the header of the matrix.
func (m *Matrix) Errorf(format string, args ...any) error {
	return input.Errorf(m.File, m.headerLine, format, args...)
}

// Require returns an error unless the matrix has a figure for two sites.
func (m *Matrix) Require(from, to int) error {
	if _, ok := m.Between(from, to); ok {
		return nil
	}
	return input.Errorf(m.File, cmp.Or(m.rowLines[from], m.rowLines[to], m.headerLine),
		"there is no round trip between %q and %q, in either direction", m.Sites[from], m.Sites[to])
}

// Read reads a matrix. The name is the file's, for messages.
func Read(name string, data []byte) (*Matrix, error) {
	text, err := input.Text(name, data)
	if err != nil {
		return nil, err
	}
	table := input.OpenCSV(name, text, func(cells []string) bool {
		return slices.ContainsFunc(cells[1:], func(cell string) bool { return cell != "" })
	})
	if table == nil {
		return nil, input.Errorf(name, 1, "expected a matrix of round trips, with a header such as: from,fra,ams,lon")
	}
	r := reader{Matrix: &Matrix{File: name, headerLine: table.HeaderLine, rowLines: map[int]int{}, cells: map[[2]int]time.Duration{}}}
	if err := r.readHeader(table.Header); err != nil {
		return nil, err
	}
	for row, err := range table.Rows() {
		if err == nil {
			err = r.readRow(row)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(r.rowLines) == 0 {
		return nil, r.Errorf("the matrix has no rows")
	}
	return r.Matrix, r.checkUnit()
}

type reader struct {
	*Matrix
	columns []int         // the site of each column after the first, or noSite
	unit    quantity.Unit // that the header states; NoUnit if it states none

	// These decide whether figures without a unit can be trusted to be milliseconds.
	greatestBare figure // between different sites
	otherUnit    figure // the first with a unit that is not ms
}

// A figure is a cell, as a message may need to quote it.
type figure struct {
	text string
	line int
	rtt  time.Duration
}

// noSite marks a column with no name, as spreadsheets leave at the edge of a table.
const noSite = -1

var word = regexp.MustCompile(`\pL+`)

func (r *reader) readHeader(header []string) error {
	for _, w := range word.FindAllString(header[0], -1) {
		if unit, ok := quantity.ParseUnit(w); ok && unit <= quantity.Second {
			r.unit = unit
		}
	}
	if len(header) > 2 && slices.Contains([]string{"to", "dst", "destination", "target"}, input.Fold(header[1])) {
		return r.Errorf("this is a list of pairs; a matrix has a row and a column for each site, under a header such as: from,fra,ams,lon")
	}
	for _, name := range header[1:] {
		if name == "" {
			r.columns = append(r.columns, noSite)
			continue
		}
		if _, repeated := r.Index(name); repeated {
			return r.Errorf("the site %.60q has two columns", name)
		}
		if len(r.Sites) == MaxSites {
			return r.Errorf("too many sites: the limit is %d", MaxSites)
		}
		r.columns, r.Sites = append(r.columns, len(r.Sites)), append(r.Sites, name)
	}
	return nil
}

func (r *reader) readRow(row input.Row) error {
	name := row.Cells[0]
	from, known := r.Index(name)
	switch {
	case row.Single && !known:
		return nil // a footnote
	case name == "":
		return input.Errorf(r.File, row.Line, "the row must start with the name of a site")
	case known && r.rowLines[from] > 0:
		return input.Errorf(r.File, row.Line, "the site %.60q has a row already, on line %d", name, r.rowLines[from])
	case len(r.rowLines) == MaxSites:
		return input.Errorf(r.File, row.Line, "too many sites: the limit is %d", MaxSites)
	case !known:
		from, r.Sites = len(r.Sites), append(r.Sites, name)
	}
	r.rowLines[from] = row.Line
	for i, text := range row.Cells[1:] {
		if slices.Contains([]string{"", "-", "–", "—", "n/a", "na"}, strings.ToLower(text)) {
			continue
		}
		if r.columns[i] == noSite {
			return input.Errorf(r.File, row.Line, "%.60q is in a column that has no name", text)
		}
		if err := r.readCell(from, r.columns[i], figure{text: text, line: row.Line}); err != nil {
			return input.Errorf(r.File, row.Line, "from %.60q to %.60q: %w", name, r.Sites[r.columns[i]], err)
		}
	}
	return nil
}

func (r *reader) readCell(from, to int, f figure) (err error) {
	number, isBare := input.Number(f.text)
	if isBare && number < 0 || strings.HasPrefix(f.text, "-") {
		return input.Invalidf("a round trip cannot be negative, found %.60q", f.text)
	}
	if f.rtt, err = quantity.Duration(f.text, cmp.Or(r.unit, quantity.Millisecond)); err != nil {
		if input.CommaInDoubt(f.text) {
			return err
		}
		return input.Invalidf("expected a round trip such as 12.5 or 12.5ms, found %.60q", f.text)
	}
	switch {
	case f.rtt > Longest:
		return input.Invalidf("%.60q is too long for a round trip: the limit is an hour", f.text)
	case isBare && from != to && f.rtt > r.greatestBare.rtt:
		r.greatestBare = f
	case !isBare && r.otherUnit.line == 0 && !strings.HasSuffix(strings.ToLower(f.text), "ms"):
		r.otherUnit = f
	}
	r.cells[[2]int{from, to}] = f.rtt
	return nil
}

// checkUnit refuses figures without a unit where milliseconds are in doubt.
func (r *reader) checkUnit() error {
	var doubt string
	switch bare := r.greatestBare; {
	case r.unit != quantity.NoUnit || bare.line == 0:
		return nil
	case r.otherUnit.line > 0:
		doubt = "other figures, such as " + input.Printable(r.otherUnit.text) + ", are not in ms"
	case bare.rtt < leastPlausible:
		doubt = "all are under 1, as if they were seconds"
	case bare.rtt > mostPlausible:
		doubt = "it is so large that it may be microseconds"
	default:
		return nil
	}
	return input.Errorf(r.File, r.greatestBare.line, `%.60q has no unit, and %s; put the unit in the first cell of the header, as in "from (ms)"`,
		r.greatestBare.text, doubt)
}

package topology

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"quorate/internal/read/input"
)

// readEdgeList reads one link a line, in CSV or separated by spaces.
func (b *builder) readEdgeList(text string) error {
	var err error
	if csv := openEdgeCSV(b.name, text); csv != nil {
		err = b.readEdgeRows(csv)
	} else {
		err = b.readEdgeWords(text)
	}
	if err == nil && len(b.edges) == 0 && len(b.graph.Nodes) > 0 {
		return b.notATopology(0, "it has no line with the two ends of a link")
	}
	return err
}

// endColumns returns the columns in which a header puts the ends of each link.
func endColumns(header []string) (from, to int, ok bool) {
	pairs := [][2]string{{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"source", "destination"}, {"node_a", "node_b"}, {"a_end", "z_end"}}
	find := func(name string) int {
		return slices.IndexFunc(header, func(cell string) bool { return input.Fold(cell) == input.Fold(name) })
	}
	for _, pair := range pairs {
		if from, to = find(pair[0]), find(pair[1]); from >= 0 && to >= 0 {
			return from, to, true
		}
	}
	return 0, 1, false
}

func isEdgeHeader(cells []string) bool {
	_, _, ok := endColumns(cells)
	return ok
}

// openEdgeCSV returns nil if the text is separated by spaces.
func openEdgeCSV(name, text string) *input.CSV {
	if csv := input.OpenCSV(name, text, isEdgeHeader); csv != nil {
		return csv
	}
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); isRemark(line) {
			continue
		}
		line, _, _ = strings.Cut(line, " #")
		line, _, _ = strings.Cut(line, "{")
		line = regexp.MustCompile(`"[^"]*"`).ReplaceAllString(line, "")
		for _, separator := range []byte("\t;,") {
			if strings.IndexByte(line, separator) >= 0 {
				return input.OpenBareCSV(name, text, separator)
			}
		}
		break
	}
	return nil
}

func isRemark(line string) bool { return line == "" || line[0] == '#' || line[0] == '%' }

// notATopology refuses a file that was tried as an edge list for want of any other form.
func (b *builder) notATopology(line int, reason string) error {
	return input.Errorf(b.name, line, "this is no topology in a known form (GML, GraphML, node-link JSON, DOT, SNDlib, containerlab, "+
		"NetBox's cables or an edge list): %s", reason)
}

// isSyntax reports whether a word is a piece of YAML, of an INI file or of a program's
// configuration, and not a name.
func isSyntax(word string) bool {
	return strings.HasSuffix(word, ":") && !strings.HasSuffix(word, "::") || strings.HasPrefix(word, "[") ||
		strings.ContainsAny(word, "={}") || word != "" && strings.Trim(word, "-") == ""
}

// noteSpellings keeps the names of the columns as they were written, for messages.
func (b *builder) noteSpellings(header []string) {
	for _, name := range header {
		b.graph.spellings[input.Fold(name)] = name
	}
}

func (b *builder) readEdgeRows(csv *input.CSV) error {
	b.noteSpellings(csv.Header)
	for row, err := range csv.Rows() {
		if err != nil {
			return err
		}
		if strings.HasPrefix(row.Cells[0], "%") {
			continue
		}
		b.graph.noteMarks(csv, row)
		if err := b.addRow(row, csv.Header); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) readEdgeWords(text string) error {
	var header []string
	number := 0
	for line := range strings.Lines(text) {
		number++
		if line = strings.TrimSpace(line); isRemark(line) {
			continue
		}
		line, _, _ = strings.Cut(line, " #")
		line, dictionary, found := strings.Cut(line, " {")
		words, err := input.AppendNames(nil, line)
		if err != nil {
			return input.Errorf(b.name, number, "%w", err)
		}
		if len(b.edges) == 0 && header == nil && isEdgeHeader(words) {
			header, b.graph.Nodes = words, nil // what stood above it was a title
			clear(b.graph.byID)
			continue
		}
		if header != nil && len(words) != len(header) {
			return input.Errorf(b.name, number, "the line has %d words and the header %d; put a name with spaces in quotes", len(words), len(header))
		}
		if found {
			words = append(words, "{"+dictionary)
		}
		if err := b.addRow(input.Row{Line: number, Cells: words}, header); err != nil {
			return err
		}
	}
	return nil
}

// addRow adds a link, or a node that stands alone on its line.
func (b *builder) addRow(row input.Row, header []string) error {
	if i := slices.IndexFunc(row.Cells[:min(len(row.Cells), 2)], isSyntax); i >= 0 && header == nil {
		return b.notATopology(row.Line, fmt.Sprintf("%.60q is no name of a node", row.Cells[i]))
	}
	if len(row.Cells) == 1 {
		return b.mention(row.Line, row.Cells[0])
	}
	from, to, _ := endColumns(header)
	e := edge{from: row.Cells[from], to: row.Cells[to], attributes: Attributes{}, line: row.Line}
	for i, key := range header {
		e.attributes.set(key, row.Cells[i])
	}
	for _, extra := range row.Cells[max(2, len(header)):] {
		if !e.attributes.setBare(extra) {
			return input.Errorf(b.name, row.Line, "%.60q follows the two ends of a link; put a name with spaces in quotes, and write attributes as key=value", extra)
		}
	}
	return b.addLink(e)
}

// addLink adds an edge, and the nodes at its ends if they are new.
func (b *builder) addLink(e edge) error {
	if err := b.addEdge(e); err != nil {
		return err
	}
	if err := b.mention(e.line, e.from); err != nil {
		return err
	}
	return b.mention(e.line, e.to)
}

var pythonPair = regexp.MustCompile(`["']([^"']+)["']\s*:\s*(?:'([^']*)'|"([^"]*)"|([^,}\s]+))`)

// setBare sets attributes from a cell that no header names: a weight, key=value,
// or the Python dictionary that NetworkX writes.
func (a Attributes) setBare(cell string) (ok bool) {
	if _, isNumber := input.Number(cell); isNumber {
		a.set("weight", cell)
		return true
	}
	if strings.HasPrefix(cell, "{") {
		for _, pair := range pythonPair.FindAllStringSubmatch(cell, -1) {
			a.set(pair[1], pair[2]+pair[3]+pair[4])
		}
		return strings.HasSuffix(cell, "}")
	}
	key, value, ok := strings.Cut(cell, "=")
	a.set(key, value)
	return ok
}

func (b *builder) mention(line int, id string) error {
	if b.hasNode(id) {
		return nil
	}
	return b.addNode(line, id, Attributes{})
}

// listsBothDirections reports whether a list of several links has each of them
// once from either end, as measured maps do. Reading those as parallel links
// would overstate the availability of the network.
func (b *builder) listsBothDirections() bool {
	count := map[[2]string]int{}
	for _, e := range b.edges {
		count[[2]string{e.from, e.to}]++
	}
	for ends, n := range count {
		if count[[2]string{ends[1], ends[0]}] != n {
			return false
		}
	}
	return len(count) > 2
}

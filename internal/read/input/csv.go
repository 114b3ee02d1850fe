package input

import (
	"cmp"
	"iter"
	"slices"
	"strings"
	"unicode"
)

const (
	// separators are the characters that may separate the cells of a row.
	separators = ",;\t|"
	// maxPreamble is how many rows of titles and notes may stand above a header.
	maxPreamble = 50
	maxComments = 1000
	// MaxColumns is the most cells that a row may have.
	MaxColumns = 1 << 14
)

// A CSV reads delimited text as spreadsheets save it and people type it.
//
// It is used in place of encoding/csv, which must be told the separator, drops comments,
// copies every row, and with LazyQuotes reads the rest of a file into one cell after a
// stray quote.
//
// A copy of a CSV is a bookmark: it reads on from the same place.
type CSV struct {
	// Header holds the names of the columns, and HeaderLine the line they are on.
	Header     []string
	HeaderLine int
	// Comments holds the lines read so far that start with #, without that sign, up
	// to a thousand of them.
	Comments []Comment
	// RowComments counts the comments below the header that have as many cells as a
	// row, and FirstRowComment is the line of the first.
	RowComments, FirstRowComment int

	// KeepRepeats makes Rows yield the repeats of the header too.
	KeepRepeats bool

	name      string
	rest      string
	line      int // of the start of rest
	separator byte
	seeking   bool // whether the header is being looked for
	numbered  bool // whether a row has started with a plain number
}

// A Comment is a line of a [CSV] that starts with #.
type Comment struct {
	Line int
	Text string
}

// A Row is a row of a [CSV], with one trimmed cell for each column of the header.
type Row struct {
	Line  int
	Cells []string
	// Single says that the line has no separator at all, as a footnote has none.
	Single bool
}

// OpenCSV finds the separator and the header of a text: the first row of two or
// more cells that isHeader accepts. It returns nil if there is none near the top.
func OpenCSV(name, text string, isHeader func(cells []string) bool) *CSV {
	var best *CSV
	for _, separator := range []byte(separators) {
		c := OpenBareCSV(name, text, separator)
		if !c.findHeader(isHeader) {
			continue
		}
		if best == nil || c.HeaderLine < best.HeaderLine || c.HeaderLine == best.HeaderLine && len(c.Header) > len(best.Header) {
			best = c
		}
	}
	return best
}

// OpenBareCSV reads a text that has no header, so that its rows may have any
// number of cells.
func OpenBareCSV(name, text string, separator byte) *CSV {
	return &CSV{name: name, rest: text, line: 1, separator: separator}
}

// Separator returns the character that separates the cells.
func (c *CSV) Separator() byte { return c.separator }

func (c *CSV) findHeader(isHeader func([]string) bool) bool {
	c.seeking = true
	defer func() { c.seeking = false }()
	for range maxPreamble {
		row, err := c.next(nil)
		if err != nil { // a title need not be good CSV
			_, c.rest, _ = strings.Cut(c.rest, "\n")
			c.line++
		}
		if len(row.Cells) > 1 && isHeader(row.Cells) {
			c.Header, c.HeaderLine = row.Cells, row.Line
			return true
		}
	}
	return false
}

// Rows yields the rows below the header, leaving out empty ones and repeats of the
// header. A row's cells are overwritten by the next. An error ends the sequence.
func (c *CSV) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		var row Row
		for {
			var err error
			if row, err = c.next(row.Cells[:0]); err == nil && c.Header != nil && len(row.Cells) > len(c.Header) {
				err = Errorf(c.name, row.Line, "the row has %d cells and the header only %d; put a cell that holds %q in double quotes",
					len(row.Cells), len(c.Header), c.separator)
			}
			if err != nil {
				yield(Row{}, err)
				return
			}
			if row.Cells == nil {
				return
			}
			if !c.numbered {
				_, c.numbered = Digits(row.Cells[0])
			}
			for len(row.Cells) < len(c.Header) {
				row.Cells = append(row.Cells, "")
			}
			if (c.KeepRepeats || !slices.Equal(row.Cells, c.Header)) && !yield(row, nil) {
				return
			}
		}
	}
}

// next returns the next row that has any content, without its trailing empty
// cells. At the end of the text the row has no cells.
func (c *CSV) next(cells []string) (Row, error) {
	for c.rest != "" {
		if c.comment() {
			continue
		}
		row := Row{Line: c.line, Cells: cells}
		for more := true; more; {
			var cell string
			var err error
			if cell, more, err = c.cell(); err != nil {
				return Row{}, err
			}
			if len(row.Cells) == MaxColumns {
				return Row{}, Errorf(c.name, row.Line, "the row has over %d cells", MaxColumns)
			}
			row.Cells = append(row.Cells, trimPadding(cell))
		}
		row.Single = len(row.Cells) == 1
		for len(row.Cells) > 0 && row.Cells[len(row.Cells)-1] == "" {
			row.Cells = row.Cells[:len(row.Cells)-1]
		}
		if len(row.Cells) > 0 {
			return row, nil
		}
	}
	return Row{}, nil
}

// trimPadding skips the call for the many cells that start and end in visible ASCII.
func trimPadding(cell string) string {
	if n := len(cell); n > 0 && cell[0]-'!' < 94 && cell[n-1]-'!' < 94 {
		return cell
	}
	return strings.TrimFunc(cell, isPadding)
}

// isPadding includes the invisible characters that come with pasted text and
// with files that were joined together.
func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

// comment consumes the next line if it is a comment. A spreadsheet may have put
// it in quotes and padded it with empty cells.
func (c *CSV) comment() bool {
	start := strings.TrimLeft(c.rest, " ")
	if !strings.HasPrefix(start, "#") && !strings.HasPrefix(start, `"# `) {
		return false
	}
	text, rest, _ := strings.Cut(start, "\n")
	full := c.Header != nil && strings.Count(text, string(c.separator)) >= len(c.Header)-1
	if c.startsRow(text, full) {
		return false
	}
	if full && strings.ContainsAny(text, "0123456789") && !strings.HasSuffix(text, string(c.separator)+string(c.separator)) {
		c.RowComments++
		c.FirstRowComment = cmp.Or(c.FirstRowComment, c.line)
	}
	text = strings.TrimRight(text, separators+" ")
	if content, after, closed := cutQuoted(text); closed {
		text = content + strings.TrimRight(after, separators+`"`)
	}
	if text = strings.TrimSpace(strings.TrimLeft(text, `"#`)); text != "" && len(c.Comments) < maxComments {
		c.Comments = append(c.Comments, Comment{c.line, text})
	}
	c.rest = rest
	c.line++
	return true
}

// spreadsheetErrors are what a cell shows when its formula fails, without the #.
var spreadsheetErrors = []string{"N/A", "NV", "N/D", "REF!", "VALUE!", "NAME?", "DIV/0!", "NUM!", "NULL!", "SPILL!", "CALC!", "ERROR!", "WERT!", "BEZUG!"}

// startsRow reports whether the # with which a line starts is data: a spreadsheet's error,
// the name of a column of numbers, or a ticket such as #1234 where other rows have no bare
// numbers. The line is full if it has as many cells as the header.
func (c *CSV) startsRow(line string, full bool) bool {
	first, rest, found := strings.Cut(line[1:], string(c.separator))
	_, isNumber := Digits(first)
	switch {
	case !found:
		return false
	case first == "":
		return strings.Trim(rest, separators) != "" && c.seeking
	}
	return slices.Contains(spreadsheetErrors, first) || full && (isNumber && !c.numbered || strings.Trim(first, "#") == "" && len(first) > 2)
}

// cell consumes one cell and what ends it, and reports whether its row goes on.
func (c *CSV) cell() (cell string, more bool, err error) {
	if start := strings.TrimLeft(c.rest, " "); strings.HasPrefix(start, `"`) {
		content, after, closed := cutQuoted(start)
		after = strings.TrimLeft(after, " ")
		breaks := strings.Count(content, "\n")
		if closed && (after == "" || after[0] == '\n' || after[0] == c.separator) {
			c.line += breaks
			return content, c.endCell(after), nil
		}
		if !closed || breaks > 0 {
			return "", false, Errorf(c.name, c.line, "a double quote is opened and not closed")
		}
		// The quotes cover only a part of the cell, so they belong to its text.
	}
	end := 0
	for end < len(c.rest) && c.rest[end] != c.separator && c.rest[end] != '\n' {
		end++
	}
	cell = c.rest[:end]
	return cell, c.endCell(c.rest[end:]), nil
}

// endCell moves past the separator or line end with which after starts.
func (c *CSV) endCell(after string) (more bool) {
	if after == "" {
		c.rest = ""
		return false
	}
	c.rest = after[1:]
	if after[0] == '\n' {
		c.line++
	}
	return after[0] != '\n'
}

// cutQuoted splits off the text in double quotes with which s starts. In it, two
// quotes stand for one.
func cutQuoted(s string) (content, after string, closed bool) {
	if !strings.HasPrefix(s, `"`) {
		return "", s, false
	}
	for end := 1; ; end += 2 {
		i := strings.IndexByte(s[end:], '"')
		if i < 0 {
			return "", s, false
		}
		if end += i; !strings.HasPrefix(s[end+1:], `"`) {
			return strings.ReplaceAll(s[1:end], `""`, `"`), s[end+1:], true
		}
	}
}

// Fold reduces the name of a column or key to its letters and digits in lower
// case, so that "Start Time", "start_time" and "startTime" are the same.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

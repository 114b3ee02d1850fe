package outages

import (
	"context"
	"fmt"
	"iter"
	"strings"

	"quorate/internal/read/input"
)

// A source is a log as rows under a header, whatever its format.
type source struct {
	header     []string
	headerLine int
	// rows may be gone through more than once. A row's cells are overwritten by the next.
	rows    iter.Seq2[input.Row, error]
	product *product
	// first and last are the times that the file covers, if it shows more than its rows do.
	first, last string
	// decimalCommas says that a number has one, or that semicolons separate the cells as they
	// do where the comma is decimal.
	decimalCommas bool
	notes         []string
}

// inDoubt reports whether a number has a mark that could be for thousands or for decimals.
func (s *source) inDoubt(text string) bool {
	if len(text) > len("100,000") {
		return false
	}
	if s.decimalCommas {
		return input.PointInDoubt(text)
	}
	return input.CommaInDoubt(text)
}

// IsHeader reports whether the columns or keys of a log are all there under their
// usual names.
func IsHeader(names []string) bool {
	l, err := findLayout(names, nil, productOf(names))
	return err == nil && l.form != wide
}

// IsWideHeader reports whether names could head a log with a column for each server.
func IsWideHeader(names []string) bool {
	l, err := findLayout(names, nil, productOf(names))
	return err == nil && l.form == wide
}

// IsProduct reports whether a text is in one of the monitoring systems' own formats that
// are not rows under a header.
func IsProduct(text string) bool { return ownFormat(text) != nil }

// An opener turns the text of a file into a source.
type opener func(ctx context.Context, name, text string) (*source, error)

func isJSON(text string) bool {
	start := strings.TrimLeft(text, " \t\n")
	return strings.HasPrefix(start, "[") || strings.HasPrefix(start, "{")
}

// ownFormat returns the opener for a product's own format, or nil.
func ownFormat(text string) opener {
	if isNagios(text) {
		return openNagios
	}
	if !isJSON(text) {
		return nil
	}
	switch keys := input.KeyPaths(text); {
	case isPrometheus(keys):
		return openPrometheus
	case isStatuspage(keys):
		return openStatuspage
	case keys["heartbeatList"]:
		return openKuma
	}
	return nil
}

func open(ctx context.Context, name, text string, given map[string]string) (*source, error) {
	if open := ownFormat(text); open != nil {
		return open(ctx, name, text)
	}
	if isJSON(text) {
		return openJSON(ctx, name, text)
	}
	hasLayout := func(isWide bool) func([]string) bool {
		return func(cells []string) bool {
			l, err := findLayout(cells, given, productOf(cells))
			return err == nil && (l.form == wide) == isWide && (!isWide || !hasDate(cells))
		}
	}
	// If no row has the columns of a log, the later tests find the row that was meant as
	// the header, so that the message can say what it lacks.
	for _, isHeader := range [...]func([]string) bool{
		hasLayout(false),
		hasLayout(true),
		func(cells []string) bool { return len(cells) > 2 },
		func([]string) bool { return true },
	} {
		if csv := input.OpenCSV(name, text, isHeader); csv != nil {
			csv.KeepRepeats = hasLayout(true)(csv.Header) // there, a header starts other series
			return fromCSV(csv), nil
		}
	}
	return nil, input.Errorf(name, 1, "an outage log needs a header such as server,start,end")
}

func fromCSV(atFirstRow *input.CSV) *source {
	s := &source{header: atFirstRow.Header, headerLine: atFirstRow.HeaderLine, decimalCommas: atFirstRow.Separator() == ';'}
	if s.header[0] == "" && !IsHeader(s.header) && !IsWideHeader(s.header) && startsWithDate(*atFirstRow) {
		s.header = append([]string{"time"}, s.header[1:]...) // the index of a data frame has no name
	}
	s.product = productOf(s.header)
	s.rows = func(yield func(input.Row, error) bool) {
		csv := *atFirstRow
		csv.Rows()(yield)
		if s.notes = nil; csv.RowComments > 0 {
			s.notes = []string{fmt.Sprintf("line %d starts with # and was skipped as a comment, though it looks like a row (%d such lines in all)",
				csv.FirstRowComment, csv.RowComments)}
		}
	}
	return s
}

func startsWithDate(csv input.CSV) bool {
	for row, err := range csv.Rows() {
		return err == nil && hasDate(row.Cells[:1])
	}
	return false
}

// fromRows returns rows that are held in memory.
func fromRows(rows []input.Row) iter.Seq2[input.Row, error] {
	return func(yield func(input.Row, error) bool) {
		for _, row := range rows {
			if !yield(row, nil) {
				return
			}
		}
	}
}

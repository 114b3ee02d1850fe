package outages

import (
	"errors"
	"iter"
	"slices"
	"strings"

	"quorate/internal/read/input"
)

// A source is a log as rows under a header, whether it is CSV or JSON.
type source struct {
	header     []string
	headerLine int
	rows       iter.Seq2[input.Row, error]
	commas     bool // whether commas separate the cells, and so are unlikely to be decimal
}

// IsHeader reports whether the columns or keys of a log are all there under their
// usual names.
func IsHeader(names []string) bool {
	_, err := findLayout(names, nil)
	return err == nil
}

func open(name, text string, given map[string]string) (*source, error) {
	if start := strings.TrimSpace(text); strings.HasPrefix(start, "[") || strings.HasPrefix(start, "{") {
		return openJSON(name, text)
	}
	// If no row has the columns of a log, the later tests find the row that was meant as
	// the header, so that the message can say what it lacks.
	for _, isHeader := range [...]func([]string) bool{
		func(cells []string) bool { _, err := findLayout(cells, given); return err == nil },
		func(cells []string) bool { return len(cells) > 2 },
		func([]string) bool { return true },
	} {
		if csv := input.OpenCSV(name, text, isHeader); csv != nil {
			return &source{csv.Header, csv.HeaderLine, csv.Rows(), csv.Separator() == ','}, nil
		}
	}
	return nil, input.Errorf(name, 1, "an outage log needs a header such as server,start,end")
}

// openJSON makes a column of every key that any record has, which takes a pass of
// its own: an outage that is still open may have no key for its end.
func openJSON(name, text string) (*source, error) {
	s := &source{}
	columns, byFolded := map[string]int{}, map[string]int{}
	err := eachRecord(name, text, func(line int, fields []input.Field) error {
		for _, f := range fields {
			if _, known := columns[f.Key]; known {
				continue
			}
			if _, known := byFolded[input.Fold(f.Key)]; !known {
				byFolded[input.Fold(f.Key)] = len(s.header)
				s.header = append(s.header, f.Key)
			}
			columns[f.Key] = byFolded[input.Fold(f.Key)]
		}
		if s.headerLine == 0 {
			s.headerLine = line
		}
		if len(columns) > input.MaxColumns {
			return input.Errorf(name, line, "the records have over %d keys", input.MaxColumns)
		}
		return nil
	})
	if err == nil && s.header == nil {
		err = input.Errorf(name, 0, "the log has no rows")
	}
	// A log in which every outage is open is still one of intervals.
	if usualColumn(s.header, "start") >= 0 && usualColumn(s.header, "end") < 0 && len(s.header) == 2 {
		s.header = append(s.header, "end")
	}
	s.rows = jsonRows(name, text, columns, len(s.header))
	return s, err
}

func jsonRows(name, text string, columns map[string]int, width int) iter.Seq2[input.Row, error] {
	return func(yield func(input.Row, error) bool) {
		stop := errors.New("no more rows are wanted")
		cells := make([]string, width)
		// The text has been through eachRecord before, so it has no faults.
		_ = eachRecord(name, text, func(line int, fields []input.Field) error {
			clear(cells)
			for _, f := range fields {
				cells[columns[f.Key]] = strings.TrimSpace(f.Value)
			}
			if len(fields) > 0 && !yield(input.Row{Line: line, Cells: cells}, nil) {
				return stop
			}
			return nil
		})
	}
}

// eachRecord visits the objects of a list, of JSON Lines, or of the one list of
// objects within an object.
func eachRecord(name, text string, visit func(line int, fields []input.Field) error) error {
	j := input.NewJSON(name, text)
	var fields []input.Field
	record := func() (err error) {
		line := j.Line()
		if j.Peek() == ']' {
			return j.Errorf("bad JSON: a stray comma or bracket")
		}
		if next := j.Peek(); next != '{' && next != 0 {
			return j.Errorf(`expected an object such as {"server": ..., "start": ..., "end": ...}`)
		}
		if fields, err = j.Flatten(fields[:0], ""); err != nil {
			return err
		}
		return visit(line, fields)
	}
	lists := wrappedLists(name, text)
	if len(lists) > 1 {
		return input.Errorf(name, 0, "it is not clear which of the lists %s holds the outages", input.List(lists))
	}
	if len(lists) == 1 {
		return j.Object(func(key string) error {
			if slices.Contains(lists, key) {
				return j.Array(record)
			}
			return j.Skip()
		})
	}
	for j.Peek() != 0 {
		read := record
		if j.Peek() == '[' {
			read = func() error { return j.Array(record) }
		}
		if err := read(); err != nil {
			return err
		}
	}
	return nil
}

// wrappedLists returns the keys of the lists of objects in a text that is one object.
func wrappedLists(name, text string) (keys []string) {
	j := input.NewJSON(name, text)
	err := j.Object(func(key string) error {
		if j.AtRecords() {
			keys = append(keys, key)
		}
		return j.Skip()
	})
	if err == nil && j.Peek() != 0 {
		return nil
	}
	return keys
}

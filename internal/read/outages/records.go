package outages

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strings"

	"quorate/internal/read/input"
)

// errEnough ends a walk through JSON when no more rows are wanted.
var errEnough = errors.New("no more rows are wanted")

// walked returns the rows that a walk through JSON emits.
func walked(walk func(emit func(input.Row) error) error) iter.Seq2[input.Row, error] {
	return func(yield func(input.Row, error) bool) {
		err := walk(func(row input.Row) error {
			if !yield(row, nil) {
				return errEnough
			}
			return nil
		})
		if err != nil && !errors.Is(err, errEnough) {
			yield(input.Row{}, err)
		}
	}
}

// A place says where the values of a key go. An item of a list, such as components.1.name,
// has a column of its own, and is also added to the column components.name.
type place struct {
	column, list int
}

// openJSON makes a column of every key that any record has, which takes a pass of
// its own: an outage that is still open may have no key for its end.
func openJSON(ctx context.Context, name, text string) (*source, error) {
	s := &source{}
	places, byFolded := map[string]place{}, map[string]int{}
	columnOf := func(key string) int {
		column, known := byFolded[input.Fold(key)]
		if !known {
			column, s.header = len(s.header), append(s.header, key)
			byFolded[input.Fold(key)] = column
		}
		return column
	}
	records, err := findRecords(name, text)
	if err != nil {
		return nil, err
	}
	err = records(func(line int, fields []input.Field) error {
		for _, f := range fields {
			if _, known := places[f.Key]; known {
				continue
			}
			at := place{list: none}
			if list := withoutIndexes(f.Key); list != f.Key {
				at.list = columnOf(list)
			}
			at.column = columnOf(f.Key)
			places[f.Key] = at
		}
		if s.headerLine == 0 {
			s.headerLine = line
		}
		if len(places) > input.MaxColumns {
			return input.Errorf(name, line, "the records have over %d keys", input.MaxColumns)
		}
		return ctx.Err()
	})
	if err == nil && s.header == nil {
		err = input.Errorf(name, 0, "the log has no rows")
	}
	// A log in which every outage is open is still one of intervals.
	if names := foldNames(s.header); len(names) == 2 && names.find(usualNames[startRole]) != none && !IsHeader(s.header) && !IsWideHeader(s.header) {
		s.header = append(s.header, "end")
	}
	s.product, s.rows = productOf(s.header), recordRows(records, places, len(s.header))
	return s, err
}

// withoutIndexes returns a flattened key without the indexes of its lists.
func withoutIndexes(key string) string {
	parts := strings.Split(key, ".")
	inner := slices.DeleteFunc(parts[1:], func(part string) bool { _, isIndex := input.Digits(part); return isIndex })
	return strings.Join(parts[:1+len(inner)], ".")
}

func recordRows(records recordWalk, places map[string]place, width int) iter.Seq2[input.Row, error] {
	return walked(func(emit func(input.Row) error) error {
		cells, lists := make([]string, width), make([][]string, width)
		var filled []int // so that a record costs its own keys, and not those of all records
		return records(func(line int, fields []input.Field) error {
			for _, column := range filled {
				cells[column], lists[column] = "", lists[column][:0]
			}
			filled = filled[:0]
			for _, f := range fields {
				at, value := places[f.Key], strings.TrimSpace(f.Value)
				cells[at.column], filled = value, append(filled, at.column)
				if at.list == none {
					continue
				}
				if lists[at.list] = append(lists[at.list], value); len(lists[at.list]) == 1 {
					filled = append(filled, at.list)
				}
			}
			for _, column := range filled {
				if len(lists[column]) > 0 {
					cells[column] = strings.Join(lists[column], listSeparator)
				}
			}
			if len(fields) == 0 {
				return nil
			}
			return emit(input.Row{Line: line, Cells: cells})
		})
	})
}

// A recordWalk visits the records of a JSON text.
type recordWalk func(visit func(line int, fields []input.Field) error) error

// findRecords returns a walk through the objects of a list, of JSON Lines, or of the one
// list of objects within an object. Several pages of one of these may follow each other.
func findRecords(name, text string) (recordWalk, error) {
	wrapper, err := findWrapper(name, text)
	return func(visit func(int, []input.Field) error) error {
		j := input.NewJSON(name, text)
		var fields []input.Field
		return eachRecord(j, wrapper, func() (err error) {
			line := j.Line()
			if fields, err = j.Flatten(fields[:0], ""); err != nil {
				return err
			}
			return visit(line, fields)
		})
	}, err
}

// eachRecord calls read to consume each object. If wrapper is not empty, the objects at
// the top only hold lists of records under that key.
func eachRecord(j *input.JSON, wrapper string, read func() error) error {
	record := func() error {
		switch j.Peek() {
		case ']':
			return j.Errorf("bad JSON: a stray comma or bracket")
		case '{', 0:
			return read()
		}
		return j.Errorf(`expected an object such as {"server": ..., "start": ..., "end": ...}`)
	}
	for j.Peek() != 0 {
		var err error
		switch next := j.Peek(); {
		case next == '[':
			err = j.Array(record)
		case next == '{' && wrapper != "":
			err = j.Object(func(key string) error {
				if key == wrapper {
					return j.Array(record)
				}
				return j.Skip()
			})
		default:
			err = record()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// findWrapper returns the key of the list of records in the first object of a text, or ""
// if that object is itself a record.
func findWrapper(name, text string) (string, error) {
	j := input.NewJSON(name, text)
	var keys, lists []string
	if j.Peek() != '{' {
		return "", nil
	}
	err := j.Object(func(key string) error {
		if keys = append(keys, key); j.AtRecords() {
			lists = append(lists, key)
		}
		return j.Skip()
	})
	names := foldNames(keys)
	hasTime := names.find(usualNames[startRole]+" "+usualNames[timeRole]) != none
	switch more := err == nil && j.Peek() != 0; {
	case len(lists) == 0, more && hasTime, hasTime && len(lists) == 1 && isAmong(input.Fold(lists[0]), listNames) && IsHeader(keys):
		return "", nil
	case len(lists) > 1:
		return "", input.Errorf(name, 0, "it is not clear which of the lists %s holds the outages; keep only that one, as with jq .NAME", input.List(lists))
	}
	return lists[0], nil
}

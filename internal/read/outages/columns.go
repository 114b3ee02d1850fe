package outages

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/internal/read/quantity"
	"quorate/internal/read/timestamp"
)

// foldedNames are the names of a header's columns, reduced to what they say they hold.
type foldedNames []string

// foldNames drops case, punctuation and what only says how a value is written: a remark
// as in "Start (UTC)", and a zone or a unit as in time_utc and duration_minutes.
func foldNames(header []string) foldedNames {
	names := make(foldedNames, len(header))
	for i, name := range header {
		if cut := strings.IndexAny(name, "(["); cut >= 0 {
			name = name[:cut]
		}
		names[i] = strings.TrimSuffix(input.Fold(name), input.Fold(timestamp.ZoneOfColumn(name)))
		for _, stem := range [...]string{"duration", "downtime", "start", "end"} {
			rest, found := strings.CutPrefix(names[i], stem)
			if _, isUnit := quantity.ParseUnit(strings.TrimPrefix(rest, "in")); found && isUnit && rest != "day" && rest != "s" {
				names[i] = stem
			}
		}
	}
	return names
}

// findAll returns the columns that have any of the names in a list, in the list's order.
func (names foldedNames) findAll(list string) []int {
	var columns []int
	for name := range strings.FieldsSeq(list) {
		if column := slices.Index(names, name); column >= 0 {
			columns = append(columns, column)
		}
	}
	return columns
}

// find returns the first of findAll, or none.
func (names foldedNames) find(list string) int { return append(names.findAll(list), none)[0] }

// hasAll reports whether there is a column for every name in a list.
func (names foldedNames) hasAll(list string) bool {
	return len(names.findAll(list)) == len(strings.Fields(list))
}

// isAmong reports whether a list of words has a word.
func isAmong(word, list string) bool {
	for known := range strings.FieldsSeq(list) {
		if known == word {
			return true
		}
	}
	return false
}

// findColumn returns the column that a user names.
func findColumn(header []string, name string) (int, error) {
	column := slices.Index(header, name)
	if folded := input.Fold(name); column < 0 && folded != "" {
		column = slices.IndexFunc(header, func(cell string) bool { return input.Fold(cell) == folded })
	}
	if column < 0 {
		return none, fmt.Errorf("there is no column %q among %s%s", name, listColumns(header), input.Suggest(name, header))
	}
	return column, nil
}

// listColumns shows even a wide header in full, since the user must choose from it.
func listColumns(header []string) string {
	return fmt.Sprintf("%.600q", strings.Join(header, ", "))
}

// A filter holds the values that a row may have in some columns.
type filter []condition

type condition struct {
	column int
	values []string
}

// newFilter returns the user's conditions, and the product's own for the other columns.
func newFilter(s *source, where map[string][]string) (filter, error) {
	var f filter
	for _, name := range slices.Sorted(maps.Keys(where)) {
		column, err := findColumn(s.header, name)
		if err != nil {
			return nil, fmt.Errorf("LogOptions.Where: %w", err)
		}
		if i := slices.IndexFunc(f, func(c condition) bool { return c.column == column }); i >= 0 {
			f[i].values = slices.Concat(f[i].values, where[name])
		} else {
			f = append(f, condition{column, where[name]})
		}
	}
	for name, values := range s.product.where {
		if column := slices.Index(s.header, name); column >= 0 && !f.tests(column) {
			f = append(f, condition{column, values})
		}
	}
	return f, nil
}

func (f filter) tests(column int) bool {
	return slices.ContainsFunc(f, func(c condition) bool { return c.column == column })
}

func (f filter) keeps(row input.Row) bool {
	for _, c := range f {
		if !c.holds(row.Cells[c.column]) {
			return false
		}
	}
	return true
}

// holds reports whether a cell, or an item of the list in it, is one of the values.
func (c condition) holds(cell string) bool {
	wanted := func(text string) bool {
		return slices.ContainsFunc(c.values, func(value string) bool { return matches(value, text) })
	}
	if wanted(cell) {
		return true
	}
	for line := range strings.SplitSeq(cell, listSeparator) {
		for item := range strings.SplitSeq(line, ", ") {
			if wanted(item) {
				return true
			}
		}
	}
	return false
}

// matches reports whether a text is a pattern in any letter case. A * in the pattern stands
// for any text.
func matches(pattern, text string) bool {
	if !strings.Contains(pattern, "*") {
		return strings.EqualFold(pattern, text)
	}
	parts := strings.Split(strings.ToLower(pattern), "*")
	rest, ok := strings.CutPrefix(strings.ToLower(text), parts[0])
	for i := 1; ok && i < len(parts)-1; i++ {
		_, rest, ok = strings.Cut(rest, parts[i])
	}
	return ok && strings.HasSuffix(rest, parts[len(parts)-1])
}

// hasDate reports whether any cell is a date, as in a line such as "Date,2025-03-01" above
// the header.
func hasDate(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		_, isNumber := input.Number(cell)
		_, err := timestamp.Parse(cell)
		return err == nil && !isNumber
	})
}

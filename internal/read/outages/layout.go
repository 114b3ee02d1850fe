package outages

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"quorate/internal/read/input"
)

// usualNames lists, for each role that a column can have, the names by which it is
// found without LogOptions.Columns. They have been through input.Fold, and an earlier
// name is preferred.
var usualNames = map[string]string{
	"server":   "server servername serverid component host hostname node nodename nodeid machine instance device name",
	"start":    "start starttime startdate started startedat startsat begin began from since outagestart downat downsince failedat down",
	"end":      "end endtime enddate ended endedat endsat stop finish to until outageend upat resolved resolvedat restored recoveredat up",
	"duration": "duration durationseconds durationsec durations durationminutes durationmin durationhours durationms",
	"time":     "timestamp eventtime datetime time date ts at when",
	"event":    "event eventtype state status action type",
}

// A layout holds the column of each role that a log has. A log of intervals has
// server, start, and end or duration. A log of events has server, time and event.
type layout map[string]int

func (l layout) has(role string) bool {
	_, ok := l[role]
	return ok
}

// cell returns a row's cell for a role, or nothing if the log lacks that role.
func (l layout) cell(row input.Row, role string) string {
	if column, ok := l[role]; ok {
		return row.Cells[column]
	}
	return ""
}

// checkRoles refuses the keys of LogOptions.Columns that are not roles.
func checkRoles(given map[string]string) error {
	roles := []string{"server", "start", "end", "duration", "time", "event", "down", "up"}
	for _, role := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(roles, role) {
			return input.Invalidf("LogOptions.Columns takes %s, not %q%s", strings.Join(roles, ", "), role, input.Suggest(role, roles))
		}
	}
	return nil
}

// findLayout gives each role the column that the user named, or else the one with
// a usual name.
func findLayout(header []string, given map[string]string) (layout, error) {
	all := layout{}
	for _, role := range slices.Sorted(maps.Keys(usualNames)) {
		column, err := usualColumn(header, role), error(nil)
		if name, ok := given[role]; ok {
			column, err = findColumn(header, name)
		}
		if err != nil {
			return nil, err
		}
		if column >= 0 {
			all[role] = column
		}
	}
	for _, roles := range [...][]string{{"server", "start", "end"}, {"server", "start", "duration"}, {"server", "time", "event"}} {
		l := maps.Clone(all)
		maps.DeleteFunc(l, func(role string, _ int) bool { return !slices.Contains(roles, role) })
		leavesOut := func(role string) bool { return all.has(role) && !l.has(role) }
		if len(l) == len(roles) && !slices.ContainsFunc(slices.Collect(maps.Keys(given)), leavesOut) {
			return l, l.check(header)
		}
	}
	return nil, fmt.Errorf("an outage log needs the columns server, start and end, or server, time and event, and this has %s; "+
		`say which is which with LogOptions.Columns "server=NAME,start=NAME,end=NAME"`, listColumns(header))
}

func (l layout) check(header []string) error {
	columns := slices.Sorted(maps.Values(l))
	for i, column := range columns {
		if i > 0 && columns[i-1] == column {
			return fmt.Errorf("the column %q has two roles; see LogOptions.Columns", header[column])
		}
		if slices.ContainsFunc(header[column+1:], func(name string) bool { return strings.EqualFold(name, header[column]) }) {
			return fmt.Errorf("the column %q is repeated", header[column])
		}
	}
	return nil
}

// usualColumn returns the column with a usual name for a role, or -1. A remark, as
// in "Start (UTC)", is no part of the name.
func usualColumn(header []string, role string) int {
	folded := make([]string, len(header))
	for i, name := range header {
		name, _, _ = strings.Cut(name, "(")
		folded[i] = input.Fold(name)
	}
	for name := range strings.FieldsSeq(usualNames[role]) {
		if column := slices.Index(folded, name); column >= 0 {
			return column
		}
	}
	return -1
}

// findColumn returns the column that a user names.
func findColumn(header []string, name string) (int, error) {
	column := slices.Index(header, name)
	if folded := input.Fold(name); column < 0 && folded != "" {
		column = slices.IndexFunc(header, func(cell string) bool { return input.Fold(cell) == folded })
	}
	if column < 0 {
		return 0, fmt.Errorf("there is no column %q among %s%s", name, listColumns(header), input.Suggest(name, header))
	}
	return column, nil
}

// listColumns shows even a wide header in full, since the user must choose from it.
func listColumns(header []string) string {
	return fmt.Sprintf("%.600q", strings.Join(header, ", "))
}

// A filter holds the values that a row may have in some columns.
type filter map[int][]string

func newFilter(header []string, where map[string][]string) (filter, error) {
	f := filter{}
	for _, name := range slices.Sorted(maps.Keys(where)) {
		column, err := findColumn(header, name)
		if err != nil {
			return nil, fmt.Errorf("LogOptions.Where: %w", err)
		}
		f[column] = append(f[column], where[name]...)
	}
	return f, nil
}

func (f filter) keeps(row input.Row) bool {
	for column, values := range f {
		if !slices.ContainsFunc(values, func(value string) bool { return strings.EqualFold(value, row.Cells[column]) }) {
			return false
		}
	}
	return true
}

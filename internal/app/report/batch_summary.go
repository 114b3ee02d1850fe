package report

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"quorate/internal/app/batch/summary"
)

// A summaryColumn gives an empty cell for a row that has nothing to say in it.
type summaryColumn struct {
	title, align string
	cell         func(summary.Row) string
}

var summaryColumns = []summaryColumn{
	{"input", "l", func(r summary.Row) string { return Name(r.Input) }},
	{"servers", "r", func(r summary.Row) string { return unlessZero(r.Servers) }},
	{"method", "l", func(r summary.Row) string { return Name(r.Method) }},
	{"runs", "r", func(r summary.Row) string { return unlessZero(r.Runs) }},
	{"optimal", "r", func(r summary.Row) string { return unlessZero(r.Optimal) }},
	{"infeasible", "r", func(r summary.Row) string { return unlessZero(r.Infeasible) }},
	{"timed out", "r", func(r summary.Row) string { return unlessZero(r.TimedOut) }},
	{"failed", "r", func(r summary.Row) string { return unlessZero(r.Failed) }},
	{"availability", "l", func(r summary.Row) string {
		if r.Mean == nil {
			return ""
		}
		return Resolution(r.Mean.Resolution).Percent(r.Mean.Score)
	}},
	{"conditional", "r", func(r summary.Row) string {
		// The conditional availability magnifies the unavailability, so it is unknown where that is.
		if r.Mean == nil || r.Mean.Unresolved() {
			return ""
		}
		return strconv.FormatFloat(r.Mean.Conditional, 'f', 4, 64)
	}},
	{"rescored", "l", func(r summary.Row) string {
		if r.Rescored == nil {
			return ""
		}
		return Resolution(r.Rescored.Resolution).Percent(r.Rescored.Score)
	}},
	{"ms", "r", func(r summary.Row) string { return unlessNil(r.LatencyMS) }},
	{"points", "r", func(r summary.Row) string { return unlessNil(r.Points) }},
	{"seconds", "r", func(r summary.Row) string {
		if r.Seconds == 0 {
			return ""
		}
		if r.MedianTimedOut {
			return ">" + strconv.FormatFloat(r.Seconds, 'f', 4, 64)
		}
		return strconv.FormatFloat(r.Seconds, 'f', 4, 64)
	}},
}

func unlessZero(n int) string {
	if n == 0 {
		return ""
	}
	return strconv.Itoa(n)
}

// unlessNil returns a mean to one decimal at most.
func unlessNil(x *float64) string {
	if x == nil {
		return ""
	}
	return strings.TrimSuffix(strconv.FormatFloat(*x, 'f', 1, 64), ".0")
}

// Summary writes a table for each case of a summary, without the columns that are
// empty throughout.
func Summary(w io.Writer, s *summary.Summary) error {
	var titles []string
	var align string
	columns := slices.DeleteFunc(slices.Clone(summaryColumns), func(c summaryColumn) bool {
		return !slices.ContainsFunc(s.Rows, func(r summary.Row) bool { return c.cell(r) != "" })
	})
	for _, c := range columns {
		titles, align = append(titles, c.title), align+c.align
	}

	var p page
	for rest := s.Rows; len(rest) > 0; {
		name, rows := rest[0].Case, [][]string{titles}
		for ; len(rest) > 0 && rest[0].Case == name; rest = rest[1:] {
			row := make([]string, len(columns))
			for i, c := range columns {
				row[i] = c.cell(rest[0])
			}
			rows = append(rows, row)
		}
		if p.Len() > 0 {
			p.line("")
		}
		if heading := strings.TrimSpace(name + " " + strings.Join(s.Settings, " ")); heading != "" {
			p.prose("%s", heading)
		}
		p.table(align, rows)
	}
	return p.writeTo(w)
}

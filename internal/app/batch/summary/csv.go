package summary

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"quorate/internal/app/batch"
	"quorate/internal/read/input"
)

// WriteCSV writes the rows with all their digits. A figure that a row lacks is an
// empty cell.
func (s *Summary) WriteCSV(w io.Writer) error {
	rows := [][]string{{
		"case", "input", "servers", "method", "runs", "optimal", "infeasible", "failed",
		"availability", "unavailability", "conditional",
		"rescored_availability", "rescored_unavailability", "rescored_conditional", "seconds",
		"resolution", "rescored_resolution", "timed_out", "latency_ms", "frontier_points",
	}}
	for _, r := range s.Rows {
		row := []string{cell(r.Case), cell(r.Input), strconv.Itoa(max(r.Servers, 0)), cell(r.Method)}
		for _, count := range []int{r.Runs, r.Optimal, r.Infeasible, r.Failed} {
			row = append(row, strconv.Itoa(count))
		}
		row = append(append(row, scoreCells(r.Mean)...), scoreCells(r.Rescored)...)
		seconds := ""
		if r.Seconds > 0 {
			seconds = number(r.Seconds)
		}
		rows = append(rows, append(row, seconds, resolutionCell(r.Mean), resolutionCell(r.Rescored), strconv.Itoa(r.TimedOut),
			optionalCell(r.LatencyMS), optionalCell(r.Points)))
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func scoreCells(s *batch.Score) []string {
	if s == nil {
		return []string{"", "", ""}
	}
	return []string{number(s.Availability), number(s.Unavailability), number(s.Conditional)}
}

func resolutionCell(s *batch.Score) string {
	if s == nil {
		return ""
	}
	return strconv.FormatFloat(s.Resolution, 'g', 3, 64)
}

func optionalCell(x *float64) string {
	if x == nil {
		return ""
	}
	return number(*x)
}

func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// cell keeps a user's text from being read as a formula, by putting an apostrophe
// before whatever would start one. A spreadsheet that expects semicolons starts a
// new cell after each, so the parts between those are guarded too.
func cell(text string) string {
	parts := strings.Split(input.Printable(text), ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeft(part, ` "`), "=+-@＝＋－＠") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}

package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"quorate/internal/app/batch"
	"quorate/internal/app/batch/summary"
)

// solveTimes returns the paper's Table 3, with a column for each backend.
func solveTimes(results *summary.Results) (table, error) {
	s, err := results.Summarize(summary.ByServers)
	if err != nil {
		return nil, err
	}
	header := []string{"Routers", "Servers"}
	for r := range results.Records() {
		if method := r.Settings.Method(); !slices.Contains(header, method) {
			header = append(header, method)
		}
	}
	t := table{header}
	for _, r := range s.Rows {
		key := []string{strings.TrimPrefix(r.Case, "routers="), strconv.Itoa(r.Servers)}
		if !slices.Equal(t[len(t)-1][:len(key)], key) {
			t = append(t, append(key, make([]string, len(header)-len(key))...))
		}
		if column := slices.Index(header, r.Method); column >= 0 {
			t[len(t)-1][column] = timeCell(r)
		}
	}
	return t, nil
}

// timeCell gives a median only if it is the time of a run that was not cut off.
func timeCell(r summary.Row) string {
	seconds := "<0.001"
	if r.Seconds >= 0.001 {
		seconds = fmt.Sprintf("%.3f", r.Seconds)
	}
	switch {
	case r.Failed > 0:
		return "n/a"
	case r.Optimal == r.Runs || r.Method == batch.AmirWoolName:
		return seconds
	case 2*r.Optimal <= r.Runs:
		seconds = "no proof"
	}
	return fmt.Sprintf("%s (%d/%d)", seconds, r.Optimal, r.Runs)
}

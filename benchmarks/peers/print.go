//go:build unix

package main

import (
	"fmt"
	"io"
	"math"
	"strings"
	"time"
)

func printHeader(w io.Writer, limits []time.Duration) {
	cells := []string{"Table", "Solver", "Proof", "Times the first"}
	for _, limit := range limits {
		cells = append(cells, fmt.Sprintf("Gap at %g s", limit.Seconds()))
	}
	cells = append(cells, "Unavailability", "Memory")
	fmt.Fprintf(w, "| %s |\n%s|\n", strings.Join(cells, " | "), strings.Repeat("|---", len(cells)))
}

// printRow prints a trial, with its time as a multiple of that of the table's first.
func printRow(w io.Writer, t, first trial, limits int) {
	cells := []string{t.table, t.solver, "none", ""}
	if t.last().proved {
		cells[2] = fmt.Sprintf("%.3g s", t.time.Seconds())
	}
	if first.last().proved && t.solver != first.solver {
		if cells[3] = fmt.Sprintf("%.3g", t.time.Seconds()/first.time.Seconds()); !t.last().proved {
			cells[3] = "over " + cells[3]
		}
	}
	for i := range limits {
		cells = append(cells, gap(t.answers[min(i, len(t.answers)-1)]))
	}
	best := "no votes"
	if u := t.last().unavailability; !math.IsNaN(u) {
		best = fmt.Sprintf("%.7g", u)
	}
	cells = append(cells, best, fmt.Sprintf("%d MB", t.bytes>>20))
	fmt.Fprintf(w, "| %s |\n", strings.Join(cells, " | "))
}

func gap(a answer) string {
	switch {
	case a.proved:
		return "0"
	case !(a.floor > 0 && a.unavailability > 0):
		return "100%" // it has no votes, or no bound that says anything
	}
	return fmt.Sprintf("%.3g%%", 100*(1-a.floor/a.unavailability))
}

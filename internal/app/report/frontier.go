package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"quorate"
	"quorate/backends"
	"quorate/internal/app/batch/chart"
)

// votesToUse returns the recommended votes of a point, or failing those its best.
func votesToUse(point quorate.FrontierPoint) quorate.Assignment {
	if point.Recommended != nil {
		return point.Recommended.Votes
	}
	return point.Votes
}

// frontierRows returns the table of a frontier, with its heading. The votes are the
// recommended ones, in the order of the servers, as --votes takes them.
func frontierRows(r *quorate.Result) [][]string {
	least, rows := Resolution(r.Source.Resolution), [][]string{{"ms", "leader", "down a year", "votes"}}
	for _, point := range r.Frontier {
		shown := votesToUse(point).Votes
		votes := make([]string, len(shown))
		for i, vote := range shown {
			votes[i] = strconv.FormatInt(vote, 10)
		}
		row := []string{milliseconds(point.MS), Name(point.Leader), least.Downtime(point.Unavailability), strings.Join(votes, ",")}
		if point.Status != backends.Optimal {
			row[len(row)-1] += " *"
		}
		rows = append(rows, row)
	}
	return rows
}

// frontierNotes says how to read the table of a frontier that has points.
func frontierNotes(r *quorate.Result) []string {
	notes := []string{"votes: of " + joinNames(r.Frontier[0].Votes.Servers, ", ")}
	var excess float64
	for _, point := range r.Frontier {
		if small := point.Recommended; small != nil && point.Unavailability > r.Source.Resolution {
			excess = max(excess, small.Unavailability/point.Unavailability-1)
		}
	}
	if excess > 0 {
		notes[0] += fmt.Sprintf("; they are made small, for up to %.1f%% more downtime than is shown", math.Ceil(1000*excess)/10)
	}
	if slices.ContainsFunc(r.Frontier, func(p quorate.FrontierPoint) bool { return p.Status != backends.Optimal }) {
		notes = append(notes, "* not proved: other votes may be as quick, with no more downtime")
	}
	return notes
}

// frontier adds the table of a frontier between empty lines, if the result has one.
func (p *page) frontier(r *quorate.Result) {
	if len(r.Frontier) == 0 {
		return
	}
	p.line("\nThe least downtime for each commit latency:")
	p.table("rlrl", frontierRows(r))
	for _, note := range frontierNotes(r) {
		p.item("  ", note)
	}
	p.line("")
}

// FrontierSVG draws the frontier of a result. The drawing holds no text of the user's.
func FrontierSVG(w io.Writer, r *quorate.Result) error {
	points := make([]chart.Point, len(r.Frontier))
	for i, p := range r.Frontier {
		points[i] = chart.PointOf(p.MS, p.Unavailability, r.Source.Resolution, p.Status)
	}
	return chart.Frontier(w, points)
}

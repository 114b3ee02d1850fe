package report

import (
	"io"
	"slices"
	"strconv"

	"quorate"
	"quorate/backends"
)

const shownPlacements = 10

// Place writes the best placements of new servers.
func Place(w io.Writer, r *quorate.Placements) error {
	var p page
	best := r.Ranking[0]
	if best.Status == backends.Infeasible {
		p.prose("No placement that was tried meets the requirements (infeasible).")
		p.conflict(r.Conflict)
	} else {
		p.prose("Best place for %s: %s. Votes:", nameList(r.Added, ", "), joinNames(best.At, ", "))
		p.votes(best.Votes)
	}
	p.line("")

	least := Resolution(r.Source.Resolution)
	shown := r.Ranking[:min(len(r.Ranking), shownPlacements)]
	rows := [][]string{{"", "at", "availability", "unavailability", "down a year"}}
	for i, placement := range shown {
		rows = append(rows, placementRow(strconv.Itoa(i+1), nameList(placement.At, ", "), placement, least))
	}
	if r.Present != nil {
		rows = append(rows, placementRow("", "(none added)", *r.Present, least))
	}
	p.table("rllrr", rows)
	unproved := func(placement quorate.Placement) bool { return placement.Status == backends.Feasible }
	if slices.ContainsFunc(r.Ranking, unproved) || r.Present != nil && unproved(*r.Present) {
		p.line("  * the best votes found; some placements were not solved to a proof")
	}
	p.line("")

	switch {
	case !r.Exhaustive:
		p.prose("Searched %d of %.10g placements rather than trying all, so a better one may exist.", len(r.Ranking), r.Possible)
	case len(r.Ranking) > 1:
		p.prose("Tried all %d placements, each with its best votes.", len(r.Ranking))
	}
	p.rule(r.Under)
	p.source(r.Source)
	return p.writeTo(w)
}

func placementRow(rank, at string, placement quorate.Placement, least Resolution) []string {
	switch placement.Status {
	case backends.Infeasible:
		return []string{rank, at, "infeasible"}
	case backends.Feasible:
		at += " *"
	}
	return []string{rank, at, least.Percent(placement.Score), least.Probability(placement.Unavailability), least.Downtime(placement.Unavailability)}
}

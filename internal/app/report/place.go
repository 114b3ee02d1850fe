package report

import (
	"io"
	"slices"
	"strconv"

	"quorate"
	"quorate/analysis/placement"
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
		if addsLittle(r) {
			p.prose("Add nothing for the sake of uptime: the present servers do about as well or better.")
		}
		p.prose("Best place for %s: %s. Votes:", nameList(r.Added, ", "), joinNames(best.At, ", "))
		p.votes(best.Votes)
		p.withoutNewSite(r)
	}
	p.line("")

	least := Resolution(r.Source.Resolution)
	shown := r.Ranking[:min(len(r.Ranking), shownPlacements)]
	rows := [][]string{{"", "at", "availability", "unavailability", "down a year"}}
	for i, placed := range shown {
		rows = append(rows, placementRow(strconv.Itoa(i+1), nameList(placed.At, ", "), placed, least))
	}
	if r.Present != nil {
		rows = append(rows, placementRow("", "(none added)", *r.Present, least))
	}
	p.table("rllrr", rows)
	unproved := func(placed quorate.Placement) bool { return placed.Status == backends.Feasible }
	if slices.ContainsFunc(r.Ranking, unproved) || r.Present != nil && unproved(*r.Present) {
		p.item("  ", "* the best votes found; some placements were not solved to a proof")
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

// addsLittle reports whether the best placement gains nothing worth a server.
func addsLittle(r *quorate.Placements) bool {
	now := r.Present
	return now != nil && now.Status != backends.Infeasible && r.Ranking[0].Unavailability > (1-quorate.DefaultTolerance)*now.Unavailability
}

// withoutNewSite adds the best of the places that exist, if the best of all is a new site.
// That has only default figures, and may not be had.
func (p *page) withoutNewSite(r *quorate.Placements) {
	exists := func(placed quorate.Placement) bool { return !slices.Contains(placed.At, placement.NewSite) }
	if i := slices.IndexFunc(r.Ranking, exists); i > 0 && r.Ranking[i].Status != backends.Infeasible {
		p.prose("A new site has the model's default figures. Without one, the best place is %s, down %s a year.",
			joinNames(r.Ranking[i].At, ", "), Resolution(r.Source.Resolution).Downtime(r.Ranking[i].Unavailability))
	}
}

func placementRow(rank, at string, placed quorate.Placement, least Resolution) []string {
	switch placed.Status {
	case backends.Infeasible:
		return []string{rank, at, "infeasible"}
	case backends.Feasible:
		at += " *"
	}
	return []string{rank, at, least.Percent(placed.Score), least.Probability(placed.Unavailability), least.Downtime(placed.Unavailability)}
}

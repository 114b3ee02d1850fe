package report

import (
	"fmt"
	"io"
	"slices"

	"quorate"
	"quorate/analysis/placement"
	"quorate/backends"
)

// PlaceHTML writes the placements of new servers as one web page that needs no other file.
// The findings are for the first of the ranking.
func PlaceHTML(w io.Writer, in *quorate.Input, r *quorate.Placements, f Findings) error {
	p, best := newPage(in, r.Model, r.Rule, r.RuleOptions, r.Source, r.Warnings), r.Ranking[0]
	if best.Status == backends.Infeasible {
		p.Headline, p.Conflict = "Relax the requirements or add more servers: no placement that was tried meets them.", r.Conflict
		p.addCoverage(r)
		return p.writeTo(w)
	}
	where := "put " + placesInWords(r.Added, best.At)
	var before *contender
	switch now := r.Present; {
	case now == nil:
		p.Headline = fmt.Sprintf("%s: the cluster is then %s.", capital(where), p.downFor(best.Unavailability))
	case now.Status == backends.Infeasible:
		p.Headline = fmt.Sprintf("%s: the cluster then meets the requirements, and is %s.", capital(where), p.downFor(best.Unavailability))
	case addsLittle(r):
		p.Headline = fmt.Sprintf("Add nothing for the sake of uptime: with the best votes for its present servers, the cluster is already %s.", p.downFor(now.Unavailability))
		p.lead("If it must grow, %s, as this page shows.", where)
	default:
		p.Headline = fmt.Sprintf("%s: that %s.", capital(where), p.change(now.Unavailability, best.Unavailability))
		p.lead("Both figures are with the best votes found, so set the votes as below.")
		before = &contender{"with none added", &quorate.Rated{Score: now.Score}}
	}
	if slices.Contains(best.At, placement.NewSite) {
		p.Method = append(p.Method, "A new site is taken to have the model's default failure rates.")
	}
	p.addCoverage(r)
	p.addFigures(best.Score, before)
	p.addSurvival("The cluster", f.Survival, nil, f.Evaluation)
	p.addVotes("Votes", best.Votes, nil, f.Evaluation)
	p.addPlaces(r)
	p.addFindings(r.Model, best.Votes.Votes, f)
	return p.writeTo(w)
}

// placesInWords says where the new servers go, as in "new1 at fra and new2 in a new site".
func placesInWords(added, at []string) string {
	if len(added) > 1 && !slices.ContainsFunc(at, func(place string) bool { return place != placement.NewSite }) {
		return fmt.Sprintf("each of the %d new servers in a new site of its own", len(added))
	}
	parts := make([]string, len(added))
	for i, name := range added {
		if len(added) == 1 {
			name = "the new server"
		}
		if parts[i] = name + " at " + at[i]; at[i] == placement.NewSite {
			parts[i] = name + " in a new site"
		}
	}
	return inWords(parts, "and")
}

func (p *webPage) addCoverage(r *quorate.Placements) {
	if r.Exhaustive {
		p.lead("Every possible placement was tried, %d in all.", len(r.Ranking))
	} else {
		p.lead("%d of %.10g placements were tried, so a better one may exist.", len(r.Ranking), r.Possible)
	}
}

// addPlaces adds the head of the ranking.
func (p *webPage) addPlaces(r *quorate.Placements) {
	chart := barChart{Title: "Downtime a year, by place", Intro: "Each with its best votes. Shorter is better."}
	add := func(label string, placed quorate.Placement) {
		b := p.downtimeBar(label, placed.Score)
		switch placed.Status {
		case backends.Infeasible:
			b.Value, b.Length, b.Tag = "", 0, "fails the requirements"
		case backends.Feasible:
			chart.Notes = []string{"Not all of these votes are proved to be the best."}
		}
		chart.Bars = append(chart.Bars, b)
	}
	for _, placed := range r.Ranking[:min(len(r.Ranking), shownPlacements)] {
		add(nameList(placed.At, ", "), placed)
	}
	if r.Present != nil {
		add("(none added)", *r.Present)
	}
	chart.Bars[0].Chosen = true
	p.addChart(chart)
}

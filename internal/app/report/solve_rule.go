package report

import (
	"quorate"
	"quorate/backends"
	"quorate/rules"
)

func textbook(r rules.Rule) bool { return r.Name == "" || r.Name == rules.Majority }

// rule adds the quorum rule that the figures are for.
func (p *page) rule(r rules.Rule) {
	if textbook(r) {
		p.prose("Rule: majority, the textbook's; --target gives that of a product.")
		return
	}
	p.prose("Rule: %s.", r)
}

// alternatives adds the product's ways to be set up, each with its best downtime.
func (p *page) alternatives(r *quorate.Result) {
	if len(r.Alternatives) == 0 {
		return
	}
	rows := [][]string{{string(r.Rule) + " with", "down a year", ""}}
	for _, a := range r.Alternatives {
		rows = append(rows, alternativeRow(a, Resolution(r.Source.Resolution)))
	}
	p.line("")
	p.table("lrl", rows)
}

// betterSetup names a safe setup that is not recommended, since it needs other machines,
// but that would at least halve the downtime.
func (p *page) betterSetup(r *quorate.Result) {
	if r.Recommended == nil {
		return
	}
	down := r.Recommended.Unavailability
	for _, a := range r.Alternatives {
		if a.Status != backends.Infeasible && a.Caution == "" && a.Unavailability < down/2 && down > r.Source.Resolution {
			p.prose("The setup %q would save %s a year more.", a.Label, Resolution(r.Source.Resolution).Downtime(down-a.Unavailability))
			return
		}
	}
}

// alternativeRow returns the label of a setup, its downtime, and a remark.
func alternativeRow(a quorate.Alternative, least Resolution) []string {
	remark := ""
	switch {
	case a.Status == backends.Infeasible:
		return []string{a.Label, "-", "does not meet the requirements"}
	case a.Caution != "":
		remark = "not safe: both sides of a split can serve"
	case a.AddsHost:
		remark = "needs one more machine, in a site of its own"
	case a.Status == backends.Feasible:
		remark = "the best found"
	}
	return []string{a.Label, least.Downtime(a.Unavailability), remark}
}

// tieSearchVoters is the most voters among whom every tie is looked for.
const tieSearchVoters = 16

// survivorsTie says whether the survivors of a Galera cluster can tie.
func (p *page) survivorsTie(r *quorate.Result) {
	switch {
	case r.Tie != nil:
		p.prose("With the recommended votes, survivors can tie: once only %s and %s are left, neither outlives the other.", nameList(r.Tie[0], "+"), nameList(r.Tie[1], "+"))
	case r.Rule == rules.Galera && r.Recommended != nil && r.Recommended.Votes.Votes.Voters().Len() <= tieSearchVoters:
		p.prose("With the recommended votes, no survivors can tie.")
	}
}

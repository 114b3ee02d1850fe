package report

import (
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"

	"quorate"
	"quorate/backends"
	"quorate/internal/app/optionname"
	"quorate/netsim"
	"quorate/quorum"
)

// Findings are what a page shows of the votes that it recommends, beyond the result of
// the search. Any of them may be nil.
type Findings struct {
	// Survival is what the votes make of each single failure, and Today what today's do.
	Survival, Today []quorate.Loss
	Evaluation      *quorate.Evaluation
	// Warnings say why a part is missing.
	Warnings []string
}

// SolveHTML writes a result as one web page that needs no other file. The page is about the
// recommended votes, which need not be the optimum.
func SolveHTML(w io.Writer, in *quorate.Input, r *quorate.Result, f Findings) error {
	rec, options := r.Recommended, r.RuleOptions
	if rec != nil && rec.Setup != "" {
		options = rec.Rule.Options()
	}
	p := newPage(in, in.Model, r.Rule, options, r.Source, r.Warnings)
	if rec == nil {
		p.adviseInfeasible(r)
		p.addSetups(r)
		return p.writeTo(w)
	}
	// Equal votes stand in for today's if those are not known.
	rivals := p.baselines(r.Baselines)
	unchanged := rec.Setup == "" && slices.Equal(rec.Votes.Votes, rivals[0].Votes.Votes)
	p.advise(r, rivals[0], unchanged)

	var today quorum.Votes
	heading, before := "Recommended", &contender{"with equal votes", rivals[0].Rated}
	switch {
	case unchanged:
		before, f.Today = nil, nil
	case r.Baselines.Current != nil:
		before.name, today = "today", r.Baselines.Current.Votes.Votes
	}
	p.addFigures(rec.Score, before)
	p.addSurvival(heading, f.Survival, f.Today, f.Evaluation)
	p.addVotes(heading, rec.Votes, today, f.Evaluation)

	chosen := contender{heading, &quorate.Rated{Score: rec.Score, Allowed: true}}
	if rec.Setup == "" { // under another setup the same votes are another choice
		chosen.Votes = rec.Votes
		rivals = append(rivals, contender{"The best votes found", &quorate.Rated{Votes: r.Votes, Score: r.Score, Allowed: true}})
	}
	p.addDowntimes(append([]contender{chosen}, rivals...))
	p.addSetups(r)
	p.addFindings(in.Model, rec.Votes.Votes, f)
	p.addVariations(r)
	p.addEvidence(r)
	if err := p.addFrontier(r); err != nil {
		return err
	}
	return p.writeTo(w)
}

// addFindings adds the evaluation of some votes. Without one it still draws the model.
func (p *webPage) addFindings(m *netsim.Model, votes quorum.Votes, f Findings) {
	warnings := f.Warnings
	if e := f.Evaluation; e != nil {
		p.addDetails(e)
		warnings = slices.Concat(warnings, e.Warnings)
	} else {
		p.addDrawing(m, votes, nil)
	}
	for _, warning := range warnings {
		if warning = optionname.Flags(warning); !slices.Contains(p.Warnings, warning) {
			p.Warnings = append(p.Warnings, warning)
		}
	}
}

// setups gives each of a product's setups a name, and the instruction to adopt it.
var setups = map[string]struct{ name, action string }{
	"votes":                 {"Votes alone", "rely on votes alone"},
	"tie-breaker":           {"With a tie-breaker", "turn on auto_tie_breaker"},
	"device":                {"With a quorum device", "use a quorum device"},
	"flat weights":          {"No groups", "remove the groups"},
	"a group for each site": {"A group for each site", "make each site a group"},
	"today's groups":        {"Today's groups", "keep today's groups"},
	"today's members":       {"Today's members", "keep today's members"},
	noArbiter:               {"Without an arbiter", "remove the arbiter"},
}

const noArbiter = "no arbiter"

// advise writes the headline and the lead. The standing votes are today's, or equal ones.
func (p *webPage) advise(r *quorate.Result, standing contender, unchanged bool) {
	rec := r.Recommended
	action, short := votesInWords(rec.Votes, p.device)
	if !short {
		action = "use the votes below"
	}
	sameVotes := slices.Equal(rec.Votes.Votes, standing.Votes.Votes)
	switch {
	case unchanged && r.Baselines.Current != nil:
		action = "keep today's votes"
	case rec.Setup != "" && sameVotes && r.Baselines.Current != nil:
		action = setups[rec.Setup].action + ", with today's votes"
	case rec.Setup != "":
		action = setups[rec.Setup].action + ", and " + action
	}
	effect := "that " + p.change(standing.Unavailability, rec.Unavailability)
	switch {
	case unchanged:
		effect = "the cluster is " + p.downFor(rec.Unavailability)
	case !standing.Allowed:
		effect = "that meets the requirements, and " + p.change(standing.Unavailability, rec.Unavailability)
	}
	if !unchanged && r.Baselines.Current == nil {
		effect = "compared with equal votes, " + effect
	}
	p.Headline = capital(action) + ": " + effect + "."
	p.addProof(r)
	switch a := p.worthOtherMachines(r); {
	case a == nil:
	case a.Label == noArbiter:
		p.lead("Without its arbiter, and with the best votes for the rest, the cluster would be %s.", p.downFor(a.Unavailability))
	default:
		p.lead("With a quorum device on one more machine, in a site of its own, the cluster would be %s.", p.downFor(a.Unavailability))
	}
}

// addProof says whether other votes could do better.
func (p *webPage) addProof(r *quorate.Result) {
	within := ""
	if len(ownRequirements(r)) > 0 {
		within = " that meet the requirements"
	}
	switch rec, fitted := r.Recommended, r.Estimate != nil && r.Estimate.Fitted(); {
	case rec.Setup != "":
		p.lead("That is better than any votes found under today's setup.")
		return
	case rec.Unavailability <= r.Unavailability && r.Status == backends.Optimal && fitted:
		p.lead("No other votes%s do better on this data. The future may differ from it.", within)
	case rec.Unavailability <= r.Unavailability && r.Status == backends.Optimal:
		p.lead("It is proved that no other votes%s do better.", within)
	case rec.Unavailability <= r.Unavailability:
	case fitted:
		p.lead("Other votes did better on this data, but that may be chance.")
	default:
		p.lead("The best votes found would save at most %.0f%% more, which is not worth the trouble.", math.Ceil(100*(1-r.Unavailability/rec.Unavailability)))
	}
	switch {
	case r.Status == backends.Optimal:
	case r.Gap >= 0.99:
		p.lead("The search ended without a proof, so better votes may exist.")
	default:
		p.lead("The search ended without a proof: votes%s may exist that beat the best found by up to %.0f%%.", within, math.Ceil(100*r.Gap))
	}
}

// ownRequirements returns the requirements other than the product's limits.
func ownRequirements(r *quorate.Result) []string {
	return slices.DeleteFunc(slices.Clone(r.Requirements), func(text string) bool { return text == "--target "+string(r.Target) })
}

// worthOtherMachines returns the setup that adds or removes a machine, if it gains a lot.
// The search never recommends those, since they change more than the configuration.
func (p *webPage) worthOtherMachines(r *quorate.Result) *quorate.Alternative {
	toBeat := (1 - clearGain) * r.Recommended.Unavailability
	for _, a := range r.Alternatives {
		if (a.AddsHost || a.Label == noArbiter) && a.Status != backends.Infeasible && a.Caution == "" && a.Unavailability < toBeat && !p.least.hides(toBeat) {
			return &a
		}
	}
	return nil
}

func (p *webPage) adviseInfeasible(r *quorate.Result) {
	p.Headline, p.Conflict = "Relax the requirements or change the cluster: no votes can meet them.", r.Conflict
	p.lead("That is proved, and more time would not change it.")
	for _, a := range r.Alternatives {
		if a.Status == backends.Infeasible || a.Caution != "" {
			continue
		}
		where := ""
		if a.AddsHost {
			where = " on one more machine, in a site of its own"
		}
		p.Headline, p.Lead = capital(setups[a.Label].action)+where+": with today's setup, no votes can meet the requirements.", nil
		p.lead("The cluster would then meet them, and be %s.", p.downFor(a.Unavailability))
		if !a.AddsHost {
			return
		}
	}
}

// addSetups compares the ways to set the product up.
func (p *webPage) addSetups(r *quorate.Result) {
	if len(r.Alternatives) == 0 {
		return
	}
	chart := barChart{Title: "Ways to set up " + p.Product, Intro: "The downtime a year of each, with its best votes."}
	for _, a := range r.Alternatives {
		b := p.downtimeBar(setups[a.Label].name, a.Score)
		switch {
		case a.Status == backends.Infeasible:
			b.Value, b.Length, b.Tag = "", 0, "fails the requirements"
		case a.Caution != "":
			b.Tag, chart.Notes = "not safe", append(chart.Notes, b.Label+": "+Name(a.Caution)+".")
		case a.AddsHost:
			b.Tag = "one more machine"
		}
		if rec := r.Recommended; rec != nil {
			b.Chosen = a.Rule.String() == rec.Rule.String() && a.Label != noArbiter
		}
		chart.Bars = append(chart.Bars, b)
	}
	p.addChart(chart)
}

// addEvidence adds the requirements with their cost, and the test on other data.
func (p *webPage) addEvidence(r *quorate.Result) {
	if own := ownRequirements(r); len(own) > 0 {
		text := "Requirements: " + Name(optionname.Flags(strings.Join(own, ", "))) + "."
		if c := r.Cost; c != nil && c.Unavailability > 0 {
			text += fmt.Sprintf(" Without them the cluster would be %s.", p.downFor(c.Unconstrained.Unavailability))
		} else if c != nil {
			text += " They add no downtime."
		}
		p.Method = append(p.Method, text)
	}
	if h := r.Holdout; h != nil {
		test := rounding{least: Resolution(h.Resolution), rough: true}
		text := fmt.Sprintf("Test on other data: %s. There the best votes are %s", Name(strings.TrimSuffix(h.Summary, ".")), test.downFor(h.Unavailability))
		if equal := h.Baselines.Equal; equal != nil {
			text += ", and equal votes are " + test.downFor(equal.Unavailability)
		}
		p.Method = append(p.Method, text+".")
	}
}

// addVariations adds what wrong figures would cost, if that was asked for.
func (p *webPage) addVariations(r *quorate.Result) {
	s := r.Sensitivity
	if s == nil {
		return
	}
	t := &pageTable{
		Title: "If the failure rates are wrong",
		Head:  []pageCell{{Text: "With"}, {Text: "Down a year", Class: "number"}, {Text: "Avoidable", Class: "number"}},
	}
	beaten := slices.DeleteFunc(slices.Clone(s.Variations), func(v quorate.Variation) bool { return v.Loss == 0 })
	t.Intro = fmt.Sprintf("The rates were made wrong by a factor of %g, in %s. Other votes did better in %d of them.", s.Factor, Count(len(s.Variations), "way"), len(beaten))
	for _, v := range beaten[:min(len(beaten), pageRows)] {
		t.Rows = append(t.Rows, []pageCell{{Text: Name(v.Change)}, {Text: p.downtime(v.Unavailability), Class: "number"}, {Text: wholePercent(v.Share), Class: "number"}})
	}
	if s.Skipped > 0 || slices.ContainsFunc(s.Variations, func(v quorate.Variation) bool { return !v.Proved }) {
		t.Notes = []string{"Not every way was searched to the end, so more may be avoidable."}
	}
	if rec := r.Recommended; rec.Setup != "" || !slices.Equal(rec.Votes.Votes, r.Votes.Votes) {
		t.Notes = append(t.Notes, "This tests the best votes found under today's setup, and not the recommended ones.")
	}
	p.Varied = t
}

// voteWords returns NAME=VOTES for each server.
func voteWords(a quorate.Assignment) []string {
	words := make([]string, len(a.Servers))
	for i := range words {
		words[i] = quorate.Assignment{Servers: a.Servers[i : i+1], Votes: a.Votes[i : i+1]}.String()
	}
	return words
}

// addFrontier adds the trade between latency and downtime, if it was asked for.
func (p *webPage) addFrontier(r *quorate.Result) error {
	if len(r.Frontier) == 0 {
		return nil
	}
	var plot strings.Builder
	if err := FrontierSVG(&plot, r); err != nil {
		return err
	}
	p.Plot = template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString([]byte(plot.String())))
	p.Frontier = &pageTable{
		Title: "Faster writes or less downtime", Intro: "Each row has the least downtime found at that speed, and small votes that come close to it.",
		Head: []pageCell{{Text: "Votes"}, {Text: "A write takes", Class: "number"}, {Text: "Down a year", Class: "number"}},
	}
	for _, point := range r.Frontier {
		remark := "led by " + Name(point.Leader)
		if point.Status != backends.Optimal {
			remark += "; not proved the best"
		}
		p.Frontier.Rows = append(p.Frontier.Rows, []pageCell{
			{Text: Name(strings.Join(voteWords(votesToUse(point)), " ")), Remark: remark},
			{Text: roundMilliseconds(point.MS), Class: "number"}, {Text: p.downtime(point.Unavailability), Class: "number"},
		})
	}
	return nil
}

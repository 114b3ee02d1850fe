package report

import (
	"fmt"
	"io"
	"slices"

	"quorate"
	"quorate/netsim"
)

// clearGain is the share of the downtime that a baseline, a better part or another machine
// must save before a page proposes it.
const clearGain = 0.25

// slightDowntime is the unavailability, under an hour a year, below which a page may
// advise no change.
const slightDowntime = 1e-4

// EvalHTML writes an evaluation as one web page that needs no other file.
func EvalHTML(w io.Writer, in *quorate.Input, e *quorate.Evaluation) error {
	p := newPage(in, e.Model, e.Rule, e.RuleOptions, e.Source, e.Warnings)
	rivals := append([]contender{{"These votes", &quorate.Rated{Votes: e.Votes, Score: e.Score, Allowed: true}}}, p.baselines(e.Baselines)...)
	rivals = slices.DeleteFunc(rivals, func(c contender) bool { return !c.Allowed })
	p.adviseOn(e, rivals[1:])
	p.addFigures(e.Score, nil)
	p.addStories(e)
	p.addSurvival("The cluster", e.Survival, nil, e)
	p.addVotes("Votes", e.Votes, nil, e)
	p.addDowntimes(rivals)
	p.addDetails(e)
	return p.writeTo(w)
}

// baselines returns today's votes and equal ones, as far as they are known.
func (p *webPage) baselines(b quorate.Baselines) (known []contender) {
	if b.Current != nil {
		known = append(known, contender{"Today", b.Current})
	}
	if b.Equal != nil {
		name := "One vote each"
		if first := slices.Index(b.Equal.Votes.Votes, 2); first >= 0 {
			name += ", and two for " + Name(b.Equal.Votes.Servers[first])
		}
		known = append(known, contender{name, b.Equal})
	}
	return known
}

// addDetails adds the parts of an evaluation that all pages show.
func (p *webPage) addDetails(e *quorate.Evaluation) {
	if singles := singlePoints(e); len(singles) > 0 {
		p.Figures = append(p.Figures, keyFigure{"Single points of failure", fmt.Sprint(len(singles)), inWords(singles, "and")})
	} else if onlyServers(e.Model) {
		p.Figures = append(p.Figures, keyFigure{"Single points of failure", "none", "among the servers"})
	} else if e.Complete || e.CompleteUpTo > 0 {
		p.Figures = append(p.Figures, keyFigure{Label: "Single points of failure", Value: "none"})
	}
	p.addLatency(e.Latency)
	p.addDrawing(e.Model, e.Votes.Votes, e.Causes)
	p.addCauses(e)
	if u := e.ElectUnavailability; u != nil && *u < e.Unavailability {
		p.Rule = append(p.Rule, fmt.Sprintf("The figures are for such writes. The time with no primary at all is %s a year.", p.about(*u)))
	}
	if u := e.Unsettled; u != nil && *u > 0 {
		p.Rule = append(p.Rule, fmt.Sprintf("For %s a year the nodes have the votes but do not all reach each other, which counts as down.", p.about(*u)))
	}
	if u := e.SplitBrain; u != nil && *u > 0 {
		p.Rule = append(p.Rule, fmt.Sprintf("For %s a year two sides both go on, which counts as up.", p.about(*u)))
	}
}

// adviseOn writes the headline of an evaluation: the most pressing thing to do.
func (p *webPage) adviseOn(e *quorate.Evaluation, rivals []contender) {
	var splits []string
	for _, loss := range e.Survival {
		if loss.SplitBrain {
			splits = append(splits, loss.Fails)
		}
	}
	singles, better := singlePoints(e), p.clearlyBetter(e, rivals)
	switch {
	case len(e.FatalSets) == 1 && len(e.FatalSets[0]) == 0:
		p.Headline = "Check the network and the votes: this cluster cannot serve even when nothing has failed."
		return
	case splits != nil:
		p.Headline = fmt.Sprintf("Make sure that fencing works: after the failure of %s, two sides of the cluster both go on.", inWords(splits, "or"))
	case len(singles) == 1:
		p.Headline = fmt.Sprintf("Remove the single point of failure: the cluster stops if %s fails.", Name(singles[0]))
	case singles != nil:
		p.Headline = fmt.Sprintf("Remove the single points of failure: the loss of %s alone stops the cluster.", inWords(singles, "or"))
	case better != "":
		p.Headline, better = better, ""
	case !e.Complete && e.CompleteUpTo == 0:
		p.Headline = "Run this again with more time: not every single failure was tried."
	case e.Model != nil && onlyServers(e.Model):
		p.Headline = "Describe the sites and the network next: no one server can stop this cluster, but nothing else was taken to fail."
	case len(e.Improvements) == 0 || p.least.hides(e.Unavailability) || e.Unavailability < slightDowntime && !standsOut(e.Improvements):
		p.Headline = "Nothing needs urgent change: no single failure stops this cluster."
	default:
		first := e.Improvements[0]
		p.Headline = fmt.Sprintf("No single failure stops this cluster; to cut its downtime, start with the %s %s.", first.Kind, Name(first.Component))
	}
	p.lead("With these votes the cluster is %s.", p.downFor(e.Unavailability))
	if better != "" {
		p.lead("%s", better)
	}
	p.lead("This page judges the votes as they are; quorate solve finds the best.")
}

// onlyServers reports whether nothing else can fail in a model, which may be nil.
func onlyServers(m *netsim.Model) bool { return m == nil || len(m.Components) == len(m.Servers()) }

// standsOut reports whether the first improvement gains much, and more than the next.
func standsOut(ranking []quorate.Improvement) bool {
	return len(ranking) > 1 && ranking[0].Share >= clearGain && ranking[1].Share < (1-smallChange)*ranking[0].Share
}

// clearlyBetter proposes the best of the rivals in a sentence, or returns "" if it gains
// little. A log gives no such advice, since its few outages may favour any votes by chance.
func (p *webPage) clearlyBetter(e *quorate.Evaluation, rivals []contender) string {
	var text string
	toBeat := (1-clearGain)*e.Unavailability - 2*e.Source.Margin
	for _, c := range rivals {
		if c.Unavailability >= toBeat || toBeat < e.Source.Resolution || e.Source.Method == netsim.Replay {
			continue
		}
		action, short := votesInWords(c.Votes, p.device)
		if c.Rated == e.Baselines.Current || !short {
			action = "keep today's votes instead"
		}
		text, toBeat = fmt.Sprintf("%s: that %s.", capital(action), p.change(e.Unavailability, c.Unavailability)), c.Unavailability
	}
	return text
}

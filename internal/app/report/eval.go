package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"quorate"
	"quorate/quorum"
	"quorate/rules"
)

// How many rows of each ranking the text shows. The JSON has more.
const (
	shownCauses       = 8
	shownAlike        = 3 // of a longer run of equally likely causes
	shownImprovements = 3
	longestList       = 10
)

// manyServers is the number of servers beyond which equal votes are not listed one by one.
const manyServers = 12

// Eval writes how good some votes are, and what brings them down.
func Eval(w io.Writer, e *quorate.Evaluation) error {
	var p page
	p.survival(e)
	p.prose("%s:", votesHeading(e))
	p.votesInBrief(e.Votes)
	p.line("")
	rows := [][]string{{"votes", "availability", "unavailability", "nines", "down a year"}}
	r := Resolution(e.Source.Resolution)
	for _, c := range evalContenders(e) {
		rows = append(rows, []string{c.name, r.Percent(c.Score), r.Probability(c.Unavailability), r.Nines(c.Unavailability), r.Downtime(c.Unavailability)})
	}
	p.table("llrrr", rows)
	for _, note := range ruleNotes(e) {
		p.item("  ", note)
	}
	p.latency(e.Latency)
	p.causes(e)
	p.improvements(e)
	p.line("")
	p.prose("%s", fatalSummary(e))
	p.source(e.Source)
	return p.writeTo(w)
}

// votesInBrief adds votes, or for many servers that all have the same, only that.
func (p *page) votesInBrief(a quorate.Assignment) {
	if len(a.Votes) > manyServers && slices.Min(a.Votes) == slices.Max(a.Votes) {
		p.line("  %d on each of the %d servers", a.Votes[0], len(a.Votes))
	} else {
		p.votes(a)
	}
}

// evalContenders returns the votes, and those baselines that do better or worse and that
// the product would take.
func evalContenders(e *quorate.Evaluation) []contender {
	all := contenders(&quorate.Rated{Votes: e.Votes, Score: e.Score, Allowed: true}, e.Baselines)
	all[0].name = "these"
	for i, c := range all {
		if c.Rated == e.Baselines.Equal && !slices.Contains(c.Votes.Votes, 2) {
			all[i].name = "equal"
		} else if c.Rated == e.Baselines.Equal {
			all[i].name = equalName(len(c.Votes.Servers))
		}
	}
	others := slices.DeleteFunc(all[1:], func(c contender) bool {
		same := alike(c.Unavailability, e.Unavailability) || max(c.Unavailability, e.Unavailability) < e.Source.Resolution
		return c.Rated != e.Baselines.Current && (same || !c.Allowed)
	})
	return all[:1+len(others)]
}

// alike reports whether two probabilities differ by less than a report shows.
func alike(p, q float64) bool { return math.Abs(p-q) <= 1e-4*max(p, q) }

// equalName names the baseline of equal votes. For an even number of servers it
// shows the vote that is added to break ties.
func equalName(servers int) string {
	switch {
	case servers%2 == 1:
		return "equal"
	case servers <= 6:
		return "equal (2" + strings.Repeat(",1", servers-1) + ")"
	}
	return "equal (2,1,...,1)"
}

func votesHeading(e *quorate.Evaluation) string {
	if e.RuleOptions["device"] != "" {
		return "Votes, beside the quorum device's own"
	} else if !e.ByVotes {
		return "Votes"
	}
	return fmt.Sprintf("Votes (%s)", quorumRule(e.Votes))
}

// ruleNotes gives the figures that only one product has.
func ruleNotes(e *quorate.Evaluation) (notes []string) {
	r := Resolution(e.Source.Resolution)
	if u := e.ElectUnavailability; u != nil && *u < e.Unavailability {
		notes = append(notes, fmt.Sprintf("These figures are for majority writes. Time without a primary, a year: %s.", r.Downtime(*u)))
	}
	if u := e.Unsettled; u != nil && *u > 0 {
		notes = append(notes, fmt.Sprintf("For %s of that downtime the cluster is unsettled: its nodes have the votes, but do not all reach each other.", r.Downtime(*u)))
	}
	if u := e.SplitBrain; u != nil && *u > 0 {
		notes = append(notes, fmt.Sprintf("Split brain: two sides both have quorum for %s a year, which counts as up.", r.Downtime(*u)))
	}
	if e.Rule == rules.Galera && e.SurvivorsTie == nil && e.Votes.Votes.Voters().Len() <= searchedVoters {
		notes = append(notes, "With these weights no survivors can tie.")
	}
	return notes
}

// searchedVoters is the most voters on which [rules.Cluster.Tie] tries every set.
const searchedVoters = 16

func quorumRule(a quorate.Assignment) string {
	total := a.Votes.Total()
	return fmt.Sprintf("a quorum needs %d of %d", quorum.Threshold(total), total)
}

// survival says how many failures the votes are sure to survive.
func survival(e *quorate.Evaluation) string {
	smallest := e.CompleteUpTo + 1
	if len(e.FatalSets) > 0 {
		smallest = min(smallest, len(e.FatalSets[0]))
	}
	var singles []string
	for _, set := range e.FatalSets {
		if len(set) == 1 {
			singles = append(singles, set[0])
		}
	}
	switch {
	case smallest == 0:
		return "There is no quorum even when nothing has failed."
	case len(singles) == 1:
		return fmt.Sprintf("Single point of failure: %s.", Name(singles[0]))
	case len(singles) > 1:
		return fmt.Sprintf("Single points of failure: %s.", nameList(singles, ", "))
	case smallest == 1:
		return "The search for fatal sets ended before it had tried every single failure."
	case e.Model == nil:
		return fmt.Sprintf("A quorum survives the loss of any %s, if the rest stay connected.", Count(smallest-1, "server"))
	}
	text := "A quorum survives any single failure."
	if smallest > 2 {
		text = fmt.Sprintf("A quorum survives any %d failures at once.", smallest-1)
	}
	if len(e.Model.Servers()) == len(e.Model.Components) {
		text += " In this model only servers can fail."
	}
	return text
}

// fatalSummary counts the fatal sets by size, and says if the list is cut short.
func fatalSummary(e *quorate.Evaluation) string {
	const mostSizes = 5
	var counts []string
	rest := e.FatalSets
	for len(rest) > 0 && len(rest[0]) <= e.CompleteUpTo && len(counts) < mostSizes {
		size := len(rest[0])
		count := slices.IndexFunc(rest, func(set []string) bool { return len(set) > size })
		if count < 0 {
			count = len(rest)
		}
		counts, rest = append(counts, fmt.Sprintf("%d of size %d", count, size)), rest[count:]
	}
	switch {
	case len(rest) > 0 && counts == nil:
		counts = append(counts, fmt.Sprintf("%d of size %d or more", len(rest), len(rest[0])))
	case len(rest) > 0:
		counts = append(counts, fmt.Sprintf("%d larger", len(rest)))
	case counts == nil:
		counts = append(counts, "none listed")
	}
	text := "Minimal fatal sets: " + strings.Join(counts, ", ") + "."
	if !e.Complete {
		text += fmt.Sprintf(" The list is cut short: it is complete up to size %d.", e.CompleteUpTo)
	}
	return text
}

// causeNotes says how to read the first few causes.
func causeNotes(e *quorate.Evaluation, shown []quorate.Cause) (notes []string) {
	if e.Independent && e.Model == nil {
		notes = append(notes, "These shares take servers to fail independently. They leave out splits of the network, whose causes a table does not tell.")
	} else if e.Independent {
		notes = append(notes, "These shares are estimates: they take components to fail independently.")
	}
	if len(shown) > 0 && e.Unavailability < e.Source.Resolution {
		notes = append(notes, "The downtime is too small to tell, so these are shares of the sets that were found.")
	} else if len(shown) > 0 && e.UnlistedShare > 1.001*shown[len(shown)-1].Share {
		notes = append(notes, "The search was cut short, so likelier sets may exist.")
	}
	if e.Stranded != nil {
		notes = append(notes, fmt.Sprintf("In %s of the downtime there is a quorum, but clients are cut off from it.", shareOf(*e.Stranded)))
	}
	return notes
}

// causeText names the components of a cause, in their fatal order if the order matters.
func causeText(c quorate.Cause) string {
	if c.Sequence != nil {
		return nameList(c.Sequence, ", then ")
	}
	return nameList(c.Components, " + ")
}

// causes adds the main causes of outage. It counts most of a long run of equally likely ones.
func (p *page) causes(e *quorate.Evaluation) {
	var shown []quorate.Cause
	rows := [][]string{{"share", "a year", "down together"}}
	for rest := e.Causes; len(rest) > 0 && len(rows) <= shownCauses; {
		run := 1
		for run < len(rest) && alike(rest[run].Probability, rest[0].Probability) {
			run++
		}
		listed := min(run, shownCauses+1-len(rows))
		switch {
		case len(rest[0].Components) > longestList+1:
			listed = 1 // cut short, their names would look the same
		case run > shownAlike+1:
			listed = min(listed, shownAlike)
		case run == listed+1:
			listed = run // one more is as short as its count
		}
		for _, c := range rest[:listed] {
			shown, rows = append(shown, c), append(rows, []string{shareOf(c.Share), Downtime(c.Probability), causeText(c)})
		}
		if listed < run {
			count := strconv.Itoa(run - listed)
			if run == len(rest) && e.UnlistedShare >= 0.999*rest[0].Share {
				count = "at least " + count
			}
			rows = append(rows, []string{"", "", "and " + count + " more that are as likely"})
		}
		rest = rest[run:]
	}
	if shown != nil {
		p.line("\nMain causes of outage:")
		p.table("rrl", rows)
	}
	for _, note := range causeNotes(e, shown) {
		p.item("  ", note)
	}
}

func (p *page) improvements(e *quorate.Evaluation) {
	if len(e.Improvements) == 0 {
		return
	}
	heading := "saved a year"
	if e.Improvements[0].Estimated {
		heading += " (estimate)"
	}
	p.line("\nWhat would help most:")
	rows := [][]string{{"share", heading, "if it never failed"}}
	for _, i := range e.Improvements[:min(len(e.Improvements), shownImprovements)] {
		rows = append(rows, []string{shareOf(i.Share), Downtime(i.Saves), i.Kind + " " + Name(i.Component)})
	}
	p.table("rrl", rows)
}

// shareOf returns a fraction as a percentage, which is 0% only for 0.
func shareOf(fraction float64) string {
	if fraction > 0 && fraction < 0.0005 {
		return "<0.1%"
	}
	return fmt.Sprintf("%.1f%%", 100*fraction)
}

func joinNames(names []string, separator string) string { return Name(strings.Join(names, separator)) }

// nameList joins names, and cuts a long list short.
func nameList(names []string, separator string) string {
	switch {
	case len(names) == 0:
		return "(nothing)"
	case len(names) > longestList+1:
		return fmt.Sprintf("%s and %d more", joinNames(names[:longestList], separator), len(names)-longestList)
	}
	return joinNames(names, separator)
}

package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"quorate"
)

// A survivalRow is components of one kind whose failures have the same verdict.
type survivalRow struct {
	Verdict, Kind string
	Names         []string
}

// survivalRows groups the single failures, with the harmful ones first.
func survivalRows(e *quorate.Evaluation) []survivalRow {
	var harmful, harmless []survivalRow
	for _, loss := range e.Survival {
		rows, row := &harmful, survivalRow{Verdict: serviceVerdict(loss.Service), Kind: loss.Kind}
		if row.Verdict == serves {
			rows = &harmless
		}
		i := slices.IndexFunc(*rows, func(r survivalRow) bool { return r.Verdict == row.Verdict && r.Kind == row.Kind })
		if i < 0 {
			i, *rows = len(*rows), append(*rows, row)
		}
		(*rows)[i].Names = append((*rows)[i].Names, loss.Fails)
	}
	return append(harmful, harmless...)
}

// survivalNames lists the components of a row. A long row that is the last of its kind is
// only counted, which says as much.
func survivalNames(rows []survivalRow, i int) string {
	row := rows[i]
	sameKind := func(r survivalRow) bool { return r.Kind == row.Kind }
	switch {
	case len(row.Names) <= longestList || slices.ContainsFunc(rows[i+1:], sameKind):
		return nameList(row.Names, ", ")
	case slices.ContainsFunc(rows[:i], sameKind):
		return fmt.Sprintf("any of the other %d", len(row.Names))
	}
	return fmt.Sprintf("any of the %d", len(row.Names))
}

const serves = "serves"

func serviceVerdict(s quorate.Service) string {
	switch {
	case s.SplitBrain:
		return "SPLIT BRAIN"
	case s.Serves && s.Unserved > 0:
		return "serves " + shareOf(1-s.Unserved)
	case s.Serves:
		return serves
	case s.Unsettled != nil:
		return "UNSETTLED"
	}
	return "STOPS"
}

// survival adds the table of single failures.
func (p *page) survival(e *quorate.Evaluation) {
	p.prose("When one part fails (rule: %s):", e.RuleText)
	rows := survivalRows(e)
	var verdicts, kinds int
	for _, r := range rows {
		verdicts, kinds = max(verdicts, len(r.Verdict)), max(kinds, len(r.Kind))
	}
	for i, r := range rows {
		p.item(fmt.Sprintf("  %-*s  %-*s  ", verdicts, r.Verdict, kinds, r.Kind), survivalNames(rows, i))
	}
	p.prose("%s", survival(e))
	p.line("")
}

// Story writes who serves after given failures.
func Story(w io.Writer, s *quorate.Story) error {
	var p page
	if s.WhatIf != nil {
		p.outcome(s.WhatIf)
		p.line("")
	}
	for i, m := range s.Timeline {
		number, verdict := fmt.Sprintf("%*d. ", len(strconv.Itoa(len(s.Timeline))), i+1), serviceVerdict(m.Service)
		if m.Serves {
			verdict += " on " + nameList(m.Serving, ", ")
		}
		p.item(number, m.Event+": "+verdict)
		p.item(strings.Repeat(" ", len(number)), "("+m.Why+")")
	}
	if s.Timeline != nil {
		p.line("")
	}
	p.prose("Rule: %s.", s.RuleText)
	return p.writeTo(w)
}

// outcome adds what is left after some failures.
func (p *page) outcome(o *quorate.Outcome) {
	p.prose("%s", outcomeVerdict(o))
	p.line("")
	rows := [][]string{{"votes", "state", "servers"}}
	for _, side := range o.Groups {
		rows = append(rows, []string{strconv.FormatInt(side.Votes, 10), sideState(o, side), joinNames(side.Servers, ", ")})
	}
	if len(o.Down) > 0 {
		lost := o.Total
		for _, side := range o.Groups {
			lost -= side.Votes
		}
		rows = append(rows, []string{strconv.FormatInt(lost, 10), "down", joinNames(o.Down, ", ")})
	}
	p.table("rll", rows)
}

func outcomeVerdict(o *quorate.Outcome) string {
	if s := o.ByRule; s != nil {
		verdict := "the cluster stops"
		if s.SplitBrain {
			verdict = "there is split brain"
		} else if s.Serves {
			verdict = "the cluster serves"
		}
		return fmt.Sprintf("With %s down, %s: %s.", nameList(o.Failed, ", "), verdict, s.Why)
	}
	verdict, held := "quorum is lost", int64(0)
	if o.Quorate {
		verdict = "quorum holds"
	}
	if len(o.Groups) > 0 {
		held = o.Groups[0].Votes
	}
	text := fmt.Sprintf("With %s down, %s: the strongest group has %d of %d votes, and needs %d.", nameList(o.Failed, ", "), verdict, held, o.Total, o.Needed)
	if o.Quorate && o.Groups[0].Clients < 1 {
		text += fmt.Sprintf(" It serves %s of the clients.", shareOf(o.Groups[0].Clients))
	}
	return text
}

func sideState(o *quorate.Outcome, side quorate.Side) string {
	switch {
	case o.ByRule != nil && slices.ContainsFunc(side.Servers, func(name string) bool { return slices.Contains(o.ByRule.Serving, name) }):
		return serves
	case o.ByRule != nil:
		return "stopped"
	case side.Votes >= o.Needed:
		return "quorum"
	}
	return "too few"
}

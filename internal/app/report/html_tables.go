package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"quorate"
	"quorate/quorum"
)

// mostSingleRows is the most servers that each get a row in the table of votes.
const mostSingleRows = 12

// addVotes adds the table of votes under a heading. Today's may be nil, and so may the
// evaluation.
func (p *webPage) addVotes(heading string, a quorate.Assignment, today quorum.Votes, e *quorate.Evaluation) {
	t := &pageTable{Title: "Votes", Head: []pageCell{{Text: "Server"}}}
	if today != nil {
		t.Head = append(t.Head, pageCell{Text: "Today", Class: "number"})
	}
	t.Head = append(t.Head, pageCell{Text: heading, Class: "number"})
	if e != nil && e.ByVotes {
		total := e.Votes.Votes.Total()
		t.Intro = fmt.Sprintf("The cluster needs %d of the %s.", quorum.Threshold(total), Count(int(total), "vote"))
	}
	var rows rowGroups
	for i, name := range a.Servers {
		row := []pageCell{{}}
		if len(a.Servers) <= mostSingleRows {
			row[0].Text = name
		}
		switch {
		case name == p.device:
			continue // the rule says what it gives
		case e != nil && e.King == name:
			row[0].Remark = "decides alone"
		case e != nil && slices.Contains(e.Idle, name):
			row[0].Remark = "never changes the outcome"
		}
		if today != nil {
			row = append(row, pageCell{Text: strconv.FormatInt(today[i], 10), Class: "number quiet"})
		}
		rows.add(name, append(row, pageCell{Text: strconv.FormatInt(a.Votes[i], 10), Class: "number strong"}))
	}
	t.Rows, p.Votes = rows.named(joinNames), t
}

// rowGroups joins the rows of a table that differ only in their names.
type rowGroups []rowGroup

type rowGroup struct {
	cells []pageCell
	names []string
}

func (g *rowGroups) add(name string, cells []pageCell) {
	i := slices.IndexFunc(*g, func(r rowGroup) bool { return slices.Equal(r.cells, cells) })
	if i < 0 {
		i, *g = len(*g), append(*g, rowGroup{cells: cells})
	}
	(*g)[i].names = append((*g)[i].names, name)
}

// named returns the rows, with their names in the first cell.
func (g rowGroups) named(list func(names []string, separator string) string) (rows [][]pageCell) {
	for _, r := range g {
		r.cells[0].Text = list(r.names, ", ")
		rows = append(rows, r.cells)
	}
	return rows
}

// Classes of the cells that say whether the cluster serves.
const (
	goodOutcome    = "outcome good"
	partialOutcome = "outcome partial"
	badOutcome     = "outcome bad"
)

func outcomeCell(s quorate.Service) pageCell {
	switch {
	case s.SplitBrain:
		return pageCell{Text: "splits in two", Class: badOutcome}
	case s.Serves && s.Unserved > 0:
		return pageCell{Text: "serves " + wholePercent(1-s.Unserved), Class: partialOutcome}
	case s.Serves:
		return pageCell{Text: "serves", Class: goodOutcome}
	case s.Unsettled != nil:
		return pageCell{Text: "unstable", Class: badOutcome}
	}
	return pageCell{Text: "stops", Class: badOutcome}
}

// addSurvival adds what happens when each part fails alone, with the harmful failures
// first. Today's outcomes may be nil, and so may the evaluation.
func (p *webPage) addSurvival(heading string, losses, today []quorate.Loss, e *quorate.Evaluation) {
	if len(losses) == 0 {
		return
	}
	t := &pageTable{Title: "When one part fails", Head: []pageCell{{Text: "Part"}}}
	if today != nil {
		t.Head = append(t.Head, pageCell{Text: "Today"})
	}
	t.Head = append(t.Head, pageCell{Text: heading})
	var rows rowGroups
	for _, loss := range losses {
		row := []pageCell{{Remark: loss.Kind}}
		if i := slices.IndexFunc(today, func(l quorate.Loss) bool { return l.Fails == loss.Fails }); i >= 0 {
			row = append(row, outcomeCell(today[i].Service))
		} else if today != nil {
			row = append(row, pageCell{})
		}
		rows.add(loss.Fails, append(row, outcomeCell(loss.Service)))
	}
	harm := func(r rowGroup) (score int) {
		for i, cell := range r.cells {
			if cell.Class == badOutcome || cell.Class == partialOutcome {
				score += i
			}
		}
		return score
	}
	slices.SortStableFunc(rows, func(a, b rowGroup) int { return harm(b) - harm(a) })
	for _, r := range rows {
		if len(r.names) > 1 {
			r.cells[0].Remark = "any one of " + Count(len(r.names), r.cells[0].Remark)
		}
	}
	t.Rows, t.Notes, p.Survival = rows.named(nameList), survivalNotes(losses, today, e), t
}

// survivalNotes explains the rarer outcomes, and names the fatal parts that the table
// has no row for, such as routers.
func survivalNotes(losses, today []quorate.Loss, e *quorate.Evaluation) (notes []string) {
	unlisted := slices.DeleteFunc(singlePoints(e), func(name string) bool {
		return slices.ContainsFunc(losses, func(l quorate.Loss) bool { return l.Fails == name })
	})
	if len(unlisted) > 0 {
		notes = append(notes, fmt.Sprintf("The failure of %s alone stops it too.", inWords(unlisted, "or")))
	}
	for _, loss := range slices.Concat(losses, today) {
		var note string
		switch {
		case loss.SplitBrain:
			note = "Splits in two: both sides go on, and fencing must stop one of them."
		case loss.Serves && loss.Unserved > 0:
			note = "A percentage is the share of the clients that still reach the cluster."
		case !loss.Serves && loss.Unsettled != nil:
			note = "Unstable: the nodes have the votes, but do not all reach each other. That counts as down."
		}
		if note != "" && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}

// singlePoints returns the parts whose failure alone stops the cluster. The evaluation
// may be nil.
func singlePoints(e *quorate.Evaluation) (names []string) {
	if e == nil {
		return nil
	}
	for _, loss := range e.Survival {
		if !loss.Serves {
			names = append(names, loss.Fails)
		}
	}
	for _, set := range e.FatalSets {
		if len(set) == 1 && !slices.Contains(names, set[0]) {
			names = append(names, set[0])
		}
	}
	return names
}

// addStories adds the answers to the questions about given failures.
func (p *webPage) addStories(e *quorate.Evaluation) {
	if o := e.WhatIf; o != nil {
		t := pageTable{Title: "What if", Intro: outcomeVerdict(o), Head: []pageCell{{Text: "Servers"}, {Text: "State"}, {Text: "Votes", Class: "number"}}}
		for _, side := range o.Groups {
			t.Rows = append(t.Rows, []pageCell{{Text: joinNames(side.Servers, ", ")}, {Text: sideState(o, side)}, {Text: strconv.FormatInt(side.Votes, 10), Class: "number"}})
		}
		if len(o.Down) > 0 {
			t.Rows = append(t.Rows, []pageCell{{Text: joinNames(o.Down, ", ")}, {Text: "down"}, {}})
		}
		p.Stories = append(p.Stories, t)
	}
	if e.Timeline != nil {
		t := pageTable{Title: "Step by step", Head: []pageCell{{Text: "Event"}, {Text: "The cluster"}, {Text: "On"}}}
		for _, m := range e.Timeline {
			t.Rows = append(t.Rows, []pageCell{{Text: Name(m.Event), Remark: Name(m.Why)}, outcomeCell(m.Service), {Text: cmp.Or(joinNames(m.Serving, ", "), "no server")}})
		}
		p.Stories = append(p.Stories, t)
	}
}

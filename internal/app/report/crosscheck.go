package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"quorate"
	"quorate/backends"
)

// Crosscheck writes the backends' results side by side, and whether they agree.
func Crosscheck(w io.Writer, c *quorate.Comparison) error {
	var p page
	rows := [][]string{{"backend", "status", "availability", "downtime a year", "time", "votes"}}
	var servers []string
	for _, r := range c.Runs {
		rows = append(rows, runRow(r))
		if r.Finding != nil {
			servers = r.Votes.Servers
		}
	}
	p.table("llrrrl", rows)
	p.line("")
	if servers != nil {
		p.prose("Votes are in the order %s.", strings.Join(servers, ", "))
	}
	for _, r := range c.Runs {
		if r.Note != "" {
			p.item("", Name(r.Name())+": "+strings.TrimPrefix(r.Note, backends.ErrUnavailable.Error()+": "))
		}
	}
	p.agreement(c)
	p.amirWoolLoss(c.AmirWool)
	p.rule(c.Under)
	return p.writeTo(w)
}

func runRow(r quorate.Run) []string {
	row := []string{Name(r.Name()), string(r.Status), "", "", "", ""}
	if r.OutOfTime {
		row[1] = "out of time"
	}
	if r.Status != quorate.Missing && r.Status != quorate.Skipped {
		row[4] = fmt.Sprintf("%.2f s", r.Seconds)
	}
	if r.Finding != nil {
		row[2], row[3], row[5] = Percent(r.Score), Downtime(r.Unavailability), strings.Trim(fmt.Sprint(r.Votes.Votes), "[]")
	}
	return row
}

func (p *page) agreement(c *quorate.Comparison) {
	proofs := slices.DeleteFunc(slices.Clone(c.Runs), func(r quorate.Run) bool {
		return r.Status != backends.Optimal && r.Status != backends.Infeasible
	})
	switch {
	case !c.Agree:
		p.line("The backends disagree:")
		for _, d := range c.Disagreements {
			p.item("  - ", d)
		}
	case len(proofs) == 0:
		p.prose("Nothing is proved, and no votes beat any bound.")
	case proofs[0].Status == backends.Infeasible:
		p.prose("The backends agree: no votes meet the requirements (%s).", Count(len(proofs), "proof"))
	default:
		p.prose("The backends agree: the optimum has %s, and no votes beat any bound.", Count(len(proofs), "proof"))
	}
}

func (p *page) amirWoolLoss(loss *quorate.AmirWoolLoss) {
	if loss == nil {
		return
	}
	cost := "nothing here"
	if loss.Unavailability > 0 {
		cost = Downtime(loss.Unavailability) + " of downtime a year"
	}
	switch {
	case loss.Matches:
		p.prose("The servers fail independently and the network never does, and the optimum matches "+
			"Amir and Wool's formula. Their rounding costs %s.", cost)
	case loss.Independent:
		p.prose("The servers fail independently and the network never does. Amir and Wool's votes cost %s.", cost)
	default:
		p.prose("Ignoring partitions and shared failures, as Amir and Wool's votes do, costs %s.", cost)
	}
}

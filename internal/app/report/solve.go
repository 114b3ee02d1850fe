package report

import (
	"fmt"
	"io"
	"math"
	"strings"

	"quorate"
	"quorate/backends"
	"quorate/quorum"
)

// Solve writes the best votes beside the baselines, on one screen.
func Solve(w io.Writer, r *quorate.Result) error {
	var p page
	if r.Status == backends.Infeasible {
		p.conflict(r)
		return p.writeTo(w)
	}
	p.proof(r)
	p.line("")
	p.comparison(r)
	p.line("")
	if king, ok := r.Votes.Votes.King(); ok && len(r.Votes.Votes) > 1 {
		p.prose("A single server decides: the cluster is down whenever %s is. To spread the votes, add --survive any-server.", r.Votes.Servers[king])
	} else {
		p.balanced(r.Balanced)
	}
	p.cost(r)
	p.source(r.Source)
	p.holdout(r.Holdout)
	p.sensitivity(r.Sensitivity)
	return p.writeTo(w)
}

// proof adds the votes, and what is proved about them.
func (p *page) proof(r *quorate.Result) {
	within := ""
	if len(r.Requirements) > 0 {
		within = " within the requirements"
	}
	if r.Status == backends.Optimal {
		p.prose("Best votes, proved optimal%s (%s):", within, r.Backend)
	} else {
		p.prose("Best votes found%s, not proved optimal (%s):", within, r.Backend)
	}
	p.votes(r.Votes)
	if r.Gap == 1 {
		p.line("Nothing is proved about how much better other votes could be.")
	} else if r.Status != backends.Optimal {
		// Both figures are rounded to the safe side.
		p.prose("Gap %.1f%%: no votes%s have an unavailability under %s.",
			math.Ceil(1000*r.Gap)/10, within, Probability(roundDown(r.Unavailability*(1-r.Gap))))
	}
}

// roundDown cuts a positive number to the four digits of [Probability].
func roundDown(x float64) float64 {
	if x <= 0 {
		return 0
	}
	unit := math.Pow(10, math.Floor(math.Log10(x))-3)
	return math.Floor(x/unit) * unit
}

// votes adds an indented list of names with their votes.
func (p *page) votes(a quorate.Assignment) {
	words := make([]string, len(a.Servers))
	for i := range words {
		words[i] = quorate.Assignment{Servers: a.Servers[i : i+1], Votes: a.Votes[i : i+1]}.String()
	}
	p.wrap("  ", "  ", words)
}

// A contender is votes under the name that reports give them.
type contender struct {
	name string
	*quorate.Rated
}

// contenders lists the best votes and then the baselines that are known.
func contenders(best *quorate.Rated, b quorate.Baselines) []contender {
	var known []contender
	for _, c := range []contender{{"best", best}, {"today", b.Current}, {"equal", b.Equal}, {"Amir-Wool", b.AmirWool}} {
		if c.Rated != nil {
			known = append(known, c)
		}
	}
	return known
}

func (p *page) comparison(r *quorate.Result) {
	rows := [][]string{{"votes", "availability", "unavailability", "nines", "down a year", "conditional"}}
	barred := false
	for _, c := range contenders(&quorate.Rated{Score: r.Score, Allowed: true}, r.Baselines) {
		if !c.Allowed {
			c.name, barred = c.name+" *", true
		}
		conditional := r.Estimate.Table.Conditional(c.Score)
		rows = append(rows, []string{
			c.name, Percent(c.Score), Probability(c.Unavailability), Nines(c.Unavailability), Downtime(c.Unavailability),
			Percent(quorum.Score{Availability: conditional, Unavailability: 1 - conditional}),
		})
	}
	p.table("llrrrl", rows)
	p.line("  conditional: the availability while not all servers are up and connected")
	if barred {
		p.line("  * does not meet the requirements")
	}
}

func (p *page) balanced(balanced *bool) {
	switch {
	case balanced == nil:
	case *balanced:
		p.line("Load can be perfectly balanced over the servers that matter.")
	default:
		p.line("Load cannot be perfectly balanced over the servers that matter.")
	}
}

func (p *page) cost(r *quorate.Result) {
	if len(r.Requirements) == 0 {
		return
	}
	text := "Requirements: " + strings.Join(r.Requirements, ", ") + "."
	if c := r.Cost; c != nil {
		if c.Unavailability == 0 {
			text += " They cost nothing"
		} else {
			text += fmt.Sprintf(" They cost %s of downtime a year: without them it would be %s", Downtime(c.Unavailability), Downtime(c.Unconstrained.Unavailability))
		}
		if !c.Proved {
			text += ", by the best votes found"
		}
		text += "."
	}
	p.prose("%s", text)
}

func (p *page) source(s quorate.Source) {
	text := "Probabilities: " + strings.TrimSuffix(s.Summary, ".") + "."
	if s.Dropped > 0 {
		text += fmt.Sprintf(" Each unavailability may be up to %.2g too high.", s.Dropped)
	}
	if s.Margin > 0 {
		text += fmt.Sprintf(" The first unavailability is known to ±%.2g (95%%).", s.Margin)
	}
	p.prose("%s", text)
}

func (p *page) holdout(h *quorate.Holdout) {
	if h == nil {
		return
	}
	var figures []string
	for _, c := range contenders(&h.Rated, h.Baselines) {
		figures = append(figures, c.name+" "+Downtime(c.Unavailability))
	}
	p.prose("Test on other data: %s. Down a year: %s.", strings.TrimSuffix(h.Summary, "."), strings.Join(figures, ", "))
}

func (p *page) conflict(r *quorate.Result) {
	p.line("No votes meet the requirements (infeasible).")
	c := r.Conflict
	if c == nil {
		return
	}
	switch {
	case len(c.Requirements) == 1:
		p.line("\nThis one cannot be met:")
	case c.Smallest:
		p.line("\nA smallest set that conflicts:")
	default:
		p.line("\nThese conflict; there was no time to see if fewer do:")
	}
	for _, requirement := range c.Requirements {
		p.item("  ", requirement)
	}
	if c.Reason != "" {
		p.line("")
		p.prose("%s", c.Reason)
	}
	p.line("\nWhat would help:")
	for _, remedy := range c.Remedies {
		p.item("  - ", remedy)
	}
}

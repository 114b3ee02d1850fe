package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"quorate"
	"quorate/backends"
	"quorate/quorum"
)

// Solve writes the best votes beside the baselines, on one screen.
func Solve(w io.Writer, r *quorate.Result) error {
	var p page
	if r.Status == backends.Infeasible {
		p.prose("No votes meet the requirements (infeasible).")
		p.conflict(r.Conflict)
		p.alternatives(r)
		p.line("")
		p.certificate(r.Certificate)
		p.rule(r.Under)
		return p.writeTo(w)
	}
	p.proof(r)
	p.line("")
	p.comparison(r)
	p.alternatives(r)
	p.line("")
	p.recommendation(r)
	p.betterSetup(r)
	// A device or a group can outvote a server that has most of the votes.
	if king, ok := r.Votes.Votes.King(); ok && len(r.Votes.Votes) > 1 && r.RuleOptions == nil {
		remedy := "To spread the votes, add --survive any-server."
		if len(r.Votes.Votes) == 2 {
			remedy = "No votes on two servers outlive the loss of either; quorate place tries a third."
		}
		p.prose("A single server decides: with the best votes, the cluster is down whenever %s is. %s", r.Votes.Servers[king], remedy)
	} else if textbook(r.Under) {
		p.balanced(r.Balanced)
	}
	p.survivorsTie(r)
	p.latency(r.Latency)
	p.frontier(r)
	p.cost(r)
	p.certificate(r.Certificate)
	p.rule(r.Under)
	p.source(r.Source)
	p.holdout(r.Holdout)
	p.sensitivity(r.Sensitivity, Resolution(r.Source.Resolution))
	return p.writeTo(w)
}

// proof adds the votes, and what is proved about them.
func (p *page) proof(r *quorate.Result) {
	within := ""
	if onlyTarget(r) {
		within = " for " + string(r.Target)
	} else if len(r.Requirements) > 0 {
		within = " within the requirements"
	}
	if r.Status == backends.Optimal {
		p.prose("Best votes, proved optimal%s (%s):", within, r.Backend)
	} else {
		p.prose("Best votes found%s, not proved optimal (%s):", within, r.Backend)
	}
	p.votes(r.Votes)
	if r.Gap == 1 || r.Status != backends.Optimal && r.Unavailability*(1-r.Gap) < r.Source.Resolution {
		p.prose("Nothing is proved about how much better other votes could be.")
	} else if r.Status != backends.Optimal {
		// Both figures are rounded to the safe side.
		p.prose("Gap %s: no votes%s have an unavailability under %s.", gapText(r.Gap), within, Probability(roundDown(r.Unavailability*(1-r.Gap))))
	}
}

// onlyTarget reports whether the limits of a product are the only requirement.
func onlyTarget(r *quorate.Result) bool {
	return len(r.Requirements) == 1 && len(ownRequirements(r)) == 0
}

// gapText rounds a gap up to a tenth of a percent, or a smaller one to its first digit.
func gapText(gap float64) string {
	const most = 6
	decimals := 1
	for decimals < most && 100*gap*math.Pow10(decimals) < 1 {
		decimals++
	}
	return fmt.Sprintf("%.*f%%", decimals, math.Ceil(100*gap*math.Pow10(decimals))/math.Pow10(decimals))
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
func (p *page) votes(a quorate.Assignment) { p.wrap("  ", "  ", voteWords(a)) }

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

// comparison adds the table of the best votes and the baselines. The papers' baseline and
// measure are for their rule, so under that of a product they are left to the JSON.
func (p *page) comparison(r *quorate.Result) {
	baselines := r.Baselines
	if !textbook(r.Under) {
		baselines.AmirWool = nil
	}
	shown := contenders(&quorate.Rated{Score: r.Score, Allowed: true}, baselines)
	if rec := r.Recommended; rec != nil && rec.Reason == quorate.Simpler {
		shown = slices.Insert(shown, 1, contender{"recommended", &quorate.Rated{Score: rec.Score, Allowed: true}})
	}
	rows := [][]string{{"votes", "availability", "unavailability", "nines", "down a year"}}
	least, barred := Resolution(r.Source.Resolution), false
	for _, c := range shown {
		if !c.Allowed {
			c.name, barred = c.name+" *", true
		}
		down := c.Unavailability
		rows = append(rows, []string{c.name, least.Percent(c.Score), least.Probability(down), least.Nines(down), least.Downtime(down)})
	}
	if textbook(r.Under) {
		rows[0] = append(rows[0], "conditional")
		for i, c := range shown {
			rows[i+1] = append(rows[i+1], conditional(r, c.Score))
		}
		p.table("llrrrl", rows)
		p.item("  ", "conditional: the availability while not all servers are up and connected")
	} else {
		p.table("llrrr", rows)
	}
	if equal := baselines.Equal; equal != nil && equal.Votes.Votes[0] > 1 {
		p.item("  ", fmt.Sprintf("equal: one vote each and a second for %s, so that no split ties", Name(equal.Votes.Servers[0])))
	}
	if barred {
		p.item("  ", "* does not meet the requirements")
	}
}

// conditional returns the conditional availability. It is known as much less well than the
// plain one as disturbed times are rare.
func conditional(r *quorate.Result, score quorum.Score) string {
	t := r.Estimate.Table
	least, up := Resolution(1-t.Conditional(quorum.Score{Unavailability: r.Source.Resolution})), t.Conditional(score)
	return least.Percent(quorum.Score{Availability: up, Unavailability: 1 - up})
}

// recommendation says which votes to use, and what is gained or given up.
func (p *page) recommendation(r *quorate.Result) {
	rec := r.Recommended
	if rec == nil {
		return
	}
	least, standing, name := Resolution(r.Source.Resolution), r.Baselines.Current, "today's votes"
	if standing == nil {
		standing, name = r.Baselines.Equal, "equal votes"
	}
	var forgone, saved string
	switch loss := rec.Unavailability - r.Unavailability; {
	case loss <= 0:
	case r.Estimate.Fitted():
		forgone = fmt.Sprintf(" On this data the best save %s a year, which may be chance.", least.Downtime(loss))
	default:
		forgone = fmt.Sprintf(" The best would save only %s a year, %s of the downtime.", least.Downtime(loss), shareOf(loss/rec.Unavailability))
	}
	if gain := standing.Unavailability - rec.Unavailability; gain > 0 {
		saved = fmt.Sprintf(", which save %s a year over %s", least.Downtime(gain), name)
	}
	switch {
	case rec.Setup != "":
		p.prose("Recommended: %s, and these votes%s:", rec.Rule, saved)
		p.votes(rec.Votes)
	case rec.Reason == quorate.Keep && r.Baselines.Current != nil:
		p.prose("Recommended: keep today's votes.%s", forgone)
	case rec.Reason == quorate.Keep:
		p.prose("Recommended: equal votes.%s", forgone)
	case rec.Reason == quorate.Best:
		p.prose("Recommended: the best votes%s.", saved)
	default:
		p.prose("Recommended: simpler votes%s:", saved)
		p.votes(rec.Votes)
	}
}

func (p *page) balanced(balanced *bool) {
	switch {
	case balanced == nil:
	case *balanced:
		p.prose("Load can be perfectly balanced over the servers that matter.")
	default:
		p.prose("Load cannot be perfectly balanced over the servers that matter.")
	}
}

func (p *page) cost(r *quorate.Result) {
	if len(r.Requirements) == 0 {
		return
	}
	if onlyTarget(r) && (r.Cost == nil || r.Cost.Unavailability == 0) {
		return // the line on the rule names the product
	}
	text := "Requirements: " + strings.Join(r.Requirements, ", ") + "."
	if c := r.Cost; c != nil {
		least := Resolution(r.Source.Resolution)
		if c.Unavailability == 0 {
			text += " They cost nothing"
		} else {
			text += fmt.Sprintf(" They cost %s of downtime a year: without them it would be %s", least.Downtime(c.Unavailability), least.Downtime(c.Unconstrained.Unavailability))
		}
		if !c.Proved {
			text += ", by the best votes found"
		}
		text += "."
	}
	p.prose("%s", text)
}

// certificate says what the proof that was written shows.
func (p *page) certificate(c *quorate.Certificate) {
	if c == nil {
		return
	}
	claim := map[backends.Status]string{
		backends.Optimal: "that no votes are better", backends.Feasible: "a bound", backends.Infeasible: "that no votes are allowed",
	}
	p.prose("The certificate proves %s; quorate check verifies it.", claim[c.Status])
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
		figures = append(figures, c.name+" "+Resolution(h.Resolution).Downtime(c.Unavailability))
	}
	p.prose("Test on other data: %s. Down a year: %s.", strings.TrimSuffix(h.Summary, "."), strings.Join(figures, ", "))
}

// conflict adds which requirements conflict, why, and what would help.
func (p *page) conflict(c *quorate.Conflict) {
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

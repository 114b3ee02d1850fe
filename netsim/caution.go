package netsim

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/quorum"
)

// Margin returns the half-width of the 95% confidence interval of the availability of
// some votes, with [Estimate.Unseen] added. It is 0, for unknown, unless the table has
// just been simulated or sampled and holds an outage under these votes.
func (e *Estimate) Margin(v quorum.Votes) float64 {
	if e.runs == nil || v.Validate(len(e.Table.Servers)) != nil {
		return 0
	}
	return e.MarginOf(func(t *quorum.Table) float64 { return t.Score(v).Unavailability })
}

// MarginOf is [Estimate.Margin] for any unavailability that a table determines.
func (e *Estimate) MarginOf(unavailability func(*quorum.Table) float64) float64 {
	if e.runs == nil || e.sawNoOutage(unavailability(e.Table)) {
		return 0
	}
	values := make([]float64, len(e.runs))
	for i, run := range e.runs {
		values[i] = unavailability(run)
	}
	return margin(values) + e.Unseen
}

// sawNoOutage reports whether an unavailability is that of a sample with no outage.
func (e *Estimate) sawNoOutage(down float64) bool {
	return (e.Method == Simulate || e.Method == Sample) && down < roundingError
}

// Caution says why the table is too coarse to judge the given votes, or is empty if it
// is fine. It works on a table that was saved and read back, too.
func (e *Estimate) Caution(v quorum.Votes) string {
	if e.Table == nil || v.Validate(len(e.Table.Servers)) != nil {
		return ""
	}
	return e.CautionOf(func(t *quorum.Table) float64 { return t.Score(v).Unavailability })
}

// CautionOf is [Estimate.Caution] for any unavailability that a table determines.
func (e *Estimate) CautionOf(unavailability func(*quorum.Table) float64) string {
	const (
		widestMargin = 0.2 // about what a hundred outages of equal length give
		largestDrop  = 0.01
		// fewOutages is thirty outages of the usual length, in units of the resolution.
		fewOutages = 30 / ruleOfThree
		tooFew     = "too few outages were seen to trust the choice: "
	)
	advice := "try another netsim.Options.Seed to see how much that matters, or netsim.Options.Method exact"
	if e.Method == Simulate {
		advice = "give a longer netsim.Options.Duration, or use netsim.Options.Method exact or netsim.Options.Method sample"
	}
	if e.runs == nil {
		advice = "to make the table again from its model, " + advice
	}
	down := unavailability(e.Table)
	switch margin := e.MarginOf(unavailability); {
	case e.sawNoOutage(down):
		return tooFew + "none at all with these votes; " + advice
	case margin > down && e.runs != nil:
		return fmt.Sprintf(tooFew+"the unavailability is known only to be under about %.2g; %s", down+margin, advice)
	case margin > widestMargin*down:
		return fmt.Sprintf(tooFew+"the unavailability is known only to ±%.0f%%; %s", 100*margin/down, advice)
	case e.Method == Simulate && e.runs == nil && down < fewOutages*e.Resolution:
		return tooFew + "only a few with these votes; " + advice
	case e.Dropped > max(largestDrop*down, roundingError):
		return fmt.Sprintf("the states that the exact method left out count as outages, so the true unavailability lies between %.3g and %.3g", max(down-e.Dropped, 0), down)
	}
	return ""
}

// Warnings returns what a user should know of a valid model before relying on any
// figure that comes from it. [Partitions] puts them in its estimate.
func (m *Model) Warnings() []string {
	warnings := slices.Clone(m.topologyWarnings())
	if assumed := m.describeAssumed(); assumed != "" {
		warnings = append(warnings, "failure figures were assumed for "+assumed)
	}
	if warning := m.describeMostlyDown(); warning != "" {
		warnings = append(warnings, warning)
	}
	if groups := m.Groups(nil); len(groups) > 1 {
		warnings = append(warnings, fmt.Sprintf("even with everything up, no path joins %s to %s",
			input.List(groups[0].Names(m.Servers())), input.List(groups[1].Names(m.Servers()))))
	}
	return warnings
}

// describeAssumed counts the components of each kind that rest on a default.
func (m *Model) describeAssumed() string {
	type class struct {
		noun     string
		kind     Kind
		count    int
		onlyMTTR bool
	}
	classes := []class{{noun: "server", kind: Server}, {noun: "router", kind: Router}, {noun: "link", kind: Link}, {noun: "domain", kind: Domain}, {noun: "site", kind: Domain}}
	for _, id := range m.Assumed() {
		c := &m.Components[id]
		of := &classes[slices.IndexFunc(classes, func(k class) bool { return k.noun == c.Noun() })]
		of.count++
		of.onlyMTTR = of.onlyMTTR || c.Failure.Down != assumedFailure(c.Kind).Down
	}
	var parts []string
	for _, k := range classes {
		figure := fmt.Sprintf("up %.6g%%", 100*(1-assumedFailure(k.kind).Down))
		if k.onlyMTTR {
			figure = fmt.Sprintf("repaired in %s, or %s", formatHours(defaultMTTR), figure)
		}
		if k.count == 1 {
			parts = append(parts, fmt.Sprintf("1 %s (%s)", k.noun, figure))
		} else if k.count > 1 {
			parts = append(parts, fmt.Sprintf("%d %ss (%s)", k.count, k.noun, figure))
		}
	}
	return strings.Join(parts, ", ")
}

// describeMostlyDown names the components that are down for over half of the time,
// which is more often a slip in a unit than the truth. One that is always down is meant.
func (m *Model) describeMostlyDown() string {
	var names []string
	var worst Failure
	for _, c := range m.Components {
		if c.Failure.uncertain() && c.Failure.Down > 0.5 {
			names = append(names, c.Name)
			if c.Failure.Down > worst.Down {
				worst = c.Failure
			}
		}
	}
	if names == nil {
		return ""
	}
	verb := "is"
	if len(names) > 1 {
		verb = "are"
	}
	return fmt.Sprintf("%s %s down most of the time (up to %.3g%%); check the figures and their units: m is minutes, and mo is months",
		input.List(names), verb, 100*worst.Down)
}

// describeHeavyTails warns of times so uneven that the mean of a run is far from
// normally distributed, which the intervals take it to be.
func (m *Model) describeHeavyTails() string {
	var names []string
	for _, c := range m.Components {
		if f := c.Failure; f.uncertain() && (f.Uptime.heavyTailed() || f.Downtime.heavyTailed()) {
			names = append(names, c.Name)
		}
	}
	if names == nil {
		return ""
	}
	return fmt.Sprintf("the times of %s have a heavy tail, so a simulation's 95%% intervals may not cover the true figures; "+
		"netsim.Options.Method exact and netsim.Options.Method sample need only the mean times", input.List(names))
}

// rareFailures is the number of failures below which a simulation has not seen enough
// of a component for the spread of its runs to show the error.
const rareFailures = 10

// unseen returns how much of the time the components that seldom failed in a simulation
// are down beyond what it saw, and their names, with the most missed first.
func (m *Model) unseen(seen []exposure) (fraction float64, names []string) {
	missed := func(id int) float64 { return m.Components[id].Failure.Down - seen[id].down }
	var rare []int
	for id, c := range m.Components {
		if c.Failure.uncertain() && seen[id].failures < rareFailures && missed(id) > 0 {
			rare, fraction = append(rare, id), fraction+missed(id)
		}
	}
	slices.SortStableFunc(rare, func(a, b int) int { return cmp.Compare(missed(b), missed(a)) })
	for _, id := range rare {
		names = append(names, m.Components[id].Name)
	}
	return min(fraction, 1), names
}

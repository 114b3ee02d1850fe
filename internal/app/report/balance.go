package report

import (
	"fmt"
	"io"
	"strconv"

	"quorate/analysis/balance"
	"quorate/internal/read/input"
)

// Balance writes the load balance and the structure of a quorum system.
func Balance(w io.Writer, r *balance.Result) error {
	var p page
	p.line("%s, %s", Count(len(r.Elements), "element"), bigCount(r.QuorumCount, "quorum"))
	if !r.Intersecting {
		p.line("This is not a quorum system: two of its sets do not meet.")
	}
	p.line("")
	p.table("ll", balanceFigures(r))
	p.givenStrategy(r)
	p.structure(r)
	p.quorumLoads("Pick the quorums this often", r.Strategy)
	p.elementLoads(r)
	if len(r.Bounds) > 0 {
		rows := [][]string{{"source", "promise", "bound", "actual"}}
		for _, b := range r.Bounds {
			rows = append(rows, []string{b.Source, b.Quantity + " " + b.Relation + " " + b.Formula,
				fmt.Sprintf("%.4g", b.Value), fmt.Sprintf("%.4g", b.Actual)})
		}
		p.line("\nBounds of Holzman, Marcus and Peleg, for n elements and rank r")
		p.table("llrr", rows)
	}
	return p.writeTo(w)
}

func balanceFigures(r *balance.Result) [][]string {
	ratio := withDecimals(r.Exact.Ratio)
	switch {
	case !r.Nonredundant:
		ratio += "; over the elements that are in a quorum, " + withDecimals(r.Exact.UsedRatio)
	case r.Certificate == nil:
		ratio += ", perfectly balanced"
	}
	owaqs := withDecimals(r.Exact.OWAQS)
	if most := r.Exact.OWAQSRange[1]; most.Cmp(r.Exact.OWAQS) != 0 {
		owaqs += " to " + withDecimals(most)
	}
	resilience := strconv.Itoa(r.ResilienceRange[0])
	if r.Resilience == nil {
		resilience += fmt.Sprintf(" to %d (the search was given up)", r.ResilienceRange[1])
	}
	return [][]string{
		{"balancing ratio", ratio},
		{"OWAQS", owaqs},
		{"rank", fmt.Sprintf("%d; the smallest quorum has %d", r.Rank, r.Smallest)},
		{"load", withDecimals(r.Exact.Load)},
		{"fractional matching", withDecimals(r.Exact.Matching)},
		{"resilience", resilience + "; every quorum meets " + braces(r.Blocking)},
	}
}

func (p *page) structure(r *balance.Result) {
	p.line("\nStructure")
	for _, test := range []struct {
		name   string
		answer *bool
		proof  string
	}{
		{"coterie", &r.Coterie, ""},
		{"nonredundant", &r.Nonredundant, ""},
		{"regular", &r.Regular, ""},
		{"uniform", &r.Uniform, ""},
		{"nondominated", r.Nondominated, ""},
		{"ordered", r.Ordered, "most useful first: " + members(r.Order)},
		{"voting", r.Voting, "weights: " + weights(r)},
	} {
		answer, detail := "open", "the search was given up"
		if test.answer != nil {
			answer, detail = yesNo(*test.answer), test.proof
		}
		var sets []string
		if w := r.Witnesses[test.name]; w != nil {
			detail, sets = w.Reason, allBraces(w.Sets)
			for i, times := range w.Times {
				sets[i] = times.String() + " x " + sets[i]
			}
		}
		if test.name == "voting" && r.Witnesses["ordered"] != nil {
			detail, sets = "it is not ordered", nil
		}
		p.verdict(test.name, answer, detail, sets)
	}
}

func weights(r *balance.Result) string {
	pairs := make([]string, len(r.Weights))
	for i, weight := range r.Weights {
		pairs[i] = input.QuoteName(r.Elements[i]) + "=" + weight.String()
	}
	return abridged(pairs)
}

func (p *page) quorumLoads(title string, strategy balance.Strategy) {
	p.line("\n%s", title)
	var rows [][]string
	for _, share := range strategy {
		rows = append(rows, []string{fraction(share.Exact), braces(share.Quorum)})
	}
	p.firstRows("rl", nil, rows)
}

// elementLoads has one row for all the elements with the same figures.
func (p *page) elementLoads(r *balance.Result) {
	var figures [][2]string
	names := map[[2]string][]string{}
	for i, load := range r.ElementLoads {
		key := [2]string{fraction(load.Exact)}
		if r.Certificate != nil {
			key[1] = fraction(r.Certificate[i])
		}
		if names[key] == nil {
			figures = append(figures, key)
		}
		names[key] = append(names[key], load.Element)
	}
	if r.Certificate == nil {
		p.line("Every element then has the load %s, checked exactly.", figures[0][0])
		return
	}
	var rows [][]string
	for _, key := range figures {
		rows = append(rows, []string{key[0], key[1], members(names[key])})
	}
	p.line("\nElement loads, and the proof x that no choice is more even, checked exactly")
	p.firstRows("rrl", []string{"load", "x", "elements"}, rows)
}

// firstRows adds a table that is cut short.
func (p *page) firstRows(align string, header []string, rows [][]string) {
	shown := rows[:min(len(rows), shownRows)]
	if header != nil {
		shown = append([][]string{header}, shown...)
	}
	p.table(align, shown)
	if len(rows) > shownRows {
		p.line("  and %d more, in --format json", len(rows)-shownRows)
	}
}

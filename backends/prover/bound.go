package prover

import (
	"cmp"
	"slices"
)

const (
	// coarseBits is the size of the room that a coarsened cutoff leaves.
	coarseBits = 22
	// shortShare is the share of its terms under which a cutoff is worth restating.
	shortShare = 0.6
	// fixingMargin is how many times the slack a reduced cost must be for a fixing. The
	// margin lets the leaf that justifies the fixing do without most of its cuts.
	fixingMargin = 4
)

// A cutoff is the row which says that the votes beat the claimed bound. Deeper in the tree it
// is restated without the variables that are fixed, so that the leaves are shorter.
type cutoff struct {
	terms  []term
	least  int64
	unit   int64 // the weight that a coefficient of 1 stands for
	derive func() *step
}

// coarsened returns c in larger units, by one rounding step. Numbers of a few digits are
// enough for nearly all leaves, and make the file half as large.
func (s *search) coarsened(c *cutoff) *cutoff {
	// In terms of what is lost, c says that Σ loss·[the loss is incurred] ≤ room.
	room := -c.least
	for _, t := range c.terms {
		room += max(t.coefficient, 0)
	}
	unit := room >> coarseBits
	if unit < 2 {
		return c
	}
	coarse := &cutoff{least: -(room / unit), unit: unit}
	for _, t := range c.terms {
		if t.coefficient /= unit; t.coefficient != 0 {
			coarse.terms, coarse.least = append(coarse.terms, t), coarse.least+max(t.coefficient, 0)
		}
	}
	coarse.derive = once(func() *step {
		row := &step{rule: rounded, terms: coarse.terms, least: coarse.least, divisor: unit, premises: []premise{{step: c.derive(), times: 1}}}
		for _, t := range c.terms {
			if rest := max(t.coefficient, -t.coefficient) % unit; rest > 0 {
				row.premises = append(row.premises, premise{step: s.bound(t.favoured().not()), times: rest})
			}
		}
		s.size += len(row.terms) + len(row.premises)
		return row
	})
	return coarse
}

// once returns a function that calls derive the first time, and then gives the same step.
func once(derive func() *step) func() *step {
	var s *step
	return func() *step {
		if s == nil {
			s = derive()
		}
		return s
	}
}

// shortened returns c without its fixed variables, if that leaves out enough to be worth a step.
func (s *search) shortened(c *cutoff) *cutoff {
	if short := s.restated(c); float64(len(short.terms)) < shortShare*float64(len(c.terms)) {
		return short
	}
	return c
}

// restated returns c without its fixed variables.
func (s *search) restated(c *cutoff) *cutoff {
	short := &cutoff{least: c.least, unit: c.unit}
	for _, t := range c.terms {
		if s.isFixed(t.variable) {
			short.least -= s.greatest(t)
		} else {
			short.terms = append(short.terms, t)
		}
	}
	if len(short.terms) == len(c.terms) {
		return c
	}
	short.derive = once(func() *step {
		return s.combine([]premise{{step: c.derive(), times: 1}}, func(x variable) bool {
			_, kept := slices.BinarySearchFunc(short.terms, term{variable: x}, byVariable)
			return kept
		})
	})
	return short
}

// A pricing is the sum of the cutoff and integer multiples of cuts. By weak duality, the node
// is refuted if even the greatest value of that sum's left-hand side falls short.
type pricing struct {
	cutoff *cutoff
	duals  []dual
	slack  int64 // the greatest value of the left-hand side, less the right-hand side
}

type dual struct {
	clause
	times int64
}

// maxDualSum keeps every sum within an int64, beside weights that sum to 2^60.
const maxDualSum = 1 << 61

// price rounds the duals to integers in the cutoff's units. It leaves the reduced costs in
// s.reduced.
func (s *search) price(c *cutoff, cuts []cut) pricing {
	p := pricing{cutoff: c}
	var sum float64
	for i := range cuts {
		cut := &cuts[i]
		times := float64(cut.dual)/float64(c.unit) + 0.5
		if !(times >= 1) {
			continue
		}
		if sum += times * float64(len(cut.members())); sum > maxDualSum {
			break
		}
		p.duals = append(p.duals, dual{cut.clause, int64(times)})
	}
	p.slack = s.sum(p, nil)
	s.reduced = s.drain(s.reduced[:0])
	return p
}

// sum adds up a pricing and further premises in the accumulator, and returns the slack.
func (s *search) sum(p pricing, premises []premise) (slack int64) {
	slack = s.addRow(p.cutoff.terms, p.cutoff.least, 1)
	for _, extra := range premises {
		slack += s.addRow(extra.step.terms, extra.step.least, extra.times)
	}
	for i := range p.duals {
		slack += s.addClause(p.duals[i].members(), p.duals[i].times)
	}
	return slack
}

// addRow adds a multiple of a row to the accumulator, and returns the change of the slack.
func (s *search) addRow(terms []term, least, times int64) (change int64) {
	for _, t := range terms {
		change += s.addTerm(t.variable, times*t.coefficient)
	}
	return change - times*least
}

// addClause is addRow for a clause.
func (s *search) addClause(literals []literal, times int64) (change int64) {
	for _, l := range literals {
		if l.negated() {
			change += s.addTerm(l.variable(), -times) + times
		} else {
			change += s.addTerm(l.variable(), times)
		}
	}
	return change - times
}

func (s *search) addTerm(x variable, coefficient int64) (change int64) {
	before := s.greatest(term{x, s.sums[x]})
	s.add(x, coefficient)
	return s.greatest(term{x, s.sums[x]}) - before
}

// leaf derives the contradiction from a pricing and any further premises. It first drops duals,
// the smallest first, while the slack stays negative. That shortens the leaf, and spares the
// derivation of their cuts.
func (s *search) leaf(p pricing, premises ...premise) *step {
	slack := s.sum(p, premises)
	slices.SortFunc(p.duals, func(a, b dual) int { return cmp.Compare(a.times, b.times) })
	p.duals = slices.DeleteFunc(p.duals, func(d dual) bool {
		if slack += s.addClause(d.members(), -d.times); slack < 0 {
			return true
		}
		slack += s.addClause(d.members(), d.times)
		return false
	})
	s.reduced = s.drain(s.reduced[:0])
	if row := p.cutoff.derive(); row != nil {
		premises = append(premises, premise{step: row, times: 1})
	}
	for _, d := range p.duals {
		premises = append(premises, premise{step: s.derive(d.clause), times: d.times})
	}
	return s.combine(premises, nil)
}

// A fixing records the literals that one round of reduced-cost fixing made true.
type fixing struct {
	pricing
	before int // the length of the trail before them
	// needed holds the literals whose unit rows the proof has asked for, and units those
	// rows, which have no premises until [search.discharge] gives them some.
	needed    []literal
	units     []*step
	leastCost int64 // the least reduced cost of the needed literals
}

// fixByReducedCost fixes each literal whose negation would use up more than the slack. It
// returns nil if there is none.
func (s *search) fixByReducedCost(p pricing) *fixing {
	f := &fixing{pricing: p, before: len(s.fixed), leastCost: maxDualSum}
	threshold := max(p.slack, min(p.slack, maxDualSum/fixingMargin)*fixingMargin)
	for _, t := range s.reduced {
		if l, cost := t.favoured(), max(t.coefficient, -t.coefficient); cost > threshold && !s.isFixed(t.variable) {
			s.fix(l, func() *step {
				unit := &step{rule: combined}
				unit.terms, unit.least = atLeast(1, l)
				f.needed, f.units, f.leastCost = append(f.needed, l), append(f.units, unit), min(f.leastCost, cost)
				return unit
			})
		}
	}
	if len(s.fixed) == f.before {
		return nil
	}
	return f
}

// discharge undoes a fixing, and frees a contradiction of its dependence on it. One split
// serves for all the literals that were needed: either all are true, or the pricing refutes
// the node.
func (s *search) discharge(f *fixing, contradiction *step) *step {
	s.undo(f.before)
	if len(f.needed) == 0 {
		return contradiction
	}
	allTrue, someFalse := cases(atLeast(int64(len(f.needed)), f.needed...))
	s.separateUnits(allTrue, f.needed, f.units)
	// Any multiplier from slack+1 to the least cost gives a contradiction. A larger one lets
	// the leaf drop more cuts, as long as the sums stay within an int64.
	spare := min(8*min(f.slack, 1<<50), maxDualSum/int64(4*len(f.needed)))
	refuted := s.leaf(f.pricing, premise{step: someFalse, times: min(f.leastCost, f.slack+1+spare)})
	return join(contradiction, allTrue, refuted, someFalse)
}

// separateUnits derives unit rows from the row which says that all their literals are true.
// Doing so by recursive division takes n·log(n) premises in place of n².
func (s *search) separateUnits(allTrue *step, literals []literal, units []*step) {
	const parts = 4
	size := (len(literals) + parts - 1) / parts
	for from := 0; from < len(literals); from += size {
		to := min(from+size, len(literals))
		part := units[from]
		if to-from > 1 {
			part = &step{rule: combined}
			part.terms, part.least = atLeast(int64(to-from), literals[from:to]...)
			s.separateUnits(part, literals[from:to], units[from:to])
		}
		part.premises = []premise{{step: allTrue, times: 1}}
		for _, l := range slices.Concat(literals[:from], literals[to:]) {
			part.premises = append(part.premises, premise{step: s.bound(l.not()), times: 1})
		}
		s.size += len(part.terms) + len(part.premises)
	}
}

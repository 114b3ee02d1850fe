package prover

import "slices"

// A trail holds the literals that are fixed at a node of the search, in the order in which
// they were fixed. Most are never used by the proof, so the unit row "this literal is true"
// is derived only when it is asked for.
type trail struct {
	*program
	accumulator
	isTrue  []bool         // by literal
	reasons []func() *step // by variable: derives the unit row
	units   []*step        // by variable: the unit row, once it is derived
	fixed   []literal
	// values are those of the linear relaxation, by variable, from 0 to 1.
	values []float32
}

// grow makes room for the variables that the program has gained.
func (t *trail) grow() {
	more := len(t.meanings) - len(t.units)
	t.isTrue = append(t.isTrue, make([]bool, 2*more)...)
	t.reasons = append(t.reasons, make([]func() *step, more)...)
	t.units = append(t.units, make([]*step, more)...)
	t.values = append(t.values, make([]float32, more)...)
	t.sums = append(t.sums, make([]int64, more)...)
}

func (t *trail) isFixed(x variable) bool { return t.isTrue[2*x] || t.isTrue[2*x+1] }

func (t *trail) value(l literal) float32 {
	if l.negated() {
		return 1 - t.values[l.variable()]
	}
	return t.values[l.variable()]
}

func (t *trail) setValue(l literal, value float32) {
	if l.negated() {
		value = 1 - value
	}
	t.values[l.variable()] = value
}

// likelier returns the literal of x with the higher value.
func (t *trail) likelier(x variable) literal {
	if t.values[x] < 0.5 {
		return positive(x).not()
	}
	return positive(x)
}

// fix makes a literal true. Its variable must not be fixed.
func (t *trail) fix(l literal, reason func() *step) {
	t.isTrue[l], t.reasons[l.variable()], t.fixed = true, reason, append(t.fixed, l)
	t.setValue(l, 1)
}

// undo frees all but the first count literals.
func (t *trail) undo(count int) {
	for _, l := range t.fixed[count:] {
		t.isTrue[l], t.reasons[l.variable()], t.units[l.variable()] = false, nil, nil
	}
	t.fixed = t.fixed[:count]
}

// unit returns the row which says that a fixed variable has its value.
func (t *trail) unit(x variable) *step {
	if t.units[x] == nil {
		t.units[x] = t.reasons[x]()
	}
	return t.units[x]
}

// favoured returns the literal of a term's variable under which the term is greater.
func (t term) favoured() literal {
	if t.coefficient < 0 {
		return positive(t.variable).not()
	}
	return positive(t.variable)
}

// greatest returns the greatest value of a term, given the fixed literals.
func (t *trail) greatest(x term) int64 {
	switch l := positive(x.variable); {
	case t.isTrue[l]:
		return x.coefficient
	case t.isTrue[l.not()]:
		return 0
	}
	return max(x.coefficient, 0)
}

// combine derives a sum of rows over indicators. Each variable that is not to be kept is
// eliminated at its greatest value: by its unit row if that helps, and else by its bound.
func (t *trail) combine(premises []premise, keep func(variable) bool) *step {
	s := &step{rule: combined, premises: premises}
	for _, p := range premises {
		for _, x := range p.step.terms {
			t.add(x.variable, p.times*x.coefficient)
		}
		s.least += p.times * p.step.least
	}
	// Deriving a unit row uses the accumulator again, so it is drained first.
	for _, x := range t.drain(nil) {
		if keep != nil && keep(x.variable) {
			s.terms = append(s.terms, x)
			continue
		}
		row := t.bound(x.favoured().not())
		if t.isTrue[x.favoured().not()] {
			row = t.unit(x.variable)
		}
		s.premises = append(s.premises, premise{step: row, times: max(x.coefficient, -x.coefficient)})
		s.least -= t.greatest(x)
	}
	slices.SortFunc(s.terms, byVariable)
	if s.contradiction() {
		s.least = 1
	}
	s.premises = merged(s.premises, len(premises))
	t.size += len(s.terms) + len(s.premises)
	return s
}

// merged adds up the premises that cite the same step, which VIPR does not allow. Only one of
// the first given ones can be cited again.
func merged(premises []premise, given int) []premise {
	places := make(map[*step]int, given)
	kept := premises[:0]
	for i, p := range premises {
		if place, ok := places[p.step]; ok {
			kept[place].times += p.times
			continue
		}
		if i < given {
			places[p.step] = len(kept)
		}
		kept = append(kept, p)
	}
	return kept
}

// imply fixes the one literal of a clause that is not false.
func (t *trail) imply(l literal, clause func() *step) {
	t.fix(l, func() *step {
		row := clause()
		if len(row.terms) == 1 {
			return row
		}
		return t.combine([]premise{{step: row, times: 1}}, func(x variable) bool { return x == l.variable() })
	})
}

package prover

import (
	"cmp"
	"slices"

	"quorate/quorum"
)

type term struct {
	variable    variable
	coefficient int64
}

func byVariable(a, b term) int { return cmp.Compare(a.variable, b.variable) }

// The rules of VIPR.
const (
	assumed  = "asm"
	combined = "lin" // a sum of multiples of rows
	rounded  = "rnd" // the same, with the right-hand side rounded up (Chvátal–Gomory)
	unsplit  = "uns" // what follows from each of two cases
)

// A step is a row of a proof: the sum of its terms is at least least. A proof is the graph
// of the premises of its last step, so steps that prove to be of no use are never written.
type step struct {
	terms []term // ascending by variable
	least int64
	// rule says how the row is derived. For a constraint of the program it is the kind.
	rule     string
	premises []premise
	// divisor divides all the multipliers, unless it is 0.
	divisor int64
	// atMost says to write the row with its signs reversed, as the second case of a split must be.
	atMost bool
	// objective says that the terms are the objective's, or their negation.
	objective bool

	listed          bool  // whether the file has it
	number, lastUse int32 // in the file
}

// A premise is a multiple of a step.
type premise struct {
	step  *step
	times int64
	// overM says that the multiplier is also divided by the program's big M.
	overM bool
}

func constraint(kind string, terms []term, least int64) *step {
	return &step{rule: kind, terms: terms, least: least}
}

// contradiction reports whether the step says that 0 is positive.
func (s *step) contradiction() bool { return len(s.terms) == 0 && s.least > 0 }

// cases returns the assumptions that the terms sum to at least least, and that they do not.
func cases(terms []term, least int64) (holds, fails *step) {
	negated := slices.Clone(terms)
	for i := range negated {
		negated[i].coefficient *= -1
	}
	return &step{rule: assumed, terms: terms, least: least}, &step{rule: assumed, terms: negated, least: 1 - least, atMost: true}
}

// join returns the contradiction that follows from one in each of two cases.
func join(first, firstCase, second, secondCase *step) *step {
	return &step{rule: unsplit, least: 1, premises: []premise{{step: first}, {step: firstCase}, {step: second}, {step: secondCase}}}
}

// A conflict is a Farkas certificate. Its multiples of the inequalities of some literals,
// and of the limits on the total, sum to a row that no votes within their ranges meet.
type conflict struct {
	literals        []literal
	times           []int64
	someVote, total int64
}

// refutation derives the clause that one of a conflict's literals is false. The sum of their
// big-M rows says that Σ times·M·(1 − literal) is positive. Bounds raise all those
// coefficients to the largest, and dividing by that and rounding up gives the clause.
func (g *program) refutation(c conflict) *step {
	s := &step{rule: rounded, divisor: 1}
	var residue [quorum.MaxServers]int64
	use := func(row *step, times int64) {
		if times == 0 {
			return
		}
		s.premises = append(s.premises, premise{row, times, true})
		for _, t := range row.terms {
			if int(t.variable) < g.Size() {
				residue[t.variable] += times * t.coefficient
			}
		}
	}
	clause := make([]literal, len(c.literals))
	for i, l := range c.literals {
		clause[i], s.divisor = l.not(), max(s.divisor, c.times[i])
		use(g.definition(l), c.times[i])
	}
	use(g.someVote, c.someVote)
	use(g.total, c.total)
	for i, r := range residue[:g.Size()] {
		if votes := positive(variable(i)); r > 0 {
			use(g.bound(votes.not()), r)
		} else {
			use(g.bound(votes), -r)
		}
	}
	for i, l := range clause {
		if c.times[i] < s.divisor {
			s.premises = append(s.premises, premise{step: g.bound(l), times: s.divisor - c.times[i]})
		}
	}
	s.terms, s.least = atLeast(1, clause...)
	g.size += len(s.terms) + 2*len(s.premises)
	return s
}

// An accumulator adds up rows.
type accumulator struct {
	sums    []int64 // by variable; all 0 between uses
	touched []variable
}

func (a *accumulator) add(x variable, coefficient int64) {
	if a.sums[x] == 0 {
		a.touched = append(a.touched, x)
	}
	a.sums[x] += coefficient
}

// drain appends the terms of the sum to terms, in no order, and clears the sum.
func (a *accumulator) drain(terms []term) []term {
	for _, x := range a.touched {
		if a.sums[x] != 0 {
			terms, a.sums[x] = append(terms, term{x, a.sums[x]}), 0
		}
	}
	a.touched = a.touched[:0]
	return terms
}

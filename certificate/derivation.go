package certificate

import (
	"math/big"
	"slices"
)

type term struct {
	variable    int
	coefficient int64 // not 0
}

// A row is a constraint or a derived one: the sum of its terms is at least least.
type row struct {
	terms []term // ascending by variable
	least int64
	// negated says that the file has the row as "at most", with all signs reversed.
	negated bool
	// assumptions are the rows that it depends on, ascending. It holds for each solution
	// of the program that meets them all.
	assumptions []int
	// lastUse is the number of the last row that may cite it, or -1.
	lastUse int
	// summedBy is the number of the last row whose linear combination held it.
	summedBy int
}

// implies reports whether r implies other, as a contradiction or by having the same terms.
func (r *row) implies(other *row) bool {
	return len(r.terms) == 0 && r.least > 0 || r.least >= other.least && slices.Equal(r.terms, other.terms)
}

func negate(terms []term) []term {
	negated := slices.Clone(terms)
	for i := range negated {
		negated[i].coefficient *= -1
	}
	return negated
}

// readTerms reads a number of terms, given as the word that the caller has read.
func (c *checker) readTerms(count string) []term {
	var terms []term
	for left, previous := c.parse(count, 0, int64(len(c.meanings))), -1; left > 0 && c.err == nil; left-- {
		t := term{c.count(len(c.meanings) - 1), c.integer()}
		if t.variable <= previous || t.coefficient == 0 {
			c.fail("the variables of a sum must ascend, and no coefficient may be 0")
		}
		terms, previous = append(terms, t), t.variable
	}
	return terms
}

// readRow reads a constraint from after its name.
func (c *checker) readRow() *row {
	sense := c.word()
	if sense != "G" && sense != "L" {
		c.fail("expected G or L, found %q", sense)
	}
	r := &row{least: c.integer(), terms: c.objective, negated: sense == "L", lastUse: -1}
	if count := c.word(); count != "OBJ" {
		r.terms = c.readTerms(count)
	}
	if c.charge(len(r.terms)); r.negated {
		r.terms, r.least = negate(r.terms), -r.least
	}
	return r
}

// charge counts work against the limit.
func (c *checker) charge(work int) {
	if c.work += int64(work); c.work > workPerByte*(c.bytes+1<<20) {
		c.fail("checking would take too long for a file of this size")
	}
}

// size is what a row counts towards maxStored, apart from its place in the list.
func (r *row) size() int { return len(r.terms) + len(r.assumptions) + 5 }

func (c *checker) store(r *row) {
	c.rows = append(c.rows, r)
	if c.stored += r.size() + 1; c.stored > maxStored {
		c.fail("checking would take too much memory")
	}
}

// cite reads the number of an earlier row, and returns it with the row.
func (c *checker) cite() (int, *row) {
	number := c.count(len(c.rows) - 1)
	if c.err != nil || c.rows[number] == nil {
		c.fail("row %d is cited after its last use", number)
		return number, &row{}
	}
	c.charge(c.rows[number].size())
	return number, c.rows[number]
}

// readDerivation checks each step, and that the last implies the goal with no assumptions.
// It returns the number of steps.
func (c *checker) readDerivation(goal *row) int {
	c.expect("DER")
	count, last := c.count(MaxBytes), &row{assumptions: []int{0}}
	for i := 0; i < count && c.err == nil; i++ {
		c.token()
		last = c.readRow()
		c.expect("{")
		var cited []int
		switch rule := c.word(); rule {
		case "asm":
			last.assumptions = []int{len(c.rows)}
		case "lin", "rnd":
			cited = c.checkCombination(last, rule == "rnd")
		case "uns":
			cited = c.checkUnsplit(last)
		default:
			c.fail("expected asm, lin, rnd or uns, found %q", rule)
		}
		c.expect("}")
		last.lastUse = int(c.parse(c.word(), -1, MaxBytes))
		for _, number := range cited {
			if c.err == nil && c.rows[number] != nil && c.rows[number].lastUse == len(c.rows) {
				c.stored, c.rows[number] = c.stored-c.rows[number].size(), nil
			}
		}
		c.store(last)
	}
	if len(last.assumptions) > 0 || !last.implies(goal) {
		c.fail("the last step does not prove the claim without assumptions")
	}
	return count
}

// A multiple is one part of a linear combination.
type multiple struct {
	*row
	numerator, denominator big.Int
}

// readMultiples reads the parts of the combination that is to give r. It returns them with
// the least common denominator of their multipliers, and the numbers of their rows.
func (c *checker) readMultiples(r *row) (multiples []*multiple, common *big.Int, cited []int) {
	common = big.NewInt(1)
	for left := c.count(min(len(c.rows), 2*maxVariables)); left > 0 && c.err == nil; left-- {
		number, premise := c.cite()
		m := &multiple{row: premise}
		if c.fraction(&m.numerator, &m.denominator); c.err != nil {
			break
		}
		if premise.summedBy == len(c.rows) {
			c.fail("row %d is cited twice in one sum", number)
		}
		premise.summedBy = len(c.rows)
		if premise.negated != r.negated {
			m.numerator.Neg(&m.numerator)
		}
		if m.numerator.Sign() < 0 {
			c.fail("the multiplier of row %d has the wrong sign", number)
		}
		if m.denominator.Cmp(common) != 0 {
			shared := new(big.Int).GCD(nil, nil, common, &m.denominator)
			common.Mul(common.Quo(common, shared), &m.denominator)
		}
		if common.BitLen() > maxDenominatorBits {
			c.fail("the multipliers have too large a denominator")
		}
		multiples, cited = append(multiples, m), append(cited, number)
	}
	return multiples, common, cited
}

// checkCombination checks that r follows from a sum of non-negative multiples of rows. With
// rounding, the right-hand side of the sum is rounded up first. That is sound because r has
// integer coefficients and all variables are integers. Both sides are multiplied by the
// common denominator, so that all arithmetic is in integers.
func (c *checker) checkCombination(r *row, rounding bool) (cited []int) {
	multiples, common, cited := c.readMultiples(r)
	if c.err != nil {
		return nil
	}
	var least, times, x big.Int
	for _, m := range multiples {
		times.Mul(x.Quo(common, &m.denominator), &m.numerator)
		for _, t := range m.terms {
			c.sums[t.variable].Add(&c.sums[t.variable], x.Mul(x.SetInt64(t.coefficient), &times))
		}
		least.Add(&least, x.Mul(x.SetInt64(m.least), &times))
		r.assumptions = append(r.assumptions, m.assumptions...)
	}
	slices.Sort(r.assumptions)
	r.assumptions = slices.Clone(slices.Compact(r.assumptions))

	// The sum must have exactly the terms of r. Those are taken out, and nothing may be left.
	// If all goes well, c.sums is then all zero again for the next step.
	same := true
	for _, t := range r.terms {
		same = same && c.sums[t.variable].Cmp(x.Mul(x.SetInt64(t.coefficient), common)) == 0
		c.sums[t.variable].SetInt64(0)
	}
	for _, m := range multiples {
		same = same && !slices.ContainsFunc(m.terms, func(t term) bool { return c.sums[t.variable].Sign() != 0 })
	}
	if rounding {
		least.Add(&least, common).Sub(&least, big.NewInt(1))
	}
	switch {
	case !same:
		c.fail("the sum of the cited rows has other coefficients than this step")
	case least.Cmp(x.Mul(x.SetInt64(r.least), common)) < 0:
		c.fail("the sum of the cited rows gives a weaker bound than this step")
	}
	return cited
}

// checkUnsplit checks that r holds in both of two cases, a·x ≥ b and a·x ≤ b − 1. Each
// integer point is in one of them, so r does not depend on either.
func (c *checker) checkUnsplit(r *row) (cited []int) {
	var cases [2]*row
	for i := range cases {
		number, result := c.cite()
		assumed, assumption := c.cite()
		if !result.implies(r) {
			c.fail("row %d does not imply this step", number)
		}
		for _, a := range result.assumptions {
			if a != assumed {
				r.assumptions = append(r.assumptions, a)
			}
		}
		cases[i], cited = assumption, append(cited, number, assumed)
	}
	if cases[0].least+cases[1].least != 1 || !slices.Equal(cases[0].terms, negate(cases[1].terms)) {
		c.fail("the two cases do not cover all integers")
	}
	slices.Sort(r.assumptions)
	r.assumptions = slices.Compact(r.assumptions)
	return cited
}

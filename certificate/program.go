package certificate

import (
	"math/big"
	"slices"
	"strconv"
	"strings"

	"quorate/quorum"
)

// An inequality says that the votes of plus, less those of minus, are at least least. Every
// variable but the votes is an indicator: it is 1 if its inequality holds, and else 0. So
// votes determine the values of all variables.
type inequality struct {
	plus, minus quorum.Set // disjoint
	least       int64
}

func (c *checker) wins(g quorum.Set) inequality { return inequality{g, c.table.All() &^ g, 1} }

func hasVote(server int) inequality { return inequality{quorum.SetOf(server), 0, 1} }

// readVariables reads the votes, v1, v2, ..., and then the indicators. The name of an
// indicator is x_PLUS_MINUS_LEAST, with the two sets as bit masks in hexadecimal.
func (c *checker) readVariables() {
	c.expect("VAR")
	servers, count := len(c.table.Servers), c.count(maxVariables)
	c.meanings = make([]inequality, servers)
	for i := range servers {
		if count < servers || c.word() != "v"+strconv.Itoa(i+1) {
			c.fail("the proof is for another input: this one has %d servers", servers)
		}
	}
	for len(c.meanings) < count && c.err == nil {
		name := c.word()
		parts := append(strings.Split(name, "_"), "", "")
		plus, plusErr := strconv.ParseUint(parts[1], 16, 64)
		minus, minusErr := strconv.ParseUint(parts[2], 16, 64)
		if len(parts) != 6 || parts[0] != "x" || plusErr != nil || minusErr != nil ||
			plus&minus != 0 || !quorum.Set(plus|minus).SubsetOf(c.table.All()) {
			c.fail("the variable %q is not one for this input's %d servers", name, servers)
			return
		}
		c.meanings = append(c.meanings, inequality{quorum.Set(plus), quorum.Set(minus), c.parse(parts[3], -1<<60, 1<<60)})
	}
	c.expect("INT", strconv.Itoa(count))
	for i := 0; i < count && c.err == nil; i++ {
		c.expect(strconv.Itoa(i))
	}
	c.sums = make([]big.Int, len(c.meanings))
}

// readConstraints reads the program's constraints, and checks that all allowed votes meet each.
func (c *checker) readConstraints() {
	c.expect("CON")
	count := c.count(maxStored)
	c.count(count) // how many of them are bounds
	// A clause that holds all the groups of a scenario holds its first, or it has none.
	scenarios := map[quorum.Set][][]quorum.Set{}
	for _, s := range c.Survive {
		groups := slices.DeleteFunc(slices.Clone(s.Groups), func(g quorum.Set) bool { return g == 0 })
		first := append(groups, 0)[0]
		scenarios[first] = append(scenarios[first], groups)
	}
	for len(c.rows) < count && c.err == nil {
		name := c.word()
		r := c.readRow()
		if c.err == nil && !c.isRange(r) && !c.isDefinition(r) && !c.isTotal(r) && !c.isVoters(r) && !c.isClause(r, scenarios) {
			c.fail("the constraint %q does not follow from the requirements; give the same ones as to the search", name)
		}
		c.store(r)
	}
}

// isRange reports whether r holds wherever each vote is in its range and each indicator is 0 or 1.
func (c *checker) isRange(r *row) bool {
	least := new(big.Int)
	for _, t := range r.terms {
		low, high := int64(0), int64(1)
		if t.variable < len(c.table.Servers) {
			low, high = c.Range(t.variable)
		}
		if t.coefficient < 0 {
			low = high
		}
		least.Add(least, new(big.Int).Mul(big.NewInt(t.coefficient), big.NewInt(low)))
	}
	return least.Cmp(big.NewInt(r.least)) >= 0
}

// states reports whether q implies r, because both have the same left-hand side.
func (c *checker) states(q inequality, r *row) bool {
	var plus, minus quorum.Set
	for _, t := range r.terms {
		switch {
		case t.variable >= len(c.table.Servers):
			return false
		case t.coefficient == 1:
			plus = plus.With(t.variable)
		case t.coefficient == -1:
			minus = minus.With(t.variable)
		default:
			return false
		}
	}
	return plus == q.plus && minus == q.minus && q.least >= r.least
}

// isDefinition reports whether r is a big-M row that ties an indicator to its inequality.
// With either value put in for the indicator, the rest must follow from what that value
// means, or from the ranges.
func (c *checker) isDefinition(r *row) bool {
	last := len(r.terms) - 1
	if last < 0 || r.terms[last].variable < len(c.table.Servers) {
		return false
	}
	holds := c.meanings[r.terms[last].variable]
	fails := inequality{holds.minus, holds.plus, 1 - holds.least}
	ifOne := &row{terms: r.terms[:last], least: r.least - r.terms[last].coefficient}
	ifZero := &row{terms: r.terms[:last], least: r.least}
	return (c.states(holds, ifOne) || c.isRange(ifOne)) && (c.states(fails, ifZero) || c.isRange(ifZero))
}

// isTotal reports whether r says that there is a vote, or states the limit on the total.
func (c *checker) isTotal(r *row) bool {
	all := c.table.All()
	return c.states(inequality{all, 0, 1}, r) || c.MaxTotal > 0 && c.states(inequality{0, all, -c.MaxTotal}, r)
}

// isVoters reports whether r says that at most MaxVoters of some servers have a vote.
func (c *checker) isVoters(r *row) bool {
	var counted quorum.Set
	for _, t := range r.terms {
		q := c.meanings[t.variable]
		if t.coefficient != -1 || q.plus.Len() != 1 || q != hasVote(q.plus.First()) || counted&q.plus != 0 {
			return false
		}
		counted |= q.plus
	}
	return c.MaxVoters > 0 && r.least <= -int64(c.MaxVoters)
}

// isClause reports whether r says that one of some indicators is 1, and a requirement
// makes that true. They must include "it wins" for each group of some scenario, or for each
// leader one of "it has a vote" and "the servers near it win".
func (c *checker) isClause(r *row, scenarios map[quorum.Set][][]quorum.Set) bool {
	has := map[inequality]bool{}
	candidates := slices.Clone(scenarios[0])
	for _, t := range r.terms {
		if t.coefficient != 1 || t.variable < len(c.table.Servers) {
			return false
		}
		has[c.meanings[t.variable]] = true
		candidates = append(candidates, scenarios[c.meanings[t.variable].plus]...)
		c.charge(len(candidates) / len(has))
	}
	leaders := c.Leaders != nil
	for _, l := range c.Leaders {
		leaders = leaders && (has[hasVote(l.Server)] || has[c.wins(l.Near)])
	}
	covered := func(groups []quorum.Set) bool {
		return !slices.ContainsFunc(groups, func(g quorum.Set) bool { return !has[c.wins(g)] })
	}
	return r.least <= 1 && (leaders || slices.ContainsFunc(candidates, covered))
}

// readSolution reads the one solution, and returns its votes. They must be allowed, give
// each indicator its value, and have the stated objective.
func (c *checker) readSolution(objective int64) quorum.Votes {
	c.expect("SOL", "1")
	c.word()
	values := make([]int64, len(c.meanings))
	for _, t := range c.readTerms(c.word()) {
		values[t.variable] = t.coefficient
	}
	votes := slices.Clone(quorum.Votes(values[:len(c.table.Servers)]))
	if c.err != nil || !c.Allows(votes) {
		c.fail("the proof's votes %v do not meet the requirements", votes)
		return nil
	}
	for i := len(votes); i < len(values); i++ {
		q := c.meanings[i]
		if holds := votes.Of(q.plus)-votes.Of(q.minus) >= q.least; holds && values[i] != 1 || !holds && values[i] != 0 {
			c.fail("the solution gives variable %d a value that does not follow from its votes", i)
		}
	}
	sum := new(big.Int)
	for _, t := range c.objective {
		sum.Add(sum, big.NewInt(t.coefficient*values[t.variable]))
	}
	if sum.Cmp(big.NewInt(objective)) != 0 {
		c.fail("the solution has the objective %v, not %d", sum, objective)
	}
	return votes
}

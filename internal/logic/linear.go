package logic

import (
	"math/bits"
	"slices"
	"strconv"

	"quorate/quorum"
)

// A Program is a formula as a mixed integer linear program. Its first columns are the
// votes, v1, v2, ..., and the next ones the formula's variables, x1, x2, ....
type Program struct {
	columns   []column
	rows      []row
	objective []term // to be maximized
	servers   int
}

type column struct {
	name        string
	least, most int64
	real        bool
}

type term struct {
	column      int
	coefficient int64
}

// A row says that the sum of its terms is at least a constant.
type row struct {
	terms []term
	least int64
}

// addLit adds coefficient·l to the row, where a literal counts as 1 if it holds.
func (p *Program) addLit(r *row, l Lit, coefficient int64) {
	if l < 0 {
		r.least -= coefficient
		coefficient = -coefficient
	}
	if coefficient != 0 {
		r.terms = append(r.terms, term{p.servers + l.Var() - 1, coefficient})
	}
}

func (p *Program) addColumn(c column) int {
	p.columns = append(p.columns, c)
	return len(p.columns) - 1
}

// Linear returns the formula as a linear program. Its objective is the weight of the
// costs that are avoided plus that which is secured, less that of costs on negated literals.
func (f *Formula) Linear() *Program {
	p := &Program{servers: f.Size()}
	someVote := row{least: 1}
	for i, name := range numbered("v", f.Size()) {
		votes := p.addColumn(column{name: name, least: f.Least[i], most: f.Most[i], real: f.Real})
		someVote.terms = append(someVote.terms, term{votes, 1})
	}
	p.rows = append(p.rows, someVote)
	if f.MaxTotal > 0 {
		p.rows = append(p.rows, row{terms: lead(0, f.Size()), least: -f.MaxTotal})
	}
	for i, name := range numbered("x", len(f.Groups)) {
		p.addColumn(column{name: name, most: 1})
		if l := Lit(i + 1); f.Groups[i] != 0 {
			p.addWinning(f, l)
			if f.Paired {
				p.addWinning(f, -l)
			}
		}
	}
	if f.MaxVoters > 0 {
		p.addVoters(f)
	}
	for _, lead := range f.Leads {
		r := row{terms: []term{{lead.Server, 1}}}
		p.addLit(&r, lead.Lit, -1)
		p.rows = append(p.rows, r)
	}
	for _, c := range slices.Concat(f.Clauses, f.Cuts) {
		p.addCount(c, 1, 1)
	}
	for _, clique := range f.Cliques {
		p.addCount(clique, -1, -1)
	}
	if f.Budget != nil {
		p.addBudget(*f.Budget)
	}
	var objective row
	for _, c := range f.Costs {
		p.addLit(&objective, c.Unless, c.Weight)
	}
	p.objective = objective.terms
	if f.Secured > 0 {
		// Not every solver reads a constant in the objective.
		p.objective = append(p.objective, term{p.addColumn(column{name: "one", least: 1, most: 1}), f.Secured})
	}
	return p
}

// addWinning adds the big-M row of a literal. If the literal holds, its group leads the
// rest by at least 1, and otherwise by at least 1 − M. M is the least that excludes no votes.
func (p *Program) addWinning(f *Formula, l Lit) {
	g := f.Group(l)
	m := max(0, 1+f.Most.Of(f.Rest(g))-f.Least.Of(g))
	r := row{terms: lead(g, f.Size()), least: 1 - m}
	p.addLit(&r, l, -m)
	p.rows = append(p.rows, r)
}

// lead returns the terms of the votes of g less those of the other servers.
func lead(g quorum.Set, servers int) []term {
	terms := make([]term, servers, servers+1)
	for i := range terms {
		terms[i] = term{i, -1}
		if g.Has(i) {
			terms[i].coefficient = 1
		}
	}
	return terms
}

// addVoters gives each server a binary u that is 1 if it has a vote, and limits their sum.
func (p *Program) addVoters(f *Formula) {
	count := row{least: -int64(f.MaxVoters)}
	for i, name := range numbered("u", f.Size()) {
		voter := p.addColumn(column{name: name, most: 1})
		p.rows = append(p.rows, row{terms: []term{{voter, max(f.Most[i], 1)}, {i, -1}}})
		count.terms = append(count.terms, term{voter, -1})
	}
	p.rows = append(p.rows, count)
}

// addCount says that sign times the number of true literals is at least least.
func (p *Program) addCount(lits []Lit, sign, least int64) {
	r := row{least: least}
	for _, l := range lits {
		p.addLit(&r, l, sign)
	}
	// A group and its complement can share a column, which a row may name only once.
	slices.SortFunc(r.terms, func(a, b term) int { return a.column - b.column })
	merged := r.terms[:0]
	for _, t := range r.terms {
		if last := len(merged) - 1; last >= 0 && merged[last].column == t.column {
			merged[last].coefficient += t.coefficient
		} else {
			merged = append(merged, t)
		}
	}
	r.terms = merged
	p.rows = append(p.rows, r)
}

// digitBits is the size of the digits in which a budget is written. Solvers take a
// number within 1e-5 of an integer for that integer, and a digit times this error
// stays well under 1.
const digitBits = 14

// addBudget compares the costs with the budget as in long addition, one row for each
// digit and an integer for each carry. That is exact for weights of any size, with
// no coefficient that floating point could get wrong.
func (p *Program) addBudget(b Budget) {
	const base = 1 << digitBits
	carry := -1
	for shift := 0; ; shift += digitBits {
		top := bits.Len64(uint64(b.Most)) <= shift+digitBits
		digit := func(x int64) int64 {
			if top {
				return min(x>>shift, base) // anything larger is over the budget alike
			}
			return x >> shift % base
		}
		r := row{least: -digit(b.Most)}
		for _, c := range b.Costs {
			p.addLit(&r, -c.Unless, -digit(c.Weight))
		}
		if carry >= 0 {
			r.terms = append(r.terms, term{carry, -1})
		}
		if top {
			p.rows = append(p.rows, r)
			return
		}
		carry = p.addColumn(column{name: "carry" + strconv.Itoa(shift), most: int64(len(b.Costs))})
		r.terms = append(r.terms, term{carry, base})
		p.rows = append(p.rows, r)
	}
}

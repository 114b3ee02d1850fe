// Package logic states a vote assignment problem as one [Formula], and translates
// that into the languages of solvers: SMT-LIB, linear programs and clauses.
//
// Both the files that users take to their own solvers and the questions that the
// sat, smt and ilp backends ask are written from here.
package logic

import (
	"slices"

	"quorate/formulate"
	"quorate/quorum"
)

// A Lit is a Boolean variable, numbered from 1, or with a minus sign its negation.
type Lit int32

// Var returns the number of the literal's variable.
func (l Lit) Var() int { return int(max(l, -l)) }

// A Clause holds if one of its literals does. An empty one never holds.
type Clause []Lit

// A Cost is a soft constraint: its weight is lost unless its literal holds.
type Cost struct {
	Unless Lit
	Weight int64 // positive
}

// A Budget limits the sum of some costs.
type Budget struct {
	Costs []Cost
	Most  int64 // not negative
}

// A Lead is a variable that is true only if a leader has a vote. A clause among the cuts
// says that the servers near it then win.
type Lead struct {
	formulate.Leader
	Lit Lit
}

// A Formula is a set of constraints on votes, of which at least one is positive.
type Formula struct {
	Least, Most quorum.Votes // the range of each server's votes
	MaxVoters   int          // 0 for no limit
	MaxTotal    int64        // 0 for no limit
	// Groups gives variable i+1 its meaning: if it is true, Groups[i] wins. An empty
	// group marks an auxiliary variable.
	Groups []quorum.Set
	// Paired says that there are no ties: if a variable is false, the complement of
	// its group wins.
	Paired bool
	// Real says that the votes of a paired formula may be real numbers, under which
	// each winner leads by at least 1.
	Real bool
	// Leads are the auxiliary variables that stand for leaders.
	Leads []Lead
	// Clauses are what is asked of the votes.
	Clauses []Clause
	// Cuts and Cliques rule out no votes: they relate the variables to each other.
	// At most one literal of a clique holds.
	Cuts    []Clause
	Cliques [][]Lit
	// Costs are what an optimizing solver minimizes.
	Costs []Cost
	// Secured is the weight that is won whatever the votes, and so is not among the costs.
	Secured int64
	// Budget is nil if there is none.
	Budget *Budget

	literals map[quorum.Set]Lit
	untied   map[Lit]quorum.Set
}

// New returns a formula with the problem's limits on votes, voters and the total, in
// which no server has more than limit votes unless they are fixed.
func New(p *formulate.Problem, limit int64) *Formula {
	n := p.Size()
	f := &Formula{
		Least: make(quorum.Votes, n), Most: make(quorum.Votes, n),
		literals: map[quorum.Set]Lit{}, untied: map[Lit]quorum.Set{},
	}
	if p.MaxVoters < n {
		f.MaxVoters = p.MaxVoters
	}
	for i := range n {
		least, most := p.Range(i)
		if least > most {
			// Solvers call an empty range a fault in the file, not a conflict.
			f.Clauses = append(f.Clauses, Clause{})
		}
		f.Least[i], f.Most[i] = least, max(least, min(most, limit))
	}
	if p.MaxTotal < f.Most.Total() {
		f.MaxTotal = p.MaxTotal
	}
	return f
}

// Plain returns the whole problem as it stands, with no cuts.
func Plain(p *formulate.Problem, limit int64) *Formula {
	f := New(p, limit)
	for _, s := range p.Soft {
		f.Costs = append(f.Costs, Cost{Unless: f.Wins(s.Group), Weight: s.Weight})
	}
	f.Require(p.Requirements)
	return f
}

// Size returns the number of servers.
func (f *Formula) Size() int { return len(f.Most) }

// Rest returns the servers that are not in g.
func (f *Formula) Rest(g quorum.Set) quorum.Set { return quorum.All(f.Size()) &^ g }

// Wins returns the literal which says that g wins, and makes one if there is none.
func (f *Formula) Wins(g quorum.Set) Lit {
	if l, ok := f.Find(g); ok {
		return l
	}
	f.Groups = append(f.Groups, g)
	l := Lit(len(f.Groups))
	f.literals[g] = l
	if f.Paired {
		f.literals[f.Rest(g)] = -l
	}
	return l
}

// Find returns the literal which says that g wins, if there is one.
func (f *Formula) Find(g quorum.Set) (Lit, bool) {
	l, ok := f.literals[g]
	return l, ok
}

// Free returns a new auxiliary variable, which only clauses constrain.
func (f *Formula) Free() Lit {
	f.Groups = append(f.Groups, 0)
	return Lit(len(f.Groups))
}

// Untied returns a new literal which says that g or its complement wins.
func (f *Formula) Untied(g quorum.Set) Lit {
	l := f.Free()
	f.untied[l] = g
	f.Cuts = append(f.Cuts, Clause{-l, f.Wins(g), f.Wins(f.Rest(g))})
	return l
}

// Require adds the requirements that are clauses: one group of each scenario wins, and one
// of the leaders leads.
func (f *Formula) Require(r formulate.Requirements) {
	if r.Leaders != nil {
		var clause Clause
		for _, leader := range r.Leaders {
			if leader.Near != 0 {
				l := f.Free()
				f.Leads, clause = append(f.Leads, Lead{leader, l}), append(clause, l)
				f.Cuts = append(f.Cuts, Clause{-l, f.Wins(leader.Near)})
			}
		}
		f.Clauses = append(f.Clauses, clause)
	}
	for _, s := range r.Survive {
		if slices.Contains(s.Groups, f.Rest(0)) {
			continue // all servers together always win
		}
		var clause Clause
		for _, g := range s.Groups {
			if g != 0 {
				clause = append(clause, f.Wins(g))
			}
		}
		f.Clauses = append(f.Clauses, clause)
	}
}

// Group returns the group that wins if l holds. The literal must have one.
func (f *Formula) Group(l Lit) quorum.Set {
	if l < 0 {
		return f.Rest(f.Groups[-l-1])
	}
	return f.Groups[l-1]
}

// Holds reports whether the votes v make true a literal from [Formula.Wins],
// [Formula.Untied] or Leads.
func (f *Formula) Holds(l Lit, v quorum.Votes) bool {
	if g, ok := f.untied[l]; ok {
		return v.Wins(g) || v.Wins(f.Rest(g))
	}
	for _, lead := range f.Leads {
		if lead.Lit == l {
			return lead.Leads(v)
		}
	}
	return v.Wins(f.Group(l))
}

// Cost returns the sum of the formula's costs under the votes v.
func (f *Formula) Cost(v quorum.Votes) int64 {
	var sum int64
	for _, c := range f.Costs {
		if !f.Holds(c.Unless, v) {
			sum += c.Weight
		}
	}
	return sum
}

package prover

import (
	"slices"

	"quorate/formulate"
	"quorate/quorum"
)

// An inequality says that the votes of plus, less those of minus, are at least least.
type inequality struct {
	plus, minus quorum.Set
	least       int64
}

// negation returns the inequality that integer votes meet exactly if they do not meet q.
func (q inequality) negation() inequality { return inequality{q.minus, q.plus, 1 - q.least} }

func (q inequality) holds(v quorum.Votes) bool { return v.Of(q.plus)-v.Of(q.minus) >= q.least }

// A variable is the votes of a server if it is less than the number of servers, and else the
// indicator of an inequality: 1 if that holds, and 0 if not.
type variable int32

// A literal is twice an indicator, plus 1 for its negation.
type literal int32

func positive(x variable) literal    { return literal(2 * x) }
func (l literal) variable() variable { return variable(l >> 1) }
func (l literal) not() literal       { return l ^ 1 }
func (l literal) negated() bool      { return l&1 != 0 }

// A program is the integer program that a proof is about. It gains variables and
// constraints as the search needs them. Package certificate describes the kinds.
type program struct {
	*formulate.Problem
	all         quorum.Set
	least, most quorum.Votes // the range of each server's votes
	bigM        int64        // more than any inequality can fall short by

	meanings   []inequality // of each variable; the right-hand sides are positive
	indicators map[inequality]variable
	// These hold the constraints that have been made, by literal. A server's votes have the
	// literals of a variable too: the positive one for their lower bound.
	bounds, definitions []*step

	someVote, total, voters *step   // the last two are nil with no such limit
	clauses                 []*step // of the scenarios and the leaders
	objective               []term  // the weight of the groups that win

	size int // the terms and premises of all steps that have been made
}

func newProgram(p *formulate.Problem) *program {
	n := p.Size()
	g := &program{
		Problem: p, all: p.Table.All(), least: make(quorum.Votes, n), most: make(quorum.Votes, n),
		meanings: make([]inequality, n), indicators: map[inequality]variable{},
		bounds: make([]*step, 2*n), definitions: make([]*step, 2*n),
	}
	for i := range n {
		g.least[i], g.most[i] = p.Range(i)
		g.bigM += 2 * max(g.least[i], g.most[i])
	}
	g.bigM += 2
	for _, s := range p.Soft {
		g.objective = append(g.objective, term{g.wins(s.Group).variable(), s.Weight})
	}
	g.someVote = constraint("total", voteTerms(inequality{plus: g.all}), 1)
	if p.MaxTotal > 0 {
		g.total = constraint("total", voteTerms(inequality{minus: g.all}), -min(p.MaxTotal, g.bigM*2))
	}
	if 0 < p.MaxVoters && p.MaxVoters < n {
		var voteless []literal
		for i := range n {
			voteless = append(voteless, g.hasVote(i).not())
		}
		terms, least := atLeast(int64(n-p.MaxVoters), voteless...)
		g.voters = constraint("voters", terms, least)
	}
	return g
}

// literal returns the literal that is true exactly if q holds.
func (g *program) literal(q inequality) literal {
	if q.least <= 0 {
		return g.literal(q.negation()).not()
	}
	x, ok := g.indicators[q]
	if !ok {
		x = variable(len(g.meanings))
		g.indicators[q], g.meanings = x, append(g.meanings, q)
		g.bounds, g.definitions = append(g.bounds, nil, nil), append(g.definitions, nil, nil)
	}
	return positive(x)
}

func (g *program) wins(group quorum.Set) literal {
	return g.literal(inequality{group, g.all &^ group, 1})
}

func (g *program) hasVote(server int) literal {
	return g.literal(inequality{quorum.SetOf(server), 0, 1})
}

func (g *program) meaning(l literal) inequality {
	if l.negated() {
		return g.meanings[l.variable()].negation()
	}
	return g.meanings[l.variable()]
}

func voteTerms(q inequality) []term {
	terms := make([]term, 0, (q.plus|q.minus).Len()+1)
	for i := range (q.plus | q.minus).Members() {
		terms = append(terms, term{variable(i), 1})
		if q.minus.Has(i) {
			terms[len(terms)-1].coefficient = -1
		}
	}
	return terms
}

// atLeast returns the row which says that count of some literals are true. Their variables
// must differ.
func atLeast(count int64, literals ...literal) (terms []term, least int64) {
	terms, least = make([]term, len(literals)), count
	for i, l := range literals {
		if terms[i] = (term{l.variable(), 1}); l.negated() {
			terms[i].coefficient, least = -1, least-1
		}
	}
	slices.SortFunc(terms, byVariable)
	return terms, least
}

// bound returns the constraint that a literal is not negative, or a bound on a server's votes.
func (g *program) bound(l literal) *step {
	if g.bounds[l] == nil {
		terms, least := atLeast(0, l)
		if i := int(l.variable()); i < g.Size() && l.negated() {
			least = -g.most[i]
		} else if i < g.Size() {
			least = g.least[i]
		}
		g.bounds[l] = constraint("range", terms, least)
	}
	return g.bounds[l]
}

// definition returns the big-M constraint that a literal's inequality holds if the literal does.
func (g *program) definition(l literal) *step {
	if g.definitions[l] == nil {
		q := g.meaning(l)
		indicator, least := term{l.variable(), -g.bigM}, q.least-g.bigM
		if l.negated() {
			indicator.coefficient, least = g.bigM, q.least
		}
		g.definitions[l] = constraint("define", append(voteTerms(q), indicator), least)
	}
	return g.definitions[l]
}

// require adds the constraint that one of some literals is true.
func (g *program) require(kind string, literals []literal) *step {
	slices.Sort(literals)
	terms, least := atLeast(1, slices.Compact(literals)...)
	g.clauses = append(g.clauses, constraint(kind, terms, least))
	return g.clauses[len(g.clauses)-1]
}

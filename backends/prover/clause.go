package prover

import "slices"

// A clause says that one of its literals is true. All allowed votes meet it. Nearly all
// clauses are short, and most never reach the proof, so those are plain values.
type clause struct {
	shortClause
	long *longClause // nil if it is short
}

// A shortClause is the negation of a conflict of two or three literals.
type shortClause struct {
	literals [3]literal
	size     uint8
	// cycle says that three literals have equal multipliers. Otherwise the last counts twice.
	cycle bool
}

type longClause struct {
	literals []literal
	// conflict is why it holds, unless row is set from the start. It lacks the literals.
	conflict conflict
	row      *step
	// seen is the last round of separation in which it was among the node's cuts.
	seen int
}

func (c *clause) members() []literal {
	if c.long != nil {
		return c.long.literals
	}
	return c.literals[:c.size]
}

// exclusion returns the clause that two literals are not both true, as when two disjoint sets
// would each win.
func exclusion(forward, backward literal) clause {
	a, b := forward.not(), backward.not()
	return clause{shortClause: shortClause{literals: [3]literal{min(a, b), max(a, b)}, size: 2}}
}

// exchange returns the clause that a comparison holds if one group wins and another does not.
func exchange(winner, loser, comparison literal) clause {
	a, b := winner.not(), loser
	return clause{shortClause: shortClause{literals: [3]literal{min(a, b), max(a, b), comparison}, size: 3}}
}

// acyclic returns the clause of three comparisons whose negations would form a cycle.
func acyclic(a, b, c literal) clause {
	cycle := shortClause{literals: [3]literal{a, b, c}, size: 3, cycle: true}
	slices.Sort(cycle.literals[:])
	return clause{shortClause: cycle}
}

// clauseOf returns the clause that a row states.
func clauseOf(row *step) clause {
	c := &longClause{row: row}
	for _, t := range row.terms {
		c.literals = append(c.literals, t.favoured())
	}
	return clause{long: c}
}

// derive returns the row of a clause. The proof derives each only once.
func (s *search) derive(c clause) *step {
	var row *step
	why := conflict{times: []int64{1, 1, 2}[:c.size]}
	switch {
	case c.long != nil:
		row, why = c.long.row, c.long.conflict
	case c.cycle:
		row, why.times[2] = s.shortRows[c.shortClause], 1
	default:
		row = s.shortRows[c.shortClause]
	}
	if row != nil {
		return row
	}
	for _, l := range c.members() {
		why.literals = append(why.literals, l.not())
	}
	if row = s.refutation(why); c.long != nil {
		c.long.row = row
	} else {
		s.shortRows[c.shortClause] = row
	}
	return row
}

// A recentSet remembers most of the clauses that were added in the current round. A short one
// may be forgotten if another takes its slot, which only costs a cut that is there twice.
type recentSet struct {
	round int
	slots []uint32
}

// nextRound empties the set, and sizes it for about the given number of clauses.
func (r *recentSet) nextRound(clauses int) {
	size := 1 << 6
	for size < 8*clauses {
		size *= 2
	}
	r.round, r.slots = r.round+1, append(r.slots[:0], make([]uint32, size)...)
}

// add adds a clause, and reports whether it is new. Short ones are told apart by a hash, so
// once in billions of times a new one is missed.
func (r *recentSet) add(c *clause) (isNew bool) {
	if c.long != nil {
		isNew, c.long.seen = c.long.seen != r.round, r.round
		return isNew
	}
	var hash uint64
	for _, l := range c.literals {
		hash = (hash ^ hash>>29 + uint64(l)) * 0x9e3779b97f4a7c15
	}
	slot, tag := &r.slots[int(hash>>40)&(len(r.slots)-1)], uint32(hash>>8)|1
	isNew, *slot = *slot != tag, tag
	return isNew
}

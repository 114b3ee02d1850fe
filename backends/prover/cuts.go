package prover

import (
	"cmp"
	"slices"

	"quorate/quorum"
)

const (
	// minViolation is how far the values must break a clause for it to be added as a cut.
	minViolation = 0.1
	// maxIdle is the number of rounds for which a cut with no dual is kept.
	maxIdle = 1
)

// A cut is a clause in the relaxation of a node.
type cut struct {
	clause
	idle uint8 // the rounds since its dual was last positive
	dual float32
}

func (s *search) violated(literals ...literal) bool {
	var sum float32
	for _, l := range literals {
		sum += s.value(l)
	}
	return sum < 1-minViolation
}

func (s *search) addCut(n *node, c clause) {
	if s.recent.add(&c) {
		n.cuts = append(n.cuts, cut{clause: c})
	}
}

// separate drops the cuts that have been idle, and adds some that the values break. It
// returns how many it added. Farkas cuts are costly to find, so it looks for them only if it
// is to be thorough, or if there are few others.
func (s *search) separate(n *node, thorough bool) (added int) {
	s.recent.nextRound(len(n.cuts))
	kept := n.cuts[:0]
	for _, c := range n.cuts {
		if c.idle++; c.dual > 0 {
			c.idle = 0
		}
		if c.idle <= maxIdle {
			s.recent.add(&c.clause)
			kept = append(kept, c)
		}
	}
	n.cuts = kept
	for _, t := range n.cutoff.terms {
		if !s.isFixed(t.variable) && !s.relaxation.has(t.variable) {
			s.setValue(t.favoured(), 1)
		}
	}
	for _, c := range s.requirements() {
		if s.violated(c.members()...) {
			s.addCut(n, c)
		}
	}
	for _, pair := range s.splits {
		if s.violated(pair[0].not(), pair[1].not()) {
			s.addCut(n, exclusion(pair[0], pair[1]))
		}
	}
	s.separateComparisons(n, thorough || n.depth == 0)
	few := thorough || len(n.cuts)-len(kept) <= len(kept)/200
	if comparisonsSuffice := s.tieBroken && s.groups != nil && n.depth > 0 && s.undecided(n); few && !comparisonsSuffice {
		s.separateFarkas(n)
	}
	return len(n.cuts) - len(kept)
}

// requirements returns the clauses of the scenarios, and of the limits on voters and latency.
// Those two have exponentially many clauses, of which it gives the nearest to being broken.
func (s *search) requirements() []clause {
	clauses := s.scenarios
	if s.tieBroken {
		return clauses
	}
	// A fixed literal ranks above a free one of the same value.
	rank := func(l literal) float32 {
		if s.isTrue[l] {
			return 2
		}
		return s.value(l)
	}
	if s.Leaders != nil {
		var literals []literal
		for _, l := range s.Leaders {
			literals = append(literals, slices.MinFunc([]literal{s.wins(l.Near), s.hasVote(l.Server)}, func(a, b literal) int { return cmp.Compare(rank(a), rank(b)) }))
		}
		clauses = append(slices.Clip(clauses), s.knownClause(literals, func() *step { return s.require("leader", literals) }))
	}
	if s.voters != nil {
		voteless := clauseOf(s.voters).long.literals
		slices.SortStableFunc(voteless, func(a, b literal) int { return cmp.Compare(rank(a), rank(b)) })
		voteless = voteless[:s.MaxVoters+1]
		clauses = append(slices.Clip(clauses), s.knownClause(voteless, func() *step { return s.votersClause(voteless) }))
	}
	return clauses
}

// knownClause returns the clause of some literals, and derives it if it is new.
func (s *search) knownClause(literals []literal, derive func() *step) clause {
	var key []byte
	for _, l := range slices.Sorted(slices.Values(literals)) {
		key = appendInt(key, int64(l))
	}
	if s.longClauses[string(key)].long == nil {
		s.longClauses[string(key)] = clauseOf(derive())
	}
	return s.longClauses[string(key)]
}

// votersClause derives that one of MaxVoters+1 servers has no vote.
func (s *search) votersClause(voteless []literal) *step {
	row := &step{rule: combined, premises: []premise{{step: s.voters, times: 1}}}
	for _, l := range clauseOf(s.voters).long.literals {
		if !slices.Contains(voteless, l) {
			row.premises = append(row.premises, premise{step: s.bound(l.not()), times: 1})
		}
	}
	row.terms, row.least = atLeast(1, voteless...)
	return row
}

// propagate drops the cuts that are satisfied, and fixes each literal that a cut or the
// ranges of the votes imply. It returns a contradiction if it meets one.
func (s *search) propagate(n *node) *step {
	for before := -1; before != len(s.fixed); {
		before = len(s.fixed)
		if contradiction := s.propagateRanges(n); contradiction != nil {
			return contradiction
		}
		if contradiction := s.propagateOrder(); contradiction != nil {
			return contradiction
		}
		kept := n.cuts[:0]
		for i := range n.cuts {
			c := &n.cuts[i]
			free, last, satisfied := 0, literal(0), false
			for _, l := range c.members() {
				if satisfied = satisfied || s.isTrue[l]; !s.isTrue[l.not()] {
					free, last = free+1, l
				}
			}
			switch {
			case satisfied:
			case free == 0:
				return s.combine([]premise{{step: s.derive(c.clause), times: 1}}, nil)
			case free == 1:
				unit := c.clause
				s.imply(last, func() *step { return s.derive(unit) })
			default:
				kept = append(kept, *c)
			}
		}
		n.cuts = kept
	}
	return nil
}

// A box holds the range of each server's votes at a node, and the literals that give its
// ends. An end that comes from the requirements has the literal 0.
type box struct {
	least, most       quorum.Votes
	whyLeast, whyMost []literal
}

// propagateRanges narrows the node's box by the literals that have been fixed since it last
// looked, and then fixes every literal that holds throughout the box.
func (s *search) propagateRanges(n *node) *step {
	old := n.box
	for _, l := range s.fixed[n.boxed:] {
		q := s.meaning(l)
		i := (q.plus | q.minus).First()
		if (q.plus|q.minus).Len() != 1 || q.plus != 0 && q.least <= n.box.least[i] || q.minus != 0 && -q.least >= n.box.most[i] {
			continue
		}
		if n.box == old {
			n.box = &box{slices.Clone(old.least), slices.Clone(old.most), slices.Clone(old.whyLeast), slices.Clone(old.whyMost)}
		}
		if q.plus != 0 {
			n.box.least[i], n.box.whyLeast[i] = q.least, l
		} else {
			n.box.most[i], n.box.whyMost[i] = -q.least, l
		}
	}
	if n.boxed = len(s.fixed); n.box == old {
		return nil
	}
	return s.fixWithin(n.box)
}

// fixWithin fixes every literal that holds throughout a box, or returns a contradiction if
// one is false.
func (s *search) fixWithin(b *box) *step {
	for l := positive(variable(s.Size())); int(l) < len(s.isTrue); l++ {
		q := s.meaning(l)
		if s.isTrue[l] || b.least.Of(q.plus)-b.most.Of(q.minus) < q.least {
			continue
		}
		derive := func() *step { return s.refutation(b.against(l.not(), q)) }
		if s.isTrue[l.not()] {
			return s.combine([]premise{{step: derive(), times: 1}}, nil)
		}
		s.imply(l, derive)
	}
	return nil
}

// against returns the conflict between a box in which q holds and the literal of its negation.
func (b *box) against(negation literal, q inequality) conflict {
	c := conflict{literals: []literal{negation}, times: []int64{1}}
	for i := range (q.plus | q.minus).Members() {
		why := b.whyLeast[i]
		if q.minus.Has(i) {
			why = b.whyMost[i]
		}
		if why != 0 {
			c.literals, c.times = append(c.literals, why), append(c.times, 1)
		}
	}
	return c
}

package prover

import (
	"context"
	"math"
	"slices"

	"quorate/backends"
	"quorate/backends/internal/simplex"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

// A search is a depth-first branch and cut that refutes "some allowed votes beat the claim".
type search struct {
	trail
	ctx     context.Context
	claimed int64 // the weight to beat; -1 if no votes are said to be allowed
	maxSize int
	// tieBroken says that the search ignores the limits on votes and gives each tie to the side
	// with the first server. One variable then serves for a group and its complement.
	tieBroken bool

	exact       *cutoff   // that of the root, in units of 1
	gains       []int64   // the coefficient of each variable in the cutoff
	groups      []literal // "it wins", by group; nil if the table is sparse
	level       []uint64  // the values of groups, rounded to a byte each
	splits      [][2]literal
	comparisons []comparison
	// stronger holds the literal that one server has more votes than another, if ties are
	// broken and the table is dense.
	stronger  [][]literal
	scenarios []clause

	shortRows   map[shortClause]*step
	longClauses map[string]clause
	recent      recentSet
	relaxation  relaxation
	reduced     []term
	system      simplex.System
	tally       split.Tally[float64]

	err error // why the search has ended without a proof
}

// A node is a subproblem: the literals on the trail, and the cuts of its relaxation.
type node struct {
	cuts   []cut
	cutoff *cutoff
	box    *box
	boxed  int       // how much of the trail the box takes account of
	point  []float64 // real votes from the last round of Farkas cuts
	depth  int
}

const (
	// A table is dense, and every group gets a variable, if it has at most maxDense servers and
	// at least one group in maxDilution occurs, or if it has at most alwaysDense servers.
	maxDense, maxDilution, alwaysDense = 18, 128, 10
	// maxDepth ends a search that branches without end on the votes themselves.
	maxDepth       = 2000
	passesPerRound = 16
	// coarseSlack is the slack, in a coarse cutoff's units, under which a node goes back to
	// the exact weights. Rounding may be all that keeps it from being refuted.
	coarseSlack = 200
)

func newSearch(ctx context.Context, g *program, claim backends.Solution, tieBroken bool) *search {
	s := &search{
		trail: trail{program: g}, ctx: ctx, claimed: claim.Bound, tieBroken: tieBroken,
		shortRows: map[shortClause]*step{}, longClauses: map[string]clause{},
	}
	if claim.Status == backends.Infeasible {
		s.claimed = -1
	}
	var groups []quorum.Set
	if n := g.Size(); n <= alwaysDense || n <= maxDense && 1<<n <= maxDilution*len(g.Soft) {
		for group := range g.all + 1 {
			groups, s.groups = append(groups, group), append(s.groups, s.beats(group, g.all&^group))
		}
		s.level = make([]uint64, (len(groups)+7)/8)
		s.listComparisons()
		s.listOrder()
	} else {
		for _, soft := range g.Soft {
			groups = append(groups, soft.Group)
		}
	}
	for _, group := range groups {
		_, complementMatters := g.indicators[inequality{g.all &^ group, group, 1}]
		if !tieBroken && complementMatters && group.Has(0) {
			s.splits = append(s.splits, [2]literal{g.wins(group), g.wins(g.all &^ group)})
		}
	}
	for i := range g.Size() {
		s.beats(quorum.SetOf(i), 0)
		s.beats(quorum.SetOf(i), g.all.Without(i))
	}
	s.addRequirements()
	s.grow()
	guide := claim.Votes
	if guide == nil {
		guide = quorum.EqualVotes(g.Size())
	}
	for x := g.Size(); x < len(g.meanings); x++ {
		if g.meanings[x].holds(guide) {
			s.values[x] = 1
		}
	}
	return s
}

func (s *search) grow() {
	s.trail.grow()
	s.gains = append(s.gains, make([]int64, len(s.meanings)-len(s.gains))...)
}

func (s *search) stake(l literal) int64 { return max(s.gains[l.variable()], -s.gains[l.variable()]) }

// beats returns the literal which says that plus has more votes than minus, or wins the tie.
func (s *search) beats(plus, minus quorum.Set) literal {
	if s.tieBroken && plus.First() < minus.First() {
		return s.literal(inequality{plus, minus, 0})
	}
	return s.literal(inequality{plus, minus, 1})
}

func (s *search) addRequirements() {
	add := func(kind string, groups []quorum.Set) {
		var literals []literal
		for _, group := range groups {
			literals = append(literals, s.wins(group))
		}
		// A group and its complement in one clause cancel, which leaves no clause.
		if row := s.breakTies(s.require(kind, literals)); row.least == 1-negations(row) {
			s.scenarios = append(s.scenarios, clauseOf(row))
		}
	}
	for _, scenario := range s.Survive {
		add("survive", scenario.Groups)
	}
	if s.Leaders != nil {
		var groups []quorum.Set
		for _, l := range s.Leaders {
			groups = append(groups, l.Near)
		}
		add("leader", groups)
	}
}

func negations(row *step) (count int64) {
	for _, t := range row.terms {
		if t.coefficient < 0 {
			count++
		}
	}
	return count
}

// breakTies restates a row with positive coefficients on "this group wins" in the literals of
// the search. A group with the first server wins only if its complement does not.
func (s *search) breakTies(row *step) *step {
	premises := []premise{{step: row, times: 1}}
	for _, t := range row.terms {
		if q := s.meanings[t.variable]; s.tieBroken && q.plus.Has(0) {
			notBoth := exclusion(positive(t.variable), s.wins(q.minus))
			premises = append(premises, premise{step: s.derive(notBoth), times: t.coefficient})
		}
	}
	if s.grow(); len(premises) == 1 {
		return row
	}
	return s.combine(premises, func(variable) bool { return true })
}

// run returns the last step of a proof, or nil with s.err set.
func (s *search) run() *step {
	holds, beaten := cases(slices.Clone(s.objective), 0)
	holds.terms, holds.least, holds.objective = beaten.terms, -s.claimed, true
	beaten.terms, beaten.least, beaten.objective = s.objective, s.claimed+1, true

	root := &node{cutoff: &cutoff{unit: 1, derive: func() *step { return nil }}}
	if s.claimed >= 0 {
		row := s.breakTies(beaten)
		root.cutoff = &cutoff{row.terms, row.least, 1, func() *step { return row }}
	}
	for _, t := range root.cutoff.terms {
		s.gains[t.variable] = t.coefficient
	}
	s.exact = root.cutoff
	contradiction := s.start(root)
	if contradiction == nil {
		contradiction = s.refuteMonarchies(root, 0)
	}
	if contradiction == nil || s.claimed < 0 {
		return contradiction
	}
	last := join(contradiction, beaten, holds, holds)
	last.terms, last.least, last.objective = holds.terms, holds.least, true
	return last
}

// start fixes what the ranges of the votes imply, and returns a contradiction if one is empty.
func (s *search) start(root *node) *step {
	n := s.Size()
	root.box = &box{s.least, s.most, make([]literal, n), make([]literal, n)}
	for i := range variable(n) {
		if s.least[i] > s.most[i] {
			return &step{rule: combined, least: 1, premises: []premise{{step: s.bound(positive(i)), times: 1}, {step: s.bound(positive(i).not()), times: 1}}}
		}
	}
	if s.tieBroken {
		root.box = &box{make(quorum.Votes, n), slices.Repeat(quorum.Votes{quorum.MaxVote}, n), root.box.whyLeast, root.box.whyMost}
		for x := variable(n); int(x) < len(s.meanings); x++ {
			if l := positive(x).not(); s.meanings[x].plus == 0 {
				s.imply(l, func() *step { return s.refutation(root.box.against(l.not(), s.meaning(l))) })
			}
		}
		root.boxed = len(s.fixed)
		return nil
	}
	someVote := s.wins(s.all)
	s.grow()
	s.imply(someVote, func() *step {
		return s.refutation(conflict{literals: []literal{someVote.not()}, times: []int64{1}, someVote: 1})
	})
	return s.fixWithin(root.box)
}

// refute returns a contradiction that depends only on the literals on the trail, which it
// leaves as it found them. It returns nil with s.err set if it cannot.
func (s *search) refute(n *node) *step {
	before := len(s.fixed)
	defer s.undo(before)
	contradiction, fixings := s.tighten(n)
	if contradiction == nil && s.err == nil {
		contradiction = s.branch(n)
	}
	for _, f := range slices.Backward(fixings) {
		if contradiction != nil {
			contradiction = s.discharge(f, contradiction)
		}
	}
	return contradiction
}

// tighten alternates between solving the relaxation and adding cuts, until the node is refuted
// or the slack stops falling.
func (s *search) tighten(n *node) (contradiction *step, fixings []*fixing) {
	minRounds, maxRounds, progress := 2, 12, 0.2
	if n.depth == 0 {
		minRounds, maxRounds, progress = 6, 40, 0.005
	}
	least := math.Inf(1) // the least slack so far
	for round := 0; ; round++ {
		if contradiction = s.propagate(n); contradiction != nil || s.stopped(n) {
			return contradiction, fixings
		}
		s.relaxation.solve(&s.trail, s.gains, n.cuts, passesPerRound)
		p := s.price(n.cutoff, n.cuts)
		if p.slack >= 0 && n.cutoff.unit > 1 && (p.slack < coarseSlack || round >= minRounds && !s.undecided(n)) {
			n.cutoff = s.shortened(s.exact)
			p = s.price(n.cutoff, n.cuts)
		}
		if p.slack < 0 {
			return s.leaf(p), fixings
		}
		slack := float64(p.slack) * float64(n.cutoff.unit)
		slow := round >= minRounds && least-slack <= progress*slack
		least = min(least, slack)
		last := round >= maxRounds || slow && s.undecided(n)
		var f *fixing
		if last || slow {
			if f = s.fixByReducedCost(p); f != nil {
				fixings = append(fixings, f)
			}
		}
		if last || s.separate(n, slow) == 0 && slow && f == nil {
			return s.propagate(n), fixings
		}
	}
}

func (s *search) stopped(n *node) bool {
	switch {
	case s.err != nil:
	case s.ctx.Err() != nil:
		s.err = errOutOfTime
	case s.size > s.maxSize || n.depth > maxDepth:
		s.err = errTooLarge
	}
	return s.err != nil
}

// undecided reports whether enough weighted variables are fractional for branching to help.
func (s *search) undecided(n *node) bool {
	fractional := 0
	for _, x := range s.relaxation.variables {
		if 0.2 < s.values[x] && s.values[x] < 0.8 && s.gains[x] != 0 {
			fractional++
		}
	}
	return fractional > min(20, len(n.cutoff.terms)/64)
}

// branch refutes a node by refuting a literal and its negation.
func (s *search) branch(n *node) *step {
	l, contradiction := s.choose(n)
	if contradiction != nil || s.err != nil {
		return contradiction
	}
	n.cutoff = s.shortened(n.cutoff)
	return s.split(n, l, s.refute, s.refute)
}

// split refutes the child in which l is true, and then the other. If either
// contradiction does not depend on its assumption, it serves for the node.
func (s *search) split(n *node, l literal, refuteFirst, refuteSecond func(*node) *step) *step {
	holds, fails := cases(atLeast(1, l))
	values := slices.Clone(s.values)
	first, needed := s.refuteCase(n, l, holds, refuteFirst)
	if first == nil || !needed {
		return first
	}
	copy(s.values, values)
	second, needed := s.refuteCase(n, l.not(), fails, refuteSecond)
	if second == nil || !needed {
		return second
	}
	return join(first, holds, second, fails)
}

// refuteCase refutes the child in which l is assumed, and reports whether the assumption was used.
func (s *search) refuteCase(n *node, l literal, assumption *step, refute func(*node) *step) (contradiction *step, needed bool) {
	defer s.undo(len(s.fixed))
	s.fix(l, func() *step {
		needed = true
		return assumption
	})
	contradiction = refute(&node{cuts: slices.Clone(n.cuts), cutoff: n.cutoff, box: n.box, boxed: n.boxed, depth: n.depth + 1})
	return contradiction, needed
}

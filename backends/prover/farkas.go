package prover

import (
	"cmp"
	"math"
	"slices"

	"quorate/backends/internal/simplex"
	"quorate/quorum"
)

// The tags of the simplex rows that limit the total. A literal's row has the literal as its tag.
const (
	someVoteTag = simplex.NoTag - 1 - iota
	totalTag
)

// row returns a literal as a row for the simplex method. With ties broken, votes are taken to
// be real and of any size, so every literal can hold by a margin of 1. A conflict among such
// rows is one among the literals too: if all of them allowed a tie, each would have a positive
// first coefficient, and so would their sum.
func (s *search) row(l literal) simplex.Row {
	q := s.meaning(l)
	if s.tieBroken {
		q.least = 1
	}
	return simplex.Row{Plus: q.plus, Minus: q.minus, Least: q.least, Tag: int32(l)}
}

// fixedRows appends the rows of the fixed literals, and of any limits that the search knows.
func (s *search) fixedRows(rows []simplex.Row) []simplex.Row {
	for _, l := range s.fixed {
		rows = append(rows, s.row(l))
	}
	if s.tieBroken {
		return rows
	}
	rows = append(rows, simplex.Row{Plus: s.all, Least: 1, Tag: someVoteTag})
	if s.total != nil {
		rows = append(rows, simplex.Row{Minus: s.all, Least: s.total.least, Tag: totalTag})
	}
	for i := range s.Size() {
		if rows = append(rows, simplex.AtLeast(i, s.least[i])); s.most[i] < quorum.MaxVote {
			rows = append(rows, simplex.AtMost(i, s.most[i]))
		}
	}
	return rows
}

// farkasClause returns the clause of the conflict that the simplex method has just found.
func (s *search) farkasClause() clause {
	var shared int64
	for _, times := range s.system.Multipliers {
		shared = gcd(times, shared)
	}
	c := &longClause{}
	for i, row := range s.system.Conflict {
		switch times := s.system.Multipliers[i] / shared; {
		case times == 0 || row.Tag == simplex.NoTag:
		case row.Tag == someVoteTag:
			c.conflict.someVote = times
		case row.Tag == totalTag:
			c.conflict.total = times
		default:
			c.literals, c.conflict.times = append(c.literals, literal(row.Tag).not()), append(c.conflict.times, times)
		}
	}
	return clause{long: c}
}

// separateFarkas looks for real votes that follow the values. It takes the literals from the
// most certain down, and keeps each that is consistent with those before it. Each other one
// gives a clause by Farkas's lemma. It leaves the votes in n.point, or nil if the fixed
// literals are inconsistent.
func (s *search) separateFarkas(n *node) {
	n.point = nil
	s.system.Reset()
	s.system.Rows = s.fixedRows(s.system.Rows)
	vertex, saved := simplex.New(s.Size()), simplex.New(s.Size())
	if outcome := s.system.Solve(vertex); outcome != simplex.Feasible {
		if outcome == simplex.Infeasible {
			s.addCut(n, s.farkasClause())
		}
		return
	}
	s.tally.Load(vertex.Point)
	for _, l := range s.byCertainty(n) {
		row := s.row(l)
		if s.system.Rows = append(s.system.Rows, row); s.tally.Of(row.Plus)-s.tally.Of(row.Minus) > float64(row.Least)-simplex.Tolerance {
			continue
		}
		if s.ctx.Err() != nil {
			return
		}
		saved.Set(vertex)
		s.system.Prioritize(len(s.system.Rows) - 1)
		outcome := s.system.Solve(vertex)
		if outcome == simplex.Feasible {
			s.tally.Load(vertex.Point)
			continue
		}
		vertex.Set(saved)
		s.system.Rows = s.system.Rows[:len(s.system.Rows)-1]
		if outcome == simplex.Infeasible {
			if c := s.farkasClause(); s.violated(c.members()...) {
				s.addCut(n, c)
			}
		}
	}
	n.point = vertex.Point
	s.tryVotes(vertex)
}

// byCertainty returns the likelier literal of each free variable that matters, by falling value.
func (s *search) byCertainty(n *node) []literal {
	var order []literal
	for _, t := range n.cutoff.terms {
		if !s.isFixed(t.variable) {
			order = append(order, s.likelier(t.variable))
		}
	}
	slices.SortFunc(order, func(a, b literal) int { return cmp.Compare(s.stake(b), s.stake(a)) })
	for _, x := range s.relaxation.variables[min(1, len(s.relaxation.variables)):] {
		if !s.isFixed(x) && s.gains[x] == 0 {
			order = append(order, s.likelier(x))
		}
	}
	slices.SortStableFunc(order, func(a, b literal) int { return cmp.Compare(int(s.value(b)*levels), int(s.value(a)*levels)) })
	return order
}

// tryVotes ends the search if the votes at a vertex show that there is no proof to be found.
func (s *search) tryVotes(vertex *simplex.Vertex) {
	// Rounding moves a margin by at most half of the number of servers.
	for _, votes := range []quorum.Votes{vertex.Rounded(1), vertex.Rounded(float64(s.Size()))} {
		if s.Weight(votes) <= s.claimed {
			continue
		}
		relaxed := s.Requirements
		relaxed.MaxVote, relaxed.MaxVoters, relaxed.MaxTotal, relaxed.Fixed = 0, 0, 0, nil
		if s.Allows(votes) {
			s.err = &FalseClaim{votes}
		} else if s.tieBroken && relaxed.Allows(votes) && s.err == nil {
			s.err = errLimitsMatter
		}
	}
}

// maxDirections limits the sums of votes that [search.splitCut] tries. Nine servers have 9,841.
const maxDirections = 10000

// splitCut returns a literal that is neither true nor false at a point, because a sum of votes
// with the signs ±1 is not an integer there. The sum must be bounded at the node. Otherwise
// the branching could follow a ray that has no integer points for ever.
func (s *search) splitCut(point []float64) (literal, bool) {
	s.tally.Load(point)
	s.system.Reset()
	s.system.Rows = s.fixedRows(s.system.Rows)
	for i := range s.system.Rows {
		s.system.Rows[i].Least = 0 // these are now the rays
	}
	var rays [][]float64
	tried := 0
	for q := range directions(s.all) {
		if tried++; tried > maxDirections {
			break
		}
		sum := along(point, q)
		moves := func(ray []float64) bool { return math.Abs(along(ray, q)) > simplex.Tolerance }
		if math.Abs(sum-math.Round(sum)) < 1e-5 || slices.ContainsFunc(rays, moves) {
			continue
		}
		if ray := s.rayAlong(q); ray != nil {
			rays = append(rays, ray)
			continue
		}
		q.least = int64(math.Ceil(sum))
		l := s.literal(q)
		s.grow()
		return l, !s.isFixed(l.variable())
	}
	return 0, false
}

func along(point []float64, q inequality) (sum float64) {
	for _, t := range voteTerms(q) {
		sum += float64(t.coefficient) * point[t.variable]
	}
	return sum
}

// rayAlong returns a ray of the system on which the left-hand side of q is not 0, or nil.
func (s *search) rayAlong(q inequality) []float64 {
	rows := s.system.Rows
	defer func() { s.system.Rows = rows }()
	for _, side := range []inequality{q, q.negation()} {
		s.system.Rows = append(s.system.Rows[:len(rows)], simplex.Row{Plus: side.plus, Minus: side.minus, Least: 1, Tag: simplex.NoTag})
		if vertex := simplex.New(s.Size()); s.system.Solve(vertex) == simplex.Feasible {
			return vertex.Point
		}
	}
	return nil
}

// directions yields the sums of votes with the signs ±1, up to negation, the shortest first.
func directions(all quorum.Set) func(yield func(inequality) bool) {
	return func(yield func(inequality) bool) {
		for level := []inequality{{}}; len(level) > 0; {
			var next []inequality
			for _, q := range level {
				for i := range (all & quorum.All(min((q.plus|q.minus).First(), all.Len()))).Members() {
					next = append(next, inequality{plus: q.plus.With(i), minus: q.minus})
					if q.plus != 0 {
						next = append(next, inequality{plus: q.plus, minus: q.minus.With(i)})
					}
				}
			}
			for _, q := range next {
				if !yield(q) {
					return
				}
			}
			level = next
		}
	}
}

// Package intsearch searches a cone for integer votes within the limits.
//
// It is LP-based branch and bound with no cuts (Land and Doig, "An Automatic Method of
// Solving Discrete Programming Problems"), which is quick only once most splits are
// decided. It branches on a fractional vote, on an even total, on the groups of a
// scenario that is not survived, on the leader, or on which side of a split wins.
package intsearch

import (
	"context"
	"math"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/localsearch"
	"quorate/backends/internal/simplex"
	"quorate/backends/internal/split"
	"quorate/formulate"
	"quorate/quorum"
)

// maxDepth ends the search of an unbounded cone that holds no integer point, where
// branching could continue for ever.
const maxDepth = 2000

// A Cone is a region of votes.
type Cone struct {
	Rows []simplex.Row
	// UpperBounds holds, for each of the task's splits, the most weight that it yields in
	// the region.
	UpperBounds []int64
}

// Search offers the incumbent the best allowed votes in c, and reports whether it has
// proved that c holds none better. It gives up after budget subproblems.
func Search(ctx context.Context, t *task.Task, c Cone, incumbent *localsearch.Incumbent, budget int) bool {
	s := searcher{ctx: ctx, Task: t, incumbent: incumbent, upperBounds: c.UpperBounds, budget: budget}
	s.system.Rows = slices.Concat(c.Rows, Limits(t))
	var ceiling int64
	for _, upper := range c.UpperBounds {
		ceiling += upper
	}
	return s.explore(simplex.New(t.Size()), ceiling, simplex.Wins(t.Table.All(), t.Table.All()))
}

// Limits returns the limits on each server's votes and on their total, as rows.
func Limits(t *task.Task) []simplex.Row {
	var rows []simplex.Row
	for i := range t.Size() {
		least, most := t.Range(i)
		if least > 0 {
			rows = append(rows, simplex.AtLeast(i, least))
		}
		if most < quorum.MaxVote {
			rows = append(rows, simplex.AtMost(i, most))
		}
	}
	if t.MaxTotal > 0 {
		// The total is odd, so an even limit is as good as the odd number below it.
		rows = append(rows, simplex.TotalAtMost(t.Table.All(), (t.MaxTotal-1)|1))
	}
	return rows
}

type searcher struct {
	*task.Task
	ctx           context.Context
	incumbent     *localsearch.Incumbent
	system        simplex.System
	upperBounds   []int64
	budget, depth int
}

// explore searches the subproblem that has some more rows than the one solved at parent,
// and reports whether it finished. No votes in the subproblem weigh more than ceiling.
func (s *searcher) explore(parent *simplex.Vertex, ceiling int64, rows ...simplex.Row) bool {
	if ceiling <= s.incumbent.Weight {
		return true
	}
	if s.budget--; s.budget < 0 || s.depth > maxDepth || s.ctx.Err() != nil {
		return false
	}
	s.depth++
	s.system.Rows = append(s.system.Rows, rows...)
	defer func() {
		s.depth--
		s.system.Rows = s.system.Rows[:len(s.system.Rows)-len(rows)]
	}()

	vertex := parent.Clone()
	if outcome := s.system.Solve(vertex); outcome != simplex.Feasible {
		return outcome == simplex.Infeasible
	}
	if server, found := vertex.Fractional(); found {
		floor := int64(math.Floor(vertex.Point[server]))
		return s.explore(vertex, ceiling, simplex.AtMost(server, floor)) &&
			s.explore(vertex, ceiling, simplex.AtLeast(server, floor+1))
	}
	votes := vertex.Rounded(1)
	if total := votes.Total(); total%2 == 0 {
		all := s.Table.All()
		return s.explore(vertex, ceiling, simplex.Row{Minus: all, Least: 1 - total}) &&
			s.explore(vertex, ceiling, simplex.Row{Plus: all, Least: total + 1})
	}
	for _, scenario := range s.Survive {
		if !scenario.SurvivedBy(votes) {
			return !slices.ContainsFunc(scenario.Groups, func(g quorum.Set) bool {
				return !s.explore(vertex, ceiling, simplex.Wins(g, s.Table.All()))
			})
		}
	}
	if s.Leaders != nil && !slices.ContainsFunc(s.Leaders, func(l formulate.Leader) bool { return l.Leads(votes) }) {
		return !slices.ContainsFunc(s.Leaders, func(l formulate.Leader) bool {
			return !s.explore(vertex, ceiling, simplex.Wins(l.Near, s.Table.All()), simplex.AtLeast(l.Server, 1))
		})
	}
	s.incumbent.Offer(votes)
	if k, found := s.worstSplit(votes); found {
		return s.decide(vertex, ceiling, k)
	}
	return ceiling <= s.incumbent.Weight
}

// worstSplit returns the split whose weight under v is furthest below its upper bound.
func (s *searcher) worstSplit(v quorum.Votes) (worst int, found bool) {
	var tally split.Tally[int64]
	tally.Load(v)
	var most int64
	for k, sp := range s.Splits {
		if shortfall := s.upperBounds[k] - sp.Gain(tally.Margin(sp.Side)); shortfall > most {
			worst, most = k, shortfall
		}
	}
	return worst, most > 0
}

// decide branches on the winner of the k-th split, and explores the heavier side first.
func (s *searcher) decide(vertex *simplex.Vertex, ceiling int64, k int) bool {
	sp, all := s.Splits[k], s.Table.All()
	better := sp.Side
	if sp.Loses > sp.Wins {
		better = all &^ better
	}
	if !s.explore(vertex, ceiling, simplex.Wins(better, all)) {
		return false
	}
	upper := s.upperBounds[k]
	defer func() { s.upperBounds[k] = upper }()
	s.upperBounds[k] = min(sp.Wins, sp.Loses)
	return s.explore(vertex, ceiling-upper+s.upperBounds[k], simplex.Wins(all&^better, all))
}

// Package whole searches a cone for whole votes within the limits on each server.
//
// It is a plain branch-and-bound with no cuts, which is quick only once most splits
// are decided. It branches on a fractional vote, on the groups of a scenario that is
// not survived, or on whether a split is won, lost or tied.
package whole

import (
	"context"
	"math"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/polish"
	"quorate/backends/internal/simplex"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

// maxDepth gives up on a cone that runs on without end between the integer points.
const maxDepth = 2000

// A Cone is a region of votes.
type Cone struct {
	Rows []simplex.Row
	// Hopes holds, for each of the task's splits, the most that it yields in the region.
	Hopes []int64
}

// Search offers best the best allowed votes in c, and reports whether it has proved
// that c holds none better. It gives up after budget subproblems.
func Search(ctx context.Context, t *task.Task, c Cone, best *polish.Best, budget int) bool {
	s := searcher{ctx: ctx, Task: t, best: best, hopes: c.Hopes, budget: budget, ties: t.Bounded()}
	all := t.Table.All()
	s.system.Rows = append(c.Rows, simplex.Wins(all, all))
	for i := range t.Size() {
		least, most := t.Range(i)
		s.system.Rows = append(s.system.Rows, simplex.AtLeast(i, least))
		if most < quorum.MaxVote {
			s.system.Rows = append(s.system.Rows, simplex.AtMost(i, most))
		}
	}
	var ceiling int64
	for _, hope := range c.Hopes {
		ceiling += hope
	}
	return s.explore(simplex.New(t.Size()), ceiling)
}

type searcher struct {
	*task.Task
	ctx           context.Context
	best          *polish.Best
	system        simplex.System
	hopes         []int64
	ties          bool
	budget, depth int
}

// explore closes the subproblem that has some more rows than the one solved at parent.
func (s *searcher) explore(parent *simplex.Vertex, ceiling int64, rows ...simplex.Row) bool {
	if ceiling <= s.best.Weight {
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
	for _, scenario := range s.Survive {
		if !scenario.SurvivedBy(votes) {
			return !slices.ContainsFunc(scenario.Groups, func(g quorum.Set) bool {
				return !s.explore(vertex, ceiling, simplex.Wins(g, s.Table.All()))
			})
		}
	}
	s.best.Offer(votes)
	if k, found := s.worstSplit(votes); found {
		return s.decide(vertex, ceiling, k)
	}
	return ceiling <= s.best.Weight
}

// worstSplit returns the split that falls furthest short of its hope under v.
func (s *searcher) worstSplit(v quorum.Votes) (worst int, found bool) {
	var tally split.Tally[int64]
	tally.Load(v)
	var most int64
	for k, sp := range s.Splits {
		if short := s.hopes[k] - sp.Gain(tally.Margin(sp.Side)); short > most {
			worst, most = k, short
		}
	}
	return worst, most > 0
}

// decide explores each outcome of the k-th split, the better ones first.
func (s *searcher) decide(vertex *simplex.Vertex, ceiling int64, k int) bool {
	type outcome struct {
		gain int64
		rows []simplex.Row
	}
	sp, all := s.Splits[k], s.Table.All()
	wins, loses := simplex.Wins(sp.Side, all), simplex.Wins(all&^sp.Side, all)
	outcomes := []outcome{{sp.Wins, []simplex.Row{wins}}, {sp.Loses, []simplex.Row{loses}}}
	if sp.Loses > sp.Wins {
		slices.Reverse(outcomes)
	}
	if s.ties {
		wins.Least, loses.Least = 0, 0
		outcomes = append(outcomes, outcome{0, []simplex.Row{wins, loses}})
	}
	hope := s.hopes[k]
	defer func() { s.hopes[k] = hope }()
	for _, o := range outcomes {
		s.hopes[k] = min(hope, o.gain)
		if !s.explore(vertex, ceiling-hope+s.hopes[k], o.rows...) {
			return false
		}
	}
	return true
}

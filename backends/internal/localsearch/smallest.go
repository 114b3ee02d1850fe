package localsearch

import (
	"context"
	"math"
	"slices"
	"time"

	"quorate/backends/internal/simplex"
	"quorate/backends/internal/split"
	"quorate/formulate"
	"quorate/quorum"
)

const (
	// shrinkBranches is how many subproblems the search for smaller votes tries. It
	// is enough to find the smallest up to about a dozen servers.
	shrinkBranches = 300
	// shrinkGrace is how long that search may continue after its context has ended. It
	// usually starts only then, since it follows a search that used all of the time.
	shrinkGrace = 250 * time.Millisecond
)

// Smallest returns allowed votes that are at least as good as the allowed votes v,
// with as small a total as it can find. The total is odd if a change of one vote
// within the limits makes it so.
func Smallest(ctx context.Context, p *formulate.Problem, v quorum.Votes) quorum.Votes {
	return NewLandscape(p, split.Of(p)).Smallest(ctx, v)
}

// Smallest is [Smallest] for a prepared problem.
func (l *Landscape) Smallest(ctx context.Context, v quorum.Votes) quorum.Votes {
	graced, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(shrinkGrace, cancel) })()

	v = l.odd(v)
	return l.shrink(graced, v, v)
}

// WithinLimits returns allowed votes that are at least as good as v, which may break
// the limits on votes, or nil if it finds none.
func (l *Landscape) WithinLimits(ctx context.Context, v quorum.Votes) quorum.Votes {
	if !(formulate.Requirements{MaxVoters: l.problem.MaxVoters, Survive: l.problem.Survive, Leaders: l.problem.Leaders}).Allows(v) {
		return nil
	}
	return l.shrink(ctx, v, nil)
}

// shrink returns votes as good as v that are smaller than known, or else known.
func (l *Landscape) shrink(ctx context.Context, v, known quorum.Votes) quorum.Votes {
	s := shrinker{Landscape: l, best: known, weight: split.Weight(l.splits, v), budget: shrinkBranches}
	s.collect(v)
	s.search(ctx, simplex.New(len(v)))
	return s.best
}

// odd returns v with an odd total if it can. Under an even total every winner leads
// by two votes or more, so one vote more or less costs nothing.
func (l *Landscape) odd(v quorum.Votes) quorum.Votes {
	if v.Total()%2 != 0 {
		return v
	}
	for _, change := range []int64{-1, 1} {
		for i := len(v) - 1; i >= 0; i-- {
			w := slices.Clone(v)
			if w[i] += change; l.problem.Allows(w) {
				return w
			}
		}
	}
	return v
}

// A shrinker is an LP-based branch-and-bound search for the least total under which given
// groups win. The groups are lazy constraints: a group becomes a row of the linear
// program only after a solution has violated it.
type shrinker struct {
	*Landscape
	system simplex.System // the active rows
	lazy   []quorum.Set   // the groups that must win
	best   quorum.Votes
	weight int64
	budget int
}

// collect states the constraints that make other votes at least as good as v.
func (s *shrinker) collect(v quorum.Votes) {
	all := s.problem.Table.All()
	var tally split.Tally[int64]
	tally.Load(v)
	for _, sp := range s.splits {
		switch margin := tally.Margin(sp.Side); {
		case sp.Gain(margin) <= sp.Gain(-margin):
			// The lighter side wins, so the split needs no constraint.
		case margin > 0:
			s.lazy = append(s.lazy, sp.Side)
		default:
			s.lazy = append(s.lazy, all&^sp.Side)
		}
	}
	for _, scenario := range s.problem.Survive {
		s.lazy = append(s.lazy, scenario.Groups[slices.IndexFunc(scenario.Groups, v.Wins)])
	}
	s.system.Rows = append(s.system.Rows, simplex.Wins(all, all))
	for _, leader := range s.problem.Leaders {
		if leader.Leads(v) {
			s.system.Rows = append(s.system.Rows, simplex.Wins(leader.Near, all), simplex.AtLeast(leader.Server, 1))
			break
		}
	}
	if limit := s.problem.MaxTotal; limit > 0 {
		s.system.Rows = append(s.system.Rows, simplex.TotalAtMost(all, limit))
	}
	for i, most := range s.most {
		if s.problem.MaxVoters > 0 && v[i] == 0 {
			most = 0
		}
		s.system.Rows = append(s.system.Rows, simplex.AtLeast(i, s.least[i]), simplex.AtMost(i, most))
	}
}

// solve solves the linear relaxation, adding the lazy constraints that it violates. It
// reports whether there is a solution.
func (s *shrinker) solve(ctx context.Context, vertex *simplex.Vertex, branches []simplex.Row) bool {
	all := s.problem.Table.All()
	var tally split.Tally[float64]
	for ctx.Err() == nil {
		active := len(s.system.Rows)
		s.system.Rows = append(s.system.Rows, branches...)
		outcome := s.system.Solve(vertex)
		s.system.Rows = s.system.Rows[:active]
		if outcome != simplex.Feasible {
			return false
		}
		// A group is added only if it is more violated than all before it. This adds few
		// rows, and always includes the most violated one.
		tally.Load(vertex.Point)
		worst := 1 - 1e-4
		for _, g := range s.lazy {
			if margin := tally.Margin(g); margin < worst {
				worst = margin
				s.system.Rows = append(s.system.Rows, simplex.Wins(g, all))
			}
		}
		if len(s.system.Rows) == active {
			return true
		}
	}
	return false
}

func (s *shrinker) search(ctx context.Context, vertex *simplex.Vertex, branches ...simplex.Row) {
	if s.budget--; s.budget < 0 || !s.solve(ctx, vertex, branches) {
		return
	}
	var total float64
	for _, x := range vertex.Point {
		total += x
	}
	if s.best != nil && total > float64(s.best.Total())-1.01 {
		return
	}
	server, fractional := vertex.Fractional()
	if !fractional {
		s.offer(vertex.Rounded(1))
		return
	}
	if len(branches) == 0 {
		// Rounding moves a margin by at most n/2, so rounding n times the point keeps
		// every winner. A smaller scale often does too.
		for scale := 1.0; scale <= float64(len(vertex.Point)) && ctx.Err() == nil; scale++ {
			if s.offer(vertex.Rounded(scale)) {
				break
			}
		}
	}
	floor := int64(math.Floor(vertex.Point[server]))
	branches = slices.Clip(branches)
	s.search(ctx, vertex.Clone(), append(branches, simplex.AtLeast(server, floor+1))...)
	s.search(ctx, vertex, append(branches, simplex.AtMost(server, floor))...)
}

// offer keeps v if it is smaller and no worse, and reports whether it is.
func (s *shrinker) offer(v quorum.Votes) bool {
	if !s.problem.Allows(v) {
		return false
	}
	v = s.odd(v)
	if s.best != nil && (v.Total() >= s.best.Total() || v.Total()%2 < s.best.Total()%2) {
		return false
	}
	if split.Weight(s.splits, v) < s.weight {
		return false
	}
	s.best = v
	return true
}

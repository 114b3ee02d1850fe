package bnb

import (
	"cmp"
	"context"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/split"
	"quorate/formulate"
	"quorate/quorum"
)

// eligible returns the servers that may have a vote, and those that must.
func eligible(p *formulate.Problem) (may, must quorum.Set) {
	for i := range p.Size() {
		least, most := p.Range(i)
		if most > 0 {
			may = may.With(i)
		}
		if least > 0 {
			must = must.With(i)
		}
	}
	if p.MaxVoters > 0 && must.Len() >= p.MaxVoters || p.MaxTotal > 0 && p.FixedTotal() >= p.MaxTotal {
		may = must
	}
	return may, must
}

// searchAmong searches the votes in which only the given servers have any.
func searchAmong(ctx context.Context, t *task.Task, voters quorum.Set) int64 {
	e := unrestricted(t.Problem)
	for i := t.Size() - 1; i >= 0; i-- {
		if !voters.Has(i) {
			e = e.without(i)
		}
	}
	return e.search(ctx, t, t.Report)
}

// searchVoters searches the votes of every choice of MaxVoters servers, depth first,
// leaving out one server at each level.
func searchVoters(ctx context.Context, t *task.Task) int64 {
	_, must := eligible(t.Problem)
	s := voterSearch{ctx: ctx, Task: t, order: slices.Collect((t.Table.All() &^ must).Members())}
	if best := t.Incumbent.Votes; best != nil {
		// In this order, the first choice of voters to be tried is that of the incumbent.
		slices.SortStableFunc(s.order, func(i, j int) int { return cmp.Compare(best[i], best[j]) })
	}
	return s.search(unrestricted(t.Problem), 0, 0)
}

type voterSearch struct {
	*task.Task
	ctx   context.Context
	order []int // the servers that can be left out
}

// search returns a bound on the choices of voters within e that leave out only servers
// from order[next] on, and no barred server.
func (s *voterSearch) search(e restriction, next int, barred quorum.Set) int64 {
	surplus := e.voters.Len() - s.MaxVoters
	trivial := e.constant + split.Ceiling(split.WithoutKings(split.Of(e.problem), e.problem.Size()))
	if trivial <= s.Cutoff() || s.ctx.Err() != nil {
		return trivial
	}
	if surplus == 0 {
		return e.search(s.ctx, s.Task, nil)
	}
	bound := split.NoWeight
	for k := next; k+surplus <= len(s.order); k++ {
		server := s.order[k]
		if !barred.Has(server) {
			bound = max(bound, s.search(e.without(server), k+1, barred))
		}
		if s.ctx.Err() != nil {
			return trivial
		}
		// The remaining choices keep this server. A choice that leaves out one of its
		// twins instead is symmetric to one that has been searched.
		for _, class := range s.Twins {
			if class.Has(server) {
				barred |= class
			}
		}
	}
	return min(bound, trivial)
}

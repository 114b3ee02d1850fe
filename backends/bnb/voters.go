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
	e := everyone(t.Problem)
	for i := t.Size() - 1; i >= 0; i-- {
		if !voters.Has(i) {
			e = e.without(i)
		}
	}
	return e.search(ctx, t)
}

// searchVoters searches the votes of every choice of MaxVoters servers, depth first,
// leaving out one server at each level.
func searchVoters(ctx context.Context, t *task.Task) int64 {
	_, must := eligible(t.Problem)
	s := voterSearch{ctx: ctx, Task: t, order: slices.Collect((t.Table.All() &^ must).Members())}
	if best := t.Best.Votes; best != nil {
		// The first choice tried is then the best one known.
		slices.SortStableFunc(s.order, func(i, j int) int { return cmp.Compare(best[i], best[j]) })
	}
	return s.search(everyone(t.Problem), 0, 0)
}

type voterSearch struct {
	*task.Task
	ctx   context.Context
	order []int // the servers that can be left out
}

// search bounds the choices within e that leave out only servers from order[next] on,
// and none of the barred ones.
func (s *voterSearch) search(e electorate, next int, barred quorum.Set) int64 {
	surplus := e.voters.Len() - s.MaxVoters
	ceiling := e.certain + split.Ceiling(split.WithoutKings(split.Of(e.problem), e.problem.Size()))
	if ceiling <= s.Enough() || s.ctx.Err() != nil {
		return ceiling
	}
	if surplus == 0 {
		return e.search(s.ctx, s.Task)
	}
	bound := int64(-1)
	for k := next; k+surplus <= len(s.order); k++ {
		server := s.order[k]
		if !barred.Has(server) {
			bound = max(bound, s.search(e.without(server), k+1, barred))
		}
		if s.ctx.Err() != nil {
			return ceiling
		}
		// From here on this server stays. Leaving out a twin in its place is nothing new.
		for _, class := range s.Twins {
			if class.Has(server) {
				barred |= class
			}
		}
	}
	return min(bound, ceiling)
}

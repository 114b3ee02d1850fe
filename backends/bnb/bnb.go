// Package bnb is the default backend: a branch-and-cut search in pure Go.
//
// Local search finds good votes, the incumbent. An exact search then finds better ones or
// proves that there are none. There are four exact searches:
//
//   - branch and cut over the cones of real votes in which the same groups win
//     (internal/cone);
//   - branch and bound by probing such cones, when many servers are ordered by reliability
//     (internal/probing);
//   - branch and bound over the integer votes themselves, when each server has few values
//     (internal/lattice);
//   - branch and bound over the choice of voters, when their number is limited.
//
// Floating point guides these searches, but every bound and cut is checked in integers.
package bnb

import (
	"context"
	"math"
	"runtime"

	"quorate/backends"
	"quorate/backends/amirwool"
	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/split"
	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// Backend solves problems of any size under all [formulate.Requirements]. Its answer
// does not depend on Threads, unless the context ends the search.
type Backend struct {
	// Threads is the number of threads to use; 0 means one for each core.
	Threads int
	// Gap ends the search once no votes can lower the unavailability by more than
	// this share of it; 0 asks for a proof.
	Gap float64
	// Observer, if not nil, follows the search.
	Observer Observer
}

// Solve implements [backends.Backend].
func (b Backend) Solve(ctx context.Context, p *formulate.Problem) (backends.Solution, error) {
	if err := p.Validate(); err != nil {
		return backends.Solution{}, err
	}
	if !(b.Gap >= 0) || math.IsInf(b.Gap, 0) {
		return backends.Solution{}, input.Invalidf("the gap is %g; it must be 0 or more", b.Gap)
	}
	if rangesConflict(p) {
		return backends.Solution{Status: backends.Infeasible}, nil
	}
	if p.MaxTotal > 0 && !p.TotalBinds() {
		// The search is quickest when it may scale votes freely. Its answer is then
		// shrunk, and nearly always fits the limit.
		unobserved := Backend{Threads: b.Threads, Gap: b.Gap} // its votes may break the limit
		s, err := unobserved.Solve(ctx, p.WithoutTotal())
		if err != nil || s.Status == backends.Infeasible || p.Allows(s.Votes) {
			return s, err
		}
	}
	threads := b.Threads
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	t := task.New(p, threads, b.Gap)
	if b.Observer != nil {
		t.Report = reportTo(b.Observer, t)
	}
	t.Incumbent.Offer(amirwool.Backend{}.Votes(p.Table))
	t.Incumbent.Offer(t.Landscape.Start(ctx))
	bound := search(ctx, t)

	switch {
	case bound == split.NoWeight:
		return backends.Solution{Status: backends.Infeasible}, nil
	case t.Incumbent.Votes == nil:
		return backends.Solution{}, backends.ErrNoVotes
	}
	s := backends.Solution{Status: backends.Feasible, Votes: t.Landscape.Smallest(ctx, t.Incumbent.Votes), Bound: bound}
	t.SortTwins(s.Votes)
	if p.Weight(s.Votes) == bound {
		s.Status = backends.Optimal
	}
	return s, nil
}

// rangesConflict reports whether the limits on votes and voters leave no votes at all.
func rangesConflict(p *formulate.Problem) bool {
	for i := range p.Size() {
		if least, most := p.Range(i); least > most {
			return true
		}
	}
	may, must := eligible(p)
	return may == 0 || p.MaxVoters > 0 && must.Len() > p.MaxVoters || p.MaxTotal > 0 && p.FixedTotal() > p.MaxTotal
}

// onlyVotes returns the votes of a problem in which every server's are fixed.
func onlyVotes(p *formulate.Problem) (quorum.Votes, bool) {
	votes := make(quorum.Votes, p.Size())
	for i := range votes {
		least, most := p.Range(i)
		if least < most {
			return nil, false
		}
		votes[i] = least
	}
	return votes, true
}

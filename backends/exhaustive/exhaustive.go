// Package exhaustive finds the best votes for up to 7 servers by trying every voting
// system. It shares no code with the other backends, so that it can be their oracle.
package exhaustive

import (
	"context"
	"fmt"
	"math"
	"slices"

	"quorate/backends"
	"quorate/formulate"
	"quorate/quorum"
)

// MaxServers is the size of the largest problem. Seven servers have 122,921 voting
// systems without ties, and eight have 33 million.
const MaxServers = 7

// maxCounted is how many assignments are tried one by one around fixed votes: a few
// seconds' worth.
const maxCounted = 1 << 22

// Backend is the exhaustive search. Among equally good votes it returns those with
// the smallest total, except where it doubles them to give a leader a vote.
//
// Its answer is always proved, unless some votes are fixed above zero or a leader's vote
// meets a limit on their size, and the votes range too widely to count through.
type Backend struct{}

// Solve implements [backends.Backend].
func (Backend) Solve(ctx context.Context, p *formulate.Problem) (backends.Solution, error) {
	if err := p.Validate(); err != nil {
		return backends.Solution{}, err
	}
	if p.Size() > MaxServers {
		return backends.Solution{}, fmt.Errorf("%w: the enumeration takes at most %d servers, and there are %d",
			backends.ErrUnavailable, MaxServers, p.Size())
	}
	// The catalogue holds one size of votes for each system, so it cannot honour a
	// fixed size. Without those it gives a bound.
	relaxed := *p
	relaxed.Fixed = slices.DeleteFunc(slices.Clone(p.Fixed), func(f formulate.Fixed) bool { return f.Votes > 0 })
	best, bound := bestListed(&relaxed)
	switch {
	case bound == noWeight:
		return backends.Solution{Status: backends.Infeasible}, nil
	case best != nil && p.FixedTotal() == 0:
		return backends.Solution{Status: backends.Optimal, Votes: best, Bound: bound}, nil
	}
	return bestCounted(ctx, p, bound)
}

// noWeight is less than the weight of any votes.
const noWeight = -1

// bestListed returns a bound on the weight of allowed votes, and allowed votes from the
// catalogue that reach it. There always are such votes, unless no votes are allowed or a
// leader's vote takes them over a limit on their size.
//
// Up to 7 servers, the votes of least total for any system are within the limit that holds
// with no MaxTotal, so one catalogue serves for every MaxTotal. A test checks this by
// enumeration.
func bestListed(p *formulate.Problem) (best quorum.Votes, bound int64) {
	listed, anySize := *p, *p
	listed.MaxTotal, listed.Leaders = 0, nil
	anySize.MaxTotal, anySize.MaxVote = 0, 0
	weights, bound := newWeightTable(p.Soft), int64(noWeight)
	for _, s := range catalogue(p.Size(), listed.Enough()) {
		weight := weights.of(s.winners)
		if weight < bound || weight == bound && best != nil || p.MaxTotal > 0 && int64(s.total) > p.MaxTotal {
			continue
		}
		for _, v := range withLeaders(s.assignment(p.Size()), p.Leaders) {
			if weight > bound && anySize.Allows(v) {
				best, bound = nil, weight
			}
			if best == nil && weight == bound && p.Allows(v) {
				best = v
			}
		}
	}
	return best, bound
}

// withLeaders returns v, and for each leader with no vote in v, votes in which it has one
// and every winner of v still wins.
func withLeaders(v quorum.Votes, leaders []formulate.Leader) []quorum.Votes {
	all := []quorum.Votes{v}
	for _, l := range leaders {
		if v[l.Server] == 0 {
			doubled := make(quorum.Votes, len(v))
			for i := range v {
				doubled[i] = 2 * v[i]
			}
			doubled[l.Server] = 1
			all = append(all, doubled)
		}
	}
	return all
}

// bestCounted counts through the votes of the servers that are not fixed.
func bestCounted(ctx context.Context, p *formulate.Problem, bound int64) (backends.Solution, error) {
	v := make(quorum.Votes, p.Size())
	free := p.Table.All()
	for _, f := range p.Fixed {
		v[f.Server], free = f.Votes, free.Without(f.Server)
	}
	limit := min(p.Enough(), int64(math.Pow(maxCounted, 1/float64(max(free.Len(), 1))))-1)
	complete := limit == p.Enough() || free == 0

	var best quorum.Votes
	bestWeight := int64(noWeight)
	for tried, more := 1, true; more; tried, more = tried+1, advance(v, free, limit) {
		weight := p.Weight(v)
		if (weight > bestWeight || weight == bestWeight && v.Total() < best.Total()) && p.Allows(v) {
			best, bestWeight = slices.Clone(v), weight
		}
		if tried%4096 == 0 && ctx.Err() != nil {
			complete = false
			break
		}
	}
	switch {
	case best == nil && complete:
		return backends.Solution{Status: backends.Infeasible}, nil
	case best == nil:
		return backends.Solution{}, backends.ErrNoVotes
	case complete || bestWeight == bound:
		return backends.Solution{Status: backends.Optimal, Votes: best, Bound: bestWeight}, nil
	}
	return backends.Solution{Status: backends.Feasible, Votes: best, Bound: bound}, nil
}

// advance steps the votes of the free servers like an odometer whose digits run from
// 0 to limit, and reports false when it rolls over.
func advance(v quorum.Votes, free quorum.Set, limit int64) bool {
	for i := range free.Members() {
		if v[i] < limit {
			v[i]++
			return true
		}
		v[i] = 0
	}
	return false
}

// A weightTable holds, for each byte of a family, the weight of each of its values.
type weightTable [len(family{})][256]int64

func newWeightTable(soft []formulate.Soft) *weightTable {
	var w weightTable
	for _, s := range soft {
		for value := range 256 {
			if value>>(s.Group%8)&1 != 0 {
				w[s.Group/8][value] += s.Weight
			}
		}
	}
	return &w
}

func (w *weightTable) of(f family) int64 {
	var weight int64
	for i, value := range f {
		weight += w[i][value]
	}
	return weight
}

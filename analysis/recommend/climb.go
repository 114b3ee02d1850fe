package recommend

import (
	"math"
	"slices"

	"quorate/formulate"
	"quorate/quorum"
)

// climbWork bounds the groups that local search reads in all, so that it takes a small
// part of the time of the search for the best votes.
const climbWork = 1 << 22

// A climber rounds votes down to a limit and improves them by steepest ascent.
type climber struct {
	work int // the groups that it may still read
}

// within returns the best allowed votes that it finds near the proportions of guide. It
// stops at the first of at least the given weight, and returns nil if none are allowed.
func (c *climber) within(p *formulate.Problem, guide quorum.Votes, least int64) quorum.Votes {
	var best scored
	// Scales above the limit cut the largest votes down to it.
	for _, stretch := range []float64{1, 1.1, 0.9, 1.25} {
		scale := stretch * float64(p.MaxVote) / float64(slices.Max(guide))
		v := make(quorum.Votes, len(guide))
		for i, votes := range guide {
			low, high := p.Range(i)
			v[i] = max(low, min(int64(math.Round(scale*float64(votes))), high))
		}
		if s := c.climb(p, v); s.votes != nil && (best.votes == nil || s.weight > best.weight) {
			if best = s; best.weight >= least {
				break
			}
		}
	}
	return best.votes
}

// climb makes the best move for as long as one gains. A move adds or takes one vote on
// each of two servers, or on one if the total is even, since an odd total never loses.
// The result has no votes if none on the way are allowed.
func (c *climber) climb(p *formulate.Problem, v quorum.Votes) (best scored) {
	for c.work > 0 {
		c.work -= len(p.Soft)
		s := newSurvey(p, v)
		if s.odd && p.Allows(v) {
			best = scored{v, s.weight}
		}
		next, gain := s.bestMove(p, v)
		if next == nil || best.votes != nil && gain <= 0 {
			break
		}
		v = next
	}
	return best
}

// A survey holds the gain of every move from some votes. A move turns only the splits
// that are tied or lost by one vote, and only if all its changes favour the losing side.
type survey struct {
	weight int64 // of the votes
	odd    bool  // whether their total is
	// all is the gain if every such split turned, and both[i][j], for j ≤ i, that of the
	// splits whose losing side holds the servers i and j.
	all  int64
	both [][]int64
}

func newSurvey(p *formulate.Problem, v quorum.Votes) *survey {
	total, everyone := v.Total(), p.Table.All()
	s := &survey{odd: total%2 == 1, both: make([][]int64, len(v))}
	for i := range s.both {
		s.both[i] = make([]int64, i+1)
	}
	for _, soft := range p.Soft {
		margin := total - 2*v.Of(everyone&^soft.Group)
		losing, gain := soft.Group, soft.Weight
		if margin > 0 {
			s.weight += soft.Weight
			losing, gain = everyone&^losing, -gain
		}
		if margin < -1 || margin > 1 {
			continue
		}
		s.all += gain
		for i := range losing.Members() {
			for j := range (losing & quorum.All(i+1)).Members() {
				s.both[i][j] += gain
			}
		}
	}
	return s
}

// A step changes one server's votes by 1 or -1.
type step struct {
	server int
	by     int64
}

// gain returns the change in weight from two steps, by inclusion and exclusion. One step
// alone is given twice.
func (s *survey) gain(a, b step) int64 {
	withA, withB, withBoth := s.both[a.server][a.server], s.both[b.server][b.server], s.both[a.server][b.server]
	switch {
	case a.by > 0 && b.by > 0:
		return withBoth
	case a.by > 0:
		return withA - withBoth
	case b.by > 0:
		return withB - withBoth
	}
	return s.all - withA - withB + withBoth
}

// bestMove returns the allowed neighbour of v that gains most, or nil if none is allowed.
func (s *survey) bestMove(p *formulate.Problem, v quorum.Votes) (best quorum.Votes, most int64) {
	try := func(a, b step) {
		gain := s.gain(a, b)
		if best != nil && gain <= most {
			return
		}
		w := slices.Clone(v)
		w[a.server], w[b.server] = v[a.server]+a.by, v[b.server]+b.by
		if p.Allows(w) {
			best, most = w, gain
		}
	}
	for i := range v {
		for _, a := range [...]step{{i, 1}, {i, -1}} {
			if !s.odd {
				try(a, a)
				continue
			}
			for j := range i {
				try(a, step{j, 1})
				try(a, step{j, -1})
			}
		}
	}
	return best, most
}

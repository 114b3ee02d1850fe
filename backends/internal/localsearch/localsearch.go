// Package localsearch finds good votes by simulated annealing, and finds small votes that
// are as good as given ones. It proves nothing.
package localsearch

import (
	"context"
	"math"
	"slices"

	"quorate/backends/internal/split"
	"quorate/formulate"
	"quorate/quorum"
)

// Start returns good votes that meet the requirements, or nil if it finds none.
func Start(ctx context.Context, p *formulate.Problem) quorum.Votes {
	return NewLandscape(p, split.Of(p)).Start(ctx)
}

// A Landscape is a problem prepared for local search. Several goroutines can search
// it at once.
type Landscape struct {
	problem     *formulate.Problem
	splits      []split.Split
	kingless    []split.Split // the splits without kings, which the search works on
	least, most quorum.Votes  // the range of each server's votes
	scaleFree   bool          // whether every multiple of allowed votes is allowed
}

// NewLandscape prepares a problem, whose splits are given.
func NewLandscape(p *formulate.Problem, splits []split.Split) *Landscape {
	n := p.Size()
	l := &Landscape{
		problem: p, splits: splits, kingless: split.WithoutKings(splits, n),
		least: make(quorum.Votes, n), most: make(quorum.Votes, n),
	}
	for i := range n {
		l.least[i], l.most[i] = p.Range(i)
	}
	l.scaleFree = p.MaxTotal == 0 && !l.LimitsServers()
	return l
}

// LimitsServers reports whether some server has a positive lower or upper limit on its
// own votes.
func (l *Landscape) LimitsServers() bool {
	for i, most := range l.most {
		if l.least[i] > 0 || 0 < most && most < quorum.MaxVote {
			return true
		}
	}
	return false
}

// WithoutKings returns the problem's splits as [split.WithoutKings] leaves them.
func (l *Landscape) WithoutKings() []split.Split { return l.kingless }

// ScaleFree reports whether every multiple of allowed votes is allowed. Real votes are
// then as good as integer ones.
func (l *Landscape) ScaleFree() bool { return l.scaleFree }

// An Incumbent holds the best allowed votes that a search has found so far.
type Incumbent struct {
	Votes  quorum.Votes // nil until allowed votes are offered
	Weight int64        // [split.NoWeight] until then

	landscape *Landscape
}

// NewIncumbent returns an Incumbent that has no votes yet.
func (l *Landscape) NewIncumbent() Incumbent { return Incumbent{Weight: split.NoWeight, landscape: l} }

// Offer keeps v if it is allowed and better, and reports whether it is. The caller
// must not change v afterwards.
func (b *Incumbent) Offer(v quorum.Votes) bool {
	if v == nil || !b.landscape.problem.Allows(v) {
		return false
	}
	weight := split.Weight(b.landscape.splits, v)
	if weight <= b.Weight {
		return false
	}
	b.Votes, b.Weight = v, weight
	return true
}

// Merge takes the votes of another Incumbent for the same problem, if they are better.
func (b *Incumbent) Merge(other Incumbent) {
	if other.Weight > b.Weight {
		*b = other
	}
}

// Start returns the best of the monarchies, equal votes, votes by reliability and a short
// run of annealing. It returns nil if none of them meets the requirements.
func (l *Landscape) Start(ctx context.Context) quorum.Votes {
	n := l.problem.Size()
	best := l.NewIncumbent()
	best.Offer(l.BestMonarchy())
	best.Offer(l.fitted(quorum.EqualVotes(n)))
	best.Offer(l.byReliability())
	const sweeps = 12
	best.Offer(l.Anneal(ctx, nil, Schedule{Sweeps: sweeps, Temperature: 0.01}))
	return best.Votes
}

// kingWeights returns, for each server, the weight of the groups that hold it.
func (l *Landscape) kingWeights() []int64 {
	weights := make([]int64, l.problem.Size())
	var all int64
	for _, s := range l.problem.Soft {
		// Groups are mostly large, so it is quicker to count who is missing.
		all += s.Weight
		for rest := l.problem.Table.All() &^ s.Group; rest != 0; rest &= rest - 1 {
			weights[rest.First()] -= s.Weight
		}
	}
	for i := range weights {
		weights[i] += all
	}
	return weights
}

// BestMonarchy returns the best allowed votes that have a king, or nil if none do.
func (l *Landscape) BestMonarchy() quorum.Votes {
	var best quorum.Votes
	bestWeight := split.NoWeight
	for king, weight := range l.kingWeights() {
		for _, v := range l.Minimal() {
			v[king] = max(v[king], v.Total()-v[king]+1)
			if weight > bestWeight && l.problem.Allows(v) {
				best, bestWeight = v, weight
			}
		}
	}
	return best
}

// Minimal returns the votes in which each server has its least, followed by those votes
// with a vote for each possible leader in turn. They need not be allowed.
func (l *Landscape) Minimal() []quorum.Votes {
	minimal := []quorum.Votes{slices.Clone(l.least)}
	for _, leader := range l.problem.Leaders {
		v := slices.Clone(l.least)
		v[leader.Server] = max(v[leader.Server], 1)
		minimal = append(minimal, v)
	}
	return minimal
}

// byReliability returns votes in proportion to the log-odds that each server is in
// a large group. They are the best ones if failures are independent and the network
// is perfect.
func (l *Landscape) byReliability() quorum.Votes {
	n := l.problem.Size()
	in, out := 1e-18, make([]float64, n)
	for _, s := range l.problem.Soft {
		if 2*s.Group.Len() >= n {
			p := float64(s.Weight) / l.problem.Scale
			in += p
			for rest := l.problem.Table.All() &^ s.Group; rest != 0; rest &= rest - 1 {
				out[rest.First()] += p
			}
		}
	}
	in += l.problem.Table.P(l.problem.Table.All())
	v := make(quorum.Votes, n)
	for i := range v {
		odds := (max(in-out[i], 0) + 1e-18) / (out[i] + in*1e-9)
		v[i] = int64(max(1, resolution*math.Log(odds)))
	}
	return l.fitted(v)
}

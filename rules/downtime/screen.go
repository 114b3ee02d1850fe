package downtime

import (
	"cmp"
	"context"
	"math"
	"slices"

	"quorate/quorum"
	"quorate/rules"
)

// A Screen gives quick figures by which a search can compare many votes. It shares its
// evaluator's state, so the two must not be used at the same time.
type Screen struct {
	// Bounds says that no figure is above the true unavailability. It is false for a sample.
	Bounds bool
	// Work counts the steps taken so far, each of which takes roughly 50 ns.
	Work int64

	evaluator *Evaluator
	cluster   *rules.Cluster
	measure   func(ctx context.Context, v *rules.Voting, cutoff float64) float64
	seen      map[string]screened
}

type screened struct {
	downtime float64
	whole    bool // it was not cut off
}

const (
	// maxScreened bounds the votes whose figures a screen keeps.
	maxScreened = 1 << 19
	// screenSpells bounds the part of a sample with memory that a screen replays.
	screenSpells = 60_000
	// A screen skips the least likely groups of a table of more than smallTable, as long as
	// together they are under negligibleTail of the downtime.
	smallTable     = 1 << 10
	negligibleTail = 1e-4
)

// Screen returns a screen that is accurate to about 0.3% for votes like the given ones.
func (e *Evaluator) Screen(ctx context.Context, like quorum.Votes) (*Screen, error) {
	if err := e.cluster.Check(like); err != nil {
		return nil, err
	}
	s := &Screen{Bounds: true, evaluator: e, cluster: e.cluster, seen: map[string]screened{}}
	n, v, remembers := e.network, e.cluster.With(like), e.cluster.Remembers()
	switch {
	case !e.cluster.NeedsStates():
		s.onTable(e.source.Estimate.Table)
		return s, nil
	case e.source.Model == nil:
		if err := e.readLog(ctx); err != nil {
			return nil, err
		}
		s.onEpisodes(n, e.replay, 1)
		return s, nil
	}
	if !e.wantsSample() {
		m, lists, err := n.exact(ctx, v, remembers, coarse)
		switch {
		case err != nil:
			return nil, err
		case m.Dropped > tolerable*m.Unavailability:
		case remembers:
			s.onChains(n, lists)
			return s, nil
		default:
			s.onViews(n, lists[len(lists)-1].timeByView(len(n.views.encoded)))
			return s, nil
		}
	}
	// The complement of the seed keeps the votes from being fitted to the sample that scores them.
	_, drawn, err := n.sample(ctx, v, remembers, ^e.source.Options.Seed)
	if err != nil {
		return nil, err
	}
	if remembers {
		kept, _ := slices.BinarySearch(drawn.starts, screenSpells)
		_, end := drawn.bounds(kept - 1)
		drawn.starts, drawn.spells = drawn.starts[:kept], drawn.spells[:end]
	}
	s.Bounds = false
	s.onEpisodes(n, &drawn.episodes, 1/float64(len(drawn.starts)))
	return s, nil
}

// Downtime returns the screen's figure for the unavailability of valid votes. If that is
// above the cutoff, it may return any figure between the two. If ctx ends it returns +Inf.
func (s *Screen) Downtime(ctx context.Context, votes quorum.Votes, cutoff float64) float64 {
	s.Work += int64(len(votes))
	key := s.evaluator.Key(votes)
	if known, found := s.seen[key]; found && (known.whole || known.downtime > cutoff) {
		return known.downtime
	}
	downtime := s.measure(ctx, s.cluster.With(votes), cutoff)
	if ctx.Err() != nil {
		return math.Inf(1)
	}
	if len(s.seen) == maxScreened {
		clear(s.seen)
	}
	s.seen[key] = screened{downtime, downtime <= cutoff}
	return downtime
}

// Score is [Evaluator.Score], with its work counted.
func (s *Screen) Score(ctx context.Context, votes quorum.Votes) (Figures, error) {
	m, err := s.evaluator.score(ctx, votes)
	s.Work += 4 * int64(m.work)
	return m.Figures, err
}

// onTable adds the groups that do not serve to what all groups together lack of 1.
func (s *Screen) onTable(t *quorum.Table) {
	groups := slices.Clone(t.Groups)
	slices.SortStableFunc(groups, func(a, b quorum.Group) int { return cmp.Compare(b.P, a.P) })
	var all quorum.Sum
	for _, g := range groups {
		all.Add(g.P)
	}
	lacking := all.Score().Unavailability
	if lacking == 0 {
		lacking = 1 - all.Float64() // several groups exist at once
	}
	// tails[i] is the probability of the groups from i on.
	tails := make([]float64, len(groups)+1)
	for i, g := range slices.Backward(groups) {
		tails[i] = tails[i+1] + g.P
	}
	s.measure = func(_ context.Context, v *rules.Voting, cutoff float64) float64 {
		downtime := lacking
		for i, g := range groups {
			if downtime > cutoff || i > smallTable && tails[i] < negligibleTail*downtime {
				break
			}
			if s.Work += 3; !v.Group(g.Set).Serves() {
				downtime += g.P
			}
		}
		return max(downtime, 0)
	}
}

func (s *Screen) onViews(n *network, views []viewTime) {
	s.measure = func(_ context.Context, v *rules.Voting, cutoff float64) (downtime float64) {
		for _, w := range views {
			s.Work += 2
			o, _ := n.step(v, v.Start(), w.view)
			if downtime += o.loss * w.time; downtime > cutoff {
				break
			}
		}
		return downtime
	}
}

// onChains solves ever larger chains. Each gives a lower bound, which may end the matter.
func (s *Screen) onChains(n *network, lists []*likelyStates) {
	s.measure = func(ctx context.Context, v *rules.Voting, cutoff float64) (downtime float64) {
		for _, list := range lists {
			c, err := n.solveChain(ctx, v, list)
			if err != nil {
				break
			}
			t, _ := c.tally(n.whole)
			s.Work += 3 * int64(c.work())
			if downtime = t.down; downtime > cutoff {
				break
			}
		}
		return downtime
	}
}

func (s *Screen) onEpisodes(n *network, e *episodes, scale float64) {
	if !s.cluster.Remembers() {
		s.onViews(n, e.timeByView(len(n.views.encoded), scale))
		return
	}
	s.measure = func(_ context.Context, v *rules.Voting, cutoff float64) (downtime float64) {
		n.play(e, v, true, func(_, i int, o outcome) bool {
			s.Work += 2
			downtime += o.loss * e.spells[i].time * scale
			return downtime <= cutoff
		})
		return downtime
	}
}

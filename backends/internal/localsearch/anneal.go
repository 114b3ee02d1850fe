package localsearch

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"quorate/backends/internal/split"
	"quorate/quorum"
)

// A Schedule says how long and how boldly [Landscape.Anneal] searches.
type Schedule struct {
	Seed   uint64
	Sweeps int     // each of which makes a few moves for every server
	Heat   float64 // the first temperature, as a share of the weight still to be gained
}

const (
	movesPerServer = 3
	cooling        = 0.02 // the last temperature over the first
)

// Anneal searches from the given allowed votes, or from votes by reliability if they are
// nil. It returns the best allowed votes that it met, or nil if it met none.
//
// It is simulated annealing in which each move scores a whole line of votes at once
// and draws one of them by its Boltzmann weight.
func (l *Landscape) Anneal(ctx context.Context, from quorum.Votes, s Schedule) quorum.Votes {
	w := walker{Landscape: l, rng: rand.New(rand.NewPCG(s.Seed, 0)), votes: slices.Clone(from)}
	switch {
	case from != nil:
	case l.scalable:
		w.votes = l.byReliability()
	default:
		// Limits make the landscape rough, so the way is found without them first.
		free := l.unlimited()
		shape := free.Anneal(ctx, nil, s)
		if shape == nil {
			shape = free.byReliability()
		}
		w.votes = l.bestFit(shape)
		s.Heat /= 2
	}
	best := l.NewBest()
	for sweep := range s.Sweeps {
		if ctx.Err() != nil {
			break
		}
		if l.scalable {
			w.votes = l.fitted(w.votes)
		}
		regret := w.survey()
		temperature := s.Heat * regret * math.Pow(cooling, float64(sweep)/float64(s.Sweeps))
		if sweep == s.Sweeps-1 {
			temperature = 0
		}
		best.Offer(w.sweep(ctx, temperature))
	}
	return best.Votes
}

// A walker is the state of one search.
type walker struct {
	*Landscape
	rng   *rand.Rand
	votes quorum.Votes
	total int64        // of votes, at the start of the current move
	near  []contest    // the splits that a sweep may turn
	gains [][2]float64 // of each of them: if its side wins, and if it loses

	slopes split.Tally[int64]
	turns  []int32
}

// A contest is a split with its present margin.
type contest struct {
	side   quorum.Set
	margin int64
	slope  int64 // how many strides the margin gains in a step along the present line
}

func (w *walker) watch(side quorum.Set, margin int64, wins, loses float64) {
	w.near, w.gains = append(w.near, contest{side: side, margin: margin}), append(w.gains, [2]float64{wins, loses})
}

// survey collects the splits that are close enough to matter in one sweep, and
// returns the weight that is lost by splits that go their worse way.
func (w *walker) survey() (regret float64) {
	var tally split.Tally[int64]
	tally.Load(w.votes)
	// Small tables are kept whole; in large ones most splits are far from turning.
	const alwaysNear = 256
	reach := 2*w.votes.Total()/int64(len(w.votes)) + 4
	w.near, w.gains = w.near[:0], w.gains[:0]
	for _, s := range w.terrain {
		margin := tally.Margin(s.Side)
		regret += float64(max(s.Wins, s.Loses) - s.Gain(margin))
		if max(margin, -margin) <= reach || len(w.terrain) <= alwaysNear {
			w.watch(s.Side, margin, float64(s.Wins), float64(s.Loses))
		}
	}
	// At most one group of a scenario wins, so a reward for each is a reward for
	// surviving. It must outweigh all that could be gained by not surviving.
	reward := 4*regret + 1
	if !w.problem.Allows(w.votes) {
		reward += float64(split.Ceiling(w.terrain))
	}
	for _, scenario := range w.problem.Survive {
		for _, g := range scenario.Groups {
			w.watch(g, tally.Margin(g), reward, 0)
		}
	}
	return regret
}

// sweep makes a round of moves, and returns the votes that seemed best on the way.
func (w *walker) sweep(ctx context.Context, temperature float64) quorum.Votes {
	best := slices.Clone(w.votes)
	var height, peak float64
	for range movesPerServer * len(w.votes) {
		if height += w.move(w.randomLine(), temperature); height > peak {
			peak = height
			copy(best, w.votes)
		}
		if ctx.Err() != nil {
			break
		}
	}
	return best
}

// randomLine returns a line on which one or two servers gain and up to two lose.
func (w *walker) randomLine() line {
	n := len(w.votes)
	pick := func() quorum.Set { return quorum.SetOf(w.rng.IntN(n)) }
	ln := line{up: pick()}
	switch w.rng.IntN(8) {
	case 0, 1:
	case 2:
		ln.up |= pick()
	case 3:
		ln.up |= pick()
		ln.down = pick()
	case 4:
		ln.up |= pick()
		ln.down = pick()
		ln.down |= pick()
	default:
		ln.down = pick()
	}
	ln.down &^= ln.up
	// The line spans from a sixteenth of an average vote to twice one, each way.
	average := w.votes.Total() / int64(n)
	ln.stride = max(1, 2*average/halfLine>>w.rng.IntN(6))
	if limit := w.problem.MaxVoters; limit > 0 && ln.down.Len() == 1 && w.rng.IntN(2) == 0 {
		// One step hands all of a server's votes to another.
		ln.stride = max(1, w.votes[ln.down.First()])
	}
	return ln
}

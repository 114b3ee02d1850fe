package localsearch

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"quorate/backends/internal/split"
	"quorate/quorum"
)

// A Schedule is the cooling schedule of [Landscape.Anneal].
type Schedule struct {
	Seed        uint64
	Sweeps      int     // the number of sweeps; a sweep makes a few moves for each server
	Temperature float64 // the first temperature, as a share of the distance to the trivial bound
	// MaxRegret, if positive, stands for that distance where it is less. Most of the
	// distance may be unavoidable, and would then make the search far too hot.
	MaxRegret float64
}

const (
	movesPerServer = 3
	cooling        = 0.02 // the last temperature over the first
)

// Anneal searches from the given allowed votes, or from votes by reliability if they are
// nil. It returns the best allowed votes that it visited, or nil if it visited none.
//
// It is simulated annealing (Kirkpatrick, Gelatt and Vecchi, "Optimization by Simulated
// Annealing") with heat-bath moves. A move scores every point of a random line through
// the current votes, and goes to one of them with a probability in proportion to
// exp(weight/temperature). The temperature falls geometrically.
func (l *Landscape) Anneal(ctx context.Context, from quorum.Votes, s Schedule) quorum.Votes {
	ch := chain{Landscape: l, rng: rand.New(rand.NewPCG(s.Seed, 0)), votes: slices.Clone(from)}
	switch {
	case from != nil:
	case l.scaleFree:
		ch.votes = l.byReliability()
	default:
		// Limits on votes create many local optima. The search therefore runs without
		// them first, and continues from that result, scaled to fit.
		free := l.unlimited()
		unconstrained := free.Anneal(ctx, nil, s)
		if unconstrained == nil {
			unconstrained = free.byReliability()
		}
		ch.votes = l.bestFit(unconstrained)
		s.Temperature /= 2
	}
	best := l.NewIncumbent()
	for sweep := range s.Sweeps {
		if ctx.Err() != nil {
			break
		}
		if l.scaleFree {
			ch.votes = l.fitted(ch.votes)
		}
		regret := ch.collectNearSplits()
		if s.MaxRegret > 0 {
			regret = min(regret, s.MaxRegret)
		}
		temperature := s.Temperature * regret * math.Pow(cooling, float64(sweep)/float64(s.Sweeps))
		if sweep == s.Sweeps-1 {
			temperature = 0
		}
		best.Offer(ch.sweep(ctx, temperature))
	}
	return best.Votes
}

// A chain is the state of one run of annealing.
type chain struct {
	*Landscape
	rng   *rand.Rand
	votes quorum.Votes
	total int64 // of votes, at the start of the current move
	near  nearSplits
	turns []int32
}

// nearSplits lists the splits whose margin is small enough to change sign during a sweep.
type nearSplits struct {
	sides   []quorum.Set
	margins []int64
	slopes  []int64      // the change of margin in one step along the current line, in strides
	gains   [][2]float64 // the weight if the side wins, and if it loses
}

func (ch *chain) addNearSplit(side quorum.Set, margin int64, wins, loses float64) {
	near := &ch.near
	near.sides, near.margins, near.gains = append(near.sides, side), append(near.margins, margin), append(near.gains, [2]float64{wins, loses})
}

// collectNearSplits lists the splits that may change their winner in one sweep. It
// returns the regret, which is the weight lost on splits whose lighter side wins.
func (ch *chain) collectNearSplits() (regret float64) {
	var tally split.Tally[int64]
	tally.Load(ch.votes)
	// All splits of a small table are listed. In a large table most are far from a tie.
	const alwaysNear = 256
	reach := 2*ch.votes.Total()/int64(len(ch.votes)) + 4
	ch.near.sides, ch.near.margins, ch.near.gains = ch.near.sides[:0], ch.near.margins[:0], ch.near.gains[:0]
	for _, s := range ch.kingless {
		margin := tally.Margin(s.Side)
		regret += float64(max(s.Wins, s.Loses) - s.Gain(margin))
		if max(margin, -margin) <= reach || len(ch.kingless) <= alwaysNear {
			ch.addNearSplit(s.Side, margin, float64(s.Wins), float64(s.Loses))
		}
	}
	// Requirements are treated as rewards. At most one group of a scenario wins, so a
	// reward for each group is a reward for surviving the scenario. It must exceed any
	// weight that could be gained by breaking the requirement.
	reward := 4*regret + 1
	if !ch.problem.Allows(ch.votes) {
		reward += float64(split.Ceiling(ch.kingless))
	}
	for _, scenario := range ch.problem.Survive {
		for _, g := range scenario.Groups {
			ch.addNearSplit(g, tally.Margin(g), reward, 0)
		}
	}
	if near, found := ch.leadersGroup(&tally); found {
		ch.addNearSplit(near, tally.Margin(near), reward, 0)
	}
	return regret
}

// leadersGroup returns the group near one possible leader, for the sweep to keep winning.
// Several such groups can win at once, so they cannot all be rewarded. It picks one of
// the winners at random, or else the group that is closest to winning.
func (ch *chain) leadersGroup(tally *split.Tally[int64]) (near quorum.Set, found bool) {
	var top int64
	for _, leader := range ch.problem.Leaders {
		score := tally.Margin(leader.Near)
		if score > 0 {
			score = 1 + ch.rng.Int64N(1<<20)
		}
		if ch.most[leader.Server] > 0 && (!found || score > top) {
			near, top, found = leader.Near, score, true
		}
	}
	return near, found
}

// sweep makes a round of moves, and returns the visited votes that were best on the near
// splits.
func (ch *chain) sweep(ctx context.Context, temperature float64) quorum.Votes {
	best := slices.Clone(ch.votes)
	var gained, peak float64
	for range movesPerServer * len(ch.votes) {
		if gained += ch.move(ch.randomLine(), temperature); gained > peak {
			peak = gained
			copy(best, ch.votes)
		}
		if ctx.Err() != nil {
			break
		}
	}
	return best
}

// randomLine returns a line on which one or two servers gain and up to two lose.
func (ch *chain) randomLine() line {
	n := len(ch.votes)
	pick := func() quorum.Set { return quorum.SetOf(ch.rng.IntN(n)) }
	ln := line{up: pick()}
	switch ch.rng.IntN(8) {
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
	average := ch.votes.Total() / int64(n)
	ln.stride = max(1, 2*average/halfLine>>ch.rng.IntN(6))
	if limit := ch.problem.MaxVoters; limit > 0 && ln.down.Len() == 1 && ch.rng.IntN(2) == 0 {
		// One step hands all of a server's votes to another.
		ln.stride = max(1, ch.votes[ln.down.First()])
	}
	return ln
}

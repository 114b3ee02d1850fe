package rulesearch

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"quorate/quorum"
)

const (
	// annealWork bounds the local search, at about 6 s; see [downtime.Screen.Work].
	// triesPerServer bounds its steps.
	annealWork     = 120_000_000
	triesPerServer = 8000
	// rounds is the most rounds of walks. Each has twice the work of the one before.
	rounds = 4
	// fineGain is the share of the downtime that a round must save, if no gap is given.
	fineGain = 1e-3
	// A walk takes a step for the worse by about hot at its start, and by cold at its end,
	// as shares of the downtime.
	hot, cold = 0.03, 3e-4
	// sizePenalty is the share of the downtime that one more vote must save.
	sizePenalty = 2e-5
)

// A point is allowed votes with their energy: the screen's downtime, raised a little by
// their size.
type point struct {
	votes  quorum.Votes
	energy float64
}

// anneal improves votes by simulated annealing (Kirkpatrick, Gelatt and Vecchi,
// "Optimization by Simulated Annealing"), in ever longer rounds. It ends early once a round
// has saved less than the gap. Without a gap, it does so only where rounds are costly.
func (s *search) anneal(ctx context.Context, starts []quorum.Votes) error {
	// Some time is kept for scoring the result in full.
	walking, cancel := withShare(ctx, 0.7, math.MaxInt64)
	defer cancel()
	rng := rand.New(rand.NewPCG(1, 1))
	if len(starts) == 0 {
		if starts = s.guess(walking, rng); len(starts) == 0 {
			return nil
		}
	}
	points := make([]point, len(starts))
	for i, votes := range starts {
		points[i] = point{votes, s.energy(ctx, votes, math.Inf(1))}
	}
	slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(a.energy, b.energy) })
	best, begun := points[0], s.screen.Work
	for round := range rounds {
		before := best.energy
		best = s.round(walking, rng, best, points[(round+1)%len(points)], 1<<(rounds-round))
		gain, costly := 1-best.energy/before, s.screen.Work-begun > s.work/4
		if gain < s.Gap || gain < fineGain && costly || best.energy <= s.best.Least*size(best.votes)*(1+s.Gap) {
			break
		}
	}
	// Larger votes may save a little, which their energy hides.
	least := best
	least.energy /= size(best.votes)
	for _, largest := range slices.Sorted(maps.Keys(s.smallest)) {
		if p := s.smallest[largest]; s.screen.Bounds && p.energy < least.energy*(1-max(s.Gap, sizePenalty)) {
			least = p
		}
	}
	return s.offer(ctx, least.votes)
}

// round walks from the best point and from another, and then among small votes, which are
// so few that short walks may find what long ones passed by. It has one of fraction parts
// of the work, and returns the new best point.
func (s *search) round(ctx context.Context, rng *rand.Rand, best, other point, fraction int) point {
	keep := func(found point) {
		if found.energy < best.energy {
			best = found
		}
	}
	keep(s.walk(ctx, rng, other, hot, quorum.MaxVote, 3*fraction))
	keep(s.walk(ctx, rng, best, hot/4, quorum.MaxVote, 3*fraction))
	for _, most := range smallVotes {
		if most < slices.Max(best.votes) {
			from := point{slices.Clone(best.votes), math.Inf(1)}
			rescale(rng, from.votes, float64(most)/float64(slices.Max(best.votes)))
			keep(s.walk(ctx, rng, from, hot, most, 3*len(smallVotes)*fraction))
		}
	}
	return best
}

// size returns the factor by which the size of votes raises their energy.
func size(votes quorum.Votes) float64 { return 1 + sizePenalty*float64(votes.Total()) }

// energy returns the energy of votes, or any figure above the cutoff if it is above that.
func (s *search) energy(ctx context.Context, votes quorum.Votes, cutoff float64) float64 {
	// The least number keeps the size in play among votes that are never down.
	return size(votes) * (s.screened(ctx, votes, cutoff/size(votes)) + 1e-300)
}

// walk cools from a temperature to cold, among votes of at most most, and returns the best
// point that it met. It has one of fraction parts of the work. Each step's threshold is
// drawn first, so that the screen can stop early on most bad steps.
func (s *search) walk(ctx context.Context, rng *rand.Rand, at point, temperature float64, most int64, fraction int) point {
	best, begun, tries := at, s.screen.Work, triesPerServer*s.servers/fraction
	for try := 0; ctx.Err() == nil; try++ {
		progress := max(float64(try)/float64(tries), float64(s.screen.Work-begun)/float64(s.work/int64(fraction)))
		if progress >= 1 {
			break
		}
		votes := s.neighbour(rng, at.votes)
		if slices.Max(votes) > most || !s.allows(votes) {
			continue
		}
		cutoff := at.energy * (1 + temperature*math.Pow(cold/temperature, progress)*rng.ExpFloat64())
		if energy := s.energy(ctx, votes, cutoff); energy < cutoff {
			if at = (point{votes, energy}); energy < best.energy {
				best = at
			}
		}
	}
	return best
}

// neighbour returns votes that differ by one or more small changes, within their ranges.
func (s *search) neighbour(rng *rand.Rand, from quorum.Votes) quorum.Votes {
	votes := slices.Clone(from)
	for more := true; more; more = rng.IntN(3) == 0 {
		i, j, largest := rng.IntN(s.servers), rng.IntN(s.servers), max(slices.Max(votes), 1)
		step := int64(1)
		if rng.IntN(2) == 0 {
			step += rng.Int64N(largest/2 + 1)
		}
		switch rng.IntN(10) {
		case 0, 1:
			votes[i] += step
		case 2, 3:
			votes[i] -= step
		case 4, 5:
			votes[i], votes[j] = votes[i]+step, votes[j]-step
		case 6:
			votes[i], votes[j] = votes[j], votes[i]
		case 7:
			votes[i] = votes[j] + rng.Int64N(3) - 1
		default:
			rescale(rng, votes, 0.5+1.75*rng.Float64()*rng.Float64())
		}
		s.clamp(votes)
	}
	return votes
}

// rescale multiplies votes by a factor, and rounds them at random. Larger votes leave room
// to break ties, and smaller ones may do as well.
func rescale(rng *rand.Rand, votes quorum.Votes, factor float64) {
	for server, vote := range votes {
		votes[server] = int64(float64(vote)*factor + rng.Float64())
	}
}

// guess looks for allowed votes at random, for want of any start.
func (s *search) guess(ctx context.Context, rng *rand.Rand) []quorum.Votes {
	const tries = 200_000
	votes := make(quorum.Votes, s.servers)
	for try := 0; try < tries && ctx.Err() == nil; try++ {
		most, voting := 1+rng.Int64N(2*int64(s.servers)), rng.Float64()
		for server := range votes {
			if votes[server] = 0; rng.Float64() < voting {
				votes[server] = 1 + rng.Int64N(most)
			}
		}
		if s.clamp(votes); s.allows(votes) {
			return []quorum.Votes{votes}
		}
	}
	return nil
}

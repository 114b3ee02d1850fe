package rulesearch

import (
	"context"
	"maps"
	"slices"

	"quorate/quorum"
)

// screened returns the screen's figure for allowed votes, and notes them if no better ones
// with the same largest vote have been seen.
func (s *search) screened(ctx context.Context, votes quorum.Votes, cutoff float64) float64 {
	downtime := s.screen.Downtime(ctx, votes, cutoff)
	largest := slices.Max(votes)
	if known, seen := s.smallest[largest]; downtime <= cutoff && (!seen || downtime < known.energy*(1-noise)) {
		s.smallest[largest] = point{votes, downtime}
	}
	return downtime
}

// simpler returns the noted votes with the smallest largest vote that are within the
// tolerance, or else the best votes.
func (s *search) simpler(ctx context.Context) Scored {
	tolerable := s.best.Unavailability * (1 + s.Tolerance)
	for _, largest := range slices.Sorted(maps.Keys(s.smallest)) {
		p := s.smallest[largest]
		if s.Tolerance == 0 || largest >= slices.Max(s.best.Votes) {
			break
		}
		if p.energy > tolerable+s.best.Margin {
			continue
		}
		if f, err := s.screen.Score(ctx, p.votes); err == nil && f.Unavailability <= tolerable {
			return Scored{p.votes, f}
		}
	}
	return Scored{s.best.Votes, s.best.Figures}
}

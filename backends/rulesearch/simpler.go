package rulesearch

import (
	"context"
	"maps"
	"slices"

	"quorate/quorum"
)

// smallVotes are the limits on one server's votes under which simpler votes are sought.
var smallVotes = []int64{1, 2, 3, 5, 9}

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
	if s.Tolerance > 0 && s.screen == nil && s.relaxed != nil {
		s.noteSmallOptima(ctx)
	}
	for _, largest := range slices.Sorted(maps.Keys(s.smallest)) {
		p := s.smallest[largest]
		if s.Tolerance == 0 || largest >= slices.Max(s.best.Votes) {
			break
		}
		if p.energy > tolerable+s.best.Margin {
			continue
		}
		if f, err := s.evaluator.Score(ctx, p.votes); err == nil && f.Unavailability <= tolerable {
			return Scored{p.votes, f}
		}
	}
	return Scored{s.best.Votes, s.best.Figures}
}

// noteSmallOptima notes the best small votes of the relaxation, where it settled the search
// before any were screened.
func (s *search) noteSmallOptima(ctx context.Context) {
	ctx, cancel := withShare(ctx, 0.5, startTime)
	defer cancel()
	for _, most := range smallVotes {
		if most >= slices.Max(s.best.Votes) {
			return
		}
		if p, found, err := s.solveTextbook(ctx, s.relaxed, most); err == nil && s.allows(found.Votes) {
			s.smallest[most] = point{found.Votes, p.Table.Score(found.Votes).Unavailability}
		}
	}
}

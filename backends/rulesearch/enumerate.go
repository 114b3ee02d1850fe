package rulesearch

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"quorate/quorum"
	"quorate/rules"
)

const (
	// maxListed bounds the votes that are listed, which keeps them within about 100 MB.
	maxListed = 600_000
	// fewCandidates is the number of votes that are quicker to try than to search among.
	fewCandidates = 3000
	// enumerationWork bounds the trying of them, at about 15 s; see [downtime.Screen.Work].
	enumerationWork = 300_000_000
	// trialRun is how many are tried before the work for all is foreseen.
	trialRun = 1000
)

// list returns the allowed votes, the simplest first, and whether that is all of them but
// for ones that can do no better. It lists none if there are too many.
func (s *search) list(ctx context.Context) (_ []quorum.Votes, all bool) {
	every, ok := s.byGroup()
	if enough := s.enough(); !ok {
		if s.countWithin(enough) > maxListed {
			return nil, false
		}
		every = s.within(quorum.All(s.servers), enough)
	}
	var listed []quorum.Votes
	for votes := range every {
		if ctx.Err() != nil {
			return nil, false
		}
		if s.allows(votes) {
			listed = append(listed, slices.Clone(votes))
		}
	}
	slices.SortStableFunc(listed, simplerFirst)
	return listed, true
}

// within yields the votes of some servers that are in range, up to a limit, and have few
// enough voters. The other servers have none. The slice is reused.
func (s *search) within(servers quorum.Set, limit int64) iter.Seq[quorum.Votes] {
	return func(yield func(quorum.Votes) bool) {
		votes := make(quorum.Votes, s.servers)
		var extend func(rest quorum.Set, voters int) bool
		extend = func(rest quorum.Set, voters int) bool {
			if s.tooManyVoters(voters) {
				return true
			}
			if rest == 0 {
				return yield(votes)
			}
			server := rest.First()
			least, most := s.Requirements.Range(server)
			for vote := min(most, max(least, limit)); vote >= least; vote-- {
				if votes[server] = vote; !extend(rest.Without(server), voters+int(min(vote, 1))) {
					return false
				}
			}
			return true
		}
		extend(servers, 0)
	}
}

// countWithin returns the number of votes up to a limit that are in range, and have few
// enough voters.
func (s *search) countWithin(limit int64) float64 {
	byVoters := make([]float64, s.servers+1)
	byVoters[0] = 1
	for server := range s.servers {
		least, most := s.Requirements.Range(server)
		positive := float64(max(min(most, max(least, limit))-max(least, 1)+1, 0))
		for voters := s.servers; voters >= 0; voters-- {
			if least > 0 {
				byVoters[voters] = 0
			}
			if voters > 0 {
				byVoters[voters] = min(byVoters[voters]+positive*byVoters[voters-1], math.MaxInt64)
			}
		}
	}
	var count float64
	for voters, ways := range byVoters {
		if !s.tooManyVoters(voters) {
			count += ways
		}
	}
	return count
}

// distinct keeps the first of any votes that must have the same downtime.
func (s *search) distinct(candidates []quorum.Votes) []quorum.Votes {
	const fewServers = 6
	compares := s.servers <= fewServers && s.cluster.Rule().Name == rules.Galera
	keys, outcomes := map[string]bool{}, map[string]bool{}
	return slices.DeleteFunc(candidates, func(votes quorum.Votes) bool {
		key := s.evaluator.Key(votes)
		repeated := keys[key]
		if keys[key] = true; compares && !repeated {
			key = comparisons(votes)
			repeated, outcomes[key] = outcomes[key], true
		}
		return repeated
	})
}

// comparisons returns the outcome of comparing the votes of each two disjoint sets.
func comparisons(votes quorum.Votes) string {
	differences := []int64{0}
	for _, vote := range votes {
		for _, d := range differences {
			differences = append(differences, d+vote, d-vote)
		}
	}
	signs := make([]byte, len(differences))
	for i, d := range differences {
		signs[i] = byte(1 + cmp.Compare(d, 0))
	}
	return string(signs)
}

// enumerate tries all the candidates. The screen gives each a lower bound, and those whose
// bound is below the best downtime are then scored in full, the lowest first.
func (s *search) enumerate(ctx context.Context, candidates []quorum.Votes) error {
	type bounded struct {
		votes quorum.Votes
		least float64
	}
	// The cutoff only saves time: a figure above it is still a lower bound.
	slack := 1.05 + s.Tolerance
	begun, lowest := s.screen.Work, s.best.Unavailability
	if !s.screen.Bounds {
		lowest = 1
	}
	var open []bounded
	whole := true
	for i, votes := range candidates {
		foreseen := float64(s.screen.Work-begun) / float64(max(i, trialRun)) * float64(len(candidates))
		if ctx.Err() != nil || foreseen > enumerationWork && len(candidates) > fewCandidates {
			whole = false
			break
		}
		least := s.screened(ctx, votes, slack*lowest)
		lowest, open = min(lowest, least), append(open, bounded{votes, least})
	}
	slices.SortStableFunc(open, func(a, b bounded) int { return cmp.Compare(float32(a.least), float32(b.least)) })

	if !s.screen.Bounds || !whole {
		if len(open) == 0 {
			return ctx.Err()
		}
		return s.offer(ctx, open[0].votes)
	}
	begun = s.screen.Work
	for _, c := range open {
		if c.least > s.best.Unavailability*(1+1e-6) {
			break // all that follow are worse too
		}
		// Votes that could only tie are tried too, if they would win the tie.
		best := s.best.Unavailability
		if s.cluster.NeedsStates() {
			best -= s.best.Dropped
		}
		if s.order(c.votes, s.best.Votes) < 0 {
			best = s.best.Unavailability * (1 + 2*noise)
		}
		if c.least >= best*(1-noise) || s.screen.Downtime(ctx, c.votes, best) >= best*(1-noise) {
			continue
		}
		s.best.Least = max(s.best.Least, min(c.least, best)*(1-1e-6))
		if s.screen.Work-begun > enumerationWork/3 || s.Gap > 0 && s.screen.Work-begun > enumerationWork/100 && c.least >= best*(1-s.Gap) {
			return nil
		}
		if err := s.offer(ctx, c.votes); err != nil {
			return err
		}
	}
	if ctx.Err() == nil && !s.sampled {
		s.proved(Enumeration)
	}
	return ctx.Err()
}

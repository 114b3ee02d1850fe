package rulesearch

import (
	"cmp"
	"fmt"
	"slices"

	"quorate/formulate"
	"quorate/netsim"
	"quorate/quorum"
)

// observeFailures finds the states that the failures to survive leave.
func (s *search) observeFailures() {
	observer := netsim.NewObserver(s.cluster.Model())
	snapshot := func() *netsim.State {
		state := observer.State()
		return &netsim.State{Reach: slices.Clone(state.Reach), Parts: slices.Clone(state.Parts)}
	}
	s.intact = snapshot()
	seen := map[string]bool{}
	for _, failed := range s.Survive {
		for _, id := range failed {
			observer.Fail(id)
		}
		state := snapshot()
		if key := fmt.Sprint(state.Reach, state.Parts); !seen[key] {
			seen[key], s.failures = true, append(s.failures, state)
		}
		for _, id := range failed {
			observer.Repair(id)
		}
	}
}

// allows reports whether votes meet all the options.
func (s *search) allows(votes quorum.Votes) bool {
	if len(votes) != s.servers || !s.Requirements.Allows(votes) || s.Allowed != nil && !s.Allowed(votes) {
		return false
	}
	commits := func(l formulate.Leader) bool { return l.Leads(votes) && s.cluster.Commits(votes, l.Near) }
	if leaders := s.Requirements.Leaders; leaders != nil && !slices.ContainsFunc(leaders, commits) {
		return false
	}
	if len(s.failures) == 0 {
		return true
	}
	v := s.cluster.With(votes)
	_, whole := v.Step(v.Start(), s.intact)
	for i, state := range s.failures {
		if d, _ := v.Step(whole, state); !d.Serves() {
			// The failure that stops these votes is likely to stop the next.
			s.failures[0], s.failures[i] = state, s.failures[0]
			return false
		}
	}
	return true
}

// allowedOf returns those of some votes that are allowed, each once.
func (s *search) allowedOf(all []quorum.Votes) []quorum.Votes {
	var allowed []quorum.Votes
	for _, votes := range all {
		if s.allows(votes) && !slices.ContainsFunc(allowed, func(v quorum.Votes) bool { return slices.Equal(v, votes) }) {
			allowed = append(allowed, votes)
		}
	}
	return allowed
}

// plainVotes returns one vote for each server, and the same with an odd total, as far as
// the fixed votes and the limit on voters allow.
func (s *search) plainVotes() []quorum.Votes {
	plain := []quorum.Votes{slices.Repeat(quorum.Votes{1}, s.servers), quorum.EqualVotes(s.servers)}
	for _, votes := range plain {
		s.clamp(votes)
		for server := s.servers - 1; server >= 0 && s.tooManyVoters(votes.Voters().Len()); server-- {
			votes[server], _ = s.Requirements.Range(server)
		}
	}
	return plain
}

func (s *search) tooManyVoters(voters int) bool {
	return s.Requirements.MaxVoters > 0 && voters > s.Requirements.MaxVoters
}

// clamp brings each server's votes into their range.
func (s *search) clamp(votes quorum.Votes) {
	for server, vote := range votes {
		least, most := s.Requirements.Range(server)
		votes[server] = max(least, min(vote, most))
	}
}

// simplerFirst orders votes by their largest, and then by their total.
func simplerFirst(a, b quorum.Votes) int {
	return cmp.Or(cmp.Compare(slices.Max(a), slices.Max(b)), cmp.Compare(a.Total(), b.Total()))
}

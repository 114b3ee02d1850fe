package rulesearch

import (
	"cmp"
	"iter"
	"slices"

	"quorate/formulate"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// enough returns a limit on the votes of one server that loses nothing, or else the
// greatest allowed votes.
func (s *search) enough() int64 {
	r, m := s.Requirements, s.cluster.Model()
	limit := tighter(cmp.Or(r.MaxVote, quorum.MaxVote), r.MaxTotal)
	if s.Allowed != nil {
		return limit // it might allow only large votes
	}
	free := s.servers - len(r.Fixed)
	hasArbiters := s.cluster.Rule().Name == rules.MongoDB && m.WithRole(netsim.Witness) != 0
	if s.cluster.NeedsMajority() && !hasArbiters {
		// Such a rule does no worse if every winning group still wins, and every leader
		// still has a vote.
		if !s.leadersMatter() {
			p := formulate.Problem{Table: &quorum.Table{Servers: m.Servers()}, Requirements: r}
			return min(limit, p.Enough())
		}
		if s.onlyRangesBind() {
			return min(limit, enoughWithLeaders(free))
		}
	}
	// Other rules compare the votes of two disjoint sets, and nothing else. The votes with
	// given outcomes of all such comparisons form a polyhedron whose rows have coefficients
	// of 0 and ±1. By Cramer's rule, a vertex times a determinant is a point of integers
	// within the largest determinant of such a matrix (OEIS A003433).
	determinants := []int64{1, 1, 2, 4, 16}
	if free < len(determinants) && r.FixedTotal() == 0 && s.cluster.Rule().Corosync.ExpectedVotes == 0 &&
		(r.MaxTotal == 0 || r.MaxTotal >= int64(free)*determinants[free]) {
		return min(limit, determinants[free])
	}
	return limit
}

// leadersMatter reports whether a winning group can lack a voter that may lead it.
func (s *search) leadersMatter() bool {
	m, name := s.cluster.Model(), s.cluster.Rule().Name
	return name != rules.Majority && name != rules.Corosync && (!m.Transitive() || m.WithRole(netsim.Data).Len() < s.servers)
}

// onlyRangesBind reports whether allowed votes stay allowed when they are multiplied, and
// more servers get one, as long as each stays in its range.
func (s *search) onlyRangesBind() bool {
	r := s.Requirements
	return s.Allowed == nil && r.MaxTotal == 0 && r.MaxVoters == 0 && r.FixedTotal() == 0
}

// enoughWithLeaders is [formulate.Problem.Enough] for votes that are all positive. If k
// servers have no vote, the others' votes times k+1 leave room to give them one each.
func enoughWithLeaders(servers int) int64 {
	limit := int64(1)
	for k := range servers {
		p := formulate.Problem{Table: &quorum.Table{Servers: make([]string, servers-k)}}
		limit = max(limit, min(p.Enough()*int64(k+1), quorum.MaxVote))
	}
	return limit
}

// maxGroup is the most servers in a ZooKeeper group whose weights are listed.
const maxGroup = 5

// byGroup yields the votes that are worth trying under ZooKeeper's groups, if it can tell
// them and they are few enough. Weights count only within their group, so these are the
// combinations of a few choices for each.
func (s *search) byGroup() (_ iter.Seq[quorum.Votes], ok bool) {
	groups := s.cluster.Groups()
	if groups == nil || !s.onlyRangesBind() || s.Requirements.Leaders != nil {
		return nil, false
	}
	choices, combinations := make([][]quorum.Votes, len(groups)), 1
	for i, group := range groups {
		if group.Len() > maxGroup {
			return nil, false
		}
		choices[i] = s.choicesFor(group)
		if combinations *= len(choices[i]); combinations > maxListed {
			return nil, false
		}
	}
	return func(yield func(quorum.Votes) bool) {
		votes := make(quorum.Votes, s.servers)
		for combination := range combinations {
			for i, group := range groups {
				for server := range group.Members() {
					votes[server] = choices[i][combination%len(choices[i])][server]
				}
				combination /= len(choices[i])
			}
			if !yield(votes) {
				return
			}
		}
	}, true
}

// choicesFor returns the weights of one group that no others dominate, by letting the same
// servers lead and the same sets win, and more. No weight at all is a choice too, since the
// group then ceases to count.
func (s *search) choicesFor(group quorum.Set) []quorum.Votes {
	type choice struct {
		votes   quorum.Votes
		winners uint32 // a bit for each subset of the group
		leaders quorum.Set
	}
	subsets := []quorum.Set{0}
	for server := range group.Members() {
		for _, subset := range subsets {
			subsets = append(subsets, subset.With(server))
		}
	}
	var candidates quorum.Set
	if s.leadersMatter() {
		candidates = s.cluster.Model().WithRole(netsim.Data)
	}
	var all []quorum.Votes
	for votes := range s.within(group, enoughWithLeaders(group.Len())) {
		all = append(all, slices.Clone(votes))
	}
	slices.SortStableFunc(all, simplerFirst)

	var kept []choice
	dominates := func(a, b choice) bool { return b.winners&^a.winners == 0 && b.leaders.SubsetOf(a.leaders) }
	for _, votes := range all[1:] { // the first has no weight
		c := choice{votes: votes, leaders: votes.Voters() & candidates}
		for i, subset := range subsets {
			if votes.Wins(subset) {
				c.winners |= 1 << i
			}
		}
		if !slices.ContainsFunc(kept, func(k choice) bool { return dominates(k, c) }) {
			kept = append(slices.DeleteFunc(kept, func(k choice) bool { return dominates(c, k) }), c)
		}
	}

	// Requirements that name servers may tell interchangeable ones apart.
	symmetric := len(s.Survive) == 0 && len(s.Requirements.Fixed) == 0
	choices, seen := all[:1:1], map[string]bool{}
	for _, c := range kept {
		if key := s.evaluator.Key(c.votes); !symmetric || !seen[key] {
			seen[key], choices = true, append(choices, c.votes)
		}
	}
	return choices
}

package formulate

import (
	"slices"

	"quorate/internal/read/input"
	"quorate/quorum"
)

// Requirements are the hard constraints that a user puts on votes. The zero value
// allows all votes of which at least one is positive.
type Requirements struct {
	MaxVote   int64      // the most votes on one server; 0 for no limit
	MaxVoters int        // the most servers with a vote; 0 for no limit
	MaxTotal  int64      // the most votes on all servers together; 0 for no limit
	Fixed     []Fixed    // servers whose votes are given
	Survive   []Scenario // failures that must leave a quorum
	// Leaders limits the latency of a commit: votes meet it if one of these leaders
	// leads. Nil is no limit, but an empty list that is not nil can never be met.
	Leaders []Leader
}

// A Leader is a server that may lead the cluster. A server can be listed more than once.
type Leader struct {
	Server int
	Near   quorum.Set // the servers that it hears from in time, itself included
}

// Leads reports whether the leader has a vote under v, and the servers near it win.
func (l Leader) Leads(v quorum.Votes) bool { return v[l.Server] > 0 && v.Wins(l.Near) }

// Fixed gives one server its votes.
type Fixed struct {
	Server int
	Votes  int64
}

// A Scenario is a failure, described by the groups that it leaves. Votes survive
// it if one of those groups wins.
type Scenario struct {
	Name   string       // what failed, for people
	Groups []quorum.Set // pairwise disjoint; none if no server is left
}

// SurvivedBy reports whether v leaves a quorum in the scenario.
func (s Scenario) SurvivedBy(v quorum.Votes) bool { return slices.ContainsFunc(s.Groups, v.Wins) }

// Range returns the least and the most votes that a server may have.
func (r Requirements) Range(server int) (least, most int64) {
	for _, f := range r.Fixed {
		if f.Server == server {
			// Fixed votes above MaxVote give an empty range: the two conflict.
			return f.Votes, min(f.Votes, r.ceiling())
		}
	}
	return 0, r.ceiling()
}

func (r Requirements) ceiling() int64 {
	if r.MaxVote > 0 {
		return r.MaxVote
	}
	return quorum.MaxVote
}

// Allows reports whether v meets every requirement.
func (r Requirements) Allows(v quorum.Votes) bool {
	for i, votes := range v {
		if least, most := r.Range(i); votes < least || votes > most {
			return false
		}
	}
	voters := v.Voters().Len()
	if voters == 0 || r.MaxVoters > 0 && voters > r.MaxVoters || r.MaxTotal > 0 && v.Total() > r.MaxTotal {
		return false
	}
	if r.Leaders != nil && !slices.ContainsFunc(r.Leaders, func(l Leader) bool { return l.Leads(v) }) {
		return false
	}
	return !slices.ContainsFunc(r.Survive, func(s Scenario) bool { return !s.SurvivedBy(v) })
}

// check refuses requirements that make no sense for the given servers. Ones that
// merely conflict pass: that is for a backend to find out.
func (r Requirements) check(servers []string) error {
	if r.MaxVote < 0 || r.MaxVote > quorum.MaxVote {
		return input.Invalidf("the limit on votes is %d; it must be from 1 to %d", r.MaxVote, int64(quorum.MaxVote))
	}
	if r.MaxVoters < 0 {
		return input.Invalidf("the limit on voters is %d; it must be at least 1", r.MaxVoters)
	}
	if r.MaxTotal < 0 {
		return input.Invalidf("the limit on the total of the votes is %d; it must be at least 1", r.MaxTotal)
	}
	var seen quorum.Set
	for _, f := range r.Fixed {
		switch {
		case f.Server < 0 || f.Server >= len(servers):
			return input.Invalidf("votes are fixed for server %d, but there are only %d", f.Server, len(servers))
		case seen.Has(f.Server):
			return input.Invalidf("the votes of %q are fixed twice", servers[f.Server])
		case f.Votes < 0 || f.Votes > quorum.MaxVote:
			return input.Invalidf("the votes of %q are fixed at %d; they must be from 0 to %d", servers[f.Server], f.Votes, int64(quorum.MaxVote))
		}
		seen = seen.With(f.Server)
	}
	for _, l := range r.Leaders {
		if l.Server < 0 || l.Server >= len(servers) || !l.Near.SubsetOf(quorum.All(len(servers))) {
			return input.Invalidf("the leader %d, or a server near it, is not one of the %d servers", l.Server, len(servers))
		}
	}
	for _, s := range r.Survive {
		left := quorum.All(len(servers))
		for _, g := range s.Groups {
			if !g.SubsetOf(left) {
				return input.Invalidf("the groups of scenario %q overlap or hold an unknown server", s.Name)
			}
			left &^= g
		}
	}
	return nil
}

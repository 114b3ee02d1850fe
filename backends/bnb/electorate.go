package bnb

import (
	"cmp"
	"context"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/formulate"
	"quorate/quorum"
)

// An electorate is a problem restricted to the votes in which only some servers have any.
type electorate struct {
	voters  quorum.Set
	problem *formulate.Problem // over the voters alone, renumbered
	certain int64              // the weight of the groups that hold every voter
}

func everyone(p *formulate.Problem) electorate { return electorate{voters: p.Table.All(), problem: p} }

// without returns e less one of its voters. Groups that differ only in that server
// become one.
func (e electorate) without(server int) electorate {
	below := quorum.All(server)
	k := (e.voters & below).Len() // its number in e.problem
	drop := func(g quorum.Set) quorum.Set { return g&quorum.All(k) | g>>1&^quorum.All(k) }

	old := e.problem
	p := &formulate.Problem{
		Table:        &quorum.Table{Servers: slices.Delete(slices.Clone(old.Table.Servers), k, k+1)},
		Requirements: dropRequirements(old.Requirements, k, drop),
		Scale:        old.Scale,
	}
	smaller := electorate{voters: e.voters.Without(server), problem: p, certain: e.certain}
	dropped := make([]formulate.Soft, len(old.Soft))
	for i, s := range old.Soft {
		dropped[i] = formulate.Soft{Group: drop(s.Group), Weight: s.Weight}
	}
	slices.SortFunc(dropped, func(a, b formulate.Soft) int { return cmp.Compare(a.Group, b.Group) })
	p.Soft = dropped[:0]
	for _, s := range dropped {
		switch last := len(p.Soft) - 1; {
		case s.Group == p.Table.All():
			smaller.certain += s.Weight
		case s.Group == 0:
		case last >= 0 && p.Soft[last].Group == s.Group:
			p.Soft[last].Weight += s.Weight
		default:
			p.Soft = append(p.Soft, s)
		}
	}
	// The table needs only the probability that is out of play, for the gap to be
	// measured against the true unavailability.
	settled := old.Table.P(old.Table.All()) + float64(smaller.certain-e.certain)/p.Scale
	p.Table.Groups = []quorum.Group{{Set: p.Table.All(), P: settled}}
	return smaller
}

func dropRequirements(r formulate.Requirements, server int, drop func(quorum.Set) quorum.Set) formulate.Requirements {
	rest := formulate.Requirements{MaxVote: r.MaxVote, MaxVoters: r.MaxVoters}
	for _, f := range r.Fixed {
		if f.Server != server {
			rest.Fixed = append(rest.Fixed, formulate.Fixed{Server: drop(quorum.SetOf(f.Server)).First(), Votes: f.Votes})
		}
	}
	for _, s := range r.Survive {
		var groups []quorum.Set
		for _, g := range s.Groups {
			if g = drop(g); g != 0 {
				groups = append(groups, g)
			}
		}
		rest.Survive = append(rest.Survive, formulate.Scenario{Groups: groups})
	}
	return rest
}

// search solves e for votes that beat t.Best, and returns a bound in t's terms.
func (e electorate) search(ctx context.Context, t *task.Task) int64 {
	sub := task.New(e.problem, t.Threads, t.Gap)
	sub.Best.Weight = max(-1, t.Best.Weight-e.certain)
	sub.Best.Offer(sub.Landscape.BestMonarchy())
	if t.Best.Votes == nil {
		sub.Best.Offer(sub.Landscape.Start(ctx))
	}
	bound := search(ctx, sub)
	if found := sub.Best.Votes; found != nil {
		votes := make(quorum.Votes, t.Size())
		for k, server := range slices.Collect(e.voters.Members()) {
			votes[server] = found[k]
		}
		t.Best.Offer(votes)
	}
	if bound < 0 {
		return -1
	}
	return bound + e.certain
}

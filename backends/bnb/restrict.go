package bnb

import (
	"context"
	"math"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/split"
	"quorate/formulate"
	"quorate/quorum"
)

// A restriction is a problem in which only some servers may have votes.
type restriction struct {
	voters   quorum.Set
	problem  *formulate.Problem // over the voters alone, renumbered
	constant int64              // the weight of the groups that hold every voter
}

func unrestricted(p *formulate.Problem) restriction {
	return restriction{voters: p.Table.All(), problem: p}
}

// without returns e with one voter fewer. Groups that differ only in that server merge.
func (e restriction) without(server int) restriction {
	below := quorum.All(server)
	k := (e.voters & below).Len() // its number in e.problem
	drop := func(g quorum.Set) quorum.Set { return g&quorum.All(k) | g>>1&^quorum.All(k) }

	old := e.problem
	p := &formulate.Problem{
		Table:        &quorum.Table{Servers: slices.Delete(slices.Clone(old.Table.Servers), k, k+1)},
		Requirements: dropRequirements(old.Requirements, k, drop),
		Scale:        old.Scale,
	}
	smaller := restriction{voters: e.voters.Without(server), problem: p, constant: e.constant}
	p.Soft = dropSoft(old.Soft, k, drop)
	if last := len(p.Soft) - 1; last >= 0 && p.Soft[last].Group == p.Table.All() {
		smaller.constant += p.Soft[last].Weight
		p.Soft = p.Soft[:last]
	}
	// The smaller table holds only the probability of the groups that always win. That is
	// enough for Gap to be measured against the true unavailability.
	settled := old.Table.P(old.Table.All()) + float64(smaller.constant-e.constant)/p.Scale
	p.Table.Groups = []quorum.Group{{Set: p.Table.All(), P: settled}}
	return smaller
}

// dropSoft removes a server from every group, and returns the groups in order. The groups
// with the server and those without it are each in order already, so it merges the two
// lists.
func dropSoft(soft []formulate.Soft, server int, drop func(quorum.Set) quorum.Set) []formulate.Soft {
	merged := make([]formulate.Soft, 0, len(soft))
	var next [2]int // the first group left without the server, and with it
	head := func(has int) quorum.Set {
		for ; next[has] < len(soft); next[has]++ {
			if g := soft[next[has]].Group; int(g>>server&1) == has {
				return drop(g)
			}
		}
		return math.MaxUint64
	}
	for {
		heads := [2]quorum.Set{head(0), head(1)}
		s := formulate.Soft{Group: min(heads[0], heads[1])}
		if s.Group == math.MaxUint64 {
			return merged
		}
		for has, g := range heads {
			if g == s.Group {
				s.Weight += soft[next[has]].Weight
				next[has]++
			}
		}
		if s.Group != 0 {
			merged = append(merged, s)
		}
	}
}

func dropRequirements(r formulate.Requirements, server int, drop func(quorum.Set) quorum.Set) formulate.Requirements {
	rest := formulate.Requirements{MaxVote: r.MaxVote, MaxVoters: r.MaxVoters, MaxTotal: r.MaxTotal}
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
	if r.Leaders != nil {
		rest.Leaders = []formulate.Leader{} // with none left, no votes are allowed
	}
	for _, l := range r.Leaders {
		if l.Server != server {
			rest.Leaders = append(rest.Leaders, formulate.Leader{Server: drop(quorum.SetOf(l.Server)).First(), Near: drop(l.Near)})
		}
	}
	return rest
}

// search looks in e for votes that beat t.Incumbent, and returns a bound on t's weight.
// If report is not nil, it is told that bound after each step.
func (e restriction) search(ctx context.Context, t *task.Task, report func(bound int64)) int64 {
	sub := task.New(e.problem, t.Threads, t.Gap)
	sub.Incumbent.Weight = max(split.NoWeight, t.Incumbent.Weight-e.constant)
	sub.Incumbent.Offer(sub.Landscape.BestMonarchy())
	if report != nil {
		sub.Report = func(bound int64) { report(e.lift(t, sub, bound)) }
	}
	return e.lift(t, sub, search(ctx, sub))
}

// lift offers t the incumbent of sub, the task for e, and returns a bound on sub as one on t.
func (e restriction) lift(t, sub *task.Task, bound int64) int64 {
	if found := sub.Incumbent.Votes; found != nil && sub.Incumbent.Weight+e.constant > t.Incumbent.Weight {
		votes := make(quorum.Votes, t.Size())
		for k, server := range slices.Collect(e.voters.Members()) {
			votes[server] = found[k]
		}
		t.Incumbent.Offer(votes)
	}
	if bound == split.NoWeight {
		return split.NoWeight
	}
	return bound + e.constant
}

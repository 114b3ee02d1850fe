// Package task holds what the searches of the bnb backend share: the problem in the form
// that they work on, and the incumbent, which is the best votes found so far.
package task

import (
	"slices"

	"quorate/backends/internal/localsearch"
	"quorate/backends/internal/split"
	"quorate/formulate"
	"quorate/quorum"
)

// A Task asks for allowed votes that weigh more than the incumbent.
//
// A search may leave out three kinds of votes:
//
//   - Monarchies, in which one server wins alone. They are scored beforehand.
//   - Votes that give a server more than one that dominates it. Swapping the two loses
//     nothing.
//   - Votes with an even total, and so all ties. Under an even total each winner leads by
//     at least two, so a server that is not fixed can gain or lose a vote at no cost. The
//     exception is [localsearch.Landscape.Minimal] votes, which are scored beforehand.
type Task struct {
	*formulate.Problem
	Landscape *localsearch.Landscape
	Splits    []split.Split // without kings
	Twins     []quorum.Set  // classes of interchangeable servers
	// Dominated holds, for each server, the servers that need no more votes than it.
	Dominated []quorum.Set
	// Clauses holds lists of groups. Under allowed votes, a group of each list wins.
	Clauses   [][]quorum.Set
	Incumbent localsearch.Incumbent
	Threads   int
	// Gap is the share of the unavailability by which a search may miss the optimum.
	Gap float64
	// Report, if not nil, is told the bound after each step of the search.
	Report func(bound int64)

	perfect float64 // the weight of an availability of 1
}

// New returns the task for a problem. It has no votes yet, and knows of no twins.
func New(p *formulate.Problem, threads int, gap float64) *Task {
	splits := split.Of(p)
	landscape := localsearch.NewLandscape(p, splits)
	return &Task{
		Problem: p, Landscape: landscape, Splits: landscape.WithoutKings(), Incumbent: landscape.NewIncumbent(),
		Clauses: clausesOf(p), Threads: threads, Gap: gap, perfect: (1 - p.Table.P(p.Table.All())) * p.Scale,
	}
}

// clausesOf returns a clause for each scenario, and one for the groups near the leaders.
func clausesOf(p *formulate.Problem) [][]quorum.Set {
	var clauses [][]quorum.Set
	for _, s := range p.Survive {
		clauses = append(clauses, s.Groups)
	}
	if p.Leaders == nil {
		return clauses
	}
	var near []quorum.Set
	for _, leader := range p.Leaders {
		// A group is redundant beside a superset, which wins whenever it does.
		if !slices.ContainsFunc(near, leader.Near.SubsetOf) {
			near = slices.DeleteFunc(near, func(g quorum.Set) bool { return g.SubsetOf(leader.Near) })
			near = append(near, leader.Near)
		}
	}
	return append(clauses, near)
}

// Cutoff returns the highest bound at which a search may stop: the weight of the
// incumbent, plus what Gap allows.
func (t *Task) Cutoff() int64 {
	if t.Incumbent.Weight == split.NoWeight || t.Gap == 0 {
		return t.Incumbent.Weight
	}
	slack := t.Gap * (t.perfect - float64(t.Incumbent.Weight))
	return t.Incumbent.Weight + int64(min(max(slack, 0), 1<<61))
}

// FullyAvailable reports whether the incumbent has an availability of 1, to all the
// digits of a float64. No votes can do better, even if the rounding errors of the table
// leave a gap.
func (t *Task) FullyAvailable() bool {
	return t.Incumbent.Votes != nil && t.Table.Score(t.Incumbent.Votes).Availability == 1
}

// Package require states requirements on votes one by one, each under the name by which
// a user knows it. Reports can then say which of them conflict, and how far one would
// have to be relaxed.
package require

import (
	"fmt"

	"quorate/formulate"
	"quorate/netsim"
	"quorate/quorum"
)

// A Requirement is one constraint as a user would count them. It can be dropped alone.
type Requirement struct {
	formulate.Requirements
	// Name is the requirement as it is written on the command line.
	Name string
	// Failures lists each set of components whose failure must leave a quorum. Survive
	// states the same for the textbook rule, and leaves out what that makes redundant.
	Failures [][]netsim.ID
	// Relaxed returns the requirement made weaker by a number of steps, from 1 to
	// Slack. A requirement with no Slack can only be dropped.
	Relaxed func(steps int64) Requirement
	Slack   int64
}

// MaxVote allows no server more than the given votes.
func MaxVote(most int64) Requirement {
	return Requirement{
		Name:         fmt.Sprintf("--max-vote %d", most),
		Requirements: formulate.Requirements{MaxVote: most},
		Relaxed:      func(steps int64) Requirement { return MaxVote(most + steps) },
		Slack:        quorum.MaxVote - most,
	}
}

// MaxVoters allows votes on at most so many of the servers.
func MaxVoters(most, servers int) Requirement {
	return Requirement{
		Name:         fmt.Sprintf("--max-voters %d", most),
		Requirements: formulate.Requirements{MaxVoters: most},
		Relaxed:      func(steps int64) Requirement { return MaxVoters(most+int(steps), servers) },
		Slack:        int64(servers - most),
	}
}

// A List is requirements that must all be met.
type List []Requirement

// Combined returns the constraints that all the requirements make together.
func (l List) Combined() formulate.Requirements {
	var all formulate.Requirements
	for _, r := range l {
		all.MaxVote = tighter(all.MaxVote, r.MaxVote)
		all.MaxVoters = tighter(all.MaxVoters, r.MaxVoters)
		all.MaxTotal = tighter(all.MaxTotal, r.MaxTotal)
		all.Fixed = append(all.Fixed, r.Fixed...)
		all.Survive = append(all.Survive, r.Survive...)
		if r.Leaders != nil {
			all.Leaders = r.Leaders // only one requirement sets them
		}
	}
	return all
}

// Failures returns the failures that any of the requirements asks to survive.
func (l List) Failures() (all [][]netsim.ID) {
	for _, r := range l {
		all = append(all, r.Failures...)
	}
	return all
}

// tighter returns the lower of two limits, where 0 is no limit.
func tighter[T int | int64](a, b T) T {
	if a == 0 || b == 0 {
		return a + b
	}
	return min(a, b)
}

// Names returns the name of each requirement.
func (l List) Names() []string {
	var names []string
	for _, r := range l {
		names = append(names, r.Name)
	}
	return names
}

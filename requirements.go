package quorate

import (
	"fmt"

	"quorate/export"
	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// Requirements are hard constraints on votes, by the names of an input's parts. The
// zero value allows any votes.
type Requirements struct {
	MaxVote   int64      // the most votes on one server; 0 for no limit
	MaxVoters int        // the most servers with a vote; 0 for no limit
	Fixed     Assignment // the votes of some servers
	// Survive lists failures that must leave a quorum. Each is "any-server",
	// "servers:K", "any-router", "any-link", "any-domain", or the names of
	// components that fail together, parted by commas.
	Survive []string
	Target  export.Target // a product whose limits apply, if any
}

// Resolve states the requirements by the numbers of the input's servers, as the
// backends take them.
func (r Requirements) Resolve(in *Input) (formulate.Requirements, error) {
	rules, err := r.rules(in)
	return combine(rules), err
}

// A rule is one requirement as a user would count them, and can be dropped alone.
type rule struct {
	formulate.Requirements
	name string // as it is written on the command line
	// eased returns the rule made weaker by a number of steps, from 1 to slack.
	eased func(steps int64) rule
	slack int64
}

func (r Requirements) rules(in *Input) ([]rule, error) {
	servers := in.Servers()
	var rules []rule
	switch {
	case r.MaxVote < 0 || r.MaxVote > quorum.MaxVote:
		return nil, input.Invalidf("--max-vote is %d; it must be from 1 to %d", r.MaxVote, int64(quorum.MaxVote))
	case r.MaxVote > 0:
		rules = append(rules, maxVoteRule(r.MaxVote))
	}
	switch {
	case r.MaxVoters < 0:
		return nil, input.Invalidf("--max-voters is %d; it must be at least 1", r.MaxVoters)
	case r.MaxVoters > 0:
		rules = append(rules, maxVotersRule(r.MaxVoters, len(servers)))
	}
	if r.Target != "" {
		limits, err := r.Target.Limits()
		if err != nil {
			return nil, err
		}
		// A limit on the total is far beyond any votes that a backend gives, and
		// is left to the export to check.
		if limits.MaxVote > 0 {
			rules = append(rules, rule{
				name:         "--target " + string(r.Target),
				Requirements: formulate.Requirements{MaxVote: limits.MaxVote, MaxVoters: limits.MaxVoters},
			})
		}
	}
	places, err := r.Fixed.places(servers)
	if err != nil {
		return nil, fmt.Errorf("--fix: %w", err)
	}
	for i, server := range places {
		rules = append(rules, rule{
			name:         "--fix " + Assignment{Servers: servers[server : server+1], Votes: r.Fixed.Votes[i : i+1]}.String(),
			Requirements: formulate.Requirements{Fixed: []formulate.Fixed{{Server: server, Votes: r.Fixed.Votes[i]}}},
		})
	}
	for _, what := range r.Survive {
		survive, err := surviveRule(in, what)
		if err != nil {
			return nil, fmt.Errorf("--survive %s: %w", input.Printable(what), err)
		}
		rules = append(rules, survive)
	}
	return rules, nil
}

func maxVoteRule(most int64) rule {
	return rule{
		name:         fmt.Sprintf("--max-vote %d", most),
		Requirements: formulate.Requirements{MaxVote: most},
		eased:        func(steps int64) rule { return maxVoteRule(most + steps) },
		slack:        quorum.MaxVote - most,
	}
}

func maxVotersRule(most, servers int) rule {
	return rule{
		name:         fmt.Sprintf("--max-voters %d", most),
		Requirements: formulate.Requirements{MaxVoters: most},
		eased:        func(steps int64) rule { return maxVotersRule(most+int(steps), servers) },
		slack:        int64(servers - most),
	}
}

// combine returns the requirements that all the rules make together.
func combine(rules []rule) formulate.Requirements {
	var all formulate.Requirements
	for _, r := range rules {
		all.MaxVote = tighter(all.MaxVote, r.MaxVote)
		all.MaxVoters = tighter(all.MaxVoters, r.MaxVoters)
		all.Fixed = append(all.Fixed, r.Fixed...)
		all.Survive = append(all.Survive, r.Survive...)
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

func ruleNames(rules []rule) []string {
	var names []string
	for _, r := range rules {
		names = append(names, r.name)
	}
	return names
}

package export

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"quorate/netsim"
	"quorate/quorum"
)

// mongoFunction defines changeVotes, which checks and makes the steps. Its checks follow
// member_config.cpp, repl_set_config.cpp and repl_set_config_checks.cpp in MongoDB's
// src/mongo/db/repl.
//
//go:embed mongodb.js
var mongoFunction string

// mongoMembers is the size of the largest replica set.
const mongoMembers = 50

func (p *planner) mongoDB() {
	p.line("// The members, once all steps are done:")
	var voters []string
	for i, votes := range p.Votes {
		p.line("//   votes: %d  %s", votes, p.label(i))
		if votes > 0 {
			voters = append(voters, jsString(p.handle(i)))
		}
	}
	p.line("%s", mongoFunction)
	p.line("changeVotes([%s], [", strings.Join(voters, ", "))
	p.stepByStep(func(m move) string {
		name, handle, step := p.Servers[m.server], jsString(p.handle(m.server)), len(p.plan.Steps)+1
		switch {
		case m.after[m.server] == 0:
			p.line("  { name: %s, votes: 0 }, // step %d", handle, step)
			return fmt.Sprintf("The script takes the vote of %q. If that is the primary, it steps down; then connect again and rerun the script.", name)
		case p.role(m.server) != netsim.Data:
			p.line("  { name: %s, votes: 1 }, // step %d", handle, step)
			return fmt.Sprintf("The script gives %q a vote, and keeps its priority at 0.", name)
		}
		p.line("  { name: %s, votes: 1, mayLead: true }, // step %d", handle, step)
		return fmt.Sprintf("The script gives %q a vote, and a priority unless it is hidden or delayed.", name)
	})
	if slices.ContainsFunc(p.plan.Steps, func(s Step) bool { return p.defaultsToMajority(s.Votes) != p.defaultsToMajority(p.Current) }) {
		p.warn("this changes the implicit default write concern, which MongoDB refuses until you choose one with setDefaultRWConcern")
	}
	p.line("]);")
	if p.Votes.Voters().Len() < len(p.Votes) {
		p.warn("a MongoDB member with no vote has priority 0: it never becomes primary, and does not count towards a majority write")
	}
	if len(p.Servers) > mongoMembers {
		p.warn("a MongoDB replica set has at most %d members, and there are %d servers", mongoMembers, len(p.Servers))
	}
}

// defaultsToMajority reports whether MongoDB's implicit default write concern is
// "majority" under v. It is not if arbiters could elect a primary that cannot meet it.
func (p *planner) defaultsToMajority(v quorum.Votes) bool {
	arbiters := v.Of(p.withRole(netsim.Witness))
	return arbiters == 0 || v.Total()-arbiters > quorum.Threshold(v.Total())
}

// jsString returns a JavaScript literal for text.
func jsString(text string) string {
	literal, _ := json.Marshal(text) // a string always encodes
	return string(literal)
}

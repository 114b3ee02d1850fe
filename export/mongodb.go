package export

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"strings"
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
			voters = append(voters, jsString(p.Servers[i]))
		}
	}
	p.line("%s", mongoFunction)
	p.line("changeVotes([%s], [", strings.Join(voters, ", "))
	p.stepByStep(func(m move) string {
		name, step := p.Servers[m.server], len(p.plan.Steps)+1
		if m.after[m.server] > 0 {
			p.line("  { name: %s, votes: 1, mayLead: true }, // step %d", jsString(name), step)
			return fmt.Sprintf("The script gives %q a vote, and a priority unless it is hidden or delayed.", name)
		}
		p.line("  { name: %s, votes: 0 }, // step %d", jsString(name), step)
		return fmt.Sprintf("The script takes the vote of %q. If that is the primary, it steps down; then connect again and rerun the script.", name)
	})
	p.line("]);")
	if p.Votes.Voters().Len() < len(p.Votes) {
		p.warn("a MongoDB member with no vote has priority 0: it never becomes primary, and does not count towards a majority write")
	}
	if len(p.Servers) > mongoMembers {
		p.warn("a MongoDB replica set has at most %d members, and there are %d servers", mongoMembers, len(p.Servers))
	}
}

// jsString returns a JavaScript literal for text.
func jsString(text string) string {
	literal, _ := json.Marshal(text) // a string always encodes
	return string(literal)
}

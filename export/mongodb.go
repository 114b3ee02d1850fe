package export

import (
	"encoding/json"
	"fmt"
)

// mongoHelper finds a member by its host, with or without the port and the domain.
const mongoHelper = `function reconfigure(name, settings) {
  const config = rs.conf();
  const found = config.members.filter(m =>
    m.host === name || m.host.startsWith(name + ":") || m.host.startsWith(name + "."));
  if (found.length !== 1) throw new Error(found.length + " members match " + name);
  Object.assign(found[0], settings);
  rs.reconfig(config);
}`

// mongoMembers is the size of the largest replica set.
const mongoMembers = 50

func (p *planner) mongoDB() {
	// A member without a vote must not stand for election.
	settings := func(votes int64) string { return fmt.Sprintf("{ votes: %d, priority: %d }", votes, votes) }

	p.line("// The members, once all steps are done:")
	for i, votes := range p.Votes {
		p.line("//   %s %s", settings(votes), p.label(i))
	}
	p.line("// Run this in mongosh on the primary. MongoDB changes one voter at a time.")
	p.line("%s", mongoHelper)
	p.stepByStep(func(m move) string {
		name, _ := json.Marshal(p.Servers[m.server]) // a string always encodes
		p.line("\n// Step %d", len(p.plan.Steps)+1)
		p.line("reconfigure(%s, %s);", name, settings(m.after[m.server]))
		if m.after[m.server] > 0 {
			return fmt.Sprintf("Give %q a vote, once it has caught up with the primary.", p.Servers[m.server])
		}
		return fmt.Sprintf("Take the vote of %q. If it is the primary, run rs.stepDown() first.", p.Servers[m.server])
	})
	if p.Votes.Voters().Len() < len(p.Votes) {
		p.warn("a MongoDB member with no vote has priority 0: it never becomes primary, and does not count towards a majority write")
	}
	if len(p.Servers) > mongoMembers {
		p.warn("a MongoDB replica set has at most %d members, and there are %d servers", mongoMembers, len(p.Servers))
	}
}

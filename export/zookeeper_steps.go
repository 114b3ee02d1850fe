package export

import (
	"fmt"
	"slices"
	"strings"

	"quorate/quorum"
)

// zooKeeperSteps plans rolling restarts. During one, each server counts with either
// all the old weights or all the new, so a step can change many of them.
func (p *planner) zooKeeperSteps() {
	if p.unchanged() {
		return
	}
	if p.Config != nil && p.Config.zoo.reconfig {
		p.warn("ZooKeeper refuses an incremental reconfig once weights are in use")
		p.zooReconfig()
		return
	}
	stops, ok := p.pathfinder().regroup(p.before, p.after)
	if !ok {
		p.stopAndRestart(tooManySteps)
		return
	}
	before := p.before
	for i, after := range stops {
		// Only these lines are to go to every server. Each may have its own addresses and folders.
		action := "Set " + strings.Join(p.zooWeights(after.votes), " ") + " in each server's own zoo.cfg"
		if i == 0 || !slices.Equal(before.groups, after.groups) {
			action = "Set " + strings.Join(p.zooSettings(after), " ") + " in each server's own zoo.cfg"
			if len(after.groups) < len(before.groups) {
				action += ", and remove the other group lines"
			}
		}
		for _, m := range p.zooParticipants() {
			if i == 0 && m.observer {
				action += fmt.Sprintf(", and change observer to participant in server.%d", m.id)
			}
		}
		order := orderRestarts(before.critical(), after.critical())
		p.stepTo(after, action+". Restart the servers one at a time"+p.restartOrder(order)+".")
		p.warnOfStalls(order.stalls)
		before = after
	}
	if len(stops) > 1 {
		p.warn("one rolling restart would not be safe: follow the %d steps, or stop all servers before any starts with the new weights", len(stops))
	}
}

// zooReconfig plans the change for an ensemble with dynamic configuration, whose servers
// would take the old weights back from the leader after a restart. ZooKeeper commits a
// reconfig with a quorum under both configurations, so one step is safe.
func (p *planner) zooReconfig() {
	var members []string
	for i, s := range p.Config.zoo.servers {
		if p.memberVotes(p.Votes, i) > 0 {
			s.value = asParticipant(s.value)
		}
		members = append(members, s.key+"="+s.value)
	}
	members = append(members, p.zooSettings(p.after)...)
	p.stepTo(p.after, "With all servers up, run in zkCli.sh: reconfig -members "+strings.Join(members, ","))
	if m, ok := p.Config.wildcardMember(); ok {
		p.warnAtStep("first replace %s with the address at which the others reach server %d", m.names[0], m.id)
	}
}

// restartOrder returns the end of a sentence that gives the order of a rolling restart.
func (p *planner) restartOrder(order restartOrder) (text string) {
	if order.first != 0 {
		text += fmt.Sprintf(", %q first", p.Servers[order.first.First()])
	}
	if order.last != 0 {
		text += fmt.Sprintf(", %q last", p.Servers[order.last.First()])
	}
	return text + ", each once the one before has rejoined"
}

func (p *planner) warnOfStalls(servers quorum.Set) {
	for server := range servers.Members() {
		p.warnAtStep("there is no quorum while %q restarts", p.Servers[server])
	}
}

// zooSettings returns the group and weight lines of a hierarchy.
func (p *planner) zooSettings(h hierarchy) (lines []string) {
	for _, g := range p.zooGroups(h.groups) {
		lines = append(lines, g.key+"="+g.value)
	}
	return append(lines, p.zooWeights(h.votes)...)
}

func (p *planner) zooWeights(v quorum.Votes) (lines []string) {
	for _, m := range p.zooParticipants() {
		lines = append(lines, fmt.Sprintf("weight.%d=%d", m.id, m.votesIn(v)))
	}
	return lines
}

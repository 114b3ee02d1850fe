package export

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"quorate/quorum"
)

func (p *planner) zooKeeper() error {
	if p.Config == nil {
		p.newZooKeeper()
	} else if err := p.editZooKeeper(); err != nil {
		return err
	}
	if p.Votes.Voters().Len() < len(p.Votes) {
		p.warn("a ZooKeeper server of weight 0 still serves clients, but never leads")
	}
	if p.Config == nil || p.Config.zoo.reconfig {
		p.warn("ZooKeeper refuses an incremental reconfig once weights are in use")
	}
	p.zooKeeperSteps()
	return nil
}

func (p *planner) newZooKeeper() {
	ids := make([]string, len(p.Servers))
	for i := range ids {
		ids[i] = strconv.Itoa(i + 1)
	}
	p.line("# For every server's zoo.cfg, in place of any group and weight lines.")
	p.line("group.1=%s", strings.Join(ids, ":"))
	for i, votes := range p.Votes {
		// A comment cannot share a line with a setting.
		p.line("# %s", p.label(i))
		p.line("weight.%d=%d", i+1, votes)
	}
	p.warn("servers are numbered in the order of the input; check that against your server.N lines, or give your zoo.cfg as ExportOptions.Config")
	p.warn("ZooKeeper ignores weights if oraclePath is set")
}

func (p *planner) editZooKeeper() error {
	c, z := p.Config, p.Config.zoo
	if slices.Equal(p.Current, p.Votes) {
		p.text.WriteString(c.file.edited(newEdits()))
		return nil
	}
	if z.oracle != nil {
		return c.pinnedVotes()
	}
	for _, m := range c.members {
		if slices.ContainsFunc(m.names, isWildcard) {
			p.warn("%s", c.errorf(m.line, "the address %s makes this the file of server %d alone; give the other servers only the lines that the steps name", m.names[0], m.id))
		}
	}
	e := newEdits()
	var ids, weights []string
	for i, m := range c.members {
		votes := p.memberVotes(p.Votes, i)
		if server := z.servers[i]; observerRole.MatchString(server.value) {
			if votes == 0 {
				continue
			}
			c.file.set(e, server, observerRole.ReplaceAllString(server.value, ":participant$1"))
			p.warn("server %d is an observer and becomes a participant; remove any peerType=observer from its own zoo.cfg", m.id)
		}
		ids = append(ids, strconv.FormatInt(m.id, 10))
		if weight, ok := z.weights[m.id]; ok {
			c.file.set(e, weight, strconv.FormatInt(votes, 10))
		} else {
			weights = append(weights, fmt.Sprintf("weight.%d=%d", m.id, votes))
		}
	}

	end := z.lastLine()
	if end == len(c.file.lines) && dangles(c.file) {
		e.add(end, "")
	}
	if group := strings.Join(ids, ":"); z.group == nil {
		e.add(end, "group.1="+group)
	} else if !slices.Equal(slices.Sorted(slices.Values(ids)), slices.Sorted(strings.SplitSeq(z.group.value, ":"))) {
		c.file.set(e, *z.group, group)
	}
	for _, weight := range weights {
		e.add(end, weight)
	}
	p.text.WriteString(c.file.edited(e))
	return nil
}

// isWildcard reports whether a host is the address that means "all of my own".
func isWildcard(host string) bool {
	address, err := netip.ParseAddr(host)
	return err == nil && address.IsUnspecified()
}

// lastLine returns the end of the last server, group or weight setting.
func (z *zooFile) lastLine() int {
	last := z.servers[len(z.servers)-1].last
	if z.group != nil {
		last = max(last, z.group.last)
	}
	for _, weight := range z.weights {
		last = max(last, weight.last)
	}
	return last
}

// zooKeeperSteps plans rolling restarts. During one, each server counts with either
// all the old weights or all the new, so a step can change many of them.
func (p *planner) zooKeeperSteps() {
	stops, ok := p.pathfinder().rollingRestarts(p.Current, p.Votes)
	if !ok {
		p.stopAndRestart(tooManySteps)
		return
	}
	before := p.Current
	for i, votes := range stops {
		order := orderRestarts(before, votes)
		p.step(votes, fmt.Sprintf("Set %s in each server's own zoo.cfg%s. Restart the servers one at a time%s.",
			p.zooSettings(votes, i == 0), p.zooPromotions(i == 0), p.restartOrder(order)))
		for server := range order.stalls.Members() {
			p.warnAtStep("there is no quorum while %q restarts", p.Servers[server])
		}
		before = votes
	}
	if len(stops) > 1 {
		p.warn("one rolling restart would not be safe: follow the %d steps, or stop all servers before any starts with the new weights", len(stops))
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

// zooSettings returns the settings for v on one line. Those of the first step also
// make the group. No other line is to be copied from one server to another, since
// each may have its own addresses and folders.
func (p *planner) zooSettings(v quorum.Votes, first bool) string {
	var ids, weights []string
	for _, m := range p.zooParticipants() {
		ids = append(ids, strconv.FormatInt(m.id, 10))
		var votes int64
		if m.server != unmatched {
			votes = v[m.server]
		}
		weights = append(weights, fmt.Sprintf("weight.%d=%d", m.id, votes))
	}
	text := strings.Join(weights, " ")
	if !first {
		return text
	}
	group := "group.1"
	if p.Config != nil && p.Config.zoo.group != nil {
		group = p.Config.zoo.group.key
	}
	return group + "=" + strings.Join(ids, ":") + " " + text
}

// zooPromotions returns the words of the first step that turn observers into participants.
func (p *planner) zooPromotions(first bool) (text string) {
	for _, m := range p.zooParticipants() {
		if first && m.observer {
			text += fmt.Sprintf(", and change observer to participant in server.%d", m.id)
		}
	}
	return text
}

// A zooParticipant is a server that takes part in elections after the change.
type zooParticipant struct {
	id       int64
	server   int  // or unmatched
	observer bool // whether it is an observer today
}

func (p *planner) zooParticipants() []zooParticipant {
	var all []zooParticipant
	if p.Config == nil {
		for i := range p.Servers {
			all = append(all, zooParticipant{id: int64(i + 1), server: i})
		}
		return all
	}
	for i, m := range p.Config.members {
		observer := observerRole.MatchString(p.Config.zoo.servers[i].value)
		if !observer || p.memberVotes(p.Votes, i) > 0 {
			all = append(all, zooParticipant{m.id, p.serverOf[i], observer})
		}
	}
	return all
}

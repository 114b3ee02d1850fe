package export

import (
	"fmt"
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
	p.warn("servers are numbered in the order of the input; check that against your server.N lines, or give your zoo.cfg with --config")
	p.warn("ZooKeeper ignores weights if oraclePath is set")
}

func (p *planner) editZooKeeper() error {
	c, z := p.Config, p.Config.zoo
	if slices.Equal(p.Current, p.Votes) {
		p.text.WriteString(c.file.edited(newEdits()))
		return nil
	}
	if z.oracle != nil {
		return c.errorf(z.oracle.line, "with oraclePath ZooKeeper would ignore the weights; remove that line first")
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
	stops, ok := new(pathfinder).strides(p.Current, p.Votes)
	if !ok {
		p.stopAndRestart()
	}
	for i, votes := range stops {
		what := "Install the new configuration"
		if i < len(stops)-1 {
			what = "Set " + p.zooWeights(votes)
		}
		p.step(votes, what+" on every server, and restart them one at a time.")
	}
	if len(stops) > 1 {
		p.warn("an old quorum and a new one may share no server: follow the %d steps, or stop all servers before any starts with the new weights", len(stops))
	}
}

// zooWeights returns the settings for v on one line.
func (p *planner) zooWeights(v quorum.Votes) string {
	var settings []string
	for server, votes := range v {
		id := int64(server + 1)
		if p.Config != nil {
			member := slices.Index(p.serverOf, server)
			if member < 0 {
				continue
			}
			id = p.Config.members[member].id
		}
		settings = append(settings, fmt.Sprintf("weight.%d=%d", id, votes))
	}
	return strings.Join(settings, " ") + " in the new configuration, install that"
}

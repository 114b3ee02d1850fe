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
	switch {
	case p.Config != nil && p.Config.zoo.oracle != nil && !p.unchanged():
		return p.Config.pinnedVotes()
	case !p.edits():
		p.newZooKeeper()
	case p.unchanged():
		p.text.WriteString(p.Config.file.edited(newEdits()))
		return nil
	default:
		p.editZooKeeper()
	}
	if p.Votes.Voters().Len() < len(p.Votes) {
		p.warn("a ZooKeeper server of weight 0 still serves clients, but never leads")
	}
	p.zooKeeperSteps()
	return nil
}

func (p *planner) newZooKeeper() {
	p.line("# For every server's zoo.cfg, in place of any group and weight lines.")
	for _, g := range p.zooGroups(p.after.groups) {
		p.line("%s=%s", g.key, g.value)
	}
	for _, m := range p.zooParticipants() {
		if m.server != unmatched { // a comment cannot share a line with a setting
			p.line("# %s", p.label(m.server))
		}
		p.line("weight.%d=%d", m.id, m.votesIn(p.Votes))
	}
	if p.Config != nil {
		return
	}
	p.warn("servers are numbered in the order of the input; check that against your server.N lines, or give your zoo.cfg as ExportOptions.Config")
	p.warn("the steps are for an ensemble with neither oraclePath, which makes ZooKeeper ignore weights, nor reconfigEnabled")
}

func (p *planner) editZooKeeper() {
	c, z := p.Config, p.Config.zoo
	if m, ok := c.wildcardMember(); ok {
		p.warn("%s", c.errorf(m.line, "the address %s makes this the file of server %d alone; give the other servers only the lines that the steps name", m.names[0], m.id))
	}
	e, end := newEdits(), z.lastLine()
	if end == len(c.file.lines) && dangles(c.file) {
		e.add(end, "")
	}
	groups := p.zooGroups(p.after.groups)
	for i, g := range groups {
		switch {
		case i >= len(z.groups):
			e.add(end, g.key+"="+g.value)
		case !slices.Equal(slices.Sorted(slices.Values(g.ids)), slices.Sorted(slices.Values(z.groups[i].ids))):
			c.file.set(e, z.groups[i].setting, g.value)
		}
	}
	for _, g := range z.groups[min(len(groups), len(z.groups)):] {
		e.remove(g.line, g.last)
	}
	for _, m := range p.zooParticipants() {
		if m.observer {
			c.file.set(e, m.setting, asParticipant(m.value))
			p.warn("server %d is an observer and becomes a participant; remove any peerType=observer from its own zoo.cfg", m.id)
		}
		value := strconv.FormatInt(m.votesIn(p.Votes), 10)
		if weight, ok := z.weights[m.id]; ok {
			c.file.set(e, weight, value)
		} else {
			e.add(end, fmt.Sprintf("weight.%d=%s", m.id, value))
		}
	}
	p.text.WriteString(c.file.edited(e))
}

func asParticipant(server string) string {
	return observerRole.ReplaceAllString(server, ":participant$1")
}

// wildcardMember returns a member whose host is the address that means "all of my own".
func (c *Config) wildcardMember() (member, bool) {
	for _, m := range c.members {
		for _, host := range m.names {
			if address, err := netip.ParseAddr(host); err == nil && address.IsUnspecified() {
				return m, true
			}
		}
	}
	return member{}, false
}

// lastLine returns the end of the last server, group or weight setting.
func (z *zooFile) lastLine() int {
	last := z.servers[len(z.servers)-1].last
	for _, g := range z.groups {
		last = max(last, g.last)
	}
	for _, weight := range z.weights {
		last = max(last, weight.last)
	}
	return last
}

// A zooParticipant is a server that takes part in elections after the change.
type zooParticipant struct {
	setting  // its server.N line, if there is a file
	id       int64
	server   int  // or unmatched
	observer bool // whether it is an observer today
}

func (m zooParticipant) votesIn(v quorum.Votes) int64 {
	if m.server == unmatched {
		return 0
	}
	return v[m.server]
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
		line := p.Config.zoo.servers[i]
		if observer := observerRole.MatchString(line.value); !observer || p.memberVotes(p.Votes, i) > 0 {
			all = append(all, zooParticipant{line, m.id, p.serverOf[i], observer})
		}
	}
	return all
}

// zooGroups returns the settings for some groups, under the file's own keys as far as
// they go. ZooKeeper wants every participant in a group, so the first takes any that are
// in none, which have no weight.
func (p *planner) zooGroups(groups []quorum.Set) []zooGroup {
	settings := make([]zooGroup, max(len(groups), 1))
	for _, m := range p.zooParticipants() {
		i := max(0, slices.IndexFunc(groups, func(g quorum.Set) bool { return m.server != unmatched && g.Has(m.server) }))
		settings[i].ids = append(settings[i].ids, m.id)
		settings[i].value = strings.TrimPrefix(fmt.Sprintf("%s:%d", settings[i].value, m.id), ":")
	}
	settings = slices.DeleteFunc(settings, func(g zooGroup) bool { return g.ids == nil })
	var keys []string
	if p.Config != nil {
		for _, g := range p.Config.zoo.groups {
			keys = append(keys, g.key)
		}
	}
	for number := 1; len(keys) < len(settings); number++ {
		if key := "group." + strconv.Itoa(number); !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	for i := range settings {
		settings[i].key = keys[i]
	}
	return settings
}

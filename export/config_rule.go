package export

import (
	"cmp"
	"fmt"
	"slices"

	"quorate/netsim"
	"quorate/rules"
)

// A Member is a server as a configuration describes it.
type Member struct {
	Name  string // as in [Config.Servers]
	Votes int64
	Role  netsim.Role
	Site  string // from a MongoDB member's tags; empty if unknown
}

// Members returns the members in the order of the file. The host of a quorum device is
// not one of them.
func (c *Config) Members() []Member {
	members := make([]Member, len(c.members))
	for i, name := range c.Servers() {
		members[i] = Member{Name: name, Votes: c.members[i].votes, Role: c.members[i].role, Site: c.members[i].site}
	}
	return members
}

// Rule returns the rule by which the cluster decides, with its options. Members go by
// their names among the given servers. So does the host of a quorum device, if it is one
// of them; otherwise it keeps its name from the file.
func (c *Config) Rule(servers []string) (rules.Rule, error) {
	serverOf, _, err := c.match(servers)
	if err != nil {
		return rules.Rule{}, err
	}
	// names leaves out members that have no vote and are none of the servers.
	names := func(ids []int64) (names []string) {
		for _, id := range ids {
			if i := c.find(id); i >= 0 && serverOf[i] != unmatched {
				names = append(names, servers[serverOf[i]])
			}
		}
		return names
	}
	rule := rules.Rule{Name: rules.Name(c.Target)}
	if c.zoo != nil && c.zoo.hierarchical() {
		for _, g := range c.zoo.groups {
			if members := names(g.ids); members != nil {
				rule.Groups = append(rule.Groups, members)
			}
		}
	}
	if c.coro == nil {
		return rule, nil
	}
	o := c.coro.corosyncOptions
	rule.Corosync = rules.CorosyncOptions{
		TwoNode: o.twoNode > 0, WaitForAll: o.waitForAll > 0, LastManStanding: o.lastManStanding > 0, AutoTieBreaker: o.autoTieBreaker > 0,
		ExpectedVotes: o.expected, Highest: o.highest, TieBreakers: names(o.tieBreakers),
	}
	if d := o.device; d != nil {
		rule.Corosync.Device = &rules.Device{Host: d.host, Algorithm: d.algorithm, Votes: d.votes}
		if host := c.deviceHost(servers, serverOf); host != unmatched {
			rule.Corosync.Device.Host = servers[host]
		}
	}
	return c.Adopt(rule, servers)
}

// Adopt returns a rule as it would be in this cluster, whose node ids and members no new
// options change. Where the options count nodes, servers that are not members are outsiders.
func (c *Config) Adopt(rule rules.Rule, servers []string) (rules.Rule, error) {
	serverOf, _, err := c.match(servers)
	if err != nil || c.coro == nil || rule.Name != rules.Corosync {
		return rule, err
	}
	o := &rule.Corosync
	isHost := func(name string) bool { return o.Device != nil && o.Device.Host == name }
	o.NodeOrder, o.Outsiders = nil, nil
	for _, id := range c.risingIDs() {
		if server := serverOf[c.find(id)]; server != unmatched && !isHost(servers[server]) {
			o.NodeOrder = append(o.NodeOrder, servers[server])
		}
	}
	for i, name := range servers {
		if countsNodes(*o) && !slices.Contains(serverOf, i) && !isHost(name) {
			o.Outsiders = append(o.Outsiders, name)
		}
	}
	return rule, nil
}

// Follows reports whether the cluster has a rule's groups or options already, in whatever
// words the rule states them.
func (c *Config) Follows(rule rules.Rule, servers []string) bool {
	p := &planner{Change: Change{Target: c.Target, Servers: servers, Config: c, Rule: rule}}
	if p.Votes, _, _ = c.Votes(servers); p.Votes == nil || p.findCurrent() != nil || p.findGroups() != nil {
		return false
	}
	return p.unchanged()
}

// risingIDs returns the members' ids in ascending order, or nil if some have none.
func (c *Config) risingIDs() (ids []int64) {
	for _, m := range c.members {
		if m.id == noID {
			return nil
		}
		ids = append(ids, m.id)
	}
	slices.Sort(ids)
	return ids
}

// deviceHost returns the server, other than a member, that hosts the quorum device.
func (c *Config) deviceHost(servers []string, serverOf []int) int {
	if c.coro == nil || c.coro.device == nil {
		return unmatched
	}
	host := member{id: noID, given: c.coro.device.given, names: []string{c.coro.device.host}}
	for _, like := range matchers {
		for i, server := range servers {
			if !slices.Contains(serverOf, i) && like.holds(host, server) {
				return i
			}
		}
	}
	return unmatched
}

// ApplyRoles returns a model in which the servers have the roles that the configuration
// gives them, with a warning for each role of the model's that this overrules. The model
// itself is returned if nothing changes.
func (c *Config) ApplyRoles(m *netsim.Model) (*netsim.Model, []string, error) {
	serverOf, _, err := c.match(m.Servers())
	if err != nil || c.Target != MongoDB { // no other product's configuration tells roles
		return m, nil, err
	}
	changed, ids := m, m.OfKind(netsim.Server)
	var warnings []string
	for i, server := range serverOf {
		if server == unmatched {
			continue
		}
		member, component := c.members[i], m.Components[ids[server]]
		// A member without a vote has priority 0 in any case, so the model knows better.
		if member.role == component.Role || member.votes == 0 && member.role == netsim.Data && component.Role == netsim.Standby {
			continue
		}
		if component.Role != netsim.Data {
			warnings = append(warnings, c.errorf(member.line, "%q has the role %s here, which counts instead of the model's %s", component.Name, member.role, component.Role).Error())
		}
		if changed == m {
			clone := *m
			clone.Components = slices.Clone(m.Components)
			changed = &clone
		}
		changed.Components[ids[server]].Role = member.role
	}
	return changed, warnings, nil
}

// MajorityWarnings name the settings under which the cluster does not follow a plain
// majority of its votes. They are for a caller that uses [Config.Votes] without [Config.Rule].
func (c *Config) MajorityWarnings() (warnings []string) {
	warn := func(line int, what string) {
		warnings = append(warnings, c.errorf(line, "%s changes the rule for a quorum; the figures are for a plain majority of the members' votes", what).Error())
	}
	if c.coro != nil {
		for _, option := range c.coro.oneVoteEach() {
			warn(option.line, option.name)
		}
	}
	if c.zoo != nil && c.zoo.hierarchical() {
		warn(c.zoo.groups[1].line, "a second group")
	}
	if i := slices.IndexFunc(c.members, func(m member) bool { return m.role == netsim.Witness }); i >= 0 {
		warn(c.members[i].line, fmt.Sprintf("the arbiter %q", cmp.Or(c.members[i].given, c.members[i].names[0])))
	}
	return warnings
}

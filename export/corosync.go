package export

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"quorate/internal/read/input"
	"quorate/quorum"
	"quorate/rules"
)

// hostName matches the names that are safe as a value in corosync.conf.
var hostName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.:-]*$`)

const longestHost = 253

func isHostName(name string) bool { return len(name) <= longestHost && hostName.MatchString(name) }

func (p *planner) corosync() error {
	p.corosyncSteps()
	if !p.edits() {
		p.newCorosync()
		return nil
	}
	return p.editCorosync()
}

// checkCorosync refuses votes and options with which Corosync would miscount.
func (p *planner) checkCorosync() error {
	if p.Target != Corosync {
		return nil
	}
	o := p.Rule.Corosync
	for i := range p.Votes.Voters().Members() {
		if p.isOutside(i, p.Rule) {
			return input.Invalidf("%q is no node of the cluster under the rule %s, so it cannot have a vote", p.Servers[i], p.Rule)
		}
	}
	if total := p.Votes.Total() + p.deviceVotes(o); total > corosyncMaxTotal {
		return input.Invalidf("with the quorum device the votes add up to %d, and corosync allows at most %d", total, corosyncMaxTotal)
	}
	if o.Device != nil && !isHostName(o.Device.Host) {
		return input.Invalidf("the quorum device's host is called %q, which is no host name or address", o.Device.Host)
	}
	if !countsNodes(o) || !slices.ContainsFunc(p.corosyncNodes(), func(n corosyncNode) bool { return n.votes != 1 }) {
		return nil
	}
	if p.Config != nil && p.Config.pinnedVotes() != nil && p.sameOptions() {
		return p.Config.pinnedVotes()
	}
	return input.Invalidf("%s needs one vote on every node", p.Rule)
}

// countsNodes reports whether some option needs one vote on every node.
func countsNodes(o rules.CorosyncOptions) bool { return breaksTies(o) || o.LastManStanding }

// breaksTies reports whether some option lets one of two equal halves go on.
func breaksTies(o rules.CorosyncOptions) bool {
	return o.TwoNode || o.AutoTieBreaker || o.Device != nil
}

// deviceVotes returns the votes of the quorum device, if the options have one.
func (p *planner) deviceVotes(o rules.CorosyncOptions) int64 {
	switch {
	case o.Device == nil:
		return 0
	case o.Device.Votes > 0:
		return o.Device.Votes
	case o.Device.Algorithm == rules.LMS:
		return int64(len(p.corosyncNodes()) - 1)
	}
	return 1
}

// isDeviceHost reports whether a server hosts the quorum device under a rule.
func (p *planner) isDeviceHost(server int, rule rules.Rule) bool {
	return rule.Corosync.Device != nil && rule.Corosync.Device.Host == p.Servers[server]
}

// isOutside reports whether a server is no node of the cluster under a rule.
func (p *planner) isOutside(server int, rule rules.Rule) bool {
	return p.isDeviceHost(server, rule) || slices.Contains(rule.Corosync.Outsiders, p.Servers[server])
}

// A corosyncNode is a node after the change.
type corosyncNode struct {
	id, votes int64
	address   string
	server    int // or unmatched
}

func (p *planner) corosyncNodes() (nodes []corosyncNode) {
	if p.Config != nil {
		for i, m := range p.Config.members {
			if m.id == noID {
				m.id = int64(i + 1)
			}
			if !p.becomesDeviceHost(p.serverOf[i]) {
				nodes = append(nodes, corosyncNode{m.id, p.memberVotes(p.Votes, i), m.names[0], p.serverOf[i]})
			}
		}
		return nodes
	}
	for i, name := range p.Servers {
		if p.isOutside(i, p.Rule) || p.isDeviceHost(i, p.CurrentRule) && p.Votes[i] == 0 {
			continue
		}
		id := len(nodes)
		if at := slices.Index(p.Rule.Corosync.NodeOrder, name); at >= 0 {
			id = at
		}
		nodes = append(nodes, corosyncNode{int64(id + 1), p.Votes[i], name, i})
	}
	return nodes
}

// becomesDeviceHost reports whether a server, which may be unmatched, is a node today and
// is to leave the cluster to host the quorum device.
func (p *planner) becomesDeviceHost(server int) bool {
	return server != unmatched && p.isDeviceHost(server, p.Rule) && (p.Current[server] > 0 || slices.Contains(p.serverOf, server))
}

// nodelist returns the lines of a nodelist section.
func (p *planner) nodelist() []string {
	lines := []string{"nodelist {"}
	for _, node := range p.corosyncNodes() {
		lines = append(lines, "\tnode {")
		name := node.address
		if !isHostName(name) {
			lines = append(lines, "\t\t# "+label(name))
			for name = fmt.Sprint("node", node.id); slices.Contains(p.Servers, name); {
				name += "x"
			}
		}
		lines = append(lines, "\t\tname: "+name, fmt.Sprint("\t\tnodeid: ", node.id), "\t\tring0_addr: "+name, fmt.Sprint("\t\tquorum_votes: ", node.votes), "\t}")
	}
	return append(lines, "}")
}

// optionSettings returns the settings of the quorum section for some options, apart
// from the device. A setting that is to be left out has no value.
func (p *planner) optionSettings(o rules.CorosyncOptions) []setting {
	on := map[bool]string{true: "1"}
	waitForAll, tieBreaker := "", ""
	if o.WaitForAll != o.TwoNode { // two_node turns it on by default
		waitForAll = map[bool]string{false: "0", true: "1"}[o.WaitForAll]
	}
	if o.AutoTieBreaker {
		tieBreaker = p.tieBreaker(o)
	}
	return []setting{
		{key: "two_node", value: on[o.TwoNode]}, {key: "wait_for_all", value: waitForAll}, {key: "last_man_standing", value: on[o.LastManStanding]},
		{key: "auto_tie_breaker", value: on[o.AutoTieBreaker]}, {key: "auto_tie_breaker_node", value: tieBreaker},
	}
}

// tieBreaker returns the setting that says who wins a tie, or "" for the lowest node id.
func (p *planner) tieBreaker(o rules.CorosyncOptions) string {
	var ids []string
	for _, name := range o.TieBreakers {
		for _, node := range p.corosyncNodes() {
			if node.server != unmatched && p.Servers[node.server] == name {
				ids = append(ids, strconv.FormatInt(node.id, 10))
			}
		}
	}
	if ids == nil && o.Highest {
		return "highest"
	}
	return strings.Join(ids, " ")
}

// deviceSection returns the lines of the device's section, or nil if there is none.
func (p *planner) deviceSection(o rules.CorosyncOptions, indent string) []string {
	if o.Device == nil {
		return nil
	}
	one, two, three := indent, strings.Repeat(indent, 2), strings.Repeat(indent, 3)
	lines := []string{one + "device {", two + "model: net"}
	if p.statesDeviceVotes(o) {
		lines = append(lines, fmt.Sprint(two, "votes: ", p.deviceVotes(o)))
	}
	lines = append(lines, two+"net {")
	for _, s := range p.netSettings(o) {
		if s.value != "" {
			lines = append(lines, three+s.key+": "+s.value)
		}
	}
	return append(lines, two+"}", one+"}")
}

// statesDeviceVotes reports whether the device's section needs a line for its votes. Under
// lms the default is left to Corosync, because only then does a node that starts count the
// device among the expected votes. With expected_votes, Corosync insists on the line.
func (p *planner) statesDeviceVotes(o rules.CorosyncOptions) bool {
	if p.edits() {
		if _, ok := p.Config.coro.quorum.get("expected_votes"); ok {
			return true
		}
	}
	return o.Device.Algorithm != rules.LMS || p.deviceVotes(o) != int64(len(p.corosyncNodes())-1)
}

// netSettings is like optionSettings for the net section of a device.
func (p *planner) netSettings(o rules.CorosyncOptions) []setting {
	tieBreaker, _, _ := strings.Cut(p.tieBreaker(o), " ")
	algorithm := map[bool]string{false: "ffsplit", true: "lms"}[o.Device.Algorithm == rules.LMS]
	return []setting{{key: "host", value: o.Device.Host}, {key: "algorithm", value: algorithm}, {key: "tie_breaker", value: tieBreaker}}
}

func (p *planner) newCorosync() {
	p.line("totem {\n\tversion: 2\n\tcluster_name: cluster\n}\n")
	p.line("quorum {\n\tprovider: corosync_votequorum")
	for _, s := range p.optionSettings(p.Rule.Corosync) {
		if s.value != "" {
			p.line("\t%s: %s", s.key, s.value)
		}
	}
	for _, line := range slices.Concat(p.deviceSection(p.Rule.Corosync, "\t"), []string{"}", ""}, p.nodelist()) {
		p.line("%s", line)
	}
	p.warn("the servers' names stand in for their addresses, and nothing is encrypted; to keep your own settings, give your corosync.conf as ExportOptions.Config")
	if slices.ContainsFunc(p.corosyncNodes(), func(n corosyncNode) bool { return n.votes != 1 }) {
		p.warn("do not use two_node, auto_tie_breaker, last_man_standing or a quorum device with these votes: they need one vote on every node")
	}
}

// needsNodelist reports whether the file is to change, and has no nodelist to hold the votes.
func (p *planner) needsNodelist() bool {
	return p.Config != nil && p.Config.form == corosyncConf && p.Config.coro.nodes == nil && !p.unchanged()
}

// sameOptions reports whether the quorum section's options stay as they are.
func (p *planner) sameOptions() bool {
	before, after := p.CurrentRule.Corosync, p.Rule.Corosync
	return slices.Equal(p.optionSettings(before), p.optionSettings(after)) && p.sameDevice()
}

func (p *planner) sameDevice() bool {
	return slices.Equal(p.deviceSection(p.CurrentRule.Corosync, ""), p.deviceSection(p.Rule.Corosync, ""))
}

func (p *planner) expectedVotes(v quorum.Votes, rule rules.Rule) int64 {
	return v.Total() + p.deviceVotes(rule.Corosync)
}

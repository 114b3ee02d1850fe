package export

import (
	"fmt"
	"math"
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
	if err := p.checkCorosync(); err != nil {
		return err
	}
	p.corosyncSteps()
	if p.Config == nil || p.Config.form == corosyncStatus {
		p.newCorosync()
		return nil
	}
	return p.editCorosync()
}

// checkCorosync refuses votes and options with which Corosync would miscount.
func (p *planner) checkCorosync() error {
	o := p.Rule.Corosync
	if total := p.Votes.Total() + p.deviceVotes(o); total > corosyncMaxTotal {
		return input.Invalidf("with the quorum device the votes add up to %d, and corosync allows at most %d", total, corosyncMaxTotal)
	}
	if o.Device != nil && !isHostName(o.Device.Host) {
		return input.Invalidf("the quorum device's host is called %q, which is no host name or address", o.Device.Host)
	}
	if !countsNodes(o) || !slices.ContainsFunc(p.corosyncNodes(), func(n corosyncNode) bool { return n.votes != 1 }) {
		return nil
	}
	if p.Config != nil && p.Config.pinnedVotes() != nil {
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
			nodes = append(nodes, corosyncNode{m.id, p.memberVotes(p.Votes, i), m.names[0], p.serverOf[i]})
		}
		return nodes
	}
	for i, name := range p.Servers {
		if p.isDeviceHost(i, p.Rule) || p.isDeviceHost(i, p.CurrentRule) && p.Votes[i] == 0 {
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
	algorithm := map[bool]string{false: "ffsplit", true: "lms"}[o.Device.Algorithm == rules.LMS]
	lines := []string{
		one + "device {", two + "model: net", fmt.Sprint(two, "votes: ", p.deviceVotes(o)),
		two + "net {", three + "host: " + o.Device.Host, three + "algorithm: " + algorithm,
	}
	if tieBreaker := strings.Fields(p.tieBreaker(o)); len(tieBreaker) > 0 {
		lines = append(lines, three+"tie_breaker: "+tieBreaker[0])
	}
	return append(lines, two+"}", one+"}")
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

func (p *planner) editCorosync() error {
	c, e := p.Config, newEdits()
	for i, node := range c.coro.nodes {
		votes := p.memberVotes(p.Votes, i)
		if votes == c.members[i].votes {
			continue
		}
		value := strconv.FormatInt(votes, 10)
		if s, ok := node.get("quorum_votes"); ok {
			c.file.set(e, s, value)
		} else {
			last := node.settings[len(node.settings)-1].line
			e.add(last, c.file.indent(last)+"quorum_votes: "+value)
		}
	}
	if p.needsNodelist() {
		for _, line := range p.nodelist() {
			e.add(len(c.file.lines), line)
		}
	}
	if !p.sameOptions() {
		p.editOptions(e)
	}
	if !p.unchanged() {
		if err := p.editCorosyncCompanions(e); err != nil {
			return err
		}
	}
	p.text.WriteString(c.file.edited(e))
	return nil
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

// editOptions makes the quorum section hold the new options.
func (p *planner) editOptions(e edits) {
	f, q := p.Config.file, p.Config.coro.quorum
	indent := "\t"
	if len(q.settings) > 0 {
		indent = f.indent(q.settings[0].line)
	}
	var added []string
	today := p.optionSettings(p.CurrentRule.Corosync)
	for i, want := range p.optionSettings(p.Rule.Corosync) {
		if s, _ := q.get(want.key); want == today[i] && (want.key != "wait_for_all" || s.line == 0) {
			continue
		}
		for _, s := range q.settings {
			if s.key == want.key {
				e.remove(s.line, s.last)
			}
		}
		if want.value != "" {
			added = append(added, indent+want.key+": "+want.value)
		}
	}
	if !p.sameDevice() {
		for _, s := range q.sections {
			if s.name == "device" {
				e.remove(s.line, s.last)
			}
		}
		added = append(added, p.deviceSection(p.Rule.Corosync, indent)...)
	}
	at := q.last - 1
	if q.line == 0 {
		at, added = len(f.lines), slices.Concat([]string{"quorum {", "\tprovider: corosync_votequorum"}, added, []string{"}"})
	}
	for _, line := range added {
		e.add(at, line)
	}
}

// editCorosyncCompanions changes the settings that follow from the votes.
func (p *planner) editCorosyncCompanions(e edits) error {
	c := p.Config
	if s, ok := c.coro.quorum.get("expected_votes"); ok {
		c.file.set(e, s, strconv.FormatInt(p.expectedVotes(p.Votes, p.Rule), 10))
	}
	s, ok := c.coro.totem.get("config_version")
	if !ok {
		return nil
	}
	version, err := c.number(s.line, s.key, s.value, math.MaxInt64-maxSteps-1)
	if err != nil {
		return err
	}
	// Each step raises the version by one, and this file is that of the last.
	c.file.set(e, s, strconv.FormatInt(version+int64(len(p.plan.Steps)), 10))
	return nil
}

func (p *planner) expectedVotes(v quorum.Votes, rule rules.Rule) int64 {
	return v.Total() + p.deviceVotes(rule.Corosync)
}

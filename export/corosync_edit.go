package export

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// editCorosync writes the user's corosync.conf with the new votes and options.
func (p *planner) editCorosync() error {
	c, e := p.Config, newEdits()
	for i, node := range c.coro.nodes {
		switch votes := p.memberVotes(p.Votes, i); {
		case p.becomesDeviceHost(p.serverOf[i]):
			e.remove(node.line, node.last)
		case votes != c.members[i].votes:
			c.file.put(e, node, "quorum_votes", strconv.FormatInt(votes, 10))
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
	switch {
	case p.sameDevice():
	case p.Rule.Corosync.Device != nil && len(q.child("device").child("net").settings) > 0:
		p.editDevice(e, q.child("device"))
	default:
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

// editDevice changes the settings of the device that differ, and leaves all others, such
// as its heuristics, port and tls.
func (p *planner) editDevice(e edits, device *section) {
	f, before, after := p.Config.file, p.CurrentRule.Corosync, p.Rule.Corosync
	if p.statesDeviceVotes(after) {
		f.put(e, device, "votes", strconv.FormatInt(p.deviceVotes(after), 10))
	} else if s, ok := device.get("votes"); ok {
		e.remove(s.line, s.last)
	}
	today := p.netSettings(before)
	for i, want := range p.netSettings(after) {
		if want != today[i] {
			f.put(e, device.child("net"), want.key, cmp.Or(want.value, "lowest")) // only tie_breaker can be empty
		}
	}
}

// put gives a section's setting a value, in a new line if the section lacks it.
func (f file) put(e edits, in *section, key, value string) {
	if s, ok := in.get(key); ok {
		f.set(e, s, value)
		return
	}
	last := in.line
	if len(in.settings) > 0 {
		last = in.settings[len(in.settings)-1].line
	}
	e.add(last, f.indent(last)+key+": "+value)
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

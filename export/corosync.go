package export

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"quorate/internal/read/input"
)

// hostName matches the names that are safe as a value in corosync.conf.
var hostName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.:-]*$`)

const longestHost = 253

func (p *planner) corosync() error {
	if total := p.Votes.Total() + p.deviceVotes(); total > corosyncMaxTotal {
		return input.Invalidf("with the quorum device the votes add up to %d, and corosync allows at most %d", total, corosyncMaxTotal)
	}
	p.warn("Corosync needs every two members to reach each other; the figures also count a path through a third server")
	p.corosyncSteps()
	if p.Config == nil {
		p.newCorosync()
		return nil
	}
	return p.editCorosync()
}

// corosyncSteps plans reloads, which restart nothing.
func (p *planner) corosyncSteps() {
	if total := p.Current.Total() + p.deviceVotes(); total > corosyncMaxTotal {
		if p.Config == nil { // a Config has warned already
			p.warn("today: %s", overflowWarning(total))
		}
		p.stopAndRestart("A running cluster would pass through totals that Corosync miscounts.")
		return
	}
	p.stepByStep(func(m move) string {
		return fmt.Sprintf("Set quorum_votes of %q to %d in every node's corosync.conf%s, and run corosync-cfgtool -R.",
			p.Servers[m.server], m.after[m.server], p.corosyncCompanions(m))
	})
	if steps := len(p.plan.Steps); steps > 1 {
		p.warn("nodes do not reload at the same instant: follow the %d steps, or stop Corosync on all nodes before any starts with the new file", steps)
	}
}

// corosyncCompanions names the other settings that must change along with a move.
func (p *planner) corosyncCompanions(m move) (text string) {
	if p.Config == nil {
		return ", raise any config_version"
	}
	if _, ok := p.Config.coro.quorum.get("expected_votes"); ok {
		text += fmt.Sprintf(", set expected_votes to %d", m.after.Total()+p.deviceVotes())
	}
	if _, ok := p.Config.coro.totem.get("config_version"); ok {
		text += ", raise config_version"
	}
	return text
}

// breaksTies reports whether an option lets one of two equal halves go on.
func (p *planner) breaksTies() bool {
	return p.Config != nil && p.Config.coro != nil &&
		slices.ContainsFunc(p.Config.coro.oneVoteEach, func(o quorumOption) bool { return o.name != "last_man_standing" })
}

// deviceVotes returns the votes of the quorum device, if there is one.
func (p *planner) deviceVotes() int64 {
	if p.Config == nil || p.Config.coro == nil {
		return 0
	}
	return p.Config.coro.deviceVotes
}

func (p *planner) newCorosync() {
	p.line("totem {\n\tversion: 2\n\tcluster_name: cluster\n}\n")
	p.line("quorum {\n\tprovider: corosync_votequorum\n}\n")
	p.line("nodelist {")
	for i, name := range p.Servers {
		p.line("\tnode {")
		if len(name) > longestHost || !hostName.MatchString(name) {
			p.line("\t\t# %s", p.label(i))
			for name = "node" + strconv.Itoa(i+1); slices.Contains(p.Servers, name); {
				name += "x"
			}
		}
		p.line("\t\tname: %s\n\t\tnodeid: %d\n\t\tring0_addr: %[1]s\n\t\tquorum_votes: %[3]d\n\t}", name, i+1, p.Votes[i])
	}
	p.line("}")
	p.warn("the servers' names stand in for their addresses, and nothing is encrypted; to keep your own settings, give your corosync.conf as ExportOptions.Config")
	if !oneVoteEach(p.Votes) {
		p.warn("do not use two_node, auto_tie_breaker, last_man_standing or a quorum device with these votes: they need one vote on every node")
	}
}

func oneVoteEach(votes []int64) bool {
	return !slices.ContainsFunc(votes, func(v int64) bool { return v != 1 })
}

func (p *planner) editCorosync() error {
	c, e := p.Config, newEdits()
	votes := make([]int64, len(c.members))
	for i, node := range c.coro.nodes {
		votes[i] = p.memberVotes(p.Votes, i)
		if votes[i] == c.members[i].votes {
			continue
		}
		value := strconv.FormatInt(votes[i], 10)
		if s, ok := node.get("quorum_votes"); ok {
			c.file.set(e, s, value)
		} else {
			last := node.settings[len(node.settings)-1].line
			e.add(last, c.file.indent(last)+"quorum_votes: "+value)
		}
	}
	if reason := c.pinnedVotes(); reason != nil && !oneVoteEach(votes) {
		return reason
	}
	if !slices.Equal(p.Current, p.Votes) {
		if err := p.editCorosyncCompanions(e); err != nil {
			return err
		}
	}
	p.text.WriteString(c.file.edited(e))
	return nil
}

// editCorosyncCompanions changes the settings that follow from the votes.
func (p *planner) editCorosyncCompanions(e edits) error {
	c := p.Config
	if s, ok := c.coro.quorum.get("expected_votes"); ok {
		c.file.set(e, s, strconv.FormatInt(p.Votes.Total()+p.deviceVotes(), 10))
	}
	s, ok := c.coro.totem.get("config_version")
	if !ok {
		return nil
	}
	version, err := c.number(s.line, s.key, s.value, math.MaxInt64-maxSteps)
	if err != nil {
		return err
	}
	// Each step raises the version by one, and this file is that of the last.
	c.file.set(e, s, strconv.FormatInt(version+int64(max(len(p.plan.Steps), 1)), 10))
	return nil
}

package export

import (
	"fmt"
	"slices"

	"quorate/quorum"
	"quorate/rules"
)

// corosyncSteps plans reloads for the votes, which restart nothing, and then one step
// for any new option.
func (p *planner) corosyncSteps() {
	before, after := p.CurrentRule.Corosync, p.Rule.Corosync
	// A reload can change two_node and the device. Other options last until a restart.
	restarts := before.AutoTieBreaker != after.AutoTieBreaker || before.LastManStanding != after.LastManStanding ||
		before.WaitForAll != after.WaitForAll && (before.WaitForAll != before.TwoNode || after.WaitForAll != after.TwoNode)
	addsDevice := after.Device != nil && before.Device == nil && !restarts
	// While no node runs corosync-qdevice, the nodes must have a quorum of their own.
	changesDevice := after.Device != nil && before.Device != nil && !restarts && slices.Equal(p.Current, p.Votes) &&
		max(p.deviceVotes(before), p.deviceVotes(after)) < p.Votes.Total()
	addsTieBreaker := after.AutoTieBreaker && !after.TwoNode && !countsNodes(before) && before.WaitForAll == after.WaitForAll && !after.LastManStanding
	switch total := p.expectedVotes(p.Current, p.CurrentRule); {
	case total > corosyncMaxTotal:
		if p.Config == nil { // a Config has warned already
			p.warn("today: %s", overflowWarning(total))
		}
		p.stopAndRestart("A running cluster would pass through totals that Corosync miscounts.")
	case p.needsNodelist():
		p.stopAndRestart("The new nodelist gives the nodes other ids.")
	case p.sameOptions():
		p.reloadVotes()
	case changesDevice:
		prepare := ""
		if after.Device.Host != before.Device.Host {
			prepare = fmt.Sprintf("Run corosync-qnetd on %q, and exchange certificates as corosync-qdevice(8) says. ", after.Device.Host)
		}
		p.stepUnderNewOptions(fmt.Sprintf("%sWith all nodes connected, stop corosync-qdevice on every node. Give every node's corosync.conf the new device section%s, "+
			"run corosync-cfgtool -R, and start corosync-qdevice on every node.", prepare, p.corosyncCompanions(p.Votes, p.Rule)))
		if spare := p.Votes.Total() - quorum.Threshold(p.Votes.Total()+max(p.deviceVotes(before), p.deviceVotes(after))); spare == 0 {
			p.warnAtStep("until corosync-qdevice runs again, a quorum needs every node")
		}
	case addsDevice && p.reloadVotes():
		if host := slices.Index(p.Servers, after.Device.Host); host >= 0 && p.becomesDeviceHost(host) {
			p.stepTo(p.after, fmt.Sprintf("Stop Corosync on %q for good. Remove its node section from every other node's corosync.conf%s, and run corosync-cfgtool -R.",
				after.Device.Host, p.corosyncCompanions(p.Votes, p.CurrentRule)))
		}
		p.stepUnderNewOptions(fmt.Sprintf("Run corosync-qnetd on %q, and exchange certificates as corosync-qdevice(8) says. "+
			"With all nodes connected, give every node's corosync.conf the new quorum section%s, run corosync-cfgtool -R, and start corosync-qdevice on every node. "+
			"(pcs quorum device add, or pvecm qdevice setup, does all of this.)", after.Device.Host, p.corosyncCompanions(p.Votes, p.Rule)))
	case addsTieBreaker && p.reloadVotes():
		p.stepUnderNewOptions(fmt.Sprintf("Give every node's corosync.conf the new quorum section%s, and run corosync-cfgtool -R. "+
			"Then restart Corosync on one node at a time, since a reload does not turn on auto_tie_breaker.", p.corosyncCompanions(p.Votes, p.Rule)))
		p.warnOfStalls(critical(p.Votes))
	case len(p.plan.Steps) == 0:
		p.stopAndRestart("A reload cannot change these options safely.")
	}
	if steps := len(p.plan.Steps); steps > 1 {
		p.warn("nodes do not reload at the same instant: follow the %d steps with all nodes connected, or stop Corosync on all nodes before any starts with the new file", steps)
	}
}

// reloadVotes adds the steps to the new votes. It is false if they stop the cluster.
func (p *planner) reloadVotes() bool {
	return p.stepByStep(func(m move) string {
		return fmt.Sprintf("Set quorum_votes of %q to %d in every node's corosync.conf%s, and run corosync-cfgtool -R.",
			p.Servers[m.server], m.after[m.server], p.corosyncCompanions(m.after, p.CurrentRule))
	})
}

// stepUnderNewOptions adds the step that completes the change, after which all
// requirements hold under the new rule.
func (p *planner) stepUnderNewOptions(action string) {
	p.plan.Steps = append(p.plan.Steps, Step{Action: action, Votes: p.Votes})
}

// corosyncCompanions names the other settings that must change along with a step.
func (p *planner) corosyncCompanions(v quorum.Votes, rule rules.Rule) (text string) {
	if p.Config == nil || p.Config.form == corosyncStatus {
		return ", raise any config_version"
	}
	if _, ok := p.Config.coro.quorum.get("expected_votes"); ok {
		text += fmt.Sprintf(", set expected_votes to %d", p.expectedVotes(v, rule))
	}
	if _, ok := p.Config.coro.totem.get("config_version"); ok {
		text += ", raise config_version"
	}
	return text
}

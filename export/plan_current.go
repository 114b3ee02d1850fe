package export

import (
	"cmp"
	"fmt"
	"slices"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// findCurrent settles today's votes and rule, and the rule to come.
func (p *planner) findCurrent() (err error) {
	switch {
	case p.Config != nil:
		err = p.readCurrent()
	case p.Current != nil:
		limits := p.limits()
		limits.MaxTotal = 0 // Corosync starts with any total, and such a cluster needs the change most
		if err := limits.check(p.Target, p.Servers, p.Current); err != nil {
			return fmt.Errorf("today's votes cannot be right: %w", err)
		}
	}
	if p.Rule.Name == "" || p.Target == Corosync && p.Rule.Name != rules.Corosync {
		p.Rule = p.CurrentRule
	}
	if err = cmp.Or(err, p.findModel()); err == nil && p.Current == nil {
		p.assumeCurrent()
	}
	return err
}

// assumeCurrent gives each member one vote, as far as the target allows.
func (p *planner) assumeCurrent() {
	p.Current = make(quorum.Votes, len(p.Servers))
	room := cmp.Or(p.limits().MaxVoters, len(p.Servers))
	arbiters := p.withRole(netsim.Witness) // which must vote, and so come first
	for _, servers := range []quorum.Set{arbiters, quorum.All(len(p.Servers)) &^ arbiters} {
		for i := range servers.Members() {
			if room > 0 && !p.isOutside(i, p.CurrentRule) && !p.isOutside(i, p.Rule) {
				p.Current[i] = 1
				room--
			}
		}
	}
	who := "every server has"
	if room == 0 && p.Current.Voters().Len() < len(p.Servers) {
		who = input.List(p.Current.Voters().Names(p.Servers)) + " have"
	}
	p.warn("the steps assume that %s one vote today; if not, give today's votes as Options.Current", who)
}

func (p *planner) readCurrent() (err error) {
	if p.Config.Target != p.Target {
		return input.Errorf(p.Config.name, 0, "this is a configuration for %s, not for %s", p.Config.Target, p.Target)
	}
	if p.serverOf, p.plan.Warnings, err = p.Config.match(p.Servers); err != nil {
		return err
	}
	p.plan.Warnings = slices.Concat(p.Config.Warnings, p.plan.Warnings)
	for i := range p.Votes.Voters().Members() {
		if !slices.Contains(p.serverOf, i) {
			return input.Errorf(p.Config.name, 0, "%q is to have a vote but is not a member; add it to the cluster first", p.Servers[i])
		}
	}
	p.Current = p.Config.votesOf(p.serverOf, len(p.Servers))
	if p.CurrentRule, err = p.Config.Rule(p.Servers); err == nil {
		p.Rule, err = p.Config.Adopt(p.Rule, p.Servers)
	}
	return err
}

// findGroups settles ZooKeeper's groups before and after the change.
func (p *planner) findGroups() (err error) {
	p.before, p.after = hierarchy{votes: p.Current}, hierarchy{votes: p.Votes}
	if p.Target != ZooKeeper {
		return nil
	}
	if p.before.groups, err = p.groupsOf(p.CurrentRule, p.Current); err == nil {
		p.after.groups, err = p.groupsOf(p.Rule, p.Votes)
	}
	return err
}

// groupsOf returns a rule's groups, or nil unless it has several.
func (p *planner) groupsOf(rule rules.Rule, v quorum.Votes) (groups []quorum.Set, err error) {
	if len(rule.Groups) < 2 {
		return nil, nil
	}
	var grouped quorum.Set
	for _, names := range rule.Groups {
		var g quorum.Set
		for _, name := range names {
			i := slices.Index(p.Servers, name)
			if i < 0 || grouped.Has(i) {
				return nil, input.Invalidf("%q is in a group, but is no server or is in another group too", name)
			}
			g, grouped = g.With(i), grouped.With(i)
		}
		groups = append(groups, g)
	}
	if outside := v.Voters() &^ grouped; outside != 0 {
		return nil, input.Invalidf("%q has a weight, but is in none of the groups", p.Servers[outside.First()])
	}
	return groups, nil
}

// unchanged reports whether the votes, groups and options all stay as they are.
func (p *planner) unchanged() bool {
	return slices.Equal(p.Current, p.Votes) && p.before.groupedAs(p.after.groups) && (p.Target != Corosync || p.sameOptions())
}

func (p *planner) role(server int) netsim.Role { return p.Model.Components[server].Role }

func (p *planner) withRole(role netsim.Role) (servers quorum.Set) {
	for i := range p.Servers {
		if p.role(i) == role {
			servers = servers.With(i)
		}
	}
	return servers
}

package export

import (
	"fmt"
	"slices"

	"quorate/analysis"
	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// A judge says, by a quorum rule, which failures the cluster outlives at a stop of a change.
type judge struct {
	*rules.Cluster
	// ids holds the judge's ID for each component of the change's model. They differ if
	// the judge has added the host of a quorum device.
	ids []netsim.ID
}

// findModel settles the network on which failures are judged.
func (p *planner) findModel() error {
	if p.Model != nil {
		if servers := p.Model.Servers(); !slices.Equal(servers[:min(len(servers), len(p.Servers))], p.Servers) {
			return input.Invalidf("the model's servers are %s, and those of the change are %s", input.List(servers), input.List(p.Servers))
		}
		return nil
	}
	p.Model = &netsim.Model{}
	for i, name := range p.Servers {
		server := netsim.Component{Name: name, Kind: netsim.Server}
		if member := slices.Index(p.serverOf, i); member >= 0 {
			server.Role = p.Config.members[member].role
		}
		p.Model.Components = append(p.Model.Components, server)
	}
	return nil
}

// findJudges makes a judge for each rule that is in force at some stop.
func (p *planner) findJudges() (err error) {
	if p.judgeBefore, err = p.newJudge(p.CurrentRule); err != nil {
		return fmt.Errorf("today's options cannot be right: %w", err)
	}
	if p.judgeAfter, err = p.newJudge(p.Rule); err != nil {
		return err
	}
	flat := p.CurrentRule
	flat.Groups = nil
	if p.judgeFlat, err = p.newJudge(flat); err != nil {
		return err
	}
	p.criticalAtEnds = p.critical(p.judgeBefore, p.before) | p.critical(p.judgeAfter, p.after)
	return nil
}

func (p *planner) newJudge(rule rules.Rule) (*judge, error) {
	if rule.Name = rules.Name(p.Target); p.JudgedBy != "" && p.JudgedBy != rule.Name {
		rule = rules.Rule{Name: p.JudgedBy}
	}
	// A server that hosts the device at one end of the change only is outside at the other.
	for i, name := range p.Model.Servers() {
		hosts := func(r rules.Rule) bool { return r.Corosync.Device != nil && r.Corosync.Device.Host == name }
		idle := i >= len(p.Servers) || p.Current[i] == 0 && p.Votes[i] == 0
		if rule.Name == rules.Corosync && idle && !hosts(rule) && (hosts(p.Rule) || hosts(p.CurrentRule)) && !slices.Contains(rule.Corosync.Outsiders, name) {
			rule.Corosync.Outsiders = append(slices.Clone(rule.Corosync.Outsiders), name)
			rule.Corosync.NodeOrder = slices.DeleteFunc(slices.Clone(rule.Corosync.NodeOrder), func(node string) bool { return node == name })
		}
	}
	m, _, err := rules.WithDeviceHost(p.Model, rule)
	if err != nil {
		return nil, err
	}
	byName := map[string]netsim.ID{}
	for id, c := range m.Components {
		byName[c.Name] = netsim.ID(id)
	}
	j := &judge{}
	for id, c := range p.Model.Components {
		if m != p.Model {
			id = int(byName[c.Name])
		}
		j.ids = append(j.ids, netsim.ID(id))
	}
	j.Cluster, err = rules.New(rule, m)
	return j, err
}

// judgeAt returns the judge for a stop on the way. Corosync's options change last, so
// today's are in force at every such stop.
func (p *planner) judgeAt(h hierarchy) *judge {
	switch {
	case h.groups == nil:
		return p.judgeFlat
	case slices.Equal(h.groups, p.after.groups):
		return p.judgeAfter
	}
	return p.judgeBefore
}

// outlives reports whether the cluster serves after some components of the change's
// model have failed together.
func (j *judge) outlives(v quorum.Votes, failed ...netsim.ID) bool {
	own := make([]netsim.ID, len(failed))
	for i, id := range failed {
		own[i] = j.ids[id]
	}
	return j.After(padded(v, j.Model()), own).Serves()
}

// padded gives no votes to the further servers of a model.
func padded(v quorum.Votes, m *netsim.Model) quorum.Votes {
	return append(slices.Clip(v), make(quorum.Votes, len(m.OfKind(netsim.Server))-len(v))...)
}

// meets reports whether a stop meets a requirement. If it does not, fatal names any
// failure that it does not survive.
func (p *planner) meets(j *judge, h hierarchy, r Requirement) (met bool, fatal string) {
	h.votes = padded(h.votes, p.Model)
	if r.Failures == nil || j.Textbook() {
		if i := slices.IndexFunc(r.Survive, func(s formulate.Scenario) bool { return !slices.ContainsFunc(s.Groups, h.wins) }); i >= 0 {
			return false, r.Survive[i].Name
		}
	} else if i := slices.IndexFunc(r.Failures, func(failed []netsim.ID) bool { return !j.outlives(h.votes, failed...) }); i >= 0 {
		return false, input.List(p.Model.Names(r.Failures[i]))
	}
	r.Survive = nil
	return r.Allows(h.votes), ""
}

// critical returns the servers without which the others do not serve.
func (p *planner) critical(j *judge, h hierarchy) (servers quorum.Set) {
	if !p.countsMoreThanVotes(j) {
		return h.critical()
	}
	for i := range h.votes {
		if !j.outlives(h.votes, netsim.ID(i)) {
			servers = servers.With(i)
		}
	}
	return servers
}

// countsMoreThanVotes reports whether roles or options can decide if the cluster outlives
// one server. Otherwise adding up votes tells that, much more quickly.
func (p *planner) countsMoreThanVotes(j *judge) bool {
	return countsNodes(j.Rule().Corosync) || p.withRole(netsim.Data) != quorum.All(len(p.Servers))
}

// newlyCritical returns the servers whose failure is fatal at a stop, if no server's is
// before or after the change.
func (p *planner) newlyCritical(h hierarchy) quorum.Set {
	if p.criticalAtEnds != 0 {
		return 0
	}
	return p.critical(p.judgeAt(h), h)
}

// Unmet returns the name of a requirement that the new votes do not meet under their
// rule, or "" if they meet all.
func (c Change) Unmet() (string, error) {
	p, err := c.planner()
	if err != nil {
		return "", err
	}
	for _, r := range p.Requirements {
		if met, _ := p.meets(p.judgeAfter, p.after, r); !met {
			return r.Name, nil
		}
	}
	return "", nil
}

// warnOfVotes warns of new votes that hang on one server, or that can tie, and of what
// their rule makes unsafe.
func (p *planner) warnOfVotes() {
	p.plan.Warnings = append(p.plan.Warnings, p.judgeAfter.Warnings(padded(p.Votes, p.judgeAfter.Model()))...)
	if p.after.groups != nil || breaksTies(p.Rule.Corosync) {
		return
	}
	if king, ok := p.Votes.King(); ok && len(p.Servers) > 1 {
		p.warn("%q decides alone: the cluster is down whenever it is, and a write may be stored nowhere else", p.Servers[king])
	}
	if side, exact := analysis.Tie(p.Votes); side != 0 || !exact {
		p.warn("the votes add up to %d, so the cluster may split into two halves of which neither has a quorum", p.Votes.Total())
	}
	p.warnOfRoles()
}

// warnOfRoles warns of servers that the cluster depends on for their roles, beyond what
// the votes show.
func (p *planner) warnOfRoles() {
	arbiters := p.withRole(netsim.Witness)
	withData := quorum.All(len(p.Servers)) &^ arbiters
	critical := p.critical(p.judgeAfter, p.after)
	if p.Target != MongoDB || arbiters == 0 {
		if needed := critical &^ p.after.critical(); needed != 0 {
			p.warn("the other servers hold a majority, but in their roles they cannot serve without %s", input.List(needed.Names(p.Servers)))
		}
		return
	}
	if critical == 0 {
		return
	}
	remedy := "put a member with data in its place"
	if withData.Len() >= 3 {
		remedy = "remove it with rs.remove() and export again"
	}
	p.warn("majority writes stop without any one of %s, since an arbiter must vote and acknowledges no write; to outlive any one member, %s",
		input.List(critical.Names(p.Servers)), remedy)
}

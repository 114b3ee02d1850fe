package rules

import (
	"fmt"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// majority is the rule of the papers: a connected group serves if it has over half of the
// votes. Here it also needs a server of role data.
type majority struct {
	*Cluster
	isQuorum func(quorum.Set) bool // if not nil, it replaces the votes
	disjoint bool                  // two of those quorums may have no server in common
}

// Custom returns a cluster under [Majority] whose quorums are given by a test in place of
// votes, which are then ignored. A superset of a quorum must be a quorum. If two quorums
// need not intersect, several groups may serve at once, and that is no split brain.
func Custom(m *netsim.Model, name string, isQuorum func(quorum.Set) bool, intersecting bool) (*Cluster, error) {
	if isQuorum == nil {
		return nil, input.Invalidf("a custom rule needs a test for quorums")
	}
	c, err := newCluster(Rule{Name: Name(name)}, m)
	if err != nil {
		return nil, err
	}
	c.product = majority{Cluster: c, isQuorum: isQuorum, disjoint: !intersecting}
	c.known = c.product.traits()
	return c, nil
}

func (p majority) traits() traits {
	// A table adds up the groups that serve. That counts a moment twice if two do, unless
	// each counts only for its own clients.
	canSplit := len(p.model.OfKind(netsim.Link)) > 0
	return traits{
		needsStates: p.disjoint && canSplit && !p.hasClients,
		threshold:   p.isQuorum == nil, ownQuorums: p.isQuorum != nil, canServe: p.mayLead,
	}
}

func (p majority) wins(v *Voting, group quorum.Set) bool {
	if p.isQuorum != nil {
		return p.isQuorum(group)
	}
	return v.wins(group)
}

func (p majority) decide(v *Voting, _ Memory, s *netsim.State) (Decision, Memory) {
	d := Decision{Live: liveServers(s)}
	for _, part := range s.Parts {
		if part.Servers&p.mayLead != 0 && p.wins(v, part.Servers) {
			d.Serving |= part.Servers & p.holdsData
			d.Share = min(d.Share+part.Share, 1)
		}
	}
	d.Certain, d.Elects = d.Serving, d.Serves()
	return d, Memory{}
}

func (p majority) explain(v *Voting, _ Memory, s *netsim.State, _ Decision) string {
	var groups []quorum.Set
	for _, part := range s.Parts {
		group := part.Servers
		if groups = append(groups, group); !p.wins(v, group) {
			continue
		}
		why := p.hold(group) + " a quorum"
		if p.isQuorum == nil {
			why = fmt.Sprintf("%s %s", p.hold(group), v.outOfAll(group))
		}
		if group&p.mayLead == 0 {
			why += ", but no server there may lead"
		}
		return why
	}
	if p.isQuorum != nil {
		return "no group holds a quorum"
	}
	best := v.heaviest(groups)
	return fmt.Sprintf("%s only %s, and a quorum is %d", p.hold(best), v.outOfAll(best), quorum.Threshold(v.total))
}

// outOfAll returns the votes of some servers, as in "2 of 3 votes".
func (v *Voting) outOfAll(s quorum.Set) string {
	return fmt.Sprintf("%d of %s", v.votes.Of(s), count(v.total, "vote"))
}

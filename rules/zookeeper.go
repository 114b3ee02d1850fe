package rules

import (
	"fmt"
	"slices"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// zooKeeper has a leader, as [etcd] does. With groups, the leader must reach over half of
// the weight in over half of the groups that have any (containsQuorum in ZooKeeper's
// QuorumHierarchical.java). Servers without weight pass writes on to the leader.
type zooKeeper struct {
	*Cluster
	groups  []quorum.Set // one of all servers, if the rule has none
	grouped quorum.Set
}

func newZooKeeper(c *Cluster) (product, error) {
	if len(c.rule.Groups) == 0 {
		return zooKeeper{c, []quorum.Set{c.all}, c.all}, nil
	}
	numbers, err := c.lookup(slices.Concat(c.rule.Groups...))
	if err != nil {
		return nil, err
	}
	p := zooKeeper{Cluster: c, grouped: quorum.SetOf(numbers...)}
	for _, names := range c.rule.Groups {
		if len(names) == 0 {
			return nil, input.Invalidf("one of ZooKeeper's groups is empty")
		}
		p.groups, numbers = append(p.groups, quorum.SetOf(numbers[:len(names)]...)), numbers[len(names):]
	}
	return p, nil
}

// SiteGroups returns a ZooKeeper group for each site of a model, and one for each server
// that is in no site. In a model without sites the domains stand for them, unless two share
// a server. It returns nil if that leaves no site with a server.
func SiteGroups(m *netsim.Model) [][]string {
	var groups [][]string
	servers, hasSites := m.Servers(), len(m.Sites()) > 0
	rest := quorum.All(len(servers))
	for _, c := range m.Components {
		if c.Kind != netsim.Domain || c.Site != hasSites {
			continue
		}
		var members quorum.Set
		for _, id := range c.Members {
			if int(id) < len(servers) {
				members = members.With(int(id))
			}
		}
		if !members.SubsetOf(rest) {
			return nil
		}
		if members != 0 {
			groups, rest = append(groups, members.Names(servers)), rest&^members
		}
	}
	if groups == nil {
		return nil
	}
	for server := range rest.Members() {
		groups = append(groups, []string{servers[server]})
	}
	return groups
}

// Groups returns ZooKeeper's groups, or nil if the rule has none.
func (c *Cluster) Groups() []quorum.Set {
	if p, ok := c.product.(zooKeeper); ok && len(c.rule.Groups) > 0 {
		return slices.Clone(p.groups)
	}
	return nil
}

func (p zooKeeper) traits() traits {
	t := p.leaderTraits()
	t.threshold = len(p.groups) == 1 && p.grouped == p.all
	t.fixed = sameVotes(p.all&^p.grouped, 0)
	return t
}

// sameVotes gives some servers the same number of votes.
func sameVotes(servers quorum.Set, votes int64) map[int]int64 {
	fixed := map[int]int64{}
	for server := range servers.Members() {
		fixed[server] = votes
	}
	return fixed
}

// groupsWon counts the groups in which some servers have over half of the weight, and the
// groups that have any weight.
func (p zooKeeper) groupsWon(v *Voting, s quorum.Set) (won, weighted int64) {
	for _, group := range p.groups {
		if group&v.voters == 0 {
			continue
		}
		if weighted++; quorum.OverHalf(v.votes.Of(s&group), v.votes.Of(group)) {
			won++
		}
	}
	return won, weighted
}

func (p zooKeeper) decide(v *Voting, _ Memory, s *netsim.State) (Decision, Memory) {
	enough := func(reach quorum.Set) bool { return quorum.OverHalf(p.groupsWon(v, reach)) }
	d := v.elect(s, v.voters&p.grouped, p.holdsData, enough)
	// Voters pass on the best candidate that they have heard of, whomever it reaches.
	others := d.Live & v.voters & p.grouped & p.mayLead &^ d.Leaders
	if !p.transitive && d.Serves() && others != 0 {
		for _, group := range relayGroups(s, d.Live) {
			if group&d.Leaders != 0 && group&others != 0 {
				d.MayStall, d.Certain = true, 0
			}
		}
	}
	return d, Memory{}
}

func (p zooKeeper) explain(v *Voting, _ Memory, s *netsim.State, d Decision) string {
	if p.known.threshold {
		return v.explainElection(s, d, v.voters)
	}
	best, most, weighted := "", int64(0), int64(0)
	for server := range (d.Live & v.voters & p.grouped & p.mayLead).Members() {
		if won, all := p.groupsWon(v, s.Reach[server]); best == "" || won > most {
			best, most, weighted = p.servers[server], won, all
		}
	}
	switch {
	case best == "":
		return noCandidate
	case d.Serves():
		return fmt.Sprintf("%s can lead, and reaches a majority in %d of %s%s", best, most, count(weighted, "group"), p.doubt(d))
	}
	return fmt.Sprintf("a leader needs a majority in %d of %s, and %s reaches one in only %d",
		quorum.Threshold(weighted), count(weighted, "group"), best, most)
}

func (p zooKeeper) warnings(v *Voting) []string {
	if outside := v.voters &^ p.grouped; outside != 0 {
		return []string{fmt.Sprintf("ZooKeeper counts no weight outside its groups, so the votes of %s are ignored", input.List(outside.Names(p.servers)))}
	}
	return nil
}

package naive

import (
	"slices"

	"quorate/netsim"
	"quorate/rules"
)

// maxServers is the most servers that the twins take.
const maxServers = 10

// A Cluster is all that the servers remember, in a value that can be a key of a map.
type Cluster struct {
	started bool
	nodes   [maxServers]node
}

type node struct {
	quorate  bool
	member   bool // of Galera's last primary component
	ring     [maxServers]bool
	lastFull [maxServers]bool // the last ring that held a full quorum, if a tie-breaker needs it
	expected int64            // under last_man_standing; 0 for the total
}

// A moment is a case in one state of its network.
type moment struct {
	Case
	state *netsim.State
}

// Step returns the servers that serve in a state, in ascending order, and the cluster after it.
func (c Case) Step(before Cluster, state *netsim.State) (serving []int, after Cluster) {
	m := moment{c, state}
	switch c.Rule.Name {
	case rules.Majority:
		for _, part := range state.Parts {
			group := slices.Collect(part.Servers.Members())
			if 2*m.sum(group) > m.Votes.Total() && slices.ContainsFunc(group, m.mayLead) {
				serving = group
			}
		}
	case rules.Galera:
		serving, after = m.galera(before)
	case rules.Corosync:
		serving, after = m.corosync(before)
	default:
		serving = m.follow()
	}
	after.started = true
	return m.where(func(i int) bool { return slices.Contains(serving, i) && m.hasData(i) }), after
}

func (m moment) where(test func(int) bool) []int {
	var servers []int
	for i := range m.Votes {
		if test(i) {
			servers = append(servers, i)
		}
	}
	return servers
}

func (m moment) sum(servers []int) (votes int64) {
	for _, i := range servers {
		votes += m.Votes[i]
	}
	return votes
}

func (m moment) mayLead(i int) bool     { return m.Model.Components[i].Role == netsim.Data }
func (m moment) hasData(i int) bool     { return m.Model.Components[i].Role != netsim.Witness }
func (m moment) reaches(i, j int) bool  { return m.state.Reach[i].Has(j) }
func (m moment) number(name string) int { return slices.Index(m.Model.Servers(), name) }

// follow returns the servers that reach one that can lead.
func (m moment) follow() (serving []int) {
	for leader := range m.Votes {
		reached := m.where(func(i int) bool { return m.reaches(leader, i) })
		leads := m.mayLead(leader) && m.Votes[leader] > 0 && 2*m.sum(reached) > m.Votes.Total()
		if m.Rule.Groups != nil {
			leads = m.mayLead(leader) && m.Votes[leader] > 0 && m.winsGroups(reached)
		}
		if m.Rule.Name == rules.MongoDB {
			acks := m.sum(m.where(func(i int) bool { return m.reaches(leader, i) && m.hasData(i) }))
			leads = leads && acks >= min(m.Votes.Total()/2+1, m.sum(m.where(m.hasData)))
		}
		for _, i := range reached {
			if leads && (m.Rule.Name != rules.Etcd || m.Votes[i] > 0) {
				serving = append(serving, i)
			}
		}
	}
	return serving
}

func (m moment) winsGroups(reached []int) bool {
	lead := 0
	for _, group := range m.Rule.Groups {
		var held, all int64
		for _, name := range group {
			if all += m.Votes[m.number(name)]; slices.Contains(reached, m.number(name)) {
				held += m.Votes[m.number(name)]
			}
		}
		if 2*held > all {
			lead++
		} else if all > 0 {
			lead--
		}
	}
	return lead > 0
}

// groups returns the connected components of the graph of reach on some servers.
func (m moment) groups(among []int) (groups [][]int) {
	for _, i := range among {
		if !m.reaches(i, i) {
			continue
		}
		merged := []int{i}
		groups = slices.DeleteFunc(groups, func(group []int) bool {
			touches := slices.ContainsFunc(group, func(j int) bool { return m.reaches(i, j) })
			if touches {
				merged = append(merged, group...)
			}
			return touches
		})
		groups = append(groups, merged)
	}
	return groups
}

func (m moment) galera(before Cluster) (serving []int, after Cluster) {
	last := m.where(func(i int) bool { return before.nodes[i].member || !before.started })
	wasPrimary := !before.started || m.where(func(i int) bool { return before.nodes[i].quorate }) != nil
	for _, group := range m.groups(m.where(func(int) bool { return true })) {
		kept := m.where(func(i int) bool { return slices.Contains(group, i) && slices.Contains(last, i) })
		if wasPrimary && 2*m.sum(kept) > m.sum(last) || len(kept) == len(last) {
			serving = group
		}
	}
	for i := range m.Votes {
		after.nodes[i].quorate = slices.Contains(serving, i)
		after.nodes[i].member = after.nodes[i].quorate || serving == nil && slices.Contains(last, i)
	}
	return serving, after
}

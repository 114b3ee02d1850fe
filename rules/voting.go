package rules

import (
	"quorate/netsim"
	"quorate/quorum"
)

// A Decision says who serves in one state of the network.
type Decision struct {
	// Live holds the servers that are up.
	Live quorum.Set
	// Serving holds the servers with data that take writes, or pass them on to a leader.
	Serving quorum.Set
	// Leaders holds the servers that could lead, under a rule that has a leader. Where
	// they do not all reach the same servers, Serving holds those that serve under some
	// leader, and Certain those that serve under every one. Otherwise the two are equal.
	Leaders, Certain quorum.Set
	// MayStall says that ZooKeeper could serve, but that its election may keep choosing a
	// server that does not reach a quorum. It counts as serving, and Certain is empty.
	MayStall bool
	// Unsettled holds the Corosync nodes that have the votes for a quorum, but do not all
	// reach each other. What they do cannot be predicted, so they count as not serving.
	Unsettled quorum.Set
	// SplitBrain says that two sides that are cut off from each other both have quorum.
	SplitBrain bool
	// Elects says that there is a leader or a quorum. Only under MongoDB's rule can that
	// be so while nobody serves.
	Elects bool
	// Share is the fraction of the clients' demand that reaches a serving server. If the
	// model has no clients it is 0 or 1.
	Share float64
	// Why is the reason, for people. Only [Cluster.After] and [Cluster.Play] give it.
	Why string
}

// Serves reports whether any server serves.
func (d Decision) Serves() bool { return d.Serving != 0 }

// A Memory is what a cluster's servers keep of the past, such as Galera's last primary
// component. Equal memories lead to equal decisions.
type Memory struct {
	quorate quorum.Set // the servers that had quorum, now or last
	lost    bool       // of Galera: no group is primary
	nodes   string     // of Corosync with a tie-breaker or last_man_standing: see nodeState
}

// A Voting is a cluster with its votes. It steps from one state of the network to the
// next, and is not safe for concurrent use.
type Voting struct {
	cluster *Cluster
	votes   quorum.Votes
	voters  quorum.Set
	total   int64
	group   netsim.State // reused by Group
}

// With returns the cluster under votes that pass [Cluster.Check].
func (c *Cluster) With(votes quorum.Votes) *Voting {
	if c.known.ownQuorums {
		votes = make(quorum.Votes, len(c.servers))
	}
	return &Voting{cluster: c, votes: votes, voters: votes.Voters(), total: votes.Total()}
}

// Start returns the memory of a cluster that is about to start for the first time.
func (v *Voting) Start() Memory {
	if v.cluster.rule.Name == Galera {
		return Memory{quorate: v.cluster.all}
	}
	return Memory{}
}

// Step says who serves once the network has changed to the state s, and what the servers
// then remember. All that changed since the last step is taken to have changed at once.
func (v *Voting) Step(before Memory, s *netsim.State) (Decision, Memory) {
	return v.cluster.product.decide(v, before, s)
}

// Group decides for a new cluster in which one group of servers is up, and fully meshed.
func (v *Voting) Group(group quorum.Set) Decision {
	s := &v.group
	s.Reach, s.Parts = s.Reach[:0], append(s.Parts[:0], netsim.Part{Servers: group, Share: 1})
	for server := range v.cluster.servers {
		if s.Reach = append(s.Reach, 0); group.Has(server) {
			s.Reach[server] = group
		}
	}
	d, _ := v.Step(v.Start(), s)
	return d
}

// wins reports whether some servers hold over half of all votes.
func (v *Voting) wins(s quorum.Set) bool { return quorum.OverHalf(v.votes.Of(s), v.total) }

// liveServers returns the servers that are up in a state.
func liveServers(s *netsim.State) quorum.Set {
	var live quorum.Set
	for _, part := range s.Parts {
		live |= part.Servers
	}
	return live
}

// served returns the decision that certain servers serve, and no others.
func served(s *netsim.State, serving quorum.Set) Decision {
	return Decision{Live: liveServers(s), Serving: serving, Certain: serving, Elects: serving != 0, Share: clientShare(s, serving)}
}

// clientShare returns the fraction of the demand that reaches one of the serving servers.
// It is exactly 1 if all of it does.
func clientShare(s *netsim.State, serving quorum.Set) float64 {
	if serving == 0 {
		return 0
	}
	share := 1.0
	for _, client := range s.Clients {
		if client.Reach&serving == 0 {
			share -= client.Share
		}
	}
	return max(share, 0)
}

// relayed returns the servers among some that the first of them can talk to, directly or
// by way of the others.
func relayed(s *netsim.State, among quorum.Set) quorum.Set {
	group := s.Reach[among.First()] & among
	for asked := quorum.SetOf(among.First()); asked != group && group != among; {
		next := (group &^ asked).First()
		group, asked = group|s.Reach[next]&among, asked.With(next)
	}
	return group
}

// heaviest returns the first of some sets with the most votes.
func (v *Voting) heaviest(sets []quorum.Set) quorum.Set {
	var best quorum.Set
	for _, s := range sets {
		if best == 0 || v.votes.Of(s) > v.votes.Of(best) {
			best = s
		}
	}
	return best
}

// relayGroups divides some live servers into the groups that can talk by relaying.
func relayGroups(s *netsim.State, among quorum.Set) []quorum.Set {
	var groups []quorum.Set
	for among != 0 {
		group := relayed(s, among)
		groups, among = append(groups, group), among&^group
	}
	return groups
}

package rules

import (
	"fmt"

	"quorate/netsim"
	"quorate/quorum"
)

// etcd is the rule of Raft (Ongaro and Ousterhout, "In Search of an Understandable
// Consensus Algorithm"). A leader talks to each follower directly, so it must itself reach
// over half of the votes. The followers need not reach each other.
type etcd struct{ *Cluster }

func (p etcd) traits() traits { return p.leaderTraits() }

// leaderTraits are those of a rule in which a leader must reach over half of the votes.
// With roles, a winning group may have no server that both votes and may lead.
func (c *Cluster) leaderTraits() traits {
	return traits{needsStates: !c.transitive, threshold: true, stricter: c.mayLead != c.all, canServe: c.mayLead}
}

// A member without a vote is a learner, which takes no writes.
func (p etcd) decide(v *Voting, _ Memory, s *netsim.State) (Decision, Memory) {
	return v.elect(s, v.voters, p.holdsData&v.voters, v.wins), Memory{}
}

func (p etcd) explain(v *Voting, _ Memory, s *netsim.State, d Decision) string {
	return v.explainElection(s, d, v.voters)
}

// elect decides under a rule with a leader. A leader is one of the voters that may lead,
// and the servers that it reaches, itself included, must be enough. Those of them that are
// among the followers then serve.
func (v *Voting) elect(s *netsim.State, voters, followers quorum.Set, enough func(quorum.Set) bool) Decision {
	live, certain := liveServers(s), followers
	var leaders, serving, asked quorum.Set
	leads := false
	for server := range (live & voters & v.cluster.mayLead).Members() {
		if reach := s.Reach[server]; reach != asked { // neighbours mostly reach the same servers
			asked, leads = reach, enough(reach)
		}
		if leads {
			leaders, serving, certain = leaders.With(server), serving|asked&followers, certain&asked
		}
	}
	d := served(s, serving)
	d.Leaders, d.Certain = leaders, certain&serving
	return d
}

// strongestCandidate returns the live voter that may lead and reaches the most votes.
func (v *Voting) strongestCandidate(s *netsim.State, voters quorum.Set) (server int, ok bool) {
	for candidate := range (liveServers(s) & voters & v.cluster.mayLead).Members() {
		if !ok || v.votes.Of(s.Reach[candidate]) > v.votes.Of(s.Reach[server]) {
			server, ok = candidate, true
		}
	}
	return server, ok
}

// noCandidate is the reason that there is no leader, if no server could stand.
const noCandidate = "no server that has a vote and may lead is up"

func (v *Voting) explainElection(s *netsim.State, d Decision, voters quorum.Set) string {
	names := v.cluster.servers
	if d.Serves() {
		leader, _ := v.strongestCandidate(s, d.Leaders)
		return fmt.Sprintf("%s can lead, and reaches %s%s", names[leader], v.outOfAll(s.Reach[leader]), v.cluster.doubt(d))
	}
	best, ok := v.strongestCandidate(s, voters)
	if !ok {
		return noCandidate
	}
	return fmt.Sprintf("a leader needs %s, and %s reaches only %s",
		count(quorum.Threshold(v.total), "vote"), names[best], v.outOfAll(s.Reach[best]))
}

// doubt names the servers that serve only under some leaders, if there are any.
func (c *Cluster) doubt(d Decision) string {
	if d.MayStall {
		return "; but the election may keep choosing a server that cannot, and then nobody serves"
	}
	if d.Certain == d.Serving {
		return ""
	}
	return "; which of " + c.list(d.Serving&^d.Certain) + " serve depends on who leads"
}

package rules

import (
	"fmt"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// mongoDB elects a primary as [etcd] elects a leader. It serves if it can acknowledge a
// write with w: "majority", for which arbiters do not count. The primary must then reach a
// majority of the votes on members with data, or all of those if they are fewer
// (_calculateMajorities in MongoDB's repl_set_config.cpp).
type mongoDB struct{ *Cluster }

func (p mongoDB) traits() traits {
	t := p.leaderTraits()
	t.fixed = sameVotes(p.all&^p.holdsData, 1) // MongoDB refuses an arbiter without a vote
	return t
}

// writeMajority returns the votes on members with data that must acknowledge a write.
func (p mongoDB) writeMajority(v *Voting) int64 {
	return min(quorum.Threshold(v.total), v.votes.Of(p.holdsData))
}

func (p mongoDB) decide(v *Voting, _ Memory, s *netsim.State) (Decision, Memory) {
	needed, elects := p.writeMajority(v), false
	d := v.elect(s, v.voters, p.holdsData, func(reach quorum.Set) bool {
		elected := v.wins(reach)
		elects = elects || elected
		return elected && v.votes.Of(reach&p.holdsData) >= needed
	})
	d.Elects = elects
	return d, Memory{}
}

func (p mongoDB) explain(v *Voting, _ Memory, s *netsim.State, d Decision) string {
	if d.Serves() || !d.Elects {
		return v.explainElection(s, d, v.voters)
	}
	primary, _ := v.strongestCandidate(s, v.voters)
	return fmt.Sprintf("%s can be elected, but a majority write needs %s with data, and it reaches only %d",
		p.servers[primary], count(p.writeMajority(v), "voter"), v.votes.Of(s.Reach[primary]&p.holdsData))
}

func (p mongoDB) warnings(v *Voting) []string {
	var warnings []string
	if idle := p.all &^ p.holdsData &^ v.voters; idle != 0 {
		warnings = append(warnings, fmt.Sprintf("MongoDB refuses an arbiter without a vote: give %s one, or remove it", input.List(idle.Names(p.servers))))
	}
	if keepers := p.holdsData & v.voters; keepers.Len() == 1 && keepers != p.holdsData {
		warnings = append(warnings, fmt.Sprintf("%s is the only voter with data, so a majority write is acknowledged with one copy, and no other member can be elected", p.list(keepers)))
	}
	return warnings
}

package rules

import (
	"cmp"
	"fmt"
	"slices"

	"quorate/netsim"
	"quorate/quorum"
)

// galera is dynamic voting (Jajodia and Mutchler, "Dynamic Voting Algorithms for
// Maintaining the Consistency of a Replicated Database"). A group that holds over half of
// the weight of the last primary component becomes the primary component. Once no group is
// primary, all members of the last one must meet again. These are have_quorum and is_prim
// in Galera's gcomm/src/pc_proto.cpp, for servers that crash and do not say goodbye.
type galera struct{ *Cluster }

func (p galera) traits() traits {
	return traits{remembers: true, needsStates: true, canServe: p.holdsData}
}

func (p galera) decide(v *Voting, before Memory, s *netsim.State) (Decision, Memory) {
	last := before.quorate
	for rest := liveServers(s); rest&last != 0; {
		group := relayed(s, rest)
		rest &^= group
		// The last component has some weight, so all of it is also over half of it.
		if last.SubsetOf(group) || !before.lost && quorum.OverHalf(v.votes.Of(group&last), v.votes.Of(last)) {
			return served(s, group&p.holdsData), Memory{quorate: group}
		}
	}
	return Decision{Live: liveServers(s)}, Memory{quorate: last, lost: true}
}

func (p galera) explain(v *Voting, before Memory, s *netsim.State, d Decision) string {
	_, after := p.decide(v, before, s)
	last, weight := before.quorate, v.votes.Of(before.quorate)
	var why string
	switch {
	case after.lost && before.lost:
		return fmt.Sprintf("all of the last primary component must meet again: %s", p.list(last))
	case after.lost:
		best := v.heaviest(relayGroups(s, d.Live&last))
		if best == 0 {
			return fmt.Sprintf("all of the last primary component is down: %s", p.list(last))
		}
		return fmt.Sprintf("%s only %d of the last primary component's weight of %d", p.hold(best), v.votes.Of(best), weight)
	case before.lost:
		why = "all of the last primary component is together again"
	default:
		kept := after.quorate & last
		why = fmt.Sprintf("%s %d of the last primary component's weight of %d", p.hold(kept), v.votes.Of(kept), weight)
	}
	// Real clusters did less than the rule in the last two cases; see docs/lab.md.
	switch {
	case !d.Serves():
		why += ", but no server there has data"
	case (before.lost || after.quorate&^last != 0) && !meshed(s, after.quorate):
		why += "; but a real node that joins through a relay may need an operator's help"
	case before.lost && after.quorate != last:
		why += "; but if all of them had crashed, a real cluster with other nodes present may need an operator to bootstrap it"
	}
	return why
}

// tieSearchSets bounds the sets that [Cluster.Tie] tries. Weights of at most 254 always
// give two sets of the same weight long before that.
const tieSearchSets = 1 << 16

// Tie looks for survivors that can tie under Galera's rule: two disjoint sets of equal
// weight that can be left as the whole primary component when the other servers fail one
// by one. If one set is then lost, the other is not primary. It prefers small sets, and
// tries all of them on up to 16 voters. Under other rules it finds nothing.
func (c *Cluster) Tie(votes quorum.Votes) (a, b quorum.Set, ok bool) {
	if c.rule.Name != Galera || c.Check(votes) != nil {
		return 0, 0, false
	}
	voters := slices.Collect(votes.Voters().Members())
	slices.SortStableFunc(voters, func(i, j int) int { return cmp.Compare(votes[i], votes[j]) })
	byWeight := map[int64][]quorum.Set{}
	// The queue holds the sets by size. Each is extended only by servers after its last.
	for queue, next := []quorum.Set{0}, 0; next < len(queue) && len(queue) <= tieSearchSets; next++ {
		for server := range votes.Voters().Members() {
			if queue[next]>>server != 0 {
				continue
			}
			set := queue[next].With(server)
			for _, other := range byWeight[votes.Of(set)] {
				if other&set == 0 && canBeLeft(votes, voters, other|set) {
					return other, set, true
				}
			}
			queue, byWeight[votes.Of(set)] = append(queue, set), append(byWeight[votes.Of(set)], set)
		}
	}
	return 0, 0, false
}

// canBeLeft reports whether some survivors stay primary while all other voters fail one by
// one. It is best to lose the heaviest first, so this adds them back from the lightest.
func canBeLeft(votes quorum.Votes, lightestFirst []int, survivors quorum.Set) bool {
	weight := votes.Of(survivors)
	for _, server := range lightestFirst {
		if survivors.Has(server) {
			continue
		}
		if !quorum.OverHalf(weight, weight+votes[server]) {
			return false
		}
		weight += votes[server]
	}
	return true
}

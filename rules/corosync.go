package rules

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// corosync follows exec/votequorum.c. Nodes that all reach each other form a ring, which
// is quorate if it holds over half of the expected votes.
//
// Where connected nodes do not all reach each other, Corosync sheds members with no regard
// to their votes, and keeps forming new rings. Such nodes are called unsettled.
type corosync struct {
	*Cluster
	CorosyncOptions
	nodes       quorum.Set // the servers but for a device's host and other outsiders
	order       []int      // the nodes by rising node id
	tieBreakers []int
	host        int // of the device, if there is one
}

func newCorosync(c *Cluster) (product, error) {
	p := &corosync{Cluster: c, CorosyncOptions: c.rule.Corosync, nodes: c.all}
	if p.Device != nil {
		if err := p.findHost(); err != nil {
			return nil, err
		}
	}
	outsiders, err := c.lookup(p.Outsiders)
	if err != nil {
		return nil, err
	}
	if p.nodes &^= quorum.SetOf(outsiders...); p.nodes == 0 {
		return nil, input.Invalidf("none of the servers is a node of the cluster")
	}
	if p.order, err = c.lookup(p.NodeOrder); err != nil {
		return nil, err
	}
	if p.tieBreakers, err = c.lookup(p.TieBreakers); err != nil {
		return nil, err
	}
	if !quorum.SetOf(slices.Concat(p.order, p.tieBreakers)...).SubsetOf(p.nodes) {
		return nil, input.Invalidf("the order of the nodes, or a tie-breaker, names a server that is outside the cluster")
	}
	p.order = slices.AppendSeq(p.order, (p.nodes &^ quorum.SetOf(p.order...)).Members())
	return p, p.checkOptions()
}

func (p *corosync) checkOptions() error {
	switch {
	case p.ExpectedVotes < 0 || p.ExpectedVotes > quorum.MaxVote:
		return input.Invalidf("the expected votes are %d; they must be from 1 to %d", p.ExpectedVotes, int64(quorum.MaxVote))
	case p.Device != nil && (p.TwoNode || p.LastManStanding || p.AutoTieBreaker):
		return input.Invalidf("Corosync does not start with a quorum device and two_node, last_man_standing or auto_tie_breaker")
	case p.AutoTieBreaker && p.LastManStanding && !p.WaitForAll && p.nodes.Len()%2 == 1:
		return input.Invalidf("Corosync does not start with auto_tie_breaker and last_man_standing on an odd number of nodes, unless wait_for_all is set")
	case p.TwoNode && p.nodes.Len() != 2:
		return input.Invalidf("two_node needs two nodes, and there are %d", p.nodes.Len())
	}
	return nil
}

func (p *corosync) traits() traits {
	t := traits{canServe: p.holdsData, fixed: map[int]int64{}}
	// A device favours the side that had its vote. One of two equal sides serves either
	// way, so that changes the downtime only if the sides differ in clients or in data.
	favours := p.Device != nil && (p.hasClients || !p.nodes.SubsetOf(p.holdsData))
	t.remembers = p.WaitForAll || p.LastManStanding || p.AutoTieBreaker || favours
	t.threshold = len(p.describe()) == 0 && p.nodes == p.all
	t.needsStates = !t.threshold || !p.transitive
	if p.TwoNode || p.LastManStanding || p.AutoTieBreaker || p.Device != nil {
		t.fixed = sameVotes(p.nodes, 1)
	}
	maps.Copy(t.fixed, sameVotes(p.all&^p.nodes, 0))
	return t
}

// expected returns the votes that a node expects when it starts.
func (p *corosync) expected(v *Voting) int64 {
	return cmp.Or(p.ExpectedVotes, v.votes.Of(p.nodes)+p.deviceVotes())
}

// needed returns the quorum of a ring that holds some votes. A node never expects fewer
// votes than it sees.
func (p *corosync) needed(expected, held int64) int64 {
	if p.TwoNode && !p.AutoTieBreaker {
		return 1
	}
	return quorum.Threshold(max(expected, held))
}

// meshed reports whether the servers of a group all reach each other.
func meshed(s *netsim.State, group quorum.Set) bool {
	for server := range group.Members() {
		if !group.SubsetOf(s.Reach[server]) {
			return false
		}
	}
	return true
}

func (p *corosync) decide(v *Voting, before Memory, s *netsim.State) (Decision, Memory) {
	var buffer [quorum.MaxServers]quorum.Set
	rings, unsettled := buffer[:0], quorum.Set(0)
	for rest := liveServers(s) & p.nodes; rest != 0; {
		group := relayed(s, rest)
		if rest &^= group; p.transitive || meshed(s, group) {
			rings = append(rings, group)
		} else {
			unsettled |= group
		}
	}

	var after Memory
	if p.AutoTieBreaker || p.LastManStanding {
		after = p.stepNodes(v, before, rings, unsettled)
	} else {
		after.quorate = p.quorateNodes(v, before.quorate, s, rings)
	}

	d := served(s, after.quorate&p.holdsData)
	d.SplitBrain = after.quorate != 0 && !slices.ContainsFunc(rings, after.quorate.SubsetOf)
	for _, group := range relayGroups(s, unsettled) {
		if p.couldBeQuorate(v, s, group) {
			d.Unsettled |= group
		}
	}
	return d, after
}

// quorateNodes returns the nodes that have quorum, given those that had it.
func (p *corosync) quorateNodes(v *Voting, had quorum.Set, s *netsim.State, rings []quorum.Set) quorum.Set {
	expected, favoured := p.expected(v), p.deviceChoice(had, s, rings)
	var quorate quorum.Set
	for _, ring := range rings {
		own := v.votes.Of(ring)
		held := own
		if ring == favoured {
			held += p.deviceVotes()
		}
		// A node that waits for all stops waiting when it meets one that has quorum.
		switch {
		case p.WaitForAll && ring&had == 0 && held < expected:
		case own >= p.needed(expected, own):
			quorate |= ring
		case held < p.needed(expected, held):
		case p.WaitForAll && held < expected:
			// A node that joins gets the device's vote too late, and goes back to waiting.
			quorate |= ring & had & s.Reach[p.host]
		default:
			quorate |= ring & s.Reach[p.host] // each node hears of the device's vote from the device
		}
		// Under lms with wait_for_all, a node that loses touch with the device keeps its
		// vote until the ring changes (qdevice-net-algo-lms.c).
		if ring == had && p.WaitForAll && p.Device != nil && p.Device.Algorithm == LMS {
			quorate |= ring &^ s.Reach[p.host]
		}
	}
	return quorate
}

// couldBeQuorate reports whether some ring within an unsettled group might have quorum.
func (p *corosync) couldBeQuorate(v *Voting, s *netsim.State, group quorum.Set) bool {
	held := v.votes.Of(group)
	if p.Device != nil && s.Reach[p.host]&group != 0 {
		held += p.deviceVotes()
	}
	return p.LastManStanding || held >= p.needed(p.expected(v), held)
}

func (p *corosync) explain(v *Voting, before Memory, s *netsim.State, d Decision) string {
	_, after := p.decide(v, before, s)
	groups := relayGroups(s, d.Live&p.nodes)
	rings := slices.DeleteFunc(slices.Clone(groups), func(group quorum.Set) bool { return !meshed(s, group) })
	favoured := p.deviceChoice(before.quorate, s, rings)

	var reasons []string
	for _, ring := range rings {
		if ring&after.quorate != 0 {
			reasons = append(reasons, p.explainRing(v, before, after, ring, ring == favoured))
		}
	}
	switch {
	case d.SplitBrain:
		return "split brain: " + strings.Join(reasons, "; and ")
	case len(reasons) > 0:
		return reasons[0]
	case d.Unsettled != 0:
		return fmt.Sprintf("unsettled: %s do not all reach each other, so Corosync keeps forming new rings", p.list(d.Unsettled))
	case len(groups) == 0:
		return "every node is down"
	}
	best := cmp.Or(favoured, v.heaviest(groups))
	why := p.explainRing(v, before, after, best, best == favoured)
	if p.Device != nil && favoured == 0 {
		why += "; the device gives no vote"
	}
	return why
}

// explainRing says why a ring has quorum, or why not.
func (p *corosync) explainRing(v *Voting, before, after Memory, ring quorum.Set, withDevice bool) string {
	expected, held, with := p.ringExpects(v, before, ring), v.votes.Of(ring), ""
	if withDevice {
		held, with = held+p.deviceVotes(), " with the device"
	}
	expected = max(expected, held)
	why := fmt.Sprintf("%s %d of %s%s", p.hold(ring), held, count(expected, "expected vote"), with)
	enough, quorate := held >= p.needed(expected, held), ring&after.quorate
	switch {
	case quorate == 0 && enough && p.WaitForAll:
		return why + ", but wait_for_all needs all nodes to meet first"
	case quorate == 0:
		return fmt.Sprintf("%s, and a quorum is %d", why, p.needed(expected, held))
	case !enough && p.Device != nil:
		why += ", and the device's last vote stands until the ring changes"
	case !enough:
		why += ", and the tie-breaker"
	case !quorum.OverHalf(held, expected):
		why += ", which is enough for two_node"
	}
	if waiting := ring &^ quorate; p.WaitForAll && waiting != 0 && waiting&before.quorate == 0 && held < expected {
		why += fmt.Sprintf(", but wait_for_all holds back %s", p.list(waiting))
	} else if waiting != 0 {
		why += fmt.Sprintf(", but only %s can know that", p.list(quorate))
	}
	if quorate&p.holdsData == 0 {
		why += ", but no server there has data"
	}
	return why
}

func (p *corosync) warnings(v *Voting) []string {
	var warnings []string
	equal := p.oneVoteEach(v)
	warn := func(applies bool, text string) {
		if applies {
			warnings = append(warnings, text)
		}
	}
	warn(p.TwoNode && !p.AutoTieBreaker, "with two_node both sides of a split have quorum, which is split brain unless fencing stops one")
	warn(p.TwoNode && p.AutoTieBreaker, "Corosync turns two_node off, since auto_tie_breaker is set")
	warn(p.AutoTieBreaker && !p.breaksTies(v), "Corosync turns auto_tie_breaker off, since the total of the votes is odd and wait_for_all is not set")
	warn(p.breaksTies(v) && !equal, "auto_tie_breaker is unsafe with unequal votes: both sides of a split can have quorum")
	warn(p.breaksTies(v) && equal && p.nodes.Len() > 2 && len(p.tieBreakers) != 1, "auto_tie_breaker moves to another node when the first is cut off, "+
		"so a second cut can leave two sides with quorum, which is split brain; name one node as the tie-breaker, or give one node a second vote instead")
	warn(p.LastManStanding && !p.lowersExpected(v), "Corosync turns last_man_standing off, since a node has more than one vote")
	warn(p.lowersExpected(v) && !p.WaitForAll, "last_man_standing without wait_for_all lets restarted nodes gain quorum beside the survivors, which is split brain")
	warn(p.Device != nil && !equal, "a quorum device counts nodes, not votes, so it may favour a side that cannot use its vote; give each node one vote")
	warn(p.ExpectedVotes > 0 && p.ExpectedVotes < v.votes.Of(p.nodes)+p.deviceVotes(), "expected_votes is below the total of the votes, so both sides of a split can have quorum")
	return warnings
}

func (p *corosync) oneVoteEach(v *Voting) bool {
	return p.nodes.SubsetOf(v.voters) && v.votes.Of(p.nodes) == int64(p.nodes.Len())
}

package rules

import (
	"cmp"
	"encoding/binary"
	"slices"

	"quorate/quorum"
)

// A nodeState is what one Corosync node remembers under auto_tie_breaker and
// last_man_standing, where two nodes of a ring can differ. The zero value is that of a
// node that has just started.
type nodeState struct {
	ring quorum.Set // its present ring
	// lowest and highest are 1 more than the nodes with those ids in the last ring that
	// held a full quorum, or 0 if there was none. So the tie-breaker moves when it fails.
	lowest, highest uint8
	lowered         uint8 // the expected votes, if last_man_standing has changed them
}

const nodeStateSize = 8 + 3

func (m Memory) node(server int) nodeState {
	if m.nodes == "" {
		return nodeState{}
	}
	b := []byte(m.nodes[server*nodeStateSize:][:nodeStateSize])
	return nodeState{quorum.Set(binary.LittleEndian.Uint64(b)), b[8], b[9], b[10]}
}

func (n nodeState) put(nodes []byte, server int) {
	b := nodes[server*nodeStateSize:]
	binary.LittleEndian.PutUint64(b, uint64(n.ring))
	b[8], b[9], b[10] = n.lowest, n.highest, n.lowered
}

// breaksTies reports whether auto_tie_breaker is in force. Corosync turns it off if the
// total is odd, unless wait_for_all is set.
func (p *corosync) breaksTies(v *Voting) bool {
	return p.AutoTieBreaker && (p.WaitForAll || v.votes.Of(p.nodes)%2 == 0)
}

// lowersExpected reports whether last_man_standing is in force. Corosync turns it off if a
// node has more than one vote.
func (p *corosync) lowersExpected(v *Voting) bool {
	return p.LastManStanding && v.votes.Of(p.nodes) == int64((v.voters&p.nodes).Len())
}

// stepNodes returns the memory of all nodes once the given rings have formed.
func (p *corosync) stepNodes(v *Voting, before Memory, rings []quorum.Set, unsettled quorum.Set) Memory {
	var buffer [quorum.MaxServers * nodeStateSize]byte
	nodes, quorate := buffer[:len(p.servers)*nodeStateSize], quorum.Set(0)
	for server := range unsettled.Members() {
		n := before.node(server)
		n.ring = 0
		n.put(nodes, server)
	}
	for _, ring := range rings {
		if before.node(ring.First()).ring != ring {
			quorate |= p.formRing(v, before, ring, nodes)
			continue
		}
		quorate |= before.quorate & ring
		for server := range ring.Members() {
			before.node(server).put(nodes, server)
		}
	}
	return Memory{quorate: quorate, nodes: string(nodes)}
}

// ringExpects returns the fewest votes that any of some nodes expects.
func (p *corosync) ringExpects(v *Voting, before Memory, nodes quorum.Set) int64 {
	expected := p.expected(v)
	for server := range nodes.Members() {
		if lowered := before.node(server).lowered; lowered > 0 {
			expected = min(expected, int64(lowered))
		}
	}
	return expected
}

// formRing writes the states of the nodes of a new ring, and returns those with quorum.
func (p *corosync) formRing(v *Voting, before Memory, ring quorum.Set, nodes []byte) quorum.Set {
	held, anyHad := v.votes.Of(ring), ring&before.quorate != 0
	usual, fewest := p.expected(v), p.ringExpects(v, before, ring)
	// A node adopts lower expected votes only in a ring that brings quorum with it.
	expects := func(n nodeState) int64 {
		if anyHad {
			return fewest
		}
		return cmp.Or(int64(n.lowered), usual)
	}

	var quorate, full quorum.Set
	lowers := false
	for server := range ring.Members() {
		n := before.node(server)
		expected := expects(n)
		switch needed := p.needed(expected, held); {
		case p.WaitForAll && !anyHad && held < expected:
		case held >= needed:
			quorate, full = quorate.With(server), full.With(server)
			lowers = lowers || n.ring&^ring != 0
		// A ring that lost a quorum's worth of nodes may face a quorate other side.
		case p.breaksTies(v) && held == expected/2 && int64(n.ring.Len()-ring.Len()) < needed && p.winsTie(n, ring):
			quorate = quorate.With(server)
			lowers = lowers || n.lowest > 0 && ring.Has(int(n.lowest-1))
		}
	}
	if lowers = lowers && p.lowersExpected(v); lowers {
		// The window of last_man_standing is taken to end before the next event.
		quorate, full = ring, ring
	}

	for server := range ring.Members() {
		n := before.node(server)
		expected := max(expects(n), held)
		if lowers {
			expected = held
		}
		if n.ring = ring; full.Has(server) {
			n.lowest, n.highest = p.ends(ring)
		}
		if quorate != 0 && p.lowersExpected(v) {
			if n.lowered = 0; expected < usual {
				n.lowered = uint8(expected)
			}
		}
		n.put(nodes, server)
	}
	return quorate
}

// ends returns the fields lowest and highest of a nodeState for a ring. Those that the
// options never read stay 0, so that equivalent memories are equal.
func (p *corosync) ends(ring quorum.Set) (lowest, highest uint8) {
	byID := p.AutoTieBreaker && len(p.tieBreakers) == 0
	if byID && !p.Highest || p.AutoTieBreaker && p.LastManStanding {
		lowest = uint8(p.lowest(ring) + 1)
	}
	if byID && p.Highest {
		highest = uint8(p.highest(ring) + 1)
	}
	return lowest, highest
}

// winsTie reports whether a node that was in the state n finds the tie-breaker in its ring.
// Of a list of tie-breakers, one counts only if none before it was in the previous ring,
// since that one might now be on the other side.
func (p *corosync) winsTie(n nodeState, ring quorum.Set) bool {
	if len(p.tieBreakers) > 0 {
		first := slices.IndexFunc(p.tieBreakers, ring.Has)
		return first >= 0 && !slices.ContainsFunc(p.tieBreakers[:first], n.ring.Has)
	}
	chosen := n.lowest
	if p.Highest {
		chosen = n.highest
	}
	return chosen > 0 && ring.Has(int(chosen-1))
}

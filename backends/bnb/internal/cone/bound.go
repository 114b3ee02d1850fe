package cone

import "slices"

// A certifier turns prices into a bound that is exact whatever errors they hold.
//
// Votes that satisfy the clauses pay a penalty of at least
//
//	Σ price(C) + Σ_variables min over its literals l of (penalty(l) − Σ_{C∋l} price(C)),
//
// for any prices ≥ 0, since each clause refunds its price at least once.
type certifier struct {
	net [][2]int64 // for each slot: the penalty less refunds of true, and of false
}

// maxRefunds keeps every sum within an int64, beside penalties that sum to 2^60.
const maxRefunds = 1 << 62

// bound returns a weight that no votes in the node exceed.
func (c *certifier) bound(s *state, r *relaxation) int64 {
	c.net = slices.Grow(c.net[:0], len(r.variables))[:len(r.variables)]
	for slot, v := range r.used() {
		c.net[slot] = [2]int64{s.penalty[v], s.penalty[s.not(v)]}
	}
	var penalty, refunds int64
	for _, cl := range s.clauses {
		if !(cl.price >= 1 && cl.price*float32(cl.size) < maxRefunds/2) {
			continue
		}
		price := int64(cl.price)
		if refunds += price * int64(cl.size); refunds > maxRefunds {
			break
		}
		penalty += price
		for _, l := range s.of(cl) {
			if v := s.variable(l); l == v {
				c.net[r.slots[v]][0] -= price
			} else {
				c.net[r.slots[v]][1] -= price
			}
		}
	}
	for _, net := range c.net[spareSlots:] {
		penalty += min(net[0], net[1])
	}
	return s.ceiling - penalty
}

// fixDear fixes each literal whose reverse would use up the room between the last
// bound and the best weight known.
func (c *certifier) fixDear(s *state, r *relaxation, room int64) {
	for slot, v := range r.used() {
		if extra := c.net[slot][1] - c.net[slot][0]; extra >= room {
			s.fix(v)
		} else if -extra >= room {
			s.fix(s.not(v))
		}
	}
	for _, l := range s.weighty {
		if s.penalty[s.not(l)] < room {
			break
		}
		if r.slots[s.variable(l)] == 0 && !s.fixed(l) {
			s.fix(l)
		}
	}
}

package cone

// A certifier turns prices into a bound that is exact whatever errors they hold.
//
// Votes that satisfy the clauses pay a penalty of at least
//
//	Σ price(C) + Σ_variables min over its literals l of (penalty(l) − Σ_{C∋l} price(C)),
//
// for any prices ≥ 0, since each clause refunds its price at least once.
type certifier struct {
	net []int64 // of each ref: its penalty less its refunds
}

// maxRefunds keeps every sum within an int64, beside penalties that sum to 2^60.
const maxRefunds = 1 << 62

// bound returns a weight that no votes in the node exceed.
func (c *certifier) bound(s *state, n *slotting) int64 {
	c.net = zeroed(c.net, 2*len(n.variables))
	var penalty, refunds int64
	for _, cl := range s.clauses {
		if !(cl.price >= 0 && cl.price*float32(cl.size) < maxRefunds/2) {
			continue
		}
		price := int64(cl.price)
		if refunds += price * int64(cl.size); refunds > maxRefunds {
			break
		}
		penalty += price
		for _, l := range n.of(cl) {
			c.net[l] -= price
		}
	}
	for slot, v := range n.used() {
		c.net[2*slot] += max(-s.lean[v], 0)
		c.net[2*slot+1] += max(s.lean[v], 0)
		penalty += min(c.net[2*slot], c.net[2*slot+1])
	}
	return s.ceiling - penalty
}

// fixDear fixes each literal whose reverse would use up the room between the last
// bound and the best weight known.
func (c *certifier) fixDear(s *state, n *slotting, room int64) {
	for slot, v := range n.used() {
		if extra := c.net[2*slot+1] - c.net[2*slot]; extra >= room {
			s.fix(v)
		} else if -extra >= room {
			s.fix(s.not(v))
		}
	}
	for _, l := range s.weighty {
		if s.stake(l) < room {
			break
		}
		if !s.fixed(l) && !n.uses(s.variable(l)) {
			s.fix(l)
		}
	}
}

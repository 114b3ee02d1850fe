package cone

import (
	"cmp"
	"math/bits"
	"slices"

	"quorate/quorum"
)

const (
	// minViolation is the number of levels by which a clause must be violated to be added.
	minViolation = 13
	// clausesPerComparison limits what one comparison adds in a round.
	clausesPerComparison = 100
)

// A reach limits the comparisons that come into use in a round.
type reach struct {
	servers int // the most servers in one
	fresh   int // their number
}

var fullReach = reach{servers: maxCompared, fresh: 100}

// A comparer finds the violated clauses "A+S wins and A+T loses only if v(S) > v(T)"
// in a dense space.
type comparer struct {
	found  []uint32
	worth  []float32 // of each set found
	unused []unusedComparison
}

// An unusedComparison is in no clause yet, but no value of it satisfies them all.
type unusedComparison struct {
	l           literal
	over, under int
}

// separate adds clauses and counts them.
func (c *comparer) separate(s *state, n *slotting, r reach) (added int) {
	groups := s.levels[len(s.comparisons):]
	c.unused = c.unused[:0]
	for k, p := range s.comparisons {
		l := literal(k)
		inUse := n.uses(l) || s.fixed(l)
		if !inUse && k >= s.bySize[r.servers] {
			continue
		}
		s.work += 20 + int64(s.all)>>(p.size()+4)
		over, under := spread(groups, s.scan(p))
		switch {
		case inUse:
			added += c.cut(s, l, over) + c.cut(s, s.not(l), under)
		case over+under > int(highest)+minViolation:
			c.unused = append(c.unused, unusedComparison{l, over, under})
		}
	}
	// Comparisons of fewer servers are in more clauses, and so do more.
	slices.SortStableFunc(c.unused, func(a, b unusedComparison) int {
		return cmp.Or(cmp.Compare(s.comparisons[a.l].size(), s.comparisons[b.l].size()), cmp.Compare(b.over+b.under, a.over+a.under))
	})
	for _, u := range c.unused[:min(len(c.unused), r.fresh)] {
		s.setValue(u.l, float32(u.over)/float32(u.over+u.under))
		added += c.cut(s, u.l, u.over) + c.cut(s, s.not(u.l), u.under)
	}
	return added
}

// scan returns the scan of A+S against A+T. One server is never in A, since putting
// the rest of the servers in A's place gives the same clause.
func (s *space) scan(p plane) scan {
	rest := uint32(s.all &^ (p.plus | p.minus))
	return scan{uint32(p.plus), uint32(p.minus), rest &^ (1 << (bits.Len32(rest) - 1))}
}

// cut adds the violated clauses that would make the comparison l hold, given the most
// by which A+S exceeds A+T.
func (c *comparer) cut(s *state, l literal, over int) (added int) {
	limit := int(s.levels[l]) + minViolation
	if over <= limit {
		return 0
	}
	p := s.plane(l)
	c.found = exceeding(c.found[:0], s.levels[len(s.comparisons):], s.scan(p), level(limit))
	if len(c.found) > clausesPerComparison {
		c.keepWeightiest(s, l)
	}
	for _, from := range c.found {
		a := quorum.Set(from)
		if s.add(s.not(s.group(a|p.plus)), s.group(a|p.minus), l) {
			added++
		}
	}
	return added
}

// keepWeightiest keeps the sets whose clauses seem dearest to mend, by dropping those
// below the average until few enough are left.
func (c *comparer) keepWeightiest(s *state, l literal) {
	p := s.plane(l)
	c.worth = resized(c.worth, len(c.found))
	var sum float32
	for i, from := range c.found {
		winner, loser := s.group(quorum.Set(from)|p.plus), s.group(quorum.Set(from)|p.minus)
		violation := int(s.levels[winner]) - int(s.levels[loser]) - int(s.levels[l])
		c.worth[i] = float32(violation) * float32(1+min(s.stake(winner), s.stake(loser)))
		sum += c.worth[i]
	}
	for len(c.found) > clausesPerComparison {
		average, kept := sum/float32(len(c.found)), 0
		sum = 0
		for i, from := range c.found {
			if c.worth[i] > average {
				sum += c.worth[i]
				c.found[kept], c.worth[kept] = from, c.worth[i]
				kept++
			}
		}
		if kept == 0 || kept == len(c.found) { // they are all alike
			kept = clausesPerComparison
		}
		c.found = c.found[:kept]
	}
}

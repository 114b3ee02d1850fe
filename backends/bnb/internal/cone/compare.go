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

// A scope limits the comparisons that enter the relaxation in one round.
type scope struct {
	servers int // the most servers in one
	fresh   int // their number
}

var fullScope = scope{servers: maxCompared, fresh: 100}

// A comparisonSeparator finds the violated clauses "if A+S wins and A+T loses, then v(S)
// > v(T)" in a dense space.
type comparisonSeparator struct {
	found  []uint32
	score  []float32 // of each set found
	unused []unusedComparison
}

// An unusedComparison is in no clause of the relaxation yet, and each of its values would
// violate some clause.
type unusedComparison struct {
	l           literal
	over, under int
}

// separate adds violated clauses, and returns their number.
func (c *comparisonSeparator) separate(s *state, n *columns, r scope) (added int) {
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
	// Comparisons of fewer servers come first, because they occur in more clauses.
	slices.SortStableFunc(c.unused, func(a, b unusedComparison) int {
		return cmp.Or(cmp.Compare(s.comparisons[a.l].size(), s.comparisons[b.l].size()), cmp.Compare(b.over+b.under, a.over+a.under))
	})
	for _, u := range c.unused[:min(len(c.unused), r.fresh)] {
		s.setValue(u.l, float32(u.over)/float32(u.over+u.under))
		added += c.cut(s, u.l, u.over) + c.cut(s, s.not(u.l), u.under)
	}
	return added
}

// scan returns the scan that compares A+S with A+T for every A. One server is left out of
// every A, since A and its complement among the other servers give the same clause.
func (s *space) scan(p halfspace) scan {
	rest := uint32(s.all &^ (p.plus | p.minus))
	return scan{uint32(p.plus), uint32(p.minus), rest &^ (1 << (bits.Len32(rest) - 1))}
}

// cut adds the violated clauses that contain the comparison l. Over is the most by which
// the level of any A+S exceeds that of A+T.
func (c *comparisonSeparator) cut(s *state, l literal, over int) (added int) {
	limit := int(s.levels[l]) + minViolation
	if over <= limit {
		return 0
	}
	p := s.halfspace(l)
	c.found = exceeding(c.found[:0], s.levels[len(s.comparisons):], s.scan(p), level(limit))
	if len(c.found) > clausesPerComparison {
		c.keepCostliest(s, l)
	}
	for _, from := range c.found {
		a := quorum.Set(from)
		if s.add(s.not(s.group(a|p.plus)), s.group(a|p.minus), l) {
			added++
		}
	}
	return added
}

// keepCostliest keeps the sets A with the highest score, which is the violation of the
// clause times the lesser cost of its two splits. It repeatedly drops those below the
// average until few enough are left.
func (c *comparisonSeparator) keepCostliest(s *state, l literal) {
	p := s.halfspace(l)
	c.score = resized(c.score, len(c.found))
	var sum float32
	for i, from := range c.found {
		winner, loser := s.group(quorum.Set(from)|p.plus), s.group(quorum.Set(from)|p.minus)
		violation := int(s.levels[winner]) - int(s.levels[loser]) - int(s.levels[l])
		c.score[i] = float32(violation) * float32(1+min(s.cost(winner), s.cost(loser)))
		sum += c.score[i]
	}
	for len(c.found) > clausesPerComparison {
		average, kept := sum/float32(len(c.found)), 0
		sum = 0
		for i, from := range c.found {
			if c.score[i] > average {
				sum += c.score[i]
				c.found[kept], c.score[kept] = from, c.score[i]
				kept++
			}
		}
		if kept == 0 || kept == len(c.found) { // they are all alike
			kept = clausesPerComparison
		}
		c.found = c.found[:kept]
	}
}

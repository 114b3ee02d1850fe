package cone

import (
	"cmp"
	"math/bits"
	"slices"

	"quorate/backends/bnb/internal/task"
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
	blocks      []block
	over, under []quorum.Set // the sets A found for a comparison, and for its negation
	score       []float32    // of each set found
	unused      []unusedComparison
}

// An unusedComparison is in no clause of the relaxation yet, and each of its values would
// violate some clause.
type unusedComparison struct {
	l           literal
	over, under int
}

// separate adds violated clauses, and returns their number.
func (c *comparisonSeparator) separate(s *state, r scope) (added int) {
	groups := s.levels[len(s.comparisons):]
	c.unused = c.unused[:0]
	for k, p := range s.comparisons {
		switch l := literal(k); {
		case s.uses(l) || s.fixed(l):
			added += c.cut(s, l)
		case k < s.bySize[r.servers]:
			s.work += 20 + int64(s.all)>>(p.size()+4)
			if over, under := spread(groups, s.scan(p)); over+under > int(highest)+minViolation {
				c.unused = append(c.unused, unusedComparison{l, over, under})
			}
		}
	}
	// Comparisons of fewer servers come first, because they occur in more clauses.
	slices.SortStableFunc(c.unused, func(a, b unusedComparison) int {
		return cmp.Or(cmp.Compare(s.comparisons[a.l].size(), s.comparisons[b.l].size()), cmp.Compare(b.over+b.under, a.over+a.under))
	})
	for _, u := range c.unused[:min(len(c.unused), r.fresh)] {
		s.setValue(u.l, float32(u.over)/float32(u.over+u.under))
		added += c.cut(s, u.l)
	}
	return added
}

// scan returns the scan that compares A+S with A+T for every A. One server is left out of
// every A, since A and its complement among the other servers give the same clause.
func (s *space) scan(p halfspace) scan {
	rest := uint32(s.all &^ (p.plus | p.minus))
	return scan{uint32(p.plus), uint32(p.minus), rest &^ (1 << (bits.Len32(rest) - 1))}
}

// cut adds the clauses that contain the comparison l or its negation, and are violated.
func (c *comparisonSeparator) cut(s *state, l literal) (added int) {
	p := s.halfspace(l)
	limit := func(l literal) level { return level(min(int(s.levels[l])+minViolation, int(fixedTrue))) }
	c.blocks = task.Resized(c.blocks, int(s.all)/128+1)
	count := exceeding(c.blocks, s.levels[len(s.comparisons):], s.scan(p), limit(l), limit(s.not(l)))
	s.work += 20 + int64(s.all)>>(p.size()+5)
	over, under := c.over[:0], c.under[:0]
	for _, b := range c.blocks[:count] {
		for rest := b.over; rest != 0; rest &= rest - 1 {
			over = append(over, quorum.Set(b.from)+quorum.Set(bits.TrailingZeros64(rest)))
		}
		for rest := b.under; rest != 0; rest &= rest - 1 {
			under = append(under, quorum.Set(b.from)+quorum.Set(bits.TrailingZeros64(rest)))
		}
	}
	c.over, c.under = over, under
	return c.add(s, l, p, over) + c.add(s, s.not(l), halfspace{p.minus, p.plus}, under)
}

// add adds the clause of the comparison l, which states p, for each of some sets A.
func (c *comparisonSeparator) add(s *state, l literal, p halfspace, sets []quorum.Set) (added int) {
	s.work += int64(15 * len(sets))
	if len(sets) > clausesPerComparison {
		sets = c.costliest(s, l, sets)
	}
	offset := literal(len(s.comparisons))
	for _, a := range sets {
		if s.addTriple(s.not(offset+literal(a|p.plus)), offset+literal(a|p.minus), l) {
			added++
		}
	}
	return added
}

// costliest returns the sets A with the highest score, which is the violation of the
// clause times the lesser cost of its two splits. It repeatedly drops those below the
// average until few enough are left.
func (c *comparisonSeparator) costliest(s *state, l literal, sets []quorum.Set) []quorum.Set {
	p := s.halfspace(l)
	c.score = task.Resized(c.score, len(sets))
	var sum float32
	for i, from := range sets {
		winner, loser := s.group(from|p.plus), s.group(from|p.minus)
		violation := int(s.levels[winner]) - int(s.levels[loser]) - int(s.levels[l])
		c.score[i] = float32(violation) * float32(1+min(s.cost(winner), s.cost(loser)))
		sum += c.score[i]
	}
	for len(sets) > clausesPerComparison {
		average, kept := sum/float32(len(sets)), 0
		sum = 0
		for i, from := range sets {
			if c.score[i] > average {
				sum += c.score[i]
				sets[kept], c.score[kept] = from, c.score[i]
				kept++
			}
		}
		if kept == 0 || kept == len(sets) { // they are all alike
			kept = clausesPerComparison
		}
		sets = sets[:kept]
	}
	return sets
}

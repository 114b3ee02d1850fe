package prover

import (
	"cmp"
	"math/bits"
	"slices"

	"quorate/quorum"
)

// A comparison is two small disjoint sets of servers, S and T. For any other set A, if A+S
// wins and A+T does not, then S has more votes than T. These clauses of three literals nearly
// describe the voting systems, and branching on one comparison tightens thousands of them.
type comparison struct {
	left, right       quorum.Set
	forward, backward literal // left has more votes; right has
}

func (c comparison) size() int { return (c.left | c.right).Len() }

const (
	// maxCompared is the most servers in a comparison.
	maxCompared = 4
	// levels is the number of steps to which values are rounded for a scan.
	levels = 127
	// These limit the comparisons that an ordinary and a thorough round bring into use.
	freshComparisons, thoroughComparisons = 15, 100
	maxCutsPerComparison                  = 100
)

// listComparisons lists those whose sides differ in size by at most one, the smallest first.
func (s *search) listComparisons() {
	for size := 1; size <= maxCompared && size < s.Size(); size++ {
		for both := quorum.Set(1); both < s.all; both++ {
			if both.Len() != size {
				continue
			}
			for left := both; left != 0; left = (left - 1) & both {
				if right := both &^ left; left.Len() == (size+1)/2 && (size%2 == 1 || left.Has(both.First())) {
					s.comparisons = append(s.comparisons, comparison{left, right, s.beats(left, right), s.beats(right, left)})
				}
			}
		}
	}
}

// others returns the servers from which A is drawn. With ties broken, the rest of the servers
// in place of A give the same clause, so one server is left out.
func (s *search) others(c comparison) quorum.Set {
	others := s.all &^ (c.left | c.right)
	if s.tieBroken {
		return others & quorum.All(bits.Len64(uint64(others))-1)
	}
	return others
}

// spread returns the most by which the level of A+left exceeds that of A+right, and the reverse.
// It works on the eight levels of a word at once.
func (s *search) spread(c comparison) (over, under int) {
	const top = 0x8080808080808080 // a spare bit above each level
	// greater returns, in each byte, the greater of two levels.
	greater := func(a, b uint64) uint64 {
		excess := (a | top) - b
		keep := excess & top
		return b + excess&(keep-keep>>7)
	}
	others := s.others(c)
	var lanes uint64
	for a := others & 7; ; a = (a - 1) & others & 7 {
		if lanes |= 0x7f << (8 * a); a == 0 {
			break
		}
	}
	var overs, unders uint64
	words, high := s.level, others>>3
	left, leftShift, right, rightShift := c.left>>3, 8*(c.left&7), c.right>>3, 8*(c.right&7)
	for a := high; ; a = (a - 1) & high {
		x, y := words[a|left]>>leftShift&lanes, words[a|right]>>rightShift&lanes
		if most := greater(x, y); x != y {
			overs, unders = greater(overs, most-y), greater(unders, most-x)
		}
		if a == 0 {
			break
		}
	}
	for ; overs|unders != 0; overs, unders = overs>>8, unders>>8 {
		over, under = max(over, int(overs&0xff)), max(under, int(unders&0xff))
	}
	return over, under
}

func (s *search) levelOf(g quorum.Set) int { return int(uint8(s.level[g>>3] >> (8 * (g & 7)))) }

// separateComparisons adds broken clauses of the comparisons that are in use. It also brings
// some others into use, if no value of theirs would meet all their clauses.
func (s *search) separateComparisons(n *node, thorough bool) {
	clear(s.level)
	for g, l := range s.groups {
		s.level[g>>3] |= uint64(s.value(l)*levels+0.5) << (8 * (g & 7))
	}
	type candidate struct {
		comparison
		over, under int
	}
	var candidates []candidate
	largest, fresh := maxCompared-1, freshComparisons
	if thorough {
		largest, fresh = maxCompared, thoroughComparisons
	}
	known := func(l literal) bool { return s.isFixed(l.variable()) || s.relaxation.has(l.variable()) }
	for _, c := range s.comparisons {
		inUse := known(c.forward) || known(c.backward)
		if !inUse && c.size() > largest {
			continue
		}
		if over, under := s.spread(c); inUse {
			s.cutComparison(n, c, over, under)
		} else if float32(over+under) > levels*(1+minViolation) {
			candidates = append(candidates, candidate{c, over, under})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.size(), b.size()), cmp.Compare(b.over+b.under, a.over+a.under))
	})
	for _, c := range candidates[:min(fresh, len(candidates))] {
		share := float32(c.over) / float32(c.over+c.under)
		s.setValue(c.forward, share)
		s.setValue(c.backward, 1-share)
		s.cutComparison(n, c.comparison, c.over, c.under)
	}
}

func (s *search) cutComparison(n *node, c comparison, over, under int) {
	before := len(n.cuts)
	s.cutDirection(n, c, over)
	s.cutDirection(n, comparison{c.right, c.left, c.backward, c.forward}, under)
	if !s.tieBroken && (len(n.cuts) > before || s.violated(c.forward.not(), c.backward.not())) {
		s.addCut(n, exclusion(c.forward, c.backward))
	}
}

// cutDirection adds the broken clauses that would make c.forward true. If there are many, it
// takes those that would cost the most weight to meet.
func (s *search) cutDirection(n *node, c comparison, over int) {
	limit := int((s.value(c.forward) + minViolation) * levels)
	if over <= limit {
		return
	}
	type broken struct {
		winner, loser literal
		cost          float32
	}
	var found []broken
	stake := func(l literal) float32 {
		if s.isFixed(l.variable()) {
			return 1e18
		}
		return float32(1 + max(s.gains[l.variable()], -s.gains[l.variable()]))
	}
	var least float32 // the cost that a clause must pass to be kept
	trim := func() {
		if len(found) > maxCutsPerComparison {
			slices.SortFunc(found, func(a, b broken) int { return cmp.Compare(b.cost, a.cost) })
			found, least = found[:maxCutsPerComparison], found[maxCutsPerComparison].cost
		}
	}
	others := s.others(c)
	for a := others; ; a = (a - 1) & others {
		if excess := s.levelOf(a|c.left) - s.levelOf(a|c.right) - limit; excess > 0 {
			winner, loser := s.groups[a|c.left], s.groups[a|c.right]
			if cost := (float32(excess) + minViolation*levels) * min(stake(winner), stake(loser)); cost > least {
				found = append(found, broken{winner, loser, cost})
			}
		}
		if len(found) == 2*maxCutsPerComparison {
			trim()
		}
		if a == 0 {
			break
		}
	}
	trim()
	for _, b := range found {
		s.addCut(n, exchange(b.winner, b.loser, c.forward))
	}
}

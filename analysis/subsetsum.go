package analysis

import (
	"cmp"
	"slices"
	"sort"

	"quorate/quorum"
)

const (
	// tabled is the number of servers whose subsets are listed in two tables that
	// meet in the middle. Each table then takes at most 16 MB.
	tabled = 40
	// sweepBudget bounds the table entries that one search reads. It allows a full
	// sweep for every subset of eight more servers.
	sweepBudget = 300 << (tabled/2 + 1)
	// branchCost is the price of a branch, in table entries.
	branchCost = 100
	// coverSpans bounds the size of a cover.
	coverSpans = 1024
)

type answer int

const (
	no answer = iota
	yes
	unknown
)

// A span is the integers from lo to hi, inclusive.
type span struct{ lo, hi int64 }

func (s span) plus(n int64) span { return span{s.lo + n, s.hi + n} }

// A subset is some servers with the sum of their votes.
type subset struct {
	sum     int64
	servers quorum.Set
}

// A subsetSearch branches on the servers with the most votes, and settles the last
// of them by Horowitz and Sahni's two tables. Its time does not grow with the size
// of the votes.
type subsetSearch struct {
	votes quorum.Votes
	order []int
	// covers[i] contains every sum over order[i:]. It rules out at once the targets
	// that fall between clusters of sums, as they do when votes are nearly equal.
	covers      [][]span
	left, right []subset
	budget      int
}

// findSubset looks for some of the servers in order, which is descending by votes,
// whose votes add up to a number within target.
func findSubset(v quorum.Votes, order []int, target span) (quorum.Set, answer) {
	var divisor int64
	for _, i := range order {
		for rest := v[i]; rest != 0; {
			divisor, rest = rest, divisor%rest
		}
	}
	if divisor > 1 && target.hi-target.hi%divisor < target.lo {
		return 0, no
	}
	s := subsetSearch{votes: v, order: order, covers: make([][]span, len(order)+1), budget: sweepBudget}
	s.covers[len(order)] = []span{{0, 0}}
	for i, server := range slices.Backward(order) {
		s.covers[i] = widen(s.covers[i+1], v[server])
	}
	return s.branch(0, target)
}

func (s *subsetSearch) branch(depth int, target span) (quorum.Set, answer) {
	cover := s.covers[depth]
	first := sort.Search(len(cover), func(i int) bool { return cover[i].hi >= target.lo })
	switch s.budget -= branchCost; {
	case first == len(cover) || cover[first].lo > target.hi:
		return 0, no
	case s.budget < 0:
		return 0, unknown
	case len(s.order)-depth <= tabled:
		return s.sweep(s.order[depth:], target)
	}
	// Sums are densest at half of the total, so steer the target towards there.
	server := s.order[depth]
	choices := [2]subset{{}, {s.votes[server], quorum.SetOf(server)}}
	if target.lo+target.hi > cover[len(cover)-1].hi {
		slices.Reverse(choices[:])
	}
	for _, c := range choices {
		switch rest, found := s.branch(depth+1, target.plus(-c.sum)); found {
		case yes:
			return rest | c.servers, yes
		case unknown:
			return 0, unknown
		}
	}
	return 0, no
}

func (s *subsetSearch) sweep(servers []int, target span) (quorum.Set, answer) {
	if s.left == nil {
		middle := len(servers) / 2
		s.left, s.right = subsetSums(s.votes, servers[:middle]), subsetSums(s.votes, servers[middle:])
	}
	s.budget -= len(s.left) + len(s.right)
	for i, j := 0, len(s.right)-1; i < len(s.left) && j >= 0; {
		switch sum := s.left[i].sum + s.right[j].sum; {
		case sum < target.lo:
			i++
		case sum > target.hi:
			j--
		default:
			return s.left[i].servers | s.right[j].servers, yes
		}
	}
	return 0, no
}

// subsetSums returns one subset of the servers for each sum, in ascending order.
func subsetSums(v quorum.Votes, servers []int) []subset {
	sums := []subset{{}}
	for _, server := range servers {
		merged, without := make([]subset, 0, 2*len(sums)), sums
		for _, s := range sums {
			with := subset{s.sum + v[server], s.servers.With(server)}
			for len(without) > 0 && without[0].sum <= with.sum {
				merged, without = append(merged, without[0]), without[1:]
			}
			if merged[len(merged)-1].sum != with.sum {
				merged = append(merged, with)
			}
		}
		sums = merged
	}
	return sums
}

// widen returns a cover of the numbers in a cover, with and without votes added.
// It closes the narrowest gaps to stay within coverSpans.
func widen(cover []span, votes int64) []span {
	spans := slices.Clone(cover)
	for _, s := range cover {
		spans = append(spans, s.plus(votes))
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.lo, b.lo) })
	if spans = closeGaps(spans, 1); len(spans) <= coverSpans {
		return spans
	}
	gaps := make([]int64, len(spans)-1)
	for i := range gaps {
		gaps[i] = spans[i+1].lo - spans[i].hi
	}
	slices.Sort(gaps)
	return closeGaps(spans, gaps[len(gaps)-coverSpans])
}

// closeGaps joins, in place, the sorted spans that are at most gap apart.
func closeGaps(spans []span, gap int64) []span {
	joined := spans[:1]
	for _, s := range spans[1:] {
		if last := &joined[len(joined)-1]; s.lo-last.hi <= gap {
			last.hi = max(last.hi, s.hi)
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}

package export

import (
	"cmp"
	"slices"

	"quorate/quorum"
)

// maxSums is the most distinct subset sums that are listed for one assignment. Only
// many servers with votes in the thousands have more.
const maxSums = 1 << 14

// intersect reports whether every quorum under a shares a server with every quorum
// under b. Once the pathfinder has run out of work it says no, which only makes the
// steps smaller.
//
// This is a knapsack problem: is there a set that holds over half of a, and leaves
// over half of b to the others? It is solved by dynamic programming over the Pareto
// front of the pairs of sums (Nemhauser and Ullmann): a set is dropped as soon as
// another one holds as much of a with no more of b.
func (f *pathfinder) intersect(a, b quorum.Votes) bool {
	totalA, totalB := a.Total(), b.Total()
	front := []sums{{}}
	for i := range a {
		if f.work += len(front); f.work > maxWork {
			return false
		}
		for _, s := range front {
			if s = (sums{s.a + a[i], s.b + b[i]}); quorum.OverHalf(totalB-s.b, totalB) {
				front = append(front, s)
			}
		}
		slices.SortFunc(front, func(s, t sums) int { return cmp.Or(cmp.Compare(s.b, t.b), cmp.Compare(t.a, s.a)) })
		kept := front[:1]
		for _, s := range front[1:] {
			if s.a > kept[len(kept)-1].a {
				kept = append(kept, s)
			}
		}
		if front = kept; quorum.OverHalf(kept[len(kept)-1].a, totalA) {
			return false
		}
	}
	return true
}

// sums are the votes that one set of servers holds under two assignments.
type sums struct{ a, b int64 }

// safeRange returns the least and the most votes to which one server can go in a
// single step, so that every quorum before the step meets every quorum after it.
//
// Split the other servers into two sides, of which one leads by d votes. While the
// server has fewer than d votes, the leading side wins alone. With more than d, the
// other side wins with the server's help. A step therefore may reach such a lead, but
// not pass it. All leads have the same parity, so a change by one vote is always safe.
func (f *pathfinder) safeRange(v quorum.Votes, server int) (least, most int64) {
	own := v[server]
	held := []int64{0}
	for i, votes := range v {
		if i == server || votes == 0 {
			continue
		}
		if f.work += len(held) / 8; len(held) > maxSums {
			return max(own-1, 0), own + 1
		}
		held = addToSums(held, votes)
	}
	least, most = 0, quorum.MaxVote
	others := v.Total() - own
	for _, side := range held {
		switch lead := side - (others - side); {
		case lead < own:
			least = max(least, lead)
		case lead > own:
			most = min(most, lead)
		}
	}
	return least, most
}

// addToSums returns the ascending, distinct sums that come from adding votes, or not,
// to each of some ascending sums.
func addToSums(held []int64, votes int64) []int64 {
	merged := make([]int64, 0, 2*len(held))
	without := held
	for _, sum := range held {
		for len(without) > 0 && without[0] <= sum+votes {
			if without[0] < sum+votes {
				merged = append(merged, without[0])
			}
			without = without[1:]
		}
		merged = append(merged, sum+votes)
	}
	return merged
}

// critical returns the servers without which the others have no quorum.
func critical(v quorum.Votes) quorum.Set {
	var servers quorum.Set
	total := v.Total()
	for i, votes := range v {
		if !quorum.OverHalf(total-votes, total) {
			servers = servers.With(i)
		}
	}
	return servers
}

package exhaustive

import (
	"cmp"
	"slices"
	"sync"

	"quorate/quorum"
)

// A family is a set of groups: bit g stands for the group g.
type family [1 << MaxServers / 8]uint8

// A system is some votes with the groups that win under them.
type system struct {
	votes   [MaxServers]uint8
	voters  quorum.Set
	total   int
	winners family
}

func newSystem(votes []uint8) system {
	var s system
	copy(s.votes[:], votes)
	s.voters = s.assignment(len(votes)).Voters()
	sums := make([]int, 1<<len(votes))
	for g := quorum.Set(1); g <= quorum.All(len(votes)); g++ {
		sums[g] = sums[g.Without(g.First())] + int(votes[g.First()])
	}
	s.total = sums[len(sums)-1]
	for g, sum := range sums {
		if quorum.OverHalf(int64(sum), int64(s.total)) {
			s.winners[g/8] |= 1 << (g % 8)
		}
	}
	return s
}

func (s system) assignment(n int) quorum.Votes {
	v := make(quorum.Votes, n)
	for i := range v {
		v[i] = int64(s.votes[i])
	}
	return v
}

// dominates reports whether s is at least as good as t: it needs no other voter and no greater total,
// and every group that wins in t wins in s. No table and no requirement then favours t.
func (s system) dominates(t system) bool {
	for i, winners := range t.winners {
		if winners&^s.winners[i] != 0 {
			return false
		}
	}
	return s.voters.SubsetOf(t.voters) && s.total <= t.total
}

// catalogues keeps the catalogues that were asked for. There are few, and making one
// takes a hundred times as long as searching it.
var catalogues = struct {
	sync.Mutex
	made map[[2]int64][]system
}{made: map[[2]int64][]system{}}

// catalogue returns systems that between them dominate all those of n servers with 0 to
// limit votes each, in order of their totals.
func catalogue(n int, limit int64) []system {
	catalogues.Lock()
	defer catalogues.Unlock()
	key := [2]int64{int64(n), limit}
	if catalogues.made[key] == nil {
		catalogues.made[key] = permuted(shapes(n, uint8(limit)), n)
	}
	return catalogues.made[key]
}

// shapes returns the systems with ascending votes that no other dominates, each with its
// smallest votes, in order of their totals.
func shapes(n int, limit uint8) []system {
	var all []system
	var extend func(votes []uint8, least uint8)
	extend = func(votes []uint8, least uint8) {
		if len(votes) == n {
			all = append(all, newSystem(votes))
			return
		}
		for next := least; next <= limit; next++ {
			extend(append(votes, next), next)
		}
	}
	extend(nil, 0)
	slices.SortStableFunc(all, func(a, b system) int { return cmp.Compare(a.total, b.total) })

	var kept []system
	for _, s := range all[1:] { // the first has no votes at all
		if !slices.ContainsFunc(kept, func(k system) bool { return k.dominates(s) }) {
			kept = append(slices.DeleteFunc(kept, s.dominates), s)
		}
	}
	return kept
}

// permuted returns the different systems that come from handing each shape's votes
// to the servers in every order.
func permuted(shapes []system, n int) []system {
	var systems []system
	for _, shape := range shapes {
		seen := map[family]bool{}
		votes := shape.votes[:n]
		for more := true; more; more = nextPermutation(votes) {
			// Reversed, so that among equals the first servers get the most.
			reversed := slices.Clone(votes)
			slices.Reverse(reversed)
			if s := newSystem(reversed); !seen[s.winners] {
				seen[s.winners] = true
				systems = append(systems, s)
			}
		}
	}
	return systems
}

// nextPermutation steps to the next order of v in the dictionary, if there is one.
func nextPermutation(v []uint8) bool {
	i := len(v) - 2
	for i >= 0 && v[i] >= v[i+1] {
		i--
	}
	if i < 0 {
		return false
	}
	j := len(v) - 1
	for v[j] <= v[i] {
		j--
	}
	v[i], v[j] = v[j], v[i]
	slices.Reverse(v[i+1:])
	return true
}

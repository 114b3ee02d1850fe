package export

import (
	"cmp"
	"slices"

	"quorate/quorum"
)

const (
	// maxSteps is more than anybody would carry out. A change that needs more is
	// better made with the cluster stopped.
	maxSteps = 100
	// maxSplits bounds the work of [meet]. Only votes in the thousands reach it.
	maxSplits = 1 << 13
)

// A move gives one server new votes.
type move struct {
	server int
	after  quorum.Votes
}

// moves leads from one assignment to another a server at a time, so that every
// quorum before a move meets every quorum after it. Two parts of a cluster that
// disagree on whether a move was made then cannot both go on. No assignment on the
// way has more than maxVoters voters, unless that is 0.
//
// Such a way always exists, since a change by a single vote is safe. The result is
// false if the way that was found is longer than maxSteps.
func moves(from, to quorum.Votes, maxVoters int) ([]move, bool) {
	var way []move
	for now := from; !slices.Equal(now, to); now = way[len(way)-1].after {
		if len(way) == maxSteps {
			return nil, false
		}
		way = append(way, nextMove(now, to, maxVoters))
	}
	return way, true
}

// nextMove returns a safe move that takes a server all the way if there is one, and
// else half of the way, and so on.
func nextMove(now, to quorum.Votes, maxVoters int) move {
	// Votes are given before any are taken, so that the cluster is never left
	// with fewer voters than it needs to be.
	var rising, falling []int
	full := maxVoters > 0 && now.Voters().Len() >= maxVoters
	for i := range now {
		switch {
		case to[i] < now[i]:
			falling = append(falling, i)
		case to[i] > now[i] && (now[i] > 0 || !full):
			rising = append(rising, i)
		}
	}
	for part := int64(1); ; part *= 2 {
		for _, i := range slices.Concat(rising, falling) {
			by := cmp.Or((to[i]-now[i])/part, int64(cmp.Compare(to[i], now[i])))
			after := slices.Clone(now)
			after[i] += by
			if after.Total() > 0 && (by == 1 || by == -1 || meet(now, after)) {
				return move{i, after}
			}
		}
	}
}

// strides is like [moves] for a product that can change many servers at once.
func strides(from, to quorum.Votes) ([]quorum.Votes, bool) {
	if !slices.Equal(from, to) && meet(from, to) {
		return []quorum.Votes{to}, true
	}
	way, ok := moves(from, to, 0)
	var stops []quorum.Votes
	for now := from; len(way) > 0; {
		far := len(way) - 1
		for far > 0 && !meet(now, way[far].after) {
			far--
		}
		now, way = way[far].after, way[far+1:]
		stops = append(stops, now)
	}
	return stops, ok
}

// meet reports whether every quorum under a shares a server with every quorum under
// b. Where that is too hard to tell it says no, which only makes steps smaller.
//
// This is a knapsack problem: is there a set that holds over half of a, and leaves
// over half of b to the others? A set is dropped as soon as another one holds as
// much of a with no more of b.
func meet(a, b quorum.Votes) bool {
	type split struct{ a, b int64 }
	totalA, totalB := a.Total(), b.Total()
	splits := []split{{}}
	for i := range a {
		for _, s := range splits {
			if s = (split{s.a + a[i], s.b + b[i]}); 2*s.b < totalB {
				splits = append(splits, s)
			}
		}
		slices.SortFunc(splits, func(s, t split) int { return cmp.Or(cmp.Compare(s.b, t.b), cmp.Compare(t.a, s.a)) })
		kept := splits[:1]
		for _, s := range splits[1:] {
			if s.a > kept[len(kept)-1].a {
				kept = append(kept, s)
			}
		}
		if splits = kept; 2*kept[len(kept)-1].a > totalA || len(kept) > maxSplits {
			return false
		}
	}
	return true
}

// mayTie reports whether some split into two parts leaves each exactly half of v.
// Where that is too hard to tell it says yes.
func mayTie(v quorum.Votes) bool {
	total := v.Total()
	if total%2 != 0 {
		return false
	}
	sums := []int64{0}
	for _, votes := range v {
		for _, sum := range sums {
			if 2*(sum+votes) <= total {
				sums = append(sums, sum+votes)
			}
		}
		slices.Sort(sums)
		if sums = slices.Compact(sums); 2*sums[len(sums)-1] == total || len(sums) > maxSplits {
			return true
		}
	}
	return false
}

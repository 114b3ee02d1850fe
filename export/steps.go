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
	// maxSplits bounds the work of a pathfinder. Only votes in the thousands reach it.
	maxSplits = 1 << 21
)

// A pathfinder finds safe ways from one assignment to another.
type pathfinder struct {
	splits int // how many it has looked at
}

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
func (f *pathfinder) moves(from, to quorum.Votes, maxVoters int) ([]move, bool) {
	var way []move
	for now := from; !slices.Equal(now, to); now = way[len(way)-1].after {
		if len(way) == maxSteps {
			return nil, false
		}
		way = append(way, f.nextMove(now, to, maxVoters))
	}
	return way, true
}

// nextMove returns a safe move that takes a server all the way if there is one, and
// else half of the way, and so on.
func (f *pathfinder) nextMove(now, to quorum.Votes, maxVoters int) move {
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
			if after.Total() > 0 && (by == 1 || by == -1 || f.meet(now, after)) {
				return move{i, after}
			}
		}
	}
}

// strides is like moves for a product that can change many servers at once.
func (f *pathfinder) strides(from, to quorum.Votes) ([]quorum.Votes, bool) {
	if !slices.Equal(from, to) && f.meet(from, to) {
		return []quorum.Votes{to}, true
	}
	way, ok := f.moves(from, to, 0)
	var stops []quorum.Votes
	for now := from; len(way) > 0; {
		far := len(way) - 1
		for far > 0 && !f.meet(now, way[far].after) {
			far--
		}
		now, way = way[far].after, way[far+1:]
		stops = append(stops, now)
	}
	return stops, ok
}

// meet reports whether every quorum under a shares a server with every quorum under
// b. Once that has been too much work it says no, which only makes steps smaller.
//
// This is a knapsack problem: is there a set that holds over half of a, and leaves
// over half of b to the others? A set is dropped as soon as another one holds as
// much of a with no more of b.
func (f *pathfinder) meet(a, b quorum.Votes) bool {
	type split struct{ a, b int64 }
	totalA, totalB := a.Total(), b.Total()
	splits := []split{{}}
	for i := range a {
		if f.splits += len(splits); f.splits > maxSplits {
			return false
		}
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
		if splits = kept; 2*kept[len(kept)-1].a > totalA {
			return false
		}
	}
	return true
}

package export

import (
	"cmp"
	"encoding/binary"
	"slices"

	"quorate/quorum"
)

const (
	// maxSteps is more than anybody would carry out. A change that needs more is
	// better made with the cluster stopped.
	maxSteps = 100
	// maxWork bounds the partial sums and scenarios that a pathfinder looks at, which
	// takes about a second.
	maxWork = 1 << 23
	// beamWidth is the number of partial paths that are kept at each step, until half
	// of the work is spent. From then on only the best is.
	beamWidth = 12
)

// A pathfinder finds a path from one assignment to another. On a path, every quorum
// before a step meets every quorum after it, so two parts of a cluster that disagree
// on whether the step was made cannot both go on.
type pathfinder struct {
	// limits and minVoters hold at every step.
	limits    Limits
	minVoters int
	// leaders, unless empty, are the servers of which one must have a vote at every step.
	leaders quorum.Set
	// harm rates an assignment on the way: 0 if it meets all requirements. It also
	// returns the work that it did.
	harm func(quorum.Votes) (harm, work int)
	work int
}

func (f *pathfinder) allows(v quorum.Votes) bool {
	voters := v.Voters()
	return voters.Len() >= max(f.minVoters, 1) && (f.leaders == 0 || voters&f.leaders != 0) && f.limits.requirements().Allows(v)
}

// harmOf is harm while there is work left, and then 0.
func (f *pathfinder) harmOf(v quorum.Votes) int {
	if f.harm == nil || f.work > maxWork {
		return 0
	}
	harm, work := f.harm(v)
	f.work += work
	return harm
}

// A move gives one server new votes.
type move struct {
	server int
	after  quorum.Votes
}

// A partialPath is a move with those that led to it.
type partialPath struct {
	move
	previous *partialPath
	harm     int // of all its moves
	// unsettled counts the servers that lack their final votes, and distance the votes
	// by which they differ.
	unsettled int
	distance  int64
}

// moves finds a path that changes one server in each step. It is a beam search for the
// least harm and then the fewest steps, in which no server moves away from its final
// votes. The result is false if it finds no path of at most maxSteps.
func (f *pathfinder) moves(from, to quorum.Votes) ([]move, bool) {
	if slices.Equal(from, to) {
		return nil, true
	}
	var best *partialPath
	beam := []*partialPath{{move: move{after: from}}}
	for range maxSteps {
		next := f.extend(beam, to)
		if i := slices.IndexFunc(next, func(p *partialPath) bool { return p.distance == 0 }); i >= 0 && (best == nil || next[i].harm < best.harm) {
			best = next[i]
		}
		// A longer path is of use only if it does less harm.
		beam = slices.DeleteFunc(next, func(p *partialPath) bool { return best != nil && p.harm >= best.harm })
		if beam = beam[:min(len(beam), f.width())]; len(beam) == 0 {
			break
		}
	}
	var path []move
	for p := best; p != nil && p.previous != nil; p = p.previous {
		path = append(path, p.move)
	}
	slices.Reverse(path)
	return path, best != nil
}

func (f *pathfinder) width() int {
	if f.work > maxWork/2 {
		return 1
	}
	return beamWidth
}

// extend returns the paths that are one move longer, the most promising first, and one
// for each assignment that they reach.
func (f *pathfinder) extend(beam []*partialPath, to quorum.Votes) []*partialPath {
	var next []*partialPath
	seen := map[string]bool{}
	for _, p := range beam { // in order of harm, so the first path to an assignment is the best
		for _, m := range f.nextMoves(p.after, to) {
			key := keyOf(m.after)
			if seen[key] {
				continue
			}
			seen[key] = true
			longer := &partialPath{move: m, previous: p, harm: p.harm}
			for i, votes := range m.after {
				if votes != to[i] {
					longer.unsettled++
					longer.distance += max(votes-to[i], to[i]-votes)
				}
			}
			if longer.distance > 0 {
				longer.harm += f.harmOf(m.after)
			}
			next = append(next, longer)
		}
	}
	slices.SortStableFunc(next, func(p, q *partialPath) int {
		return cmp.Or(cmp.Compare(p.harm, q.harm), cmp.Compare(p.distance+int64(p.unsettled), q.distance+int64(q.unsettled)))
	})
	return next
}

// nextMoves returns the safe moves towards the final votes: for each server the
// longest, and shorter ones in case that does harm. Moves that give votes come first,
// so that other things being equal the cluster has more voters on the way.
func (f *pathfinder) nextMoves(now, to quorum.Votes) []move {
	var rising, falling []move
	for i := range now {
		if now[i] == to[i] {
			continue
		}
		one := int64(cmp.Compare(to[i], now[i]))
		longest := one
		if f.work <= maxWork && now[i]+one != to[i] {
			least, most := f.safeRange(now, i)
			if f.limits.MaxTotal > 0 {
				most = min(most, now[i]+f.limits.MaxTotal-now.Total())
			}
			longest = min(max(to[i], least), most) - now[i]
		}
		for _, by := range slices.Compact([]int64{longest, longest / 2, one}) {
			after := slices.Clone(now)
			after[i] += by
			switch {
			case !f.allows(after):
			case by > 0:
				rising = append(rising, move{i, after})
			case by < 0:
				falling = append(falling, move{i, after})
			}
		}
	}
	return append(rising, falling...)
}

// keyOf returns a map key that stands for v.
func keyOf(v quorum.Votes) string {
	key := make([]byte, 0, 2*len(v))
	for _, votes := range v {
		key = binary.AppendVarint(key, votes)
	}
	return string(key)
}

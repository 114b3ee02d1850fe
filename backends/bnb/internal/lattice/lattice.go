// Package lattice is a depth-first branch-and-bound search that gives the servers their
// integer votes one by one. It suits servers that have few values to choose from, where
// ties and integrality matter most.
//
// Once some servers have their votes, the splits that divide the remaining servers in the
// same way all receive the same margin from them. Such splits are merged into one curve,
// which gives their total weight as a function of that margin. The sum of the maxima of
// the curves is an upper bound. The number of curves halves with each server, so the deep
// nodes, which are the most numerous, are the cheapest.
package lattice

import (
	"cmp"
	"math"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

const (
	// maxCells limits the memory of the curves, to 8 bytes times this.
	maxCells = 32 << 20
	// This search is usually the quickest if each server has at most fewValues values, or
	// there are at most 2^fewBits assignments. Up to 2^maxBits assignments, either this
	// search or the one over cones may be far quicker, so they share the time.
	fewValues = 4
	fewBits   = 36
	maxBits   = 46
	// totalPenaltyBits allows for the bound being weaker under a limit on the total,
	// which the curves ignore.
	totalPenaltyBits = 20
	// pauseInterval is the work between pauses.
	pauseInterval = 1 << 20
)

// Share returns the share of the time for t that this search should get, which may be 0.
func Share(t *task.Task) float64 {
	var bits, width float64
	widest := int64(0)
	for i := range t.Size() {
		least, most := voteRange(t, i)
		bits += math.Log2(float64(most - least + 1))
		width += float64(most - least)
		widest = max(widest, most-least+1)
	}
	if t.MaxTotal > 0 {
		// There are C(T+n, n) ways to give n servers at most T votes.
		var ways float64
		for k := 1; k <= t.Size(); k++ {
			ways += math.Log2(1 + float64(t.MaxTotal)/float64(k))
		}
		bits = min(bits, ways+totalPenaltyBits)
	}
	var cells float64
	for left := range t.Size() + 1 {
		cells += min(float64(len(t.Splits)), math.Ldexp(1, left-1)) * (width*float64(left)/float64(t.Size()) + 1)
	}
	switch {
	case cells > maxCells:
		return 0
	case widest <= fewValues || bits <= fewBits:
		return 0.8
	case bits <= maxBits:
		return 0.5
	}
	return 0
}

// Search improves t.Incumbent, and returns a bound on the votes that a [task.Task]
// requires it to cover.
//
// It calls pause at intervals with the work done since the last call, in units of about a
// nanosecond. That function may also improve t.Incumbent, and reports whether to stop.
func Search(t *task.Task, pause func(work int64) (stop bool)) int64 {
	s := searcher{Task: t, pause: pause, votes: make(quorum.Votes, t.Size()), least: make(quorum.Votes, t.Size()), most: make(quorum.Votes, t.Size())}
	order := make([]int, t.Size())
	for i := range order {
		order[i] = i
		s.least[i], s.most[i] = voteRange(t, i)
	}
	// Fixed servers come first, as they need no branching. Servers with many votes
	// follow, as they tighten the bound most.
	slices.SortStableFunc(order, func(i, j int) int {
		byRange := cmp.Compare(s.most[i]-s.least[i], s.most[j]-s.least[j])
		if best := t.Incumbent.Votes; best != nil {
			return cmp.Or(byRange, cmp.Compare(best[j], best[i]))
		}
		return byRange
	})
	s.levels = newLevels(t, order)
	return s.explore(0, 0)
}

type searcher struct {
	*task.Task
	pause       func(work int64) bool
	levels      []level
	least, most quorum.Votes
	votes       quorum.Votes // of the servers decided so far
	decided     quorum.Set
	work        int
	stopped     bool
}

// explore tries each number of votes for the server at a depth, and returns a bound.
func (s *searcher) explore(depth, voters int) int64 {
	here := &s.levels[depth]
	s.decided = s.decided.With(here.server)
	defer func() { s.decided = s.decided.Without(here.server) }()

	bound := split.NoWeight
	least, most := s.choices(here, voters)
	for votes := most; votes >= least; votes-- {
		s.votes[here.server] = votes
		if slices.ContainsFunc(s.Clauses, s.allLose) {
			continue
		}
		ceiling := here.fold(&s.levels[depth+1], votes-s.least[here.server], s.most[here.server]-votes)
		switch {
		case ceiling <= s.Cutoff() || s.interrupted(len(here.curves)):
		case depth+1 < s.Size():
			ceiling = min(ceiling, s.explore(depth+1, voters+int(min(votes, 1))))
		default:
			s.Incumbent.Offer(slices.Clone(s.votes))
			ceiling = s.Incumbent.Weight
		}
		bound = max(bound, ceiling)
	}
	return bound
}

// choices returns the range of votes that is open to the server of a level.
func (s *searcher) choices(here *level, voters int) (least, most int64) {
	least, most = s.least[here.server], s.most[here.server]
	if here.twin != noTwin {
		most = s.votes[here.twin]
	}
	if s.MaxVoters > 0 && voters == s.MaxVoters {
		most = 0
	}
	if s.MaxTotal > 0 {
		others := s.votes.Of(s.decided.Without(here.server)) + s.least.Of(s.Table.All()&^s.decided)
		most = min(most, s.MaxTotal-others)
	}
	return least, most
}

// voteRange returns the least and the most votes that the search gives a server. Under
// a limit on the total, a server with over half of the limit would be a king.
func voteRange(t *task.Task, server int) (least, most int64) {
	least, most = t.Range(server)
	if t.MaxTotal > 0 {
		most = max(least, min(most, t.MaxTotal/2))
	}
	return least, most
}

// allLose reports whether none of the groups can still win.
func (s *searcher) allLose(groups []quorum.Set) bool {
	return !slices.ContainsFunc(groups, func(g quorum.Set) bool {
		rest := s.Table.All() &^ g
		return s.votes.Of(g&s.decided)+s.most.Of(g&^s.decided) > s.votes.Of(rest&s.decided)+s.least.Of(rest&^s.decided)
	})
}

// interrupted counts work, and reports whether to stop. It calls pause only at intervals,
// since a node takes only nanoseconds.
func (s *searcher) interrupted(work int) bool {
	if s.work += work; s.work > pauseInterval && !s.stopped {
		s.work, s.stopped = 0, s.pause(int64(s.work))
	}
	return s.stopped
}

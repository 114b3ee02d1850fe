// Package lattice searches the votes themselves, server by server. It suits servers
// that have few values to choose from, where ties and whole numbers matter most.
//
// Once some servers have their votes, splits that divide the other servers alike all
// gain the same lead from those others. So they are merged into one curve: their
// weight as a function of that lead. The sum of the curves' peaks is a bound, and the
// number of curves halves with every server, so the many deep nodes are the cheap ones.
package lattice

import (
	"cmp"
	"math"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/formulate"
	"quorate/quorum"
)

const (
	// maxCells limits the memory of the curves, to 8 bytes times this.
	maxCells = 32 << 20
	// With fewValues for a server, or 2^fewBits votes in all, this search is mostly the
	// quickest. Up to 2^maxBits votes, either it or that over cones may be by far.
	fewValues = 4
	fewBits   = 36
	maxBits   = 46
	// totalPenaltyBits allows for the bound being weaker under a limit on the total,
	// which the curves ignore.
	totalPenaltyBits = 20
	// stride is the work between pauses.
	stride = 1 << 20
)

// Share returns the part of the time for t that this search deserves, which may be 0.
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

// Search improves on t.Best and returns a bound on the votes that it is to search.
//
// Now and then it calls pause with the work done since, in units of about a nanosecond.
// That may improve on t.Best too, and reports whether the search is to stop.
func Search(t *task.Task, pause func(work int64) (stop bool)) int64 {
	s := searcher{Task: t, pause: pause, votes: make(quorum.Votes, t.Size()), least: make(quorum.Votes, t.Size()), most: make(quorum.Votes, t.Size())}
	order := make([]int, t.Size())
	for i := range order {
		order[i] = i
		s.least[i], s.most[i] = voteRange(t, i)
	}
	// Fixed servers cost nothing, and weighty ones tighten the bound soonest.
	slices.SortStableFunc(order, func(i, j int) int {
		byRange := cmp.Compare(s.most[i]-s.least[i], s.most[j]-s.least[j])
		if best := t.Best.Votes; best != nil {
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

// explore searches below the curves that stand at one depth, and returns a bound.
func (s *searcher) explore(depth, voters int) int64 {
	here := &s.levels[depth]
	s.decided = s.decided.With(here.server)
	defer func() { s.decided = s.decided.Without(here.server) }()

	bound := int64(-1)
	least, most := s.choices(here, voters)
	for votes := most; votes >= least; votes-- {
		s.votes[here.server] = votes
		if slices.ContainsFunc(s.Survive, s.doomed) {
			continue
		}
		ceiling := here.fold(&s.levels[depth+1], votes-s.least[here.server], s.most[here.server]-votes)
		switch {
		case ceiling <= s.Enough() || s.interrupted(len(here.curves)):
		case depth+1 < s.Size():
			ceiling = min(ceiling, s.explore(depth+1, voters+int(min(votes, 1))))
		default:
			s.Best.Offer(slices.Clone(s.votes))
			ceiling = s.Best.Weight
		}
		bound = max(bound, ceiling)
	}
	return bound
}

// choices returns the range of votes that is open to the server of a level.
func (s *searcher) choices(here *level, voters int) (least, most int64) {
	least, most = s.least[here.server], s.most[here.server]
	if here.twin >= 0 {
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

// doomed reports whether no group of a scenario can still win.
func (s *searcher) doomed(scenario formulate.Scenario) bool {
	return !slices.ContainsFunc(scenario.Groups, func(g quorum.Set) bool {
		rest := s.Table.All() &^ g
		return s.votes.Of(g&s.decided)+s.most.Of(g&^s.decided) > s.votes.Of(rest&s.decided)+s.least.Of(rest&^s.decided)
	})
}

// interrupted pauses only now and then, since nodes take nanoseconds.
func (s *searcher) interrupted(work int) bool {
	if s.work += work; s.work > stride && !s.stopped {
		s.work, s.stopped = 0, s.pause(int64(s.work))
	}
	return s.stopped
}

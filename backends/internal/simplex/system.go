package simplex

import (
	"math"

	"quorate/backends/internal/split"
	"quorate/quorum"
)

// An Outcome is the result of an attempt to satisfy some rows.
type Outcome uint8

// The outcomes.
const (
	Feasible   Outcome = iota
	Infeasible         // proved by a Farkas certificate
	Undecided          // floating point failed, so nothing may be concluded
)

// pivotsPerServer limits the pivots of a solve, in case it cycles. A normal solve takes a
// few pivots for each server.
const pivotsPerServer = 200

// A System is a list of rows. Rows that were violated recently are likely to be violated
// again, so they are searched before the rest.
type System struct {
	Rows []Row
	// Conflict holds rows that cannot all be satisfied, after Solve has found so.
	Conflict []Row
	// Multipliers holds the Farkas certificate: the multiple of each row of Conflict.
	Multipliers []int64
	// Work counts the effort since the last Reset, in units of about a nanosecond.
	Work int64

	tally split.Tally[float64]
	// recent holds indices into Rows, as a ring buffer. The caller may remove or replace
	// rows, since a stale index only wastes a little time.
	recent []int
	oldest int
}

// maxRecent is the number of rows that are searched first.
const maxRecent = 96

// Reset makes s an empty system, with no memory of earlier ones.
func (s *System) Reset() { s.Rows, s.recent, s.oldest, s.Work = s.Rows[:0], s.recent[:0], 0, 0 }

// Solve moves v to the point of least total that satisfies all rows. Each basis row of v
// must be one of the rows, or a bound v ≥ 0.
func (s *System) Solve(v *Vertex) Outcome {
	for range pivotsPerServer * len(v.Point) {
		row, violated := v.Negative()
		if !violated {
			row, violated = s.mostViolated(v)
		}
		if !violated {
			return Feasible
		}
		if !v.Enter(row) {
			if s.explain(v, row) {
				return Infeasible
			}
			break
		}
	}
	return Undecided
}

func (s *System) mostViolated(v *Vertex) (Row, bool) {
	n := len(v.Point)
	s.tally.Load(v.Point)
	s.Work += int64(3*n*n + 30*n)
	// Sums of large votes are rounded, and must not look like violations.
	worst, deficit := none, Tolerance+s.tally.Of(quorum.All(n))*0x1p-48
	for _, i := range s.recent {
		if i < len(s.Rows) && s.deficit(i) > deficit {
			worst, deficit = i, s.deficit(i)
		}
	}
	if worst != none {
		return s.Rows[worst], true
	}
	s.Work += int64(len(s.Rows) * (1 + n/8))
	if worst = s.scan(n, deficit); worst == none {
		return Row{}, false
	}
	s.Prioritize(worst)
	return s.Rows[worst], true
}

// scan returns the row with the greatest deficit, if that is over a limit, and else none.
func (s *System) scan(n int, limit float64) int {
	worst, tally := none, &s.tally
	if n <= split.Few {
		for i := range s.Rows {
			if r := &s.Rows[i]; float64(r.Least)-tally.OfFew(r.Plus)+tally.OfFew(r.Minus) > limit {
				worst, limit = i, s.deficit(i)
			}
		}
		return worst
	}
	for i := range s.Rows {
		if d := s.deficit(i); d > limit {
			worst, limit = i, d
		}
	}
	return worst
}

func (s *System) deficit(i int) float64 {
	r := &s.Rows[i]
	return float64(r.Least) - s.tally.Of(r.Plus) + s.tally.Of(r.Minus)
}

// Prioritize makes the i-th row one of those that are searched first.
func (s *System) Prioritize(i int) {
	if len(s.recent) < maxRecent {
		s.recent = append(s.recent, i)
		return
	}
	s.recent[s.oldest] = i
	s.oldest = (s.oldest + 1) % maxRecent
}

// Wins returns the row that makes a group of the servers all win.
func Wins(group, all quorum.Set) Row {
	return Row{Plus: group, Minus: all &^ group, Least: 1, Tag: NoTag}
}

// AtLeast returns the row that gives a server at least some votes.
func AtLeast(server int, votes int64) Row {
	return Row{Plus: quorum.SetOf(server), Least: votes, Tag: NoTag}
}

// AtMost returns the row that gives a server at most some votes.
func AtMost(server int, votes int64) Row {
	return Row{Minus: quorum.SetOf(server), Least: -votes, Tag: NoTag}
}

// TotalAtMost returns the row that gives a set of servers at most some votes together.
func TotalAtMost(servers quorum.Set, votes int64) Row {
	return Row{Minus: servers, Least: -votes, Tag: NoTag}
}

// Rounded returns the integers nearest to scale times the point.
func (v *Vertex) Rounded(scale float64) quorum.Votes {
	votes := make(quorum.Votes, len(v.Point))
	for i, x := range v.Point {
		votes[i] = int64(min(max(math.Round(x*scale), 0), quorum.MaxVote))
	}
	return votes
}

// Fractional returns the server whose vote is farthest from an integer, unless all
// are integers.
func (v *Vertex) Fractional() (server int, found bool) {
	farthest := 10 * Tolerance
	for i, x := range v.Point {
		if d := math.Abs(x - math.Round(x)); d > farthest {
			server, farthest, found = i, d, true
		}
	}
	return server, found
}

package quorum

import "fmt"

// MaxVote is the most votes that one server can hold. It leaves room to double
// the sum over [MaxServers] servers, and to keep that exact in a float64.
const MaxVote = 1 << 40

// Votes gives each server a number of votes, from 0 to [MaxVote].
type Votes []int64

// EqualVotes returns one vote for each of n servers. If n is even the first
// server gets a second one, since a tie serves nobody.
func EqualVotes(n int) Votes {
	v := make(Votes, n)
	for i := range v {
		v[i] = 1
	}
	if n > 0 && n%2 == 0 {
		v[0]++
	}
	return v
}

// Monarchy returns the votes for n servers in which only king has a say.
func Monarchy(n, king int) Votes {
	v := make(Votes, n)
	v[king] = 1
	return v
}

// Validate returns an error that matches [ErrInvalid] unless v gives each of n servers
// from 0 to [MaxVote] votes, and some server at least one.
func (v Votes) Validate(n int) error {
	if len(v) != n || n > MaxServers {
		return fmt.Errorf("%w: there are %d votes for %d servers", ErrInvalid, len(v), n)
	}
	for i, votes := range v {
		if votes < 0 || votes > MaxVote {
			return fmt.Errorf("%w: server %d has %d votes, which is outside 0..%d", ErrInvalid, i, votes, int64(MaxVote))
		}
	}
	if v.Total() == 0 {
		return fmt.Errorf("%w: no server has a vote", ErrInvalid)
	}
	return nil
}

// Total returns the sum of all votes.
func (v Votes) Total() int64 { return v.Of(All(len(v))) }

// Of returns the sum of the votes of the servers in s.
func (v Votes) Of(s Set) int64 {
	var sum int64
	for i := range s.Members() {
		sum += v[i]
	}
	return sum
}

// Threshold returns the fewest votes that are over half of a total. Exactly half is
// never enough, because two sides could hold that much at once.
func Threshold(total int64) int64 { return total/2 + 1 }

// OverHalf reports whether held votes are a majority of a total.
func OverHalf(held, total int64) bool { return held >= Threshold(total) }

// Wins reports whether s holds over half of the votes.
func (v Votes) Wins(s Set) bool { return OverHalf(v.Of(s), v.Total()) }

// Voters returns the servers that have a vote.
func (v Votes) Voters() Set {
	var s Set
	for i, votes := range v {
		if votes > 0 {
			s = s.With(i)
		}
	}
	return s
}

// King returns the server that holds over half of the votes alone, if one does.
func (v Votes) King() (server int, ok bool) {
	total := v.Total()
	for i, votes := range v {
		if OverHalf(votes, total) {
			return i, true
		}
	}
	return 0, false
}

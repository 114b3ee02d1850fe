package quorum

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

// Wins reports whether s holds over half of the votes.
func (v Votes) Wins(s Set) bool { return 2*v.Of(s) > v.Total() }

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
		if 2*votes > total {
			return i, true
		}
	}
	return 0, false
}

package analysis

import (
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestRelevantAndTieAgreeWithBruteForce(t *testing.T) {
	for seed := range 1500 {
		rng := testkit.Rand(seed)
		v := make(quorum.Votes, 1+rng.IntN(9))
		for i := range v {
			v[i] = rng.Int64N(5)<<(rng.IntN(3)*(seed%20)) + rng.Int64N(2)
		}
		var want quorum.Set
		tied := false
		for s := range quorum.All(len(v)) + 1 {
			tied = tied || v.Total() > 0 && 2*v.Of(s) == v.Total()
			for i := range s.Members() {
				if v.Wins(s) && !v.Wins(s.Without(i)) {
					want = want.With(i)
				}
			}
		}
		if got, exact := Relevant(v); got != want || !exact {
			t.Fatalf("Relevant(%v) = %b, %t; want %b", v, got, exact, want)
		}
		if side, exact := Tie(v); (side != 0) != tied || !exact || tied && 2*v.Of(side) != v.Total() {
			t.Fatalf("Tie(%v) = %b, %t; a tie exists: %t", v, side, exact, tied)
		}
	}
}

func TestRelevantAndTieWithManyLargeVotes(t *testing.T) {
	rng := testkit.Rand(1)
	fill := func(vote func(i int) int64) quorum.Votes {
		v := make(quorum.Votes, quorum.MaxServers)
		for i := range v {
			v[i] = vote(i)
		}
		v[0] -= v.Total() % 2
		return v
	}
	tests := []struct {
		name     string
		votes    quorum.Votes
		relevant int
		tied     bool
	}{
		{"random", fill(func(int) int64 { return rng.Int64N(quorum.MaxVote) }), 64, true},
		{"equal", fill(func(int) int64 { return quorum.MaxVote }), 64, true},
		{"61 nearly equal and 3 small", fill(func(i int) int64 {
			if i > 60 {
				return 1000
			}
			return quorum.MaxVote - rng.Int64N(1<<30)
		}), 61, false},
		{"even with an odd half", fill(func(i int) int64 {
			if i < 2 {
				return int64(2 * i)
			}
			return 4 * testkit.Rand(i/2).Int64N(1<<25)
		}), 63, false},
	}
	for _, test := range tests {
		if got, exact := Relevant(test.votes); got.Len() != test.relevant || !exact {
			t.Errorf("%s: %d servers matter (exact: %t), want %d", test.name, got.Len(), exact, test.relevant)
		}
		side, exact := Tie(test.votes)
		if tied := 2*test.votes.Of(side) == test.votes.Total(); tied != test.tied || !exact {
			t.Errorf("%s: tie %t (exact: %t), want %t", test.name, tied, exact, test.tied)
		}
	}
}

package probing

import (
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestLosersAreThoseWithoutAMajority(t *testing.T) {
	for seed := range 300 {
		rng := testkit.Rand(seed)
		votes := make(quorum.Votes, 1+rng.IntN(maxServers))
		point := make([]float64, len(votes))
		for i := range votes {
			votes[i] = 1 + rng.Int64N(9)
			point[i] = float64(votes[i]) / 7
		}
		groups := make([]uint32, rng.IntN(200))
		for k := range groups {
			groups[k] = rng.Uint32() >> (maxServers - len(votes))
		}
		groups = padded(groups)
		losers, portable := losersAt(point, groups), make(bitset, len(groups)/64)
		negativePortable(portable, groups, new(scale).load(point, sum(point)/2+0.01))
		for k, g := range groups {
			if want := !votes.Wins(quorum.Set(g) & quorum.All(len(votes))); losers.has(k) != want || portable.has(k) != want {
				t.Fatalf("seed %d: %b loses under %v: %t, and portably %t; want %t", seed, g, votes, losers.has(k), portable.has(k), want)
			}
		}
	}
}

package split_test

import (
	"testing"

	"quorate/backends/internal/backendtest"
	"quorate/backends/internal/split"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestSplitsWeighAsTheProblemDoes(t *testing.T) {
	for seed := range 300 {
		rng := testkit.Rand(seed)
		n := 1 + rng.IntN(quorum.MaxServers>>rng.IntN(5))
		groups, votes := make([]quorum.Group, 200), make(quorum.Votes, n)
		for i := range groups {
			groups[i] = quorum.Group{Set: quorum.Set(rng.Uint64()) & quorum.All(n), P: rng.Float64() / 200}
		}
		for i := range votes {
			votes[i] = rng.Int64N(4)
		}
		p := backendtest.Problem(t, quorum.NewTable(testkit.Names(n), groups), formulate.Requirements{})
		splits, want := split.Of(p), p.Weight(votes)
		if got := split.Weight(splits, votes); got != want || split.Ceiling(splits) < want {
			t.Fatalf("seed %d: weight %d under the ceiling %d, want %d", seed, got, split.Ceiling(splits), want)
		}
		if _, king := votes.King(); !king && split.Weight(split.WithoutKings(splits, n), votes) != want {
			t.Fatalf("seed %d: leaving out kings changes the weight of %v", seed, votes)
		}
	}
}

package bnb_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"quorate/backends"
	"quorate/backends/bnb"
	"quorate/backends/exhaustive"
	"quorate/backends/internal/backendtest"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func solve(tb testing.TB, b backends.Backend, p *formulate.Problem) backends.Solution {
	tb.Helper()
	s, err := b.Solve(tb.Context(), p)
	if err != nil {
		tb.Fatal(err)
	}
	if s.Status != backends.Infeasible && !p.Allows(s.Votes) {
		tb.Fatalf("votes %v break the requirements %+v", s.Votes, p.Requirements)
	}
	return s
}

func TestAgreesWithExhaustive(t *testing.T) {
	kinds := map[string]func(rng *rand.Rand, n int) formulate.Requirements{
		"no limits": func(*rand.Rand, int) formulate.Requirements { return formulate.Requirements{} },
		"max vote": func(rng *rand.Rand, _ int) formulate.Requirements {
			return formulate.Requirements{MaxVote: 1 + rng.Int64N(5)}
		},
		"any requirements": backendtest.RandomRequirements,
	}
	for name, requirements := range kinds {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range 1500 {
				rng := testkit.Rand(seed)
				n := 1 + rng.IntN(7)
				r := requirements(rng, n)
				if n > 3 && r.MaxVote == 0 && r.Fixed != nil {
					r.MaxVote = 3 // or the oracle would count through millions of votes
				}
				p := backendtest.Problem(t, testkit.RandomTable(rng, n), r)
				got, want := solve(t, bnb.Backend{Threads: 1}, p), solve(t, exhaustive.Backend{}, p)
				if want.Status == backends.Feasible { // the oracle has no proof, but must not do better
					want.Status, want.Bound = backends.Optimal, min(want.Bound, max(got.Bound, p.Weight(want.Votes)))
				}
				if got.Status != want.Status || got.Bound != want.Bound {
					t.Fatalf("seed %d, %+v: got %+v, want %+v", seed, p.Requirements, got, want)
				}
			}
		})
	}
}

func TestVotesAreSmallAndOdd(t *testing.T) {
	for seed := range 300 {
		rng := testkit.Rand(seed)
		p := backendtest.Problem(t, testkit.RandomTable(rng, 2+rng.IntN(6)), formulate.Requirements{})
		// Votes up to 9 reach every system of up to 7 servers.
		if v := solve(t, bnb.Backend{}, p).Votes; v.Total()%2 == 0 || slices.Max(v) > 9 {
			t.Errorf("seed %d: votes %v", seed, v)
		}
	}
}

func TestEndedContextStillGivesVotes(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for seed := range 50 {
		table := testkit.RandomTable(testkit.Rand(seed), 7)
		p := backendtest.Problem(t, table, formulate.Requirements{})
		got, err := bnb.Backend{}.Solve(ended, p)
		if err != nil {
			t.Fatal(err)
		}
		best := solve(t, exhaustive.Backend{}, p).Bound
		if weight := p.Weight(got.Votes); weight < p.Weight(quorum.EqualVotes(7)) || got.Bound < best || got.Status == backends.Optimal && weight < best {
			t.Errorf("seed %d: got %+v of weight %d, and the best weight is %d", seed, got, weight, best)
		}
	}
}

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
		"leaders": func(rng *rand.Rand, n int) formulate.Requirements {
			return formulate.Requirements{Leaders: backendtest.RandomLeaders(rng, n)}
		},
		"leaders and others": func(rng *rand.Rand, n int) formulate.Requirements {
			r := backendtest.RandomRequirements(rng, n)
			r.Leaders = backendtest.RandomLeaders(rng, n)
			return r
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

// Servers that are always together act as one, so the optimum is that of the small
// table. The large one is sparse, which takes another path through the search.
func TestInseparableServersActAsOne(t *testing.T) {
	t.Parallel()
	for seed := range 100 {
		rng := testkit.Rand(seed)
		n, copies := 3+rng.IntN(5), 4+rng.IntN(6)
		small := testkit.RandomTable(rng, n)
		groups := slices.Clone(small.Groups)
		for i, g := range groups {
			for k := range copies {
				groups[i].Set |= g.Set << (k * n)
			}
		}
		large := quorum.NewTable(testkit.Names(n*copies), groups)
		got := solve(t, bnb.Backend{}, backendtest.Problem(t, large, formulate.Requirements{}))
		want := solve(t, exhaustive.Backend{}, backendtest.Problem(t, small, formulate.Requirements{}))
		if got.Status != backends.Optimal || got.Bound != want.Bound {
			t.Errorf("seed %d: got %+v, want %+v", seed, got, want)
		}
	}
}

func TestFixedVotesAmongUnlimitedOnes(t *testing.T) {
	t.Parallel()
	for seed := range 200 {
		rng := testkit.Rand(seed)
		table := testkit.RandomTable(rng, 5)
		r := formulate.Requirements{Fixed: []formulate.Fixed{{Server: 0, Votes: 1 + rng.Int64N(3)}, {Server: 3, Votes: 1 + rng.Int64N(3)}}}
		p := backendtest.Problem(t, table, r)
		r.MaxVote = 14 // more than the other three servers can use
		got, want := solve(t, bnb.Backend{}, p), solve(t, exhaustive.Backend{}, backendtest.Problem(t, table, r))
		if got.Status != backends.Optimal || got.Bound != want.Bound {
			t.Errorf("seed %d, %+v: got %+v, want %+v", seed, r.Fixed, got, want)
		}
	}
}

func TestSameAnswerOnAnyNumberOfThreads(t *testing.T) {
	t.Parallel()
	for seed := range 25 {
		p := backendtest.Problem(t, testkit.RandomTable(testkit.Rand(seed), 9), formulate.Requirements{})
		one, many := solve(t, bnb.Backend{Threads: 1}, p), solve(t, bnb.Backend{Threads: 7}, p)
		if !slices.Equal(one.Votes, many.Votes) || one.Bound != many.Bound {
			t.Errorf("seed %d: %+v on one thread, and %+v on seven", seed, one, many)
		}
	}
}

func TestGapIsKept(t *testing.T) {
	t.Parallel()
	const gap = 0.02
	early := 0
	for seed := range 40 {
		rng := testkit.Rand(seed)
		r := formulate.Requirements{MaxVote: 4 * rng.Int64N(2), MaxVoters: 7 * rng.IntN(2)}
		p := backendtest.Problem(t, testkit.RandomTable(rng, 9), r)
		got, best := solve(t, bnb.Backend{Gap: gap}, p), solve(t, bnb.Backend{}, p)
		room := float64(got.Bound-p.Weight(got.Votes)) / p.Scale
		if got.Bound < best.Bound || room > (gap+1e-12)*p.Table.Score(got.Votes).Unavailability {
			t.Errorf("seed %d: got %+v with room %g, and the best is %+v", seed, got, room, best)
		}
		if got.Status == backends.Feasible {
			early++
		}
	}
	if early == 0 {
		t.Error("no search ended early")
	}
}

func TestObserverSeesTrueBoundsAndAllowedVotes(t *testing.T) {
	calls := 0
	for seed := range 30 {
		rng := testkit.Rand(seed)
		r := formulate.Requirements{Fixed: []formulate.Fixed{{Server: 2}}[:seed%2]}
		p := backendtest.Problem(t, testkit.RandomTable(rng, 9), r)
		var seen []backends.Solution
		best := solve(t, bnb.Backend{Observer: bnb.ObserverFunc(func(s backends.Solution) { seen = append(seen, s) })}, p)
		for i, s := range seen {
			previous := seen[max(i-1, 0)]
			if !p.Allows(s.Votes) || s.Bound < best.Bound || s.Bound > previous.Bound || p.Weight(s.Votes) < p.Weight(previous.Votes) {
				t.Fatalf("seed %d: saw %+v after %+v, and the answer is %+v", seed, s, previous, best)
			}
		}
		calls += len(seen)
	}
	if calls <= 30 {
		t.Errorf("only %d calls in 30 searches", calls)
	}
}

package bnb

import (
	"errors"
	"math"
	"slices"
	"testing"

	"quorate/backends"
	"quorate/backends/bnb/internal/cone"
	"quorate/backends/bnb/internal/lattice"
	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/backendtest"
	"quorate/formulate"
	"quorate/internal/testkit"
)

// bare returns a task whose only votes are the best monarchy, so that a search has to
// find the optimum by itself and cannot hide a wrong cut behind the local search.
func bare(t *testing.T, p *formulate.Problem) *task.Task {
	bare := task.New(p, 1, 0)
	bare.Incumbent.Offer(bare.Landscape.BestMonarchy())
	bare.FindSymmetry(t.Context())
	return bare
}

// The two searches share no reasoning, so each is the other's oracle beyond 7 servers.
func TestConesAgreeWithLattice(t *testing.T) {
	t.Parallel()
	for seed := range 200 {
		rng := testkit.Rand(seed)
		n := 3 + rng.IntN(7)
		r := backendtest.RandomRequirements(rng, n)
		r.MaxVote, r.MaxVoters = 2+rng.Int64N(4), 0
		for i := range r.Fixed {
			r.Fixed[i].Votes = max(r.Fixed[i].Votes, 1) // servers with none never reach the searches
		}
		if seed%3 == 0 {
			// The searches may take the total to be odd only if a vote can be added.
			r.MaxTotal = r.FixedTotal() + 1 + rng.Int64N(12)
		}
		p := backendtest.Problem(t, testkit.RandomTable(rng, n), r)

		cones, points := bare(t, p), bare(t, p)
		tree := cone.NewTree(cones)
		tree.Root(t.Context())
		coneBound := tree.Advance(t.Context(), math.MaxInt64/2)
		pointBound := lattice.Search(points, func(int64) bool { return false })
		if best := points.Incumbent.Weight; cones.Incumbent.Weight != best || max(coneBound, pointBound) > best {
			t.Fatalf("seed %d: cones give %v of weight %d under %d; the lattice gives %v of weight %d under %d",
				seed, cones.Incumbent.Votes, cones.Incumbent.Weight, coneBound, points.Incumbent.Votes, best, pointBound)
		}
	}
}

func TestSearchesTakeTurnsAlikeOnAnyThreads(t *testing.T) {
	t.Parallel()
	for seed := range 6 {
		rng := testkit.Rand(seed)
		p := backendtest.Problem(t, testkit.RandomTable(rng, 10), formulate.Requirements{MaxVote: 5 + rng.Int64N(4)})
		alone := bare(t, p)
		lattice.Search(alone, func(int64) bool { return false })

		one, errOne := Backend{Threads: 1}.Solve(t.Context(), p)
		three, errThree := Backend{Threads: 3}.Solve(t.Context(), p)
		if err := errors.Join(errOne, errThree); err != nil {
			t.Fatal(err)
		}
		if one.Status != backends.Optimal || one.Bound != alone.Incumbent.Weight || !slices.Equal(one.Votes, three.Votes) {
			t.Errorf("seed %d: %+v on one thread and %+v on three; the best weight is %d", seed, one, three, alone.Incumbent.Weight)
		}
	}
}

func TestBoundsHoldAllTheWay(t *testing.T) {
	t.Parallel()
	for seed := range 60 {
		p := backendtest.Problem(t, testkit.RandomTable(testkit.Rand(seed), 9), formulate.Requirements{})
		best, err := Backend{}.Solve(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		cones := bare(t, p)
		tree := cone.NewTree(cones)
		for bound := tree.Root(t.Context()); !tree.Done(); bound = tree.Advance(t.Context(), 1e6) {
			if max(bound, cones.Incumbent.Weight) < best.Bound {
				t.Fatalf("seed %d: the bound %d is under the weight %d of %v", seed, bound, best.Bound, best.Votes)
			}
		}
		if cones.Incumbent.Weight != best.Bound {
			t.Errorf("seed %d: weight %d from a bare start, and %d from a good one", seed, cones.Incumbent.Weight, best.Bound)
		}
	}
}

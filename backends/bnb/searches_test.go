package bnb

import (
	"math"
	"testing"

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
	bare.Best.Offer(bare.Landscape.BestMonarchy())
	bare.FindTwins(t.Context())
	return bare
}

// The two searches share no reasoning, so each is the other's oracle beyond 7 servers.
func TestConesAgreeWithLattice(t *testing.T) {
	t.Parallel()
	for seed := range 400 {
		rng := testkit.Rand(seed)
		n := 3 + rng.IntN(7)
		r := backendtest.RandomRequirements(rng, n)
		r.MaxVote, r.MaxVoters = 2+rng.Int64N(4), 0
		for i := range r.Fixed {
			r.Fixed[i].Votes = max(r.Fixed[i].Votes, 1) // servers with none never reach the searches
		}
		p := backendtest.Problem(t, testkit.RandomTable(rng, n), r)

		cones, points := bare(t, p), bare(t, p)
		tree := cone.NewTree(cones)
		tree.Root(t.Context())
		coneBound, pointBound := tree.Advance(t.Context(), math.MaxInt64/2), lattice.Search(t.Context(), points)
		if best := points.Best.Weight; cones.Best.Weight != best || max(coneBound, pointBound) > best {
			t.Fatalf("seed %d: cones give %v of weight %d under %d; the lattice gives %v of weight %d under %d",
				seed, cones.Best.Votes, cones.Best.Weight, coneBound, points.Best.Votes, best, pointBound)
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
			if max(bound, cones.Best.Weight) < best.Bound {
				t.Fatalf("seed %d: the bound %d is under the weight %d of %v", seed, bound, best.Bound, best.Votes)
			}
		}
		if cones.Best.Weight != best.Bound {
			t.Errorf("seed %d: weight %d from a bare start, and %d from a good one", seed, cones.Best.Weight, best.Bound)
		}
	}
}

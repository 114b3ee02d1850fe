package localsearch

import (
	"math"
	"slices"
	"testing"

	"quorate/backends/internal/backendtest"
	"quorate/backends/internal/split"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestProfileMatchesScoringEachPoint(t *testing.T) {
	for seed := range 200 {
		rng := testkit.Rand(seed)
		p := backendtest.Problem(t, testkit.RandomTable(rng, 3+rng.IntN(5)), formulate.Requirements{})
		ch := chain{Landscape: NewLandscape(p, split.Of(p)), rng: rng, votes: make(quorum.Votes, p.Size())}
		for i := range ch.votes {
			ch.votes[i] = 1 + rng.Int64N(100)
		}
		ch.collectNearSplits()
		ln := ch.randomLine()
		weights := ch.profile(ln)
		for k := 1; k < 2*halfLine; k++ {
			moved := slices.Clone(ch.votes)
			for i, d := range ln.direction(p.Size()) {
				moved[i] += d * ln.stride * int64(k-halfLine)
			}
			want := float64(split.Weight(ch.kingless, moved) - split.Weight(ch.kingless, ch.votes))
			if got := weights[k] - weights[halfLine]; math.Abs(got-want) > 1e-12*float64(p.TotalWeight()) {
				t.Fatalf("seed %d: from %v to %v gains %g, want %g", seed, ch.votes, moved, got, want)
			}
		}
	}
}

func TestSmallestIsAllowedAndNoWorse(t *testing.T) {
	for seed := range 500 {
		rng := testkit.Rand(seed)
		n := 1 + rng.IntN(8)
		p := backendtest.Problem(t, testkit.RandomTable(rng, n), backendtest.RandomRequirements(rng, n))
		start := Start(t.Context(), p)
		if start == nil {
			continue
		}
		small := Smallest(t.Context(), p, start)
		if !p.Allows(start) || !p.Allows(small) || p.Weight(small) < p.Weight(start) || small.Total() > start.Total()+1 {
			t.Fatalf("seed %d, %+v: %v became %v", seed, p.Requirements, start, small)
		}
		if small.Total()%2 == 0 && p.Fixed == nil {
			t.Fatalf("seed %d, %+v: %v has an even total", seed, p.Requirements, small)
		}
	}
}

func TestSmallestFindsTheSmallest(t *testing.T) {
	p := backendtest.Problem(t, testkit.IndependentTable([]float64{0.99, 0.9, 0.9, 0.9}), formulate.Requirements{})
	if got := Smallest(t.Context(), p, quorum.Votes{5547, 3001, 2999, 3100}); !slices.Equal(got, quorum.Votes{2, 1, 1, 1}) {
		t.Errorf("got %v, want 2, 1, 1, 1", got)
	}
}

package cone

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"quorate/internal/testkit"
)

// randomScan returns levels for n servers, with padding or without, and a scan of them.
func randomScan(rng *rand.Rand, n int) ([]level, scan) {
	levels := make([]level, 1<<n+rng.IntN(2)*64)
	spread := 1 + rng.IntN(256)
	for i := range levels {
		levels[i] = level(rng.IntN(spread))
	}
	var sets [6]uint32
	for i := range n {
		sets[min(rng.IntN(len(sets)), 3)] |= 1 << i
	}
	return levels, scan{plus: sets[0], minus: sets[1], rest: sets[3]}
}

func TestScansMatchPortable(t *testing.T) {
	for seed := range 2000 {
		rng := testkit.Rand(seed)
		levels, s := randomScan(rng, 1+rng.IntN(11))
		over, under := spread(levels, s)
		if wantOver, wantUnder := spreadPortable(levels, s); over != wantOver || under != wantUnder {
			t.Fatalf("seed %d: spread is %d and %d, want %d and %d", seed, over, under, wantOver, wantUnder)
		}
		limit := level(rng.IntN(over + 1))
		if got, want := exceeding(nil, levels, s, limit), exceedingPortable(nil, levels, s, limit); !slices.Equal(got, want) {
			t.Fatalf("seed %d: exceeding gives %v, want %v", seed, got, want)
		}
	}
}

func randomRelaxation(rng *rand.Rand, columns, clauses int) (triples []triple, unclipped []float32) {
	stepSize, unclipped := make([]float32, columns), make([]float32, columns)
	for i := range unclipped {
		stepSize[i], unclipped[i] = 0.1+rng.Float32(), 2*rng.Float32()-1
	}
	triples = make([]triple, clauses)
	for k := range triples {
		t := &triples[k]
		for i := range 3 {
			t.set(i, ref(2*(3*rng.IntN(columns/3)+i)+rng.IntN(2)), stepSize)
		}
		t.rhs, t.step, t.dual = -0.5, 1/(stepSize[t.columns[0]]+stepSize[t.columns[1]]+stepSize[t.columns[2]]), rng.Float32()/4
	}
	return triples, unclipped
}

func TestPassesMatchPortable(t *testing.T) {
	// A compiler may fuse a multiplication with an addition, which rounds once less.
	near := func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-4 }
	for seed := range 200 {
		rng := testkit.Rand(seed)
		triples, unclipped := randomRelaxation(rng, 3+rng.IntN(40), rng.IntN(60))
		centre := make([]float32, len(unclipped))
		wantTriples, wantUnclipped, wantCentre := slices.Clone(triples), slices.Clone(unclipped), slices.Clone(centre)
		for range 3 {
			ascend(triples, unclipped)
			recentre(unclipped, centre)
			ascendPortable(wantTriples, wantUnclipped)
			recentrePortable(wantUnclipped, wantCentre)
		}
		sameDuals := slices.EqualFunc(triples, wantTriples, func(a, b triple) bool { return near(a.dual, b.dual) })
		if !sameDuals || !slices.EqualFunc(unclipped, wantUnclipped, near) || !slices.EqualFunc(centre, wantCentre, near) {
			t.Fatalf("seed %d: targets %v, want %v", seed, unclipped, wantUnclipped)
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	triples, unclipped := randomRelaxation(testkit.Rand(1), 3000, 5000)
	levels, _ := randomScan(testkit.Rand(1), 17)
	s := scan{plus: 1 << 3, minus: 1 << 9, rest: (1<<15 - 1) &^ (1<<3 | 1<<9)}
	b.Run("ascend", func(b *testing.B) {
		testkit.Speedup(b, func() { ascend(triples, unclipped) }, func() { ascendPortable(triples, unclipped) })
	})
	b.Run("spread", func(b *testing.B) {
		testkit.Speedup(b, func() { spread(levels, s) }, func() { spreadPortable(levels, s) })
	})
}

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

func randomRelaxation(rng *rand.Rand, slots, clauses int) (triples []triple, target []float32) {
	ease, target := make([]float32, slots), make([]float32, slots)
	for i := range target {
		ease[i], target[i] = 0.1+rng.Float32(), 2*rng.Float32()-1
	}
	triples = make([]triple, clauses)
	for k := range triples {
		t := &triples[k]
		for i := range 3 {
			t.set(i, ref(2*(3*rng.IntN(slots/3)+i)+rng.IntN(2)), ease)
		}
		t.need, t.step, t.price = -0.5, 1/(ease[t.slots[0]]+ease[t.slots[1]]+ease[t.slots[2]]), rng.Float32()/4
	}
	return triples, target
}

func TestPassesMatchPortable(t *testing.T) {
	// A compiler may fuse a multiplication with an addition, which rounds once less.
	near := func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-4 }
	for seed := range 200 {
		rng := testkit.Rand(seed)
		triples, target := randomRelaxation(rng, 3+rng.IntN(40), rng.IntN(60))
		centre := make([]float32, len(target))
		wantTriples, wantTarget, wantCentre := slices.Clone(triples), slices.Clone(target), slices.Clone(centre)
		for range 3 {
			ascend(triples, target)
			recentre(target, centre)
			ascendPortable(wantTriples, wantTarget)
			recentrePortable(wantTarget, wantCentre)
		}
		samePrices := slices.EqualFunc(triples, wantTriples, func(a, b triple) bool { return near(a.price, b.price) })
		if !samePrices || !slices.EqualFunc(target, wantTarget, near) || !slices.EqualFunc(centre, wantCentre, near) {
			t.Fatalf("seed %d: targets %v, want %v", seed, target, wantTarget)
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	triples, target := randomRelaxation(testkit.Rand(1), 3000, 5000)
	levels, _ := randomScan(testkit.Rand(1), 17)
	s := scan{plus: 1 << 3, minus: 1 << 9, rest: (1<<15 - 1) &^ (1<<3 | 1<<9)}
	b.Run("ascend", func(b *testing.B) {
		testkit.Speedup(b, func() { ascend(triples, target) }, func() { ascendPortable(triples, target) })
	})
	b.Run("spread", func(b *testing.B) {
		testkit.Speedup(b, func() { spread(levels, s) }, func() { spreadPortable(levels, s) })
	})
}

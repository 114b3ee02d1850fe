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
		limits := [2]level{level(rng.IntN(over + 1)), level(rng.IntN(under + 1))}
		got, want := make([]block, len(levels)/64+1), make([]block, len(levels)/64+1)
		got = got[:exceeding(got, levels, s, limits[0], limits[1])]
		want = want[:exceedingPortable(want, levels, s, limits[0], limits[1])]
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d: exceeding gives %v, want %v", seed, got, want)
		}
	}
}

func randomRelaxation(rng *rand.Rand, columns, clauses int) (rows []row, unclipped []float32) {
	s := &state{program: program{triples: make([]triple, clauses)}}
	r := relaxation{stepSize: make([]float32, spareColumns), unclipped: make([]float32, spareColumns)}
	for range columns {
		r.stepSize, r.unclipped = append(r.stepSize, 0.1+rng.Float32()), append(r.unclipped, 2*rng.Float32()-1)
	}
	for k := range s.triples {
		for i := range 2 + rng.IntN(2) {
			s.triples[k].refs[i] = ref(2*(spareColumns+3*rng.IntN(columns/3)+i) + rng.IntN(2))
		}
		s.triples[k].dual = rng.Float32() / 4
	}
	r.compile(s)
	return r.rows, r.unclipped
}

func TestPassesMatchPortable(t *testing.T) {
	// A compiler may fuse a multiplication with an addition, which rounds once less.
	near := func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-4 }
	for seed := range 200 {
		rng := testkit.Rand(seed)
		rows, unclipped := randomRelaxation(rng, 3+rng.IntN(40), rng.IntN(60))
		centre := make([]float32, len(unclipped))
		wantRows, wantUnclipped, wantCentre := slices.Clone(rows), slices.Clone(unclipped), slices.Clone(centre)
		for range 3 {
			ascend(rows, unclipped)
			recentre(unclipped, centre)
			ascendPortable(wantRows, wantUnclipped)
			recentrePortable(wantUnclipped, wantCentre)
		}
		sameDuals := slices.EqualFunc(rows, wantRows, func(a, b row) bool { return near(a.dual, b.dual) })
		if !sameDuals || !slices.EqualFunc(unclipped, wantUnclipped, near) || !slices.EqualFunc(centre, wantCentre, near) {
			t.Fatalf("seed %d: targets %v, want %v", seed, unclipped, wantUnclipped)
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	rows, unclipped := randomRelaxation(testkit.Rand(1), 3000, 5000)
	levels, _ := randomScan(testkit.Rand(1), 17)
	s := scan{plus: 1 << 3, minus: 1 << 9, rest: (1<<15 - 1) &^ (1<<3 | 1<<9)}
	b.Run("ascend", func(b *testing.B) {
		testkit.Speedup(b, func() { ascend(rows, unclipped) }, func() { ascendPortable(rows, unclipped) })
	})
	b.Run("exceeding", func(b *testing.B) {
		found := make([]block, len(levels)/64)
		testkit.Speedup(b, func() { exceeding(found, levels, s, 250, 250) }, func() { exceedingPortable(found, levels, s, 250, 250) })
	})
	b.Run("spread", func(b *testing.B) {
		testkit.Speedup(b, func() { spread(levels, s) }, func() { spreadPortable(levels, s) })
	})
}

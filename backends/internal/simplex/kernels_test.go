package simplex

import (
	"math"
	"slices"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

// All the numbers are small integers, so the two versions must agree exactly.
func TestKernelsMatchPortable(t *testing.T) {
	for seed := range 400 {
		rng := testkit.Rand(seed)
		n := 1 + rng.IntN(quorum.MaxServers)
		width := len(New(n).alpha)
		random := func(length, least int) []float64 {
			list := make([]float64, length)
			for i := range list {
				list[i] = float64(least + rng.IntN(19))
			}
			return list
		}
		check := func(kernel string, got, want []float64) {
			if !slices.Equal(got, want) {
				t.Fatalf("seed %d: %s gives %v, want %v", seed, kernel, got, want)
			}
		}
		inverse, duals, least := random(n*width, -9), random(width, 0), random(width, -9)
		alpha, want := random(width, 0), random(width, 0)
		plus, minus := rng.Uint64()>>(64-n), rng.Uint64()>>(64-n)
		combine(alpha, inverse, plus, minus)
		combinePortable(want, inverse, plus, minus)
		check("combine", alpha, want)

		zero := float64(rng.IntN(60))
		check("leastRatio", []float64{float64(leastRatio(duals, alpha, zero))}, []float64{float64(leastRatioPortable(duals, alpha, zero))})

		want = slices.Clone(duals)
		lower(duals, alpha, 0.5)
		lowerPortable(want, alpha, 0.5)
		check("lower", duals, want)

		point, wantPoint, want, leaving := make([]float64, n), make([]float64, n), slices.Clone(inverse), rng.IntN(n)
		eliminate(point, inverse, alpha, least, leaving, 5, 3)
		eliminatePortable(wantPoint, want, alpha, least, leaving, 5, 3)
		check("eliminate", append(point, inverse...), append(wantPoint, want...))
	}
}

func TestLowestMatchesPortable(t *testing.T) {
	for seed := range 400 {
		rng := testkit.Rand(seed)
		point := make([]float32, 1+rng.IntN(40))
		matrix := make([][lanes]float32, rng.IntN(4)*batch/lanes*len(point))
		for i := range matrix {
			point[i%len(point)] = float32(rng.IntN(1000))
			for lane := range lanes {
				matrix[i][lane] = float32(rng.IntN(3) - 1)
			}
		}
		got, row := lowest(matrix, point)
		want, _ := lowestPortable(matrix, point)
		ofRow := float32(math.MaxFloat32)
		if len(matrix) > 0 { // Of equal rows, either will do.
			ofRow = 0
			for i, x := range point {
				ofRow += x * matrix[row/lanes*len(point)+i][row%lanes]
			}
		}
		if got != want || ofRow != want {
			t.Fatalf("seed %d: the least is %g, in a row of %g; want %g", seed, got, ofRow, want)
		}
	}
}

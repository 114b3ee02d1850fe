package balance

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"quorate/internal/testkit"
	"quorate/quorum"
)

// gonumMaximum maximizes c·x subject to rows·x ≤ b and x ≥ 0. gonum can cycle on
// a degenerate program, so each limit is raised by a different trifle.
func gonumMaximum(t *testing.T, c []float64, rows [][]float64, b []float64) float64 {
	t.Helper()
	a, cost := mat.NewDense(len(rows), len(c)+len(rows), nil), make([]float64, len(c)+len(rows))
	for j := range c {
		cost[j] = -c[j]
	}
	rng, limits, slacks := testkit.Rand(0), make([]float64, len(b)), make([]int, len(b))
	for i, row := range rows {
		copy(a.RawRowView(i), row)
		limits[i], slacks[i] = b[i]+1e-8*(1+rng.Float64()), len(c)+i
		a.Set(i, slacks[i], 1)
	}
	least, _, err := lp.Simplex(cost, a, limits, 1e-10, slacks)
	if err != nil {
		t.Fatal(err)
	}
	return -least
}

// gonumFigures returns the ratio over the used elements, the fractional matching
// number, and the least and greatest OWAQS, from programs that list all the quorums.
// Their last variable is the ratio or the greatest load.
func gonumFigures(t *testing.T, n int, quorums []quorum.Subset, ratio float64) [4]float64 {
	row := func(entry func(quorum.Subset) float64, last float64) []float64 {
		var r []float64
		for _, q := range quorums {
			r = append(r, entry(q))
		}
		return append(r, last)
	}
	loads := func(sign, last float64) (rows [][]float64) {
		for i := range n {
			if slices.ContainsFunc(quorums, func(q quorum.Subset) bool { return q.Has(i) }) {
				rows = append(rows, row(func(q quorum.Subset) float64 { return sign * float64(q.Intersect(quorum.SubsetOf(i)).Len()) }, last))
			}
		}
		return rows
	}
	count, size := row(func(quorum.Subset) float64 { return 1 }, 0), row(func(q quorum.Subset) float64 { return float64(q.Len()) }, 0)
	used := len(loads(1, 0))

	rows := slices.Concat(loads(1, 0), loads(-1, 1))
	limits := append(slices.Repeat([]float64{1}, used), make([]float64, used)...)
	cone, coneLimits := slices.Concat(loads(1, -1), loads(-1, ratio)), append(make([]float64, 2*used), 1)
	return [4]float64{
		gonumMaximum(t, row(func(quorum.Subset) float64 { return 0 }, 1), rows, limits),
		gonumMaximum(t, count, rows, limits),
		1 / gonumMaximum(t, count, append(slices.Clone(cone), size), coneLimits),
		gonumMaximum(t, size, append(slices.Clone(cone), count), coneLimits),
	}
}

func TestAgainstGonum(t *testing.T) {
	ranges := 0
	for seed := range 400 {
		sys := testkit.RandomSystem(testkit.Rand(seed), 2+seed%7)
		r := analyze(t, sys)
		got := [4]float64{r.UsedRatio, r.Matching, r.OWAQSRange[0], r.OWAQSRange[1]}
		want := gonumFigures(t, len(sys.Elements), testkit.Quorums(sys), r.UsedRatio)
		for i := range got {
			if math.Abs(got[i]-want[i]) > 1e-4 {
				t.Fatalf("seed %d: got %v, gonum has %v", seed, got, want)
			}
		}
		if got[2] != got[3] {
			ranges++
		}
	}
	if ranges == 0 {
		t.Error("the OWAQS was always unique")
	}
}

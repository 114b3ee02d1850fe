package formulate_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func problemOf(t *testing.T, servers int, r formulate.Requirements) *formulate.Problem {
	t.Helper()
	p, err := formulate.New(&quorum.Table{Servers: testkit.Names(servers)}, r)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// climbedDeterminant returns the size of the determinant of a k×k matrix of ±1 that no
// change of one sign makes larger. Changing a[i][j] multiplies the determinant by
// 1 − 2·a[i][j]·inverse[j][i].
func climbedDeterminant(rng *rand.Rand, k int) float64 {
	a := mat.NewDense(k, k, nil)
	a.Apply(func(int, int, float64) float64 { return float64(1 - 2*rng.IntN(2)) }, a)
	for {
		var inverse mat.Dense
		if inverse.Inverse(a) != nil {
			return 0
		}
		row, column, most := -1, -1, 1+1e-9
		for i := range k {
			for j := range k {
				if factor := math.Abs(1 - 2*a.At(i, j)*inverse.At(j, i)); factor > most {
					row, column, most = i, j, factor
				}
			}
		}
		if row < 0 {
			return math.Round(math.Abs(mat.Det(a)))
		}
		a.Set(row, column, -a.At(row, column))
	}
}

// The limit rests on a table of maximal determinants. A search finds matrices that reach
// each entry up to 12 voters, and none that passes the bound for more.
func TestEnoughIsTheMaximalDeterminant(t *testing.T) {
	for k := 1; k <= 16; k++ {
		limit := float64(problemOf(t, k, formulate.Requirements{}).Enough())
		rng, found := testkit.Rand(k), 0.0
		for try := 0; try < 200 || k <= 12 && found < limit && try < 20000; try++ {
			found = max(found, math.Ldexp(climbedDeterminant(rng, k), 1-k))
		}
		if found > limit || k <= 12 && found < limit {
			t.Errorf("%d voters: the limit is %v, and the largest determinant found is %v", k, limit, found)
		}
	}
}

func TestLimitsThatCannotBindChangeNothing(t *testing.T) {
	for _, c := range []struct {
		servers int
		formulate.Requirements
		enough          int64
		binds, scalable bool
	}{
		{9, formulate.Requirements{}, 56, false, true},
		{9, formulate.Requirements{MaxTotal: 504}, 56, false, true},
		{9, formulate.Requirements{MaxTotal: 503}, 503, true, false},
		{9, formulate.Requirements{MaxVote: 56}, 56, false, true},
		{9, formulate.Requirements{MaxVote: 55}, 55, false, false},
		{12, formulate.Requirements{MaxTotal: 509}, 509, true, false},
		{12, formulate.Requirements{MaxTotal: 509, MaxVoters: 9}, 56, false, true},
		{12, formulate.Requirements{MaxTotal: 509, MaxVote: 42}, 42, false, false},
		{5, formulate.Requirements{MaxTotal: 200, Fixed: []formulate.Fixed{{Votes: 20}}}, 180, true, false},
		{5, formulate.Requirements{MaxTotal: 204, Fixed: []formulate.Fixed{{Votes: 20}}}, 46, false, false},
		{5, formulate.Requirements{MaxTotal: 10, Fixed: []formulate.Fixed{{Votes: 20}}}, 0, true, false},
		{7, formulate.Requirements{Leaders: []formulate.Leader{}}, 18, false, true},
		{7, formulate.Requirements{Leaders: []formulate.Leader{}, MaxVote: 17}, 17, false, false},
		{5, formulate.Requirements{Leaders: []formulate.Leader{}, Fixed: []formulate.Fixed{{Votes: 20}}}, 49, false, false},
		{64, formulate.Requirements{}, quorum.MaxVote, false, false},
	} {
		p := problemOf(t, c.servers, c.Requirements)
		if p.Enough() != c.enough || p.TotalBinds() != c.binds || p.Scalable() != c.scalable {
			t.Errorf("%+v: got %d, %t and %t", c, p.Enough(), p.TotalBinds(), p.Scalable())
		}
	}
}

package simplex_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"quorate/backends/internal/simplex"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func randomRows(rng *rand.Rand, n int) []simplex.Row {
	rows := make([]simplex.Row, 1+rng.IntN(3*n))
	for i := range rows {
		plus := quorum.Set(rng.Uint64()) & quorum.All(n)
		rows[i] = simplex.Row{Plus: plus, Minus: quorum.Set(rng.Uint64()) & quorum.All(n) &^ plus, Least: rng.Int64N(5) - 2}
	}
	rows[0].Plus, rows[0].Minus = quorum.All(n), 0 // gonum refuses a variable that is in no row
	return rows
}

// leastTotal solves the same program with gonum.
func leastTotal(n int, rows []simplex.Row) (float64, error) {
	cost, least := make([]float64, n+len(rows)), make([]float64, len(rows))
	a := mat.NewDense(len(rows), len(cost), nil)
	for k, row := range rows {
		for i := range row.Plus.Members() {
			a.Set(k, i, 1)
		}
		for i := range row.Minus.Members() {
			a.Set(k, i, -1)
		}
		a.Set(k, n+k, -1)
		least[k] = float64(row.Least)
	}
	floats.AddConst(1, cost[:n])
	total, _, err := lp.Simplex(cost, a, least, 1e-9, nil)
	return total, err
}

func TestAgreesWithGonum(t *testing.T) {
	var seen [3]int
	for seed := range 500 {
		rng := testkit.Rand(seed)
		n := 1 + rng.IntN(7)
		system, vertex := simplex.System{Rows: randomRows(rng, n)}, simplex.New(n)
		outcome := system.Solve(vertex)
		seen[outcome]++
		switch want, err := leastTotal(n, system.Rows); {
		case errors.Is(err, lp.ErrInfeasible):
			if outcome != simplex.Infeasible || len(system.Conflict) > n+1 {
				t.Errorf("seed %d: outcome %d with %v, want a conflict of at most %d rows", seed, outcome, system.Conflict, n+1)
			}
			if again := (simplex.System{Rows: system.Conflict}); again.Solve(simplex.New(n)) != simplex.Infeasible {
				t.Errorf("seed %d: the rows %v do not conflict", seed, again.Rows)
			}
		case err != nil:
			t.Logf("seed %d: gonum gives up: %v", seed, err)
		case outcome != simplex.Feasible || math.Abs(floats.Sum(vertex.Point)-want) > 1e-6:
			t.Errorf("seed %d: outcome %d at %v, want a total of %g", seed, outcome, vertex.Point, want)
		}
	}
	if seen[simplex.Feasible] < 100 || seen[simplex.Infeasible] < 100 {
		t.Errorf("the outcomes %v are too one-sided to test both", seen)
	}
}

// With this many servers the integers outgrow a float64.
func TestFindsVotesForManyServers(t *testing.T) {
	const n = quorum.MaxServers
	rng := testkit.Rand(1)
	votes := make(quorum.Votes, n)
	for i := range votes {
		votes[i] = rng.Int64N(1000)
	}
	var system simplex.System
	for len(system.Rows) < 1000 {
		if g := quorum.Set(rng.Uint64()); votes.Wins(g) {
			system.Rows = append(system.Rows, simplex.Wins(g, quorum.All(n)))
		}
	}
	vertex := simplex.New(n)
	if outcome := system.Solve(vertex); outcome != simplex.Feasible {
		t.Fatalf("outcome %d", outcome)
	}
	found := vertex.Rounded(n)
	for _, row := range system.Rows {
		if !found.Wins(row.Plus) {
			t.Fatalf("%b loses under %v", row.Plus, found)
		}
	}
}

func TestProberAgreesWithSystem(t *testing.T) {
	var seen [3]int
	for seed := range 300 {
		rng := testkit.Rand(seed)
		n := 2 + rng.IntN(12)
		inside := make(quorum.Votes, n)
		for i := range inside {
			inside[i] = rng.Int64N(9)
		}
		var system simplex.System
		for range 1 + rng.IntN(8) {
			for _, row := range randomRows(rng, n) {
				if inside.Of(row.Plus)-inside.Of(row.Minus) >= row.Least {
					system.Rows = append(system.Rows, row)
				}
			}
		}
		start, prober := simplex.New(n), simplex.NewProber(n)
		system.Solve(start)
		prober.Load(system.Rows, start)
		for _, row := range randomRows(rng, n) {
			grown := simplex.System{Rows: append(slices.Clip(system.Rows), row)}
			want := grown.Solve(simplex.New(n))
			if got := prober.Probe(row); got != want {
				t.Fatalf("seed %d: the outcome for %v is %d, want %d", seed, row, got, want)
			}
			seen[want]++
		}
	}
	if seen[simplex.Feasible] < 300 || seen[simplex.Infeasible] < 100 {
		t.Errorf("the outcomes %v are too one-sided to test both", seen)
	}
}

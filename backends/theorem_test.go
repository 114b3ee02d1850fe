package backends_test

import (
	"math"
	"slices"
	"testing"

	"quorate/backends"
	"quorate/backends/amirwool"
	"quorate/backends/bnb"
	"quorate/backends/internal/backendtest"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func optimum(t *testing.T, up []float64) (quorum.Votes, quorum.Score) {
	t.Helper()
	p := backendtest.Problem(t, testkit.IndependentTable(up), formulate.Requirements{})
	got, err := bnb.Backend{}.Solve(t.Context(), p)
	if err != nil || got.Status != backends.Optimal {
		t.Fatalf("%v: got %+v and %v", up, got, err)
	}
	return got.Votes, p.Table.Score(got.Votes)
}

// Theorem 3.3 of Amir and Wool, where some server is up over half the time.
func TestUnreliableServersNeedNoVote(t *testing.T) {
	for seed := range 200 {
		rng := testkit.Rand(seed)
		up := []float64{0.51 + 0.48*rng.Float64()}
		for range 1 + seed%8 {
			up = append(up, 0.01+0.98*rng.Float64())
		}
		rng.Shuffle(len(up), func(i, j int) { up[i], up[j] = up[j], up[i] })
		votes, score := optimum(t, up)
		for i, u := range up {
			if u < 0.5 && votes[i] > 0 {
				t.Errorf("seed %d: %v gives votes to an unreliable server of %v", seed, votes, up)
			}
		}
		_, without := optimum(t, slices.DeleteFunc(slices.Clone(up), func(u float64) bool { return u < 0.5 }))
		table := testkit.IndependentTable(up)
		formula := table.Score(amirwool.Backend{Epsilon: 1e-12, M: 1e9}.Votes(table))
		if math.Abs(score.Availability-without.Availability) > 1e-12 || math.Abs(score.Availability-formula.Availability) > 1e-9 {
			t.Errorf("seed %d: the optimum is %v, but %v without the unreliable servers and %v by the formula", seed, score, without, formula)
		}
	}
}

// Theorem 3.3 of Amir and Wool, where none is.
func TestBestUnreliableServerIsKing(t *testing.T) {
	for seed := range 200 {
		rng := testkit.Rand(seed)
		up := make([]float64, 1+seed%9)
		for i := range up {
			up[i] = 0.01 + 0.48*rng.Float64()
		}
		votes, _ := optimum(t, up)
		if want := quorum.Monarchy(len(up), slices.Index(up, slices.Max(up))); !slices.Equal(votes, want) {
			t.Errorf("seed %d: got %v for %v, want %v", seed, votes, up, want)
		}
	}
}

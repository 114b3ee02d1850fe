package crosscheck

import (
	"testing"

	"quorate/backends/exhaustive"
	"quorate/backends/internal/backendtest"
	"quorate/formulate"
	"quorate/internal/testkit"
)

// Repeated and even odds make ties, and the first server is often mostly down.
func TestTheoremHoldsForEveryIndependentTable(t *testing.T) {
	for seed := range 500 {
		rng := testkit.Rand(seed)
		up := make([]float64, 1+seed%6)
		for i := range up {
			up[i] = []float64{0.2, 0.5, 0.75, 0.9, 0.9, 1}[rng.IntN(6)]
		}
		p := backendtest.Problem(t, testkit.IndependentTable(up), formulate.Requirements{MaxTotal: 509})
		best := Solve(t.Context(), exhaustive.Backend{}, p, 0)
		if got, err := AmirWool(p, p.Table.Score(best.Votes)); err != nil || !got.Applies || !got.Holds {
			t.Errorf("%v: got %+v and %v for the votes %v", up, got, err, best.Votes)
		}
	}
}

func TestTheoremDoesNotApplyUnderATotalThatBinds(t *testing.T) {
	p := backendtest.Problem(t, testkit.IndependentTable([]float64{0.9, 0.9, 0.9}), formulate.Requirements{MaxTotal: 2})
	best := Solve(t.Context(), exhaustive.Backend{}, p, 0)
	if got, err := AmirWool(p, p.Table.Score(best.Votes)); err != nil || !got.Independent || got.Applies {
		t.Errorf("got %+v and %v", got, err)
	}
}

package bnb_test

import (
	"testing"

	"quorate/backends"
	"quorate/backends/bnb"
	"quorate/backends/internal/backendtest"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

// bestWithinTotal scores every assignment whose total is at most p.MaxTotal.
func bestWithinTotal(p *formulate.Problem) (best int64, found bool) {
	v := make(quorum.Votes, p.Size())
	var assign func(server int, left int64)
	assign = func(server int, left int64) {
		if server == len(v) {
			if p.Allows(v) {
				best, found = max(best, p.Weight(v)), true
			}
			return
		}
		for v[server] = 0; v[server] <= left; v[server]++ {
			assign(server+1, left-v[server])
		}
	}
	assign(0, p.MaxTotal)
	return best, found
}

func TestMaxTotalAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	for seed := range 1500 {
		rng := testkit.Rand(seed)
		n := 1 + rng.IntN(7)
		r := backendtest.RandomRequirements(rng, n)
		r.MaxTotal = 1 + rng.Int64N(int64(18-n))
		if seed%2 == 0 {
			r.Leaders = backendtest.RandomLeaders(rng, n)
		}
		p := backendtest.Problem(t, testkit.RandomTable(rng, n), r)
		got := solve(t, bnb.Backend{Threads: 1}, p)
		want, feasible := bestWithinTotal(p)
		if !feasible && got.Status != backends.Infeasible || feasible && (got.Status != backends.Optimal || got.Bound != want) {
			t.Fatalf("seed %d, %+v: got %+v, want the weight %d (feasible: %t)", seed, r, got, want, feasible)
		}
	}
}

func TestMaxTotalCostsNothingUntilItBinds(t *testing.T) {
	t.Parallel()
	worse := 0
	for seed := range 12 {
		table := testkit.RandomTable(testkit.Rand(seed), 8)
		free := solve(t, bnb.Backend{}, backendtest.Problem(t, table, formulate.Requirements{}))
		limit := free.Votes.Total()
		exact := solve(t, bnb.Backend{}, backendtest.Problem(t, table, formulate.Requirements{MaxTotal: limit}))
		if exact.Status != backends.Optimal || exact.Bound != free.Bound {
			t.Errorf("seed %d: %+v within a total of %d, and %+v without a limit", seed, exact, limit, free)
		}
		tight := solve(t, bnb.Backend{}, backendtest.Problem(t, table, formulate.Requirements{MaxTotal: max(1, limit-1)}))
		if tight.Status != backends.Optimal || tight.Bound > free.Bound {
			t.Errorf("seed %d: %+v under a total of %d, and %+v without a limit", seed, tight, limit, free)
		}
		if tight.Bound < free.Bound {
			worse++
		}
	}
	if worse == 0 {
		t.Error("the limit never cost anything")
	}
}

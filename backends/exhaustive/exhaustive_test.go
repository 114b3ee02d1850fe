package exhaustive

import (
	"errors"
	"slices"
	"testing"

	"quorate/backends"
	"quorate/backends/internal/backendtest"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestCatalogueHasEverySystemWithoutTies(t *testing.T) {
	for i, want := range []int{1, 2, 4, 12, 81, 1684, 122921} { // OEIS A002080
		p := backendtest.Problem(t, testkit.IndependentTable(make([]float64, i+1)), formulate.Requirements{})
		if got := len(catalogue(p.Size(), p.Enough())); got != want {
			t.Errorf("%d servers have %d systems, want %d", p.Size(), got, want)
		}
	}
}

// naive tries all votes from 0 to limit, and returns -1 if none are allowed.
func naive(p *formulate.Problem, limit int64) int64 {
	best := int64(-1)
	v := make(quorum.Votes, p.Size())
	for advance(v, p.Table.All(), limit) {
		if p.Allows(v) {
			best = max(best, p.Weight(v))
		}
	}
	return best
}

// The naive search goes well past Enough, so this tests that limit too.
func TestAgreesWithNaiveSearch(t *testing.T) {
	for seed := range 800 {
		rng := testkit.Rand(seed)
		n := 1 + seed%4
		r, limit := backendtest.RandomRequirements(rng, n), int64(16)
		if seed%10 == 0 {
			n = 5 + seed/10%3
			r, limit = backendtest.RandomRequirements(rng, n), 1+rng.Int64N(3)
			r.MaxVote = limit
		}
		r.MaxTotal, r.Leaders = backendtest.RandomTotal(rng, n), backendtest.RandomLeaders(rng, n)
		p := backendtest.Problem(t, testkit.RandomTable(rng, n), r)
		got, err := Backend{}.Solve(t.Context(), p)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if want := naive(p, limit); want < 0 && got.Status != backends.Infeasible ||
			want >= 0 && (got.Status != backends.Optimal || !p.Allows(got.Votes) || p.Weight(got.Votes) != want || got.Bound != want) {
			t.Errorf("seed %d, %+v: got %+v, want the weight %d", seed, r, got, want)
		}
	}
}

func TestGivesSmallestVotes(t *testing.T) {
	p := backendtest.Problem(t, testkit.IndependentTable([]float64{0.875, 0.875, 0.875, 0.875}), formulate.Requirements{})
	got, _ := Backend{}.Solve(t.Context(), p)
	if want := (quorum.Votes{1, 1, 1, 0}); !slices.Equal(got.Votes, want) {
		t.Errorf("got %v, want %v", got.Votes, want)
	}
}

func TestProvesNothingBeyondWhatItCounts(t *testing.T) {
	// The best votes match the fixed ones, which are past the end of the count.
	p := backendtest.Problem(t, testkit.PaperTable(), formulate.Requirements{Fixed: []formulate.Fixed{{Server: 0, Votes: 1e6}}})
	got, err := Backend{}.Solve(t.Context(), p)
	if want := p.Weight(quorum.Votes{1, 1, 1}); err != nil || got.Status != backends.Feasible || got.Bound != want {
		t.Errorf("got %+v and %v, want feasible votes under the bound %d", got, err, want)
	}
}

func TestRefusesEightServers(t *testing.T) {
	p := backendtest.Problem(t, testkit.RandomTable(testkit.Rand(0), 8), formulate.Requirements{})
	if _, err := (Backend{}).Solve(t.Context(), p); !errors.Is(err, backends.ErrUnavailable) {
		t.Errorf("got %v, want ErrUnavailable", err)
	}
}

// All ascending votes up to the greatest total in the catalogue are dominated by one of
// its systems, however large single votes are.
func TestCatalogueHasTheLeastTotals(t *testing.T) {
	for n := 1; n <= MaxServers; n++ {
		p := backendtest.Problem(t, testkit.IndependentTable(make([]float64, n)), formulate.Requirements{})
		listed := shapes(n, uint8(p.Enough()))
		var extend func(votes []uint8, least, left int)
		extend = func(votes []uint8, least, left int) {
			if len(votes) < n {
				for next := least; next*(n-len(votes)) <= left; next++ {
					extend(append(votes, uint8(next)), next, left-next)
				}
				return
			}
			s := newSystem(votes)
			if s.total > 0 && !slices.ContainsFunc(listed, func(k system) bool { return k.dominates(s) }) {
				t.Fatalf("no listed system dominates %v", votes)
			}
		}
		extend(nil, 0, listed[len(listed)-1].total)
	}
}

package linearsearch

import (
	"context"
	"slices"
	"testing"

	"quorate/backends/exhaustive"
	"quorate/backends/internal/backendtest"
	"quorate/formulate"
	"quorate/internal/logic"
	"quorate/internal/testkit"
	"quorate/quorum"
)

// An enumerator is a solver that tries all integer votes in the formula's ranges. It gives
// the first votes that meet the formula or, if it optimizes, those of least cost.
type enumerator struct {
	formula   *logic.Formula
	optimizes bool
}

func (enumerator) Close() {}

func (e enumerator) Ask(context.Context) (best quorum.Votes, _ error) {
	f := e.formula
	v := slices.Clone(f.Least)
	for {
		if e.meets(v) && (best == nil || f.Cost(v) < f.Cost(best)) {
			if best = slices.Clone(v); !e.optimizes {
				return best, nil
			}
		}
		i := 0
		for ; i < len(v) && v[i] == f.Most[i]; i++ {
			v[i] = f.Least[i]
		}
		if i == len(v) {
			return best, nil
		}
		v[i]++
	}
}

func (e enumerator) meets(v quorum.Votes) bool {
	f := e.formula
	if !(formulate.Requirements{MaxVoters: f.MaxVoters, MaxTotal: f.MaxTotal}).Allows(v) {
		return false
	}
	for _, c := range f.Clauses {
		if !slices.ContainsFunc(c, func(l logic.Lit) bool { return f.Holds(l, v) }) {
			return false
		}
	}
	for _, g := range f.Groups {
		if f.Paired && g != 0 && !v.Wins(g) && !v.Wins(f.Rest(g)) {
			return false
		}
	}
	if f.Budget == nil {
		return true
	}
	budgeted := *f
	budgeted.Costs = f.Budget.Costs
	return budgeted.Cost(v) <= f.Budget.Most
}

// searched runs a search with no local search before it, so that the solver does the work.
func searched(t *testing.T, p *formulate.Problem, s Solver) *search {
	t.Helper()
	s.Open = func(f *logic.Formula) Session { return enumerator{f, s.Optimizes} }
	d := newSearch(p, s)
	if err := d.prove(t.Context()); err != nil {
		t.Fatal(err)
	}
	return d
}

// Whatever a solver's own limits, the bound is true. With none, it is the optimum.
func TestBoundIsTrueUnderAnyLimitsOfTheSolver(t *testing.T) {
	cutOff := 0
	for seed := range 1500 {
		rng := testkit.Rand(seed)
		n := 2 + seed%4
		r := backendtest.RandomRequirements(rng, n)
		r.Leaders = backendtest.RandomLeaders(rng, n)
		if r.MaxTotal = backendtest.RandomTotal(rng, n); r.FixedTotal() > 0 {
			r.MaxVote = 3 // keeps the enumeration short
		}
		p := backendtest.Problem(t, testkit.RandomTable(rng, n), r)
		optimum := int64(-1)
		if found, _ := (exhaustive.Backend{}).Solve(t.Context(), p); found.Votes != nil {
			optimum = found.Bound
		}

		s := Solver{MaxVote: quorum.MaxVote, MaxCosts: 1000, Precision: 1 + seed%5, Optimizes: seed%3 == 0}
		if d := searched(t, p, s); d.weight != optimum || d.bound > optimum {
			t.Errorf("seed %d, %+v: got the weight %d and the bound %d, want %d", seed, r, d.weight, d.bound, optimum)
		}
		s.MaxVote, s.MaxCosts = 1+rng.Int64N(2), 1+rng.IntN(20)
		d := searched(t, p, s)
		if max(d.weight, d.bound) < optimum {
			t.Errorf("seed %d, %+v: the bound %d is under the optimum %d", seed, r, max(d.weight, d.bound), optimum)
		}
		if d.weight < optimum {
			cutOff++
		}
	}
	if cutOff < 20 {
		t.Errorf("the solver's limits cut off the optimum in only %d cases, which makes a poor test", cutOff)
	}
}

// Votes that gain one unit of weight must be found, though the budget is rounded.
func TestSmallestGainIsFound(t *testing.T) {
	for seed := range 300 {
		p, err := formulate.NewScaled(testkit.RandomTable(testkit.Rand(seed), 5), formulate.Requirements{MaxVote: int64(seed % 3)}, 64)
		if err != nil {
			t.Fatal(err)
		}
		want, _ := exhaustive.Backend{}.Solve(t.Context(), p)
		if d := searched(t, p, Solver{MaxVote: quorum.MaxVote, MaxCosts: 1000, Precision: 1 + seed%8}); d.weight != want.Bound {
			t.Errorf("seed %d: got the weight %d, want %d", seed, d.weight, want.Bound)
		}
	}
}

func TestCliquesExcludeNoVotes(t *testing.T) {
	for seed := range 200 {
		rng := testkit.Rand(seed)
		p := backendtest.Problem(t, testkit.RandomTable(rng, 6+seed%3), formulate.Requirements{})
		d := newSearch(p, Solver{MaxVote: quorum.MaxVote, MaxCosts: 1000})
		d.formulate()
		for _, clique := range d.formula.Cliques {
			var taken quorum.Set
			for _, l := range clique {
				g := d.formula.Group(l)
				if g&taken != 0 {
					t.Fatalf("seed %d: two groups of a clique share a server, so both can win", seed)
				}
				taken |= g
			}
		}
	}
}

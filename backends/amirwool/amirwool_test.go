package amirwool

import (
	"errors"
	"math"
	"slices"
	"testing"

	"quorate/backends"
	"quorate/backends/internal/backendtest"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestFigure1(t *testing.T) {
	for name, c := range map[string]struct {
		backend Backend
		up      []float64
		want    quorum.Votes
	}{
		"a perfect record":       {Backend{}, []float64{1, 1, 1}, quorum.Votes{9993, 9992, 9992}},
		"log-odds, rounded down": {Backend{M: 10}, []float64{0.8, 0.9, 0.99}, quorum.Votes{20, 31, 66}},
		"a larger epsilon":       {Backend{Epsilon: 0.1, M: 100}, []float64{1}, quorum.Votes{317}},
		"unreliable servers":     {Backend{M: 10}, []float64{0.4, 0.5, 0.9}, quorum.Votes{0, 0, 31}},
		"a bad first server":     {Backend{M: 10}, []float64{0.2, 0.9, 0.9}, quorum.Votes{0, 32, 31}},
		"all unreliable":         {Backend{}, []float64{0.2, 0.4, 0.3}, quorum.Votes{0, 1, 0}},
	} {
		if got := c.backend.Votes(testkit.IndependentTable(c.up)); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestKeepsToRequirementsAndProvesNothing(t *testing.T) {
	for seed := range 500 {
		rng := testkit.Rand(seed)
		n := 1 + seed%7
		r := backendtest.RandomRequirements(rng, n)
		r.MaxTotal = backendtest.RandomTotal(rng, n)
		p := backendtest.Problem(t, testkit.RandomTable(rng, n), r)
		got, err := Backend{}.Solve(t.Context(), p)
		if errors.Is(err, backends.ErrNoVotes) && len(r.Fixed)+len(r.Survive) > 0 {
			continue
		}
		if err != nil || got.Status != backends.Feasible || !p.Allows(got.Votes) {
			t.Errorf("seed %d, %+v: got %+v and %v", seed, r, got, err)
		}
	}
}

func TestChoosesAnOddNumberOfVoters(t *testing.T) {
	p := backendtest.Problem(t, testkit.IndependentTable([]float64{0.99, 0.98, 0.99, 0.99}), formulate.Requirements{MaxVote: 1})
	got, _ := Backend{}.Solve(t.Context(), p)
	if want := (quorum.Votes{1, 0, 1, 1}); !slices.Equal(got.Votes, want) {
		t.Errorf("got %v, want %v", got.Votes, want)
	}
}

func TestRefusesBadConstants(t *testing.T) {
	for _, b := range []Backend{{Epsilon: -1}, {Epsilon: 0.5}, {Epsilon: math.NaN()}, {M: -1}, {M: 1e30}, {M: math.NaN()}} {
		if err := b.Check(); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%+v: got %v", b, err)
		}
	}
}

func TestKeepsItsProportionsWithinATotal(t *testing.T) {
	p := backendtest.Problem(t, testkit.IndependentTable([]float64{0.99, 0.9, 0.9, 0.9}), formulate.Requirements{MaxTotal: 509})
	got, err := Backend{}.Solve(t.Context(), p)
	if err != nil || got.Votes.Total() < 500 || got.Votes.Total() > 509 || p.Weight(got.Votes) != p.Weight(Backend{}.Votes(p.Table)) {
		t.Errorf("got %+v and %v", got, err)
	}
}

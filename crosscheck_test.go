package quorate

import (
	"context"
	"strings"
	"testing"

	"quorate/backends"
	"quorate/backends/amirwool"
	"quorate/backends/exhaustive"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

// A claimant is a backend that gives the same answer to any problem.
type claimant backends.Solution

func (c claimant) Solve(context.Context, *formulate.Problem) (backends.Solution, error) {
	return backends.Solution(c), nil
}

func TestCrosscheckCatchesFalseClaims(t *testing.T) {
	est := &netsim.Estimate{Table: testkit.IndependentTable([]float64{0.9, 0.9, 0.9})}
	p, err := formulate.New(est.Table, formulate.Requirements{})
	if err != nil {
		t.Fatal(err)
	}
	king := quorum.Monarchy(3, 0)
	falseOptimum := claimant{Status: backends.Optimal, Votes: king, Bound: p.Weight(king)}
	for _, c := range []struct {
		runs []backends.Backend // the last stands for Amir and Wool's
		want string
	}{
		{[]backends.Backend{falseOptimum, exhaustive.Backend{}}, "no votes pass"},
		{[]backends.Backend{claimant{Status: backends.Feasible, Votes: king, Bound: p.Weight(king) + 1}, amirwool.Backend{}}, "no votes pass"},
		{[]backends.Backend{claimant{Status: backends.Infeasible}, amirwool.Backend{}}, "no votes meet"},
		{[]backends.Backend{falseOptimum, falseOptimum}, "Amir and Wool's formula"},
		{[]backends.Backend{exhaustive.Backend{}, amirwool.Backend{}}, ""},
	} {
		var comparison Comparison
		for _, b := range c.runs {
			comparison.Runs = append(comparison.Runs, entrant{backend: b}.run(t.Context(), est, p, 0))
		}
		comparison.checkBounds()
		comparison.checkAmirWool(p)
		if got := strings.Join(comparison.Disagreements, "\n"); !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%+v: got %q, want %q", c.runs, got, c.want)
		}
	}
}

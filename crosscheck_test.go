package quorate

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"quorate/backends"
	"quorate/backends/amirwool"
	"quorate/backends/exhaustive"
	"quorate/formulate"
	"quorate/formulate/forms"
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
		{[]backends.Backend{claimant{Status: backends.Optimal, Votes: king, Bound: p.TotalWeight()}, amirwool.Backend{}}, "no votes pass"},
		{[]backends.Backend{claimant{Status: backends.Infeasible}, amirwool.Backend{}}, "no votes meet"},
		{[]backends.Backend{falseOptimum, falseOptimum}, "Amir and Wool's formula"},
		{[]backends.Backend{exhaustive.Backend{}, amirwool.Backend{}}, ""},
	} {
		var entrants []entrant
		for _, b := range c.runs {
			entrants = append(entrants, entrant{backend: b})
		}
		comparison, err := compareBackends(t.Context(), entrants, est, p, 0)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(comparison.Disagreements, "\n"); !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%+v: got %q, want %q", c.runs, got, c.want)
		}
	}
}

func TestEmitAndCrosscheckRefuseAnEmptyInput(t *testing.T) {
	for _, in := range []*Input{nil, {}, {Model: &netsim.Model{}}} {
		_, emitErr := Emit(t.Context(), io.Discard, in, EmitOptions{Options: forms.Options{Form: forms.LP}})
		_, crosscheckErr := Crosscheck(t.Context(), in, CrosscheckOptions{})
		if !errors.Is(emitErr, quorum.ErrInvalid) || !errors.Is(crosscheckErr, quorum.ErrInvalid) {
			t.Errorf("%+v: got %v and %v", in, emitErr, crosscheckErr)
		}
	}
}

func TestEmitAndCrosscheckPassOnWarnings(t *testing.T) {
	in, err := Load(testkit.Root("examples", "three-servers.csv"), LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	in.Warnings = []string{"from the reader"}
	for _, name := range forms.Names() {
		options := EmitOptions{Options: forms.Options{Form: forms.Form(name)}}
		if options.Form == forms.SMTLibPlain {
			options.AtLeast = new(0.9)
		}
		var file strings.Builder
		e, err := Emit(t.Context(), &file, in, options)
		if err != nil || !slices.Equal(e.Warnings, in.Warnings) || !strings.Contains(file.String(), " Warning: from the reader\n") {
			t.Errorf("%s: got %+v and %v", name, e, err)
		}
	}
	c, err := Crosscheck(t.Context(), in, CrosscheckOptions{Backends: []BackendOptions{{Custom: exhaustive.Backend{}}}})
	if err != nil || c.Runs[0].Name() != "custom" || !slices.Equal(c.Warnings, in.Warnings) {
		t.Errorf("got %+v and %v", c, err)
	}
}

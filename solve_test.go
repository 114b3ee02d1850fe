package quorate_test

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"quorate"
	"quorate/backends"
	"quorate/export"
	"quorate/formulate"
	"quorate/formulate/forms"
	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

// A scripted backend answers with what a function makes of the problem.
type scripted func(*formulate.Problem) backends.Solution

func (s scripted) Solve(_ context.Context, p *formulate.Problem) (backends.Solution, error) {
	return s(p), nil
}

func solveWith(t *testing.T, backend scripted) (*quorate.Result, error) {
	t.Helper()
	in := &quorate.Input{Estimate: &netsim.Estimate{Table: testkit.IndependentTable([]float64{0.9, 0.9, 0.9})}}
	return quorate.Solve(t.Context(), in, quorate.Options{Backend: quorate.BackendOptions{Custom: backend}})
}

func TestGapAndBoundFollowFromTheBackendsBound(t *testing.T) {
	const down, room = 0.028, 0.007
	r, err := solveWith(t, func(p *formulate.Problem) backends.Solution {
		v := quorum.Votes{1, 1, 1}
		return backends.Solution{Status: backends.Feasible, Votes: v, Bound: p.Weight(v) + int64(room*p.Scale)}
	})
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != backends.Feasible || r.Backend != "custom" || math.Abs(r.Gap-room/down) > 1e-12 || math.Abs(r.Bound-(1-down+room)) > 1e-12 {
		t.Errorf("%s gives %s with the gap %g and the bound %g", r.Backend, r.Status, r.Gap, r.Bound)
	}
}

func TestAWrongBackendIsAnError(t *testing.T) {
	king := quorum.Votes{1, 0, 0}
	for cause, backend := range map[string]scripted{
		"beat its proved bound": func(p *formulate.Problem) backends.Solution {
			return backends.Solution{Status: backends.Optimal, Votes: king, Bound: p.Weight(king)}
		},
		"with the bound": func(p *formulate.Problem) backends.Solution {
			return backends.Solution{Status: backends.Optimal, Votes: king, Bound: p.TotalWeight()}
		},
		"do not meet the requirements": func(p *formulate.Problem) backends.Solution {
			return backends.Solution{Status: backends.Feasible, Votes: quorum.Votes{0, 0, 0}, Bound: p.TotalWeight()}
		},
		"no votes meet":   func(*formulate.Problem) backends.Solution { return backends.Solution{Status: backends.Infeasible} },
		"no known status": func(*formulate.Problem) backends.Solution { return backends.Solution{Votes: king} },
	} {
		if r, err := solveWith(t, backend); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %+v and %v, want an error with %q", r, err, cause)
		}
	}
}

func TestUnprovedVotesGiveWayToABetterBaseline(t *testing.T) {
	r, err := solveWith(t, func(p *formulate.Problem) backends.Solution {
		return backends.Solution{Status: backends.Feasible, Votes: quorum.Votes{1, 0, 0}, Bound: p.TotalWeight()}
	})
	if err != nil || r.Status != backends.Feasible || !slices.Equal(r.Votes.Votes, quorum.Votes{1, 1, 1}) {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestCorosyncGetsTheBestVotesWithinItsTotal(t *testing.T) {
	model, err := netsim.Generate(netsim.Recipe{Routers: 10, Servers: 12, Links: 2, Seed: 2, Spread: 4, Units: "minutes"})
	if err != nil {
		t.Fatal(err)
	}
	_, r := solveModel(t, string(model), quorate.Requirements{Target: export.Corosync})
	if r.Status != backends.Optimal || r.Votes.Votes.Total() > 509 {
		t.Errorf("got %s with %v", r.Status, r.Votes)
	}
	fixed := quorate.Assignment{Servers: []string{"s1", "s2"}, Votes: quorum.Votes{255, 255}}
	if _, r := solveModel(t, serversUp(0.9, 0.9, 0.9), quorate.Requirements{Target: export.Corosync, Fixed: fixed}); r.Status != backends.Infeasible {
		t.Errorf("got %s with %v", r.Status, r.Votes)
	}
}

// entryPoints returns every call that takes an input, given a table where it takes one.
func entryPoints(ctx context.Context, est *netsim.Estimate) map[string]func(*quorate.Input) error {
	votes, options := quorum.Votes{1, 1, 1}, quorate.Options{Estimate: est}
	calls := map[string]func(*quorate.Input) error{
		"Solve": func(in *quorate.Input) error { return second(quorate.Solve(ctx, in, options)) },
		"Evaluate": func(in *quorate.Input) error {
			return second(quorate.Evaluate(ctx, in, nil, quorate.EvalOptions{Estimate: est}))
		},
		"Export": func(in *quorate.Input) error {
			options := options
			options.Requirements.Target = export.Etcd
			return second(quorate.Export(ctx, in, quorate.ExportOptions{Options: options}))
		},
		"Place": func(in *quorate.Input) error {
			return second(quorate.Place(ctx, in, quorate.PlaceOptions{Options: options, Servers: 1}))
		},
		"Vary":    func(in *quorate.Input) error { return second(quorate.Vary(ctx, in, votes, 3, options)) },
		"Holdout": func(in *quorate.Input) error { return second(in.Holdout(ctx, netsim.Options{}, est)) },
	}
	if est != nil {
		return calls
	}
	calls["WhatIf"] = func(in *quorate.Input) error { return second(quorate.WhatIf(in, nil, []string{"a"})) }
	calls["Partitions"] = func(in *quorate.Input) error { return second(in.Partitions(ctx, netsim.Options{})) }
	calls["Resolve"] = func(in *quorate.Input) error { return second(quorate.Requirements{Survive: []string{"a"}}.Resolve(in)) }
	calls["CheckVary"] = func(in *quorate.Input) error { return quorate.CheckVary(in, 3) }
	calls["Crosscheck"] = func(in *quorate.Input) error { return second(quorate.Crosscheck(ctx, in, quorate.CrosscheckOptions{})) }
	calls["Emit"] = func(in *quorate.Input) error {
		return second(quorate.Emit(ctx, io.Discard, in, quorate.EmitOptions{Options: forms.Options{Form: forms.SMTLib}}))
	}
	return calls
}

func second[T any](_ T, err error) error { return err }

func TestHandBuiltInputsAreRefusedEverywhere(t *testing.T) {
	servers := []netsim.Component{{Name: "a"}, {Name: "b"}, {Name: "c"}}
	badLink := &netsim.Model{Components: append(servers[:3:3], netsim.Component{Name: "l", Kind: netsim.Link, Ends: [2]netsim.ID{0, 9}})}
	table := &netsim.Estimate{Table: testkit.PaperTable()}
	for fault, in := range map[string]*quorate.Input{
		"no input":       nil,
		"an empty input": {},
		"a bad link":     {Model: badLink},
		"an empty model": {Model: &netsim.Model{}},
		"an empty log":   {Log: &netsim.Log{}},
		"no table":       {Estimate: &netsim.Estimate{}},
		"two inputs":     {Model: &netsim.Model{Components: servers}, Estimate: table},
	} {
		for name, call := range entryPoints(t.Context(), nil) {
			if err := call(in); !errors.Is(err, quorum.ErrInvalid) {
				t.Errorf("%s with %s: got %v", name, fault, err)
			}
		}
	}
	for name, call := range entryPoints(t.Context(), table) {
		if err := call(&quorate.Input{Model: &netsim.Model{Components: servers}}); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%s with the table of other servers: got %v", name, err)
		}
	}
}

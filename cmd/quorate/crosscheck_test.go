package main

import (
	"errors"
	"math"
	"os"
	"runtime"
	"strings"
	"testing"

	"quorate"
	"quorate/internal/testkit"
)

// awkwardModel has independent servers on a perfect network, with names that would
// break a solver's input if they were written as they are.
const awkwardModel = `servers:
  New York: {availability: 0.97}
  'say "hi"': {availability: 0.9}
  a|b: {availability: 0.85}
  (x): {availability: 0.8}
  東京: {availability: 0.75}
`

type comparisonJSON struct {
	Agree    bool
	Backends []struct {
		Backend, Solver, Status string
		OutOfTime               bool `json:"out_of_time"`
		Votes                   map[string]int64
	}
	AmirWool struct {
		Independent, Matches bool
		Added                float64 `json:"added_unavailability"`
	} `json:"amir_wool"`
}

func TestCrosscheckMatchesAmirAndWoolOnIndependentServers(t *testing.T) {
	c := decode[comparisonJSON](t, succeed(t, "crosscheck", testkit.File(t, "m.yaml", awkwardModel), "--format", "json", "--time-limit", "0"))
	if !c.Agree || !c.AmirWool.Independent || !c.AmirWool.Matches || len(c.Backends) != 10 {
		t.Errorf("got %+v", c)
	}
	for _, b := range c.Backends {
		proved := b.Status == "optimal" || b.Backend == "amir-wool" && b.Status == "feasible"
		if b.Status != "missing" && (!proved || b.Votes[`say "hi"`] == 0 || b.Votes["東京"] == 0) {
			t.Errorf("got %+v", b)
		}
	}
}

func TestCrosscheckShowsWhatIgnoringPartitionsCosts(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	output := succeed(t, "crosscheck", testkit.Root("examples", "three-sites.yaml"), "--backend", "bnb,smt:z3")
	for _, want := range []string{"missing", "apt install z3", "The backends agree", "Ignoring partitions"} {
		if !strings.Contains(output, want) {
			t.Errorf("no %q in:\n%s", want, output)
		}
	}
}

func TestCrosscheckExitStatuses(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell")
	}
	if err := verdictOf(&quorate.Comparison{Disagreements: []string{"a beats b"}}); !errors.Is(err, errNo) {
		t.Errorf("a disagreement gives %v", err)
	}
	model := testkit.File(t, "m.yaml", succeed(t, "generate", "--routers", "4", "--servers", "8", "--seed", "1"))
	for _, c := range []struct {
		script, limit, want string
		status              int
	}{
		{"exit 9", "0", "failed", exitFailure},
		{"sleep 600", "200ms", "out of time", exitAnswer},
	} {
		mock := testkit.File(t, "cvc5", "#!/bin/sh\n"+c.script+"\n")
		if err := os.Chmod(mock, 0o755); err != nil {
			t.Fatal(err)
		}
		o := invoke(t, "", "crosscheck", model, "--backend", "bnb,exhaustive,smt:"+mock, "--time-limit", c.limit)
		if o.status != c.status || !strings.Contains(o.stdout, c.want) || !strings.Contains(o.stdout, "skipped") {
			t.Errorf("%s: got %+v, want the status %d and %q", c.script, o, c.status, c.want)
		}
	}
}

func TestSolversMustFitTheirBackends(t *testing.T) {
	table := testkit.Root("examples", "three-servers.csv")
	refuse(t, "needs --backend smt", "solve", table, "--backend", "bnb", "--solver", "z3")
	if s := solveJSON(t, table, "--solver", "gophersat"); s.Backend != "sat" {
		t.Errorf("gophersat ran under the backend %s", s.Backend)
	}
	refuse(t, "need --backend sat, smt or ilp", "solve", table, "--keep-files", t.TempDir())
	refuse(t, "needs --backend ilp", "crosscheck", table, "--backend", "smt:cbc")
	refuse(t, `unknown backend "magic"`, "crosscheck", table, "--backend", "magic")
}

// Step 5 of Amir and Wool's Figure 1 would let the first server decide ties, for 0.846.
func TestCrosscheckAgreesWhenTheFirstServerIsMostlyDown(t *testing.T) {
	model := testkit.File(t, "m.yaml", "servers:\n  a: {availability: 0.2}\n  b: {availability: 0.9}\n  c: {availability: 0.9}\n")
	c := decode[quorate.Comparison](t, succeed(t, "crosscheck", model, "--backend", "bnb,exhaustive", "--format", "json"))
	if !c.Agree || !c.AmirWool.Matches || len(c.Runs) != 3 {
		t.Fatalf("got %+v", c)
	}
	for _, r := range c.Runs {
		if math.Abs(r.Availability-0.9) > 1e-15 {
			t.Errorf("%s: got %v, want 0.9", r.Name(), r.Availability)
		}
	}
}

//go:build unix

package backends_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"quorate/backends"
	"quorate/backends/internal/backendtest"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

// mock writes a shell script that stands in for a solver, and returns its path.
func mock(t *testing.T, name, script string) string {
	t.Helper()
	path := testkit.File(t, name, "#!/bin/sh\n"+script+"\n")
	if err := os.Chmod(path, 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

// watchTemporaryFiles fails the test if it leaves any.
func watchTemporaryFiles(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	t.Cleanup(func() {
		if left, _ := os.ReadDir(folder); len(left) > 0 {
			t.Errorf("left behind: %v", left)
		}
	})
}

// openProblem has an optimum that only a solver can prove.
func openProblem(t *testing.T) *formulate.Problem {
	var groups []quorum.Group
	for g := quorum.Set(1); g < quorum.All(6); g++ {
		if g.Len() >= 3 {
			groups = append(groups, quorum.Group{Set: g, P: float64(1+g*g%11) / 512})
		}
	}
	return backendtest.Problem(t, quorum.NewTable(testkit.Names(6), groups), formulate.Requirements{})
}

// The scripts' ways to answer.
const (
	cbcWrites  = `for last; do :; done; printf > "$last" `
	glpkWrites = `printf > "$4" `
)

// answers is an SMT solver with fixed replies. Its votes are 1 for three servers, and the
// given value for six.
func answers(verdict, votes string) string {
	return `while read -r line; do case $line in
		"(check-sat)") echo ` + verdict + `;;
		"(get-value (v1 v2 v3))") echo "((v1 1) (v2 1) (v3 1))";;
		"(get-value"*) V='` + votes + `'; echo "((v1 $V) (v2 $V) (v3 $V) (v4 $V) (v5 $V) (v6 $V))";;
		esac; done`
}

func TestFaultySolversGiveClearErrors(t *testing.T) {
	type backend = func(solver, keep string) backends.Backend
	type fault struct {
		with               backend
		name, script, want string
	}
	faults := []fault{
		{withSAT, "cadical", "echo s UNSATISFIABLE; exit 20", "cannot be trusted"},
		{withSAT, "cadical", "echo s UNSATISFIABLE; exit 1", "exit status 1"},
		{withSAT, "cadical", "echo s SATISFIABLE; echo v 1 2 3 0; exit 10", "does not satisfy"},
		{withSAT, "cadical", "echo s SATISFIABLE; echo v 99999999 0", "no answer that can be read"},
		{withSAT, "cadical", "echo s UNKNOWN", "UNKNOWN"},
		{withSMT, "z3", answers("unsat", ""), "cannot be trusted"},
		{withSMT, "cvc5", answers("unknown", ""), "gave up"},
		{withSMT, "cvc5", answers("sat", "1"), "do not do what it claims"},
		{withSMT, "cvc5", answers("sat", "(- 5)"), "-5 votes"},
		{withSMT, "cvc5", answers("sat", "(/ 1 0)"), "no answer that can be read"},
		{withSMT, "yices", `echo '(error "out of memory")'; echo unsat`, `reports an error: "out of memory"`},
		{withSMT, "yices", `echo '(error "no ""v1"" (here")'`, `reports an error: "no \"v1\" (here"`},
		{withSMT, "yices", `echo '"unsat"'`, "no answer that can be read"},
		{withSMT, "yices", `echo unsupported`, "does not support"},
		{withSMT, "yices", `yes '(' `, "no answer that can be read"},
		{withILP, "cbc", cbcWrites + `'Infeasible - objective value 0\n'`, "cannot be trusted"},
		{withILP, "cbc", cbcWrites + `'Optimal - objective value 9\n 0 v1 1 0\n 1 v2 1 0\n 2 v3 1 0\n'`, "do not do what it claims"},
		{withILP, "cbc", cbcWrites + `'Optimal - objective value 9\n 0 v1 nan 0\n'`, "NaN votes"},
		{withILP, "cbc", cbcWrites + `'Unbounded\n'`, "Unbounded"},
		{withILP, "glpsol", glpkWrites + `'c\ns mip 1 1 n 0\n'`, "cannot be trusted"},
		{withILP, "glpsol", glpkWrites + `'c\ns mip 1 1 u 0\n'`, "gave up"},
	}
	for _, with := range []backend{withSAT, withSMT, withILP} {
		faults = append(faults,
			fault{with, "solver", "echo no licence >&2; exit 7", `exit status 7: "no licence"`},
			fault{with, "solver", "kill -KILL $$", "killed"},
			fault{with, "solver", "", "without an answer"},
			fault{with, "solver", `printf 'hello\033[2J\n'`, `hello\x1b[2J`},
		)
	}
	faults = append(faults, fault{withSAT, "cadical", "yes c", "printed over"})

	watchTemporaryFiles(t)
	for _, f := range faults {
		got, err := f.with(mock(t, f.name, f.script), "").Solve(t.Context(), openProblem(t))
		if err == nil || !strings.HasPrefix(err.Error(), f.name+": ") || !strings.Contains(err.Error(), f.want) {
			t.Errorf("%s: got %+v and %v, want the error %q", f.script, got, err, f.want)
		}
	}
}

func TestSolverThatStopsOnTimeLeavesTheBestVotesSoFar(t *testing.T) {
	path := mock(t, "cbc", cbcWrites+`'Stopped on time (no integer solution - continuous used) - objective value 9\n'`)
	if got, err := withILP(path, "").Solve(t.Context(), openProblem(t)); err != nil || got.Status != backends.Feasible {
		t.Errorf("got %+v and %v", got, err)
	}
}

func TestZ3MustHaveOptimized(t *testing.T) {
	// This one finds true votes, but claims that they cost nothing.
	script := testkit.Need(t, "z3") + ` "$@" | while read -r line; do
		case $line in "( "[0-9]*) echo "( 0)";; *) echo "$line";; esac; done`
	_, err := withSMT(mock(t, "z3", script), "").Solve(t.Context(), openProblem(t))
	if err == nil || !strings.Contains(err.Error(), "claims the cost 0") {
		t.Errorf("got %v", err)
	}
}

// Each script runs a real solver, and restates its answers in other ways that are allowed.
func TestRepliesMayTakeAnyStandardForm(t *testing.T) {
	for _, c := range []struct {
		with             func(solver, keep string) backends.Backend
		program, rewrite string
	}{
		{withSMT, "cvc5", `"$@" | sed -u -E 's/\b(v[0-9]+)\b/|\1| ; a vote )\n/g; s/^(un)?sat$/success\r\n; "done\n&;/'`},
		{withSAT, "cadical", `"$@" | sed -E 's/^s /Reading...\nc---\ns  /; s/ -[0-9]+0 / \nv&/g; s/$/\r/'`},
		{withILP, "glpsol", `"$@" && sed -i -E '/^c/d; s/ /\t /g; s/$/\r/' "$4"`},
	} {
		if runtime.GOOS != "linux" {
			t.Skip("needs GNU sed")
		}
		agree(t, c.with(mock(t, c.program, testkit.Need(t, c.program)+" "+c.rewrite), ""), openProblem(t), 1)
	}
}

func TestSolversAreRecognizedByTheirVersion(t *testing.T) {
	path := mock(t, "wrapper", "exec "+testkit.Need(t, "glpsol")+` "$@"`)
	agree(t, withILP(path, ""), openProblem(t), 1)
}

func TestHangingSolversAreKilledWithTheirChildren(t *testing.T) {
	watchTemporaryFiles(t)
	for _, s := range solvers[1:] {
		record := filepath.Join(t.TempDir(), "pids")
		path := mock(t, s.program, "trap '' INT TERM; sleep 600 & echo $$ $! > '"+record+"'; wait")
		ctx, cancel := context.WithCancel(t.Context())
		pids := make(chan []string, 1)
		go func() {
			defer cancel() // as Ctrl-C does, once the solver is running
			for ; ctx.Err() == nil; time.Sleep(5 * time.Millisecond) {
				if data, _ := os.ReadFile(record); strings.HasSuffix(string(data), "\n") {
					pids <- strings.Fields(string(data))
					return
				}
			}
		}()
		p := openProblem(t)
		if got, err := s.with(path, "").Solve(ctx, p); err != nil || got.Status != backends.Feasible || !p.Allows(got.Votes) {
			t.Fatalf("%s: got %+v and %v, want the best votes so far", s.name, got, err)
		}
		for _, pid := range <-pids {
			if !ends(pid) {
				t.Errorf("%s: process %s is still running", s.name, pid)
			}
		}
	}
}

// ends reports whether a process is soon gone, or dead and waiting for init to notice.
func ends(pid string) bool {
	for range 200 {
		stat, _ := os.ReadFile("/proc/" + pid + "/stat")
		if strings.Contains(string(stat), ") Z ") || exec.Command("sh", "-c", "kill -0 "+pid).Run() != nil {
			return true
		}
		time.Sleep(25 * time.Millisecond)
	}
	return false
}

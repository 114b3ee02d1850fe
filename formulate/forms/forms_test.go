package forms

import (
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"quorate/backends"
	"quorate/backends/exhaustive"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func scaled(t *testing.T, table *quorum.Table, r formulate.Requirements, scale float64) *formulate.Problem {
	t.Helper()
	p, err := formulate.NewScaled(table, r, scale)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func text(t *testing.T, p *formulate.Problem, o Options) string {
	t.Helper()
	if p.Table.Servers[0] == awkwardNames[0] {
		o.Comment = awkwardComment
	}
	var b strings.Builder
	if err := Write(&b, p, o); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestPaperExample(t *testing.T) {
	p := scaled(t, testkit.PaperTable(), formulate.Requirements{}, 10000)
	for _, form := range []Form{SMTLib, SMTLibPlain, Yices1, LP, OPB} {
		o := Options{Form: form}
		if form == SMTLibPlain {
			o.AtLeast = new(0.9897)
		}
		testkit.Golden(t, "paper."+string(form), text(t, p, o))
	}
}

// awkwardNames would each break some format if they were written as they are.
var awkwardNames = []string{"New York", `say "hi"`, `a|b\`, "(x);\n(assert false)", "東京, Київ %7C"}

// awkwardComment would end a comment, or overflow a solver's buffer for a line.
var awkwardComment = "Warning: x\r(assert false)\x00\n\n(assert false) 0\nEnd " + strings.Repeat("東", 2000)

// A question is a problem with its best weight, or -1 if no votes are allowed.
type question struct {
	*formulate.Problem
	best int64
}

// questions returns problems in which each kind of requirement matters.
func questions(t *testing.T, form Form) (all []question) {
	table := testkit.IndependentTable([]float64{0.97, 0.9, 0.85, 0.8, 0.75})
	table.Servers = awkwardNames
	halves := []formulate.Scenario{{Groups: []quorum.Set{0b00011}}, {Groups: []quorum.Set{0b11100}}}
	seen := map[int64]bool{}
	for _, r := range []formulate.Requirements{
		{},
		{MaxVote: 1},
		{MaxVoters: 4},
		{MaxTotal: 2},
		{MaxVoters: 2, Fixed: []formulate.Fixed{{Server: 0}}, Leaders: []formulate.Leader{{Server: 0, Near: 0b01111}, {Server: 4, Near: 0b10100}, {Server: 4, Near: 0b11000}}},
		{Leaders: []formulate.Leader{}},
		{MaxTotal: 3, Fixed: []formulate.Fixed{{Server: 3, Votes: 2}, {Server: 4, Votes: 2}}},
		{MaxVote: 2, Fixed: []formulate.Fixed{{Server: 4, Votes: 2}, {Server: 1, Votes: 0}}},
		{Survive: []formulate.Scenario{{Groups: []quorum.Set{0b11000, 0b00100}}, {Groups: []quorum.Set{0b11111}}}},
		{Survive: halves},
		{MaxVote: 1, Fixed: []formulate.Fixed{{Server: 0, Votes: 2}}},
	} {
		q := question{scaled(t, table, r, form.Scale(table)), -1}
		switch found, err := (exhaustive.Backend{}).Solve(t.Context(), q.Problem); {
		case err != nil || found.Status == backends.Feasible || seen[found.Bound] && found.Status == backends.Optimal:
			t.Fatalf("%+v makes a poor test: got %+v and %v", r, found, err)
		case found.Status == backends.Optimal:
			q.best, seen[found.Bound] = found.Bound, true
		}
		all = append(all, q)
	}
	return all
}

// run returns what a solver prints for a file. Exit statuses are answers to some of them.
func run(t *testing.T, command, name, content string) string {
	t.Helper()
	words := strings.Fields(command)
	path := testkit.File(t, name, content)
	for i := range words {
		words[i] = strings.ReplaceAll(words[i], "FILE", path)
	}
	output, _ := exec.CommandContext(t.Context(), testkit.Need(t, words[0]), words[1:]...).CombinedOutput()
	solution, _ := os.ReadFile(path + ".out")
	return string(output) + string(solution)
}

func TestOutsideSolversFindTheOptimum(t *testing.T) {
	lost := func(q question) int64 { return q.TotalWeight() - q.best }
	won := func(q question) int64 { return q.best }
	for _, c := range []struct {
		form                   Form
		command, optimum, none string
		objective              func(question) int64
	}{
		{SMTLib, "z3 FILE", `^sat\s+\(objectives\s+\( (\d+)\)\s+\)\s+\(\(\|v_New York\|`, `^unsat`, lost},
		{LP, "cbc FILE solve solution FILE.out", `(?s)Optimal solution found\s+Objective value: +(\d+)\.0`, `(?i)\n(integer )?infeasible - `, won},
		{LP, "glpsol --lp FILE --write FILE.out", `\ns mip \d+ \d+ o (\d+)`, `\ns mip \d+ \d+ n`, won},
		{LPStrong, "cbc FILE solve solution FILE.out", `(?s)Optimal solution found\s+Objective value: +(\d+)\.0`, `(?i)\n(integer )?infeasible - `, won},
		{LPStrong, "glpsol --lp FILE --write FILE.out", `\ns mip \d+ \d+ o (\d+)`, `\ns mip \d+ \d+ n`, won},
		{WCNF, "toulbar2 FILE", `Optimum: (\d+)`, `No solution`, lost},
		{OPB, "toulbar2 FILE -precision=0", `Optimum: -(\d+)`, `No solution`, won},
	} {
		t.Run(string(c.form)+"/"+strings.Fields(c.command)[0], func(t *testing.T) {
			t.Parallel()
			for _, q := range questions(t, c.form) {
				output := run(t, c.command, "problem."+strings.TrimSuffix(string(c.form), "-strong"), text(t, q.Problem, Options{Form: c.form}))
				if q.best < 0 {
					if !regexp.MustCompile(c.none).MatchString(output) {
						t.Errorf("%+v: want no solution, got:\n%s", q.Requirements, output)
					}
				} else if m := regexp.MustCompile(c.optimum).FindStringSubmatch(output); m == nil || m[1] != strconv.FormatInt(c.objective(q), 10) {
					t.Errorf("%+v: want the objective %d, got:\n%s", q.Requirements, c.objective(q), output)
				}
			}
		})
	}
}

func TestPlainSMTLibIsSatisfiableUpToTheOptimum(t *testing.T) {
	for program, strict := range map[string]string{"z3": "", "cvc5": " --strict-parsing", "yices-smt2": ""} {
		t.Run(program, func(t *testing.T) {
			t.Parallel()
			if _, err := exec.LookPath(program); err != nil && program == "yices-smt2" {
				t.Skip("yices-smt2 is not installed") // Debian has no package
			}
			ask := func(p *formulate.Problem, availability float64, want bool) {
				output := run(t, program+strict+" FILE", "problem.smt2", text(t, p, Options{Form: SMTLibPlain, AtLeast: &availability}))
				if want && (!strings.HasPrefix(output, "sat") || strings.Contains(output, "(error")) || !want && !strings.HasPrefix(output, "unsat") {
					t.Errorf("%+v at %v: got:\n%s", p.Requirements, availability, output)
				}
			}
			ask(scaled(t, testkit.PaperTable(), formulate.Requirements{}, 10000), 0.9897, true)
			for _, q := range questions(t, SMTLibPlain) {
				optimum := q.Table.P(q.Table.All()) + float64(q.best)/q.Scale
				ask(q.Problem, optimum-1e-12, q.best >= 0)
				ask(q.Problem, optimum+1e-12, false)
			}
		})
	}
}

func TestNamesStayInComments(t *testing.T) {
	for _, form := range []Form{Yices1, LP, LPStrong, WCNF, WCNF2022, OPB} {
		file := text(t, questions(t, form)[0].Problem, Options{Form: form})
		for _, name := range awkwardNames {
			if !regexp.MustCompile(`(?m)^[;\\c*] .*: ` + regexp.QuoteMeta(strconv.Quote(name)) + `$`).MatchString(file) {
				t.Errorf("%s has no comment that names %q", form, name)
			}
		}
	}
}

func TestRefusesBadOptions(t *testing.T) {
	p := scaled(t, testkit.PaperTable(), formulate.Requirements{}, 10000)
	for _, o := range []Options{
		{Form: "mps"}, {Form: SMTLibPlain}, {Form: LP, AtLeast: new(0.5)},
		{Form: SMTLibPlain, AtLeast: new(99.9)}, {Form: SMTLibPlain, AtLeast: new(math.NaN())},
	} {
		if err := Write(io.Discard, p, o); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
}

func TestRefusesHandBuiltProblems(t *testing.T) {
	for _, p := range []*formulate.Problem{nil, {}, {Table: testkit.PaperTable(), Scale: LP.Scale(nil), Soft: []formulate.Soft{{Group: 8, Weight: 1}}}} {
		if err := Write(io.Discard, p, Options{Form: LP}); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%+v: got %v", p, err)
		}
	}
}

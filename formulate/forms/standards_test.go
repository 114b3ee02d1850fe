package forms

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"quorate/backends/exhaustive"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

// statements returns the lines of a file that do not start with the mark of a comment.
func statements(file, mark string) []string {
	return slices.DeleteFunc(strings.Split(strings.TrimSpace(file), "\n"), func(line string) bool { return strings.HasPrefix(line, mark) })
}

// The older form is the one that a solver checks, in TestOutsideSolversFindTheOptimum.
func TestWCNF2022HasTheClausesOfTheOlderForm(t *testing.T) {
	for _, q := range questions(t, WCNF) {
		older := statements(text(t, q.Problem, Options{Form: WCNF}), "c")
		top, want := strings.Fields(older[0])[4], older[1:]
		for i, line := range want {
			if clause, hard := strings.CutPrefix(line, top+" "); hard {
				want[i] = "h " + clause
			}
		}
		if got := statements(text(t, q.Problem, Options{Form: WCNF2022}), "c"); !slices.Equal(got, want) {
			t.Errorf("%+v: the two forms differ", q.Requirements)
		}
	}
}

func TestOPBHeaderDescribesTheFile(t *testing.T) {
	for _, q := range questions(t, OPB) {
		file := text(t, q.Problem, Options{Form: OPB})
		var variables, constraints, size int
		for _, line := range statements(file, "*") {
			sum := new(big.Int)
			for word := range strings.FieldsSeq(line) {
				if x, ok := new(big.Int).SetString(word, 10); ok {
					sum.Add(sum, x.Abs(x))
				} else if number, err := strconv.Atoi(word[1:]); err == nil {
					variables = max(variables, number)
				}
			}
			size, constraints = max(size, sum.BitLen()), constraints+strings.Count(line, ">=")
		}
		want := fmt.Sprintf("* #variable= %d #constraint= %d #equal= 0 intsize= %d", variables, constraints, size)
		if got, _, _ := strings.Cut(file, "\n"); got != want {
			t.Errorf("%+v: got %q, want %q", q.Requirements, got, want)
		}
	}
}

func TestSMTLibMultipliesOnlyVariablesByConstants(t *testing.T) {
	linear := regexp.MustCompile(`\(\* \d+ (\w+|\|[^|]*\|)\)`)
	for _, q := range questions(t, SMTLib) {
		for _, o := range []Options{{Form: SMTLib}, {Form: SMTLibPlain, AtLeast: new(0.9)}} {
			file := text(t, q.Problem, o)
			if products := strings.Count(file, "(* "); products == 0 || len(linear.FindAllString(file, -1)) != products {
				t.Errorf("%s has a product that is not of a constant and a variable:\n%s", o.Form, file)
			}
		}
	}
}

// glpkObjective returns the optimum of an LP file, or -1 if it has no solution.
func glpkObjective(t *testing.T, options, file string) float64 {
	t.Helper()
	output := run(t, "glpsol --lp FILE --write FILE.out"+options, "problem.lp", file)
	match := regexp.MustCompile(`\ns (?:mip|bas) \d+ \d+ (\w)(?: \w)? (\S+)`).FindStringSubmatch(output)
	if match == nil {
		t.Fatalf("glpsol answers:\n%s", output)
	}
	objective, err := strconv.ParseFloat(match[2], 64)
	if err != nil || match[1] == "n" {
		return -1
	}
	return objective
}

func TestStrongProgramKeepsTheOptimum(t *testing.T) {
	for seed := range 150 {
		rng := testkit.Rand(seed)
		n := 1 + seed%5
		r := formulate.Requirements{MaxVote: rng.Int64N(3), MaxVoters: rng.IntN(n + 1), MaxTotal: rng.Int64N(2) * rng.Int64N(7)}
		group := func() quorum.Set { return quorum.Set(rng.Uint64()|rng.Uint64()) & quorum.All(n) }
		switch server := rng.IntN(n); rng.IntN(5) {
		case 0:
			r.Fixed = []formulate.Fixed{{Server: server, Votes: rng.Int64N(3)}}
		case 1:
			r.Leaders = []formulate.Leader{{Server: server, Near: group().With(server)}}
		case 2:
			r.Survive = []formulate.Scenario{{Groups: []quorum.Set{group().Without(server)}}}
		}
		p := scaled(t, testkit.RandomTable(rng, n), r, 1e4)
		found, err := exhaustive.Backend{}.Solve(t.Context(), p)
		if found.Votes == nil {
			found.Bound = -1
		}
		if got := glpkObjective(t, "", text(t, p, Options{Form: LPStrong})); err != nil || got != float64(found.Bound) {
			t.Errorf("seed %d, %+v: got the optimum %v, want %d, with %v", seed, r, got, found.Bound, err)
		}
	}
}

func TestStrongProgramHasATighterRelaxation(t *testing.T) {
	p := scaled(t, testkit.IndependentTable([]float64{0.97, 0.9, 0.85, 0.8, 0.75, 0.6}), formulate.Requirements{}, 1e6)
	plain := glpkObjective(t, " --nomip", text(t, p, Options{Form: LP}))
	strong := glpkObjective(t, " --nomip", text(t, p, Options{Form: LPStrong}))
	optimum := glpkObjective(t, "", text(t, p, Options{Form: LPStrong}))
	if strong-optimum > (plain-optimum)/100 {
		t.Errorf("the optimum is %v, and the relaxations give %v and, with cuts, %v", optimum, plain, strong)
	}
}

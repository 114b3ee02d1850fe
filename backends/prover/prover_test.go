package prover

import (
	"bytes"
	"flag"
	"fmt"
	"testing"

	"quorate/backends"
	"quorate/backends/bnb"
	"quorate/backends/internal/backendtest"
	"quorate/certificate"
	"quorate/formulate"
	"quorate/internal/testkit"
)

var (
	firstSeed = flag.Int("first", 0, "the seed of the first random problem")
	seeds     = flag.Int("seeds", 1000, "how many random problems are solved, certified and checked")
)

// randomProblem has 1 to 7 servers, and 8 once in a hundred seeds.
func randomProblem(tb testing.TB, seed int) *formulate.Problem {
	rng := testkit.Rand(seed)
	n := 1 + seed%7
	if seed%100 == 99 {
		n = 8
	}
	r := backendtest.RandomRequirements(rng, n)
	r.MaxTotal = backendtest.RandomTotal(rng, n)
	if rng.IntN(2) == 0 {
		r.Leaders = backendtest.RandomLeaders(rng, n)
	}
	return backendtest.Problem(tb, testkit.RandomTable(rng, n), r)
}

func solve(tb testing.TB, p *formulate.Problem) backends.Solution {
	tb.Helper()
	found, err := bnb.Backend{Threads: 1}.Solve(tb.Context(), p)
	if err != nil {
		tb.Fatal(err)
	}
	return found
}

// certify proves a claim, checks that the file proves the same, and returns the file.
func certify(tb testing.TB, p *formulate.Problem, found backends.Solution) ([]byte, error) {
	proof, err := Prove(tb.Context(), p, found)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	if err := proof.Write(&file); err != nil {
		return nil, err
	}
	claim, err := certificate.Check(bytes.NewReader(file.Bytes()), p.Table, p.Requirements)
	if err == nil && (claim.Infeasible != (found.Status == backends.Infeasible) || claim.Optimal != (found.Status == backends.Optimal)) {
		err = fmt.Errorf("the file proves %+v", claim)
	}
	return file.Bytes(), err
}

func TestRandomProblemsAreCertified(t *testing.T) {
	counts := map[backends.Status]int{}
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		p := randomProblem(t, seed)
		found := solve(t, p)
		if _, err := certify(t, p, found); err != nil {
			t.Errorf("seed %d, %+v, %+v: %v", seed, p.Requirements, found, err)
		}
		counts[found.Status]++
	}
	t.Log(counts)
}

package ilp

import (
	"slices"
	"strings"
	"testing"

	"quorate/backends/internal/linearsearch"
	"quorate/internal/logic"
	"quorate/quorum"
)

// fuzzReader checks that a solution file counts as a proof only if it has the word for
// that, and that any votes that are read from it are valid.
func fuzzReader(f *testing.F, read func(string, int) ([]float64, error), infeasible string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, solution string) {
		const servers = 3
		values, err := read(solution, servers)
		if values == nil {
			if err == nil && !strings.Contains(solution, infeasible) {
				t.Error("the file is taken for a proof")
			}
			return
		}
		v, err := linearsearch.Votes(&logic.Formula{}, values)
		if err == nil && (len(v) != servers || slices.Min(v) < 0 || slices.Max(v) > quorum.MaxVote) {
			t.Errorf("got the votes %v", v)
		}
	})
}

func FuzzReadCBC(f *testing.F) {
	fuzzReader(f, readCBC, "nfeasible", "Optimal - objective value 9\n 0 v1 1 0\n** 2 v3 1e3 0\n", "Infeasible - objective value 0\n", "Stopped on time (no")
}

func FuzzReadGLPK(f *testing.F) {
	fuzzReader(f, readGLPK, " n ", "c\ns mip 1 4 o 7\ni 1 0\nj 1 2\nj 3 1\nj 4 1\ne o f\n", "c\ns mip 1 1 n 0\n")
}

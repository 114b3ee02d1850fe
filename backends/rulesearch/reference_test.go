package rulesearch

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"quorate/backends"
	"quorate/backends/bnb"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
	"quorate/rules/downtime"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func readModel(name string) *netsim.Model {
	return must(netsim.ReadModel(name, must(os.ReadFile(testkit.Root("rules", "testdata", name)))))
}

func evaluator(tb testing.TB, rule rules.Rule, m *netsim.Model) *downtime.Evaluator {
	return must(downtime.New(tb.Context(), must(rules.New(rule, m)), downtime.Source{Model: m}))
}

func near(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }

// The values are from an independent program.
func TestReferenceValues(t *testing.T) {
	table := string(must(os.ReadFile(testkit.Root("rules", "testdata", "values.tsv"))))
	for _, row := range strings.Split(strings.TrimSuffix(table, "\n"), "\n")[1:] {
		field := strings.Split(row, "\t")
		m, want := readModel(field[0]), must(strconv.ParseFloat(field[3], 64))
		votes := make(quorum.Votes, len(m.Servers()))
		for entry := range strings.SplitSeq(field[2], ",") {
			name, vote, _ := strings.Cut(entry, "=")
			votes[must(m.Lookup(name))] = must(strconv.ParseInt(vote, 10, 64))
		}
		e := evaluator(t, must(rules.Parse(field[1])), m)
		if got := must(e.Score(t.Context(), votes)); !near(got.Unavailability, want, 1e-8) || got.Method != netsim.Exact || got.Dropped != 0 {
			t.Errorf("%s: got %+v", row, got)
		}
		if most, stated := strings.CutPrefix(field[4], "0.."); stated {
			limit := formulate.Requirements{MaxVote: must(strconv.ParseInt(most, 10, 64))}
			got := must(Best(t.Context(), e, Options{Requirements: limit, Backend: bnb.Backend{}}))
			if !near(got.Unavailability, want, 1e-8) || got.Status != backends.Optimal {
				t.Errorf("%s: the best is %+v", row, got)
			}
		}
	}
}

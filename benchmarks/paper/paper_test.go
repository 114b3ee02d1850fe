package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"quorate/internal/app/batch"
	"quorate/internal/testkit"
)

func TestPlansAreSound(t *testing.T) {
	for _, name := range []string{"figures.yaml", "times.yaml"} {
		if _, err := batch.LoadPlan(name); err != nil {
			t.Error(err)
		}
	}
}

// TestReproduce fills a copy of the real page from plans that are cut down.
func TestReproduce(t *testing.T) {
	page, err := os.ReadFile(testkit.Root("docs", "paper.md"))
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for name, content := range map[string]string{
		"paper.md":     string(page),
		"figures.yaml": "inputs: {generate: {routers: [10, 50], links: 1, units: minutes, servers: [2, 5]}}\npartitions: {duration: 1y}\nrescore: exact",
		"times.yaml":   "inputs: {generate: {routers: [4, 5], servers: [3, 8]}}\nbackends: [bnb, exhaustive]",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if err := (folders{dir, dir, dir}).reproduce(t.Context()); err != nil {
		t.Fatal(err)
	}
	filled, _ := os.ReadFile(filepath.Join(dir, "paper.md"))
	for _, want := range []string{"| Routers | Servers | bnb | exhaustive |\n", "| n/a |\n| 5 | 3 |", "| 50 | minutes | 2 | 2 | 2 |\n"} {
		if !strings.Contains(string(filled), want) {
			t.Errorf("the page lacks %q:\n%s", want, filled)
		}
	}
	plots, _ := filepath.Glob(filepath.Join(dir, "paper", "*"))
	for _, plot := range plots {
		if !strings.Contains(string(page), "(paper/"+filepath.Base(plot)+")") {
			t.Errorf("the page does not show %s", filepath.Base(plot))
		}
	}
}

func TestClaims(t *testing.T) {
	scores := func(votes, equal float64) *batch.Scores {
		return &batch.Scores{Votes: &batch.Score{Conditional: votes}, Equal: &batch.Score{Conditional: equal}, AmirWool: &batch.Score{Conditional: votes}}
	}
	network := &batch.Generator{Seed: 1}
	all := []*family{{routers: 10, units: "same", runs: []batch.Record{
		{Generate: network, Servers: 4, Scores: scores(0.7, 0.6), Rescored: scores(0.65, 0.6)},
		{Generate: network, Servers: 5, Scores: scores(0.8, 0.5), Rescored: scores(0.6, 0.7)},
	}}}
	want := table{
		{"10", "same", "+10.0000", "+5.0000", "+30.0000", "-10.0000", "+0.0000", "50.0%", "50.0%"},
		{"10", "same", "100.0%", "0.0%", "0.0%", "100.0%"},
	}
	if diff := cmp.Diff(want, table{gains(all)[1], falls(all)[1]}); diff != "" {
		t.Error(diff)
	}
}

func TestZ3FindsOurOptimum(t *testing.T) {
	testkit.Need(t, "z3")
	page := testkit.File(t, "paper.md", "<!-- table: z3 -->\n<!-- end -->\n")
	dir := filepath.Dir(page)
	if err := (folders{dir, dir, dir}).timeZ3(t.Context(), []int{5}, time.Minute); err != nil {
		t.Fatal(err)
	}
	filled, _ := os.ReadFile(page)
	if m := regexp.MustCompile(`\| 5 \|  \| [\d.]+ \| (\S+) \| (\S+) \|`).FindStringSubmatch(string(filled)); m == nil || m[1] != m[2] {
		t.Errorf("the page is:\n%s", filled)
	}
}

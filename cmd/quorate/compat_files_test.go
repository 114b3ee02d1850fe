package main

// The tests in this file open the files of testdata/release. Release 770986f wrote all of
// them but plan.yaml and system.yaml, which it read. The tables and solve.json come from
// model.yaml, and results.jsonl from plan.yaml.

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// A releasedTable is the JSON form of a partition table.
type releasedTable struct {
	Method  string
	Servers []string
	Groups  []releasedGroup
}

type releasedGroup struct {
	Group               []string
	Probability, Margin float64
}

func checkReleasedTable(t *testing.T, name string, want releasedTable) {
	t.Helper()
	got := decode[releasedTable](t, succeed(t, "partitions", released(name), "--format", "json"))
	byNames := cmpopts.SortSlices(func(a, b releasedGroup) bool { return strings.Join(a.Group, " ") < strings.Join(b.Group, " ") })
	if diff := cmp.Diff(want, got, byNames, cmpopts.EquateApprox(1e-9, 1e-15)); diff != "" {
		t.Errorf("the table of %s (-release +today):\n%s", name, diff)
	}
}

func TestReleasedModelsAndTablesOpenWhole(t *testing.T) {
	exact := decode[releasedTable](t, readReleased(t, "table.json"))
	for _, name := range []string{"model.yaml", "model.json", "table.csv", "table.json"} {
		checkReleasedTable(t, name, exact)
	}

	reader := csv.NewReader(strings.NewReader(readReleased(t, "simulated.csv")))
	reader.Comment = '#'
	rows, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	simulated := releasedTable{Method: "simulate", Servers: exact.Servers}
	for _, row := range rows[1:] {
		probability, _ := strconv.ParseFloat(row[1], 64) // a wrong number fails the comparison
		margin, _ := strconv.ParseFloat(row[2], 64)
		simulated.Groups = append(simulated.Groups, releasedGroup{strings.Fields(row[0]), probability, margin})
	}
	checkReleasedTable(t, "simulated.csv", simulated)
}

func TestReleasedSolutionGivesItsVotes(t *testing.T) {
	type scored struct {
		Votes          map[string]int64
		Unavailability float64
	}
	want := decode[scored](t, readReleased(t, "solve.json"))
	got := decode[scored](t, succeed(t, "eval", released("model.yaml"), "--votes", released("solve.json"), "--format", "json"))
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-9, 0)); diff != "" {
		t.Errorf("(-release +today):\n%s", diff)
	}

	type system struct{ Elements []string }
	if got := decode[system](t, succeed(t, "balance", released("solve.json"), "--format", "json")); len(got.Elements) != len(want.Votes) {
		t.Errorf("as a quorum system it has the elements %v, want those of %v", got.Elements, want.Votes)
	}
}

func TestReleasedQuorumSystemOpensWhole(t *testing.T) {
	type system struct {
		Elements   []string `json:"elements"`
		Quorums    int      `json:"quorum_count"`
		FailProne  int      `json:"fail_prone_count"`
		Consistent bool     `json:"consistent"`
		Available  bool     `json:"available"`
	}
	want := system{[]string{"ams1", "ams2", "fra1", "fra2", "lon", "par"}, 4, 4, true, true}
	got := decode[system](t, succeed(t, "verify", released("system.yaml"), "--format", "json"))
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-release +today):\n%s", diff)
	}
}

func TestReleasedBatchResumes(t *testing.T) {
	type tally struct{ Runs, Kept, Made, Failed int }
	lines := strings.SplitAfter(strings.TrimSuffix(readReleased(t, "results.jsonl"), "\n")+"\n", "\n")
	runs := len(lines) - 1 // the last is empty
	for _, finished := range []int{runs, runs - 3} {
		kept := strings.Join(lines[:finished], "")
		results := filepath.Join(t.TempDir(), "results.jsonl")
		if err := os.WriteFile(results, []byte(kept), 0o644); err != nil {
			t.Fatal(err)
		}
		got := decode[tally](t, succeed(t, "batch", released("plan.yaml"), "--out", results, "--format", "json"))
		if want := (tally{Runs: runs, Kept: finished, Made: runs - finished}); got != want {
			t.Errorf("after %d runs of the release: %+v, want %+v", finished, got, want)
		}
		if after, err := os.ReadFile(results); err != nil || !strings.HasPrefix(string(after), kept) {
			t.Errorf("the release's lines were not kept as they were (%v):\n%s", err, after)
		}
	}

	type summary struct {
		Rows []struct {
			Method        string
			Runs, Optimal int
		}
	}
	optimal := 0
	for _, row := range decode[summary](t, succeed(t, "batch", "summary", released("results.jsonl"), "--format", "json")).Rows {
		optimal += row.Optimal
	}
	if optimal != runs {
		t.Errorf("the summary counts %d optimal runs, want %d", optimal, runs)
	}
}

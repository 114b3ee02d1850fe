package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

// planBeside writes a plan into the folder of a file, and returns the paths of the
// plan and of a file for its results.
func planBeside(t *testing.T, file, text string) (plan, results string) {
	t.Helper()
	plan, results = filepath.Join(filepath.Dir(file), "plan.yaml"), filepath.Join(filepath.Dir(file), "results.jsonl")
	if err := os.WriteFile(plan, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return plan, results
}

func TestBatchCarriesWarnings(t *testing.T) {
	model := testkit.File(t, "m.yaml", "servers: [caf\xe9, b, c]\n")
	plan, results := planBeside(t, model, "inputs: m.yaml\nvotes: {king: [1, 0, 0]}")
	tally := succeed(t, "batch", plan, "--out", results, "--format", "json")
	lines, err := os.ReadFile(results)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(lines)) {
		if !strings.Contains(line, "Windows-1252") || strings.Contains(line, "--encoding") || strings.Contains(line, "Options.") {
			t.Errorf("the record lacks the warning in a plan's words: %s", line)
		}
	}
	for name, text := range map[string]string{
		"the tally":        tally,
		"the JSON summary": succeed(t, "batch", "summary", results, "--format", "json"),
		"the CSV summary":  invoke(t, "", "batch", "summary", results, "--format", "csv").stderr,
		"the plot":         invoke(t, "", "batch", "plot", results).stderr,
	} {
		if !strings.Contains(text, "Windows-1252") || !strings.Contains(text, "2 runs have") {
			t.Errorf("%s lacks the warning: %s", name, text)
		}
	}
}

func TestBatchNamesAPlansKeys(t *testing.T) {
	plan, results := planBeside(t, testkit.File(t, "m.yaml", "servers: [a, b, c]\n"), "inputs: {files: m.yaml, top: 2}")
	if o := invoke(t, "", "batch", plan, "--out", results); !strings.Contains(o.stderr, " top applies to an outage log") {
		t.Errorf("got %+v", o)
	}
}

func TestSummaryStopsAtTheResolution(t *testing.T) {
	model := testkit.File(t, "m.yaml", "servers: [a, b, c]\ndefaults: {server: {availability: 0.99999999999}}\n")
	plan, results := planBeside(t, model, "inputs: m.yaml")
	succeed(t, "batch", plan, "--out", results)
	if text := succeed(t, "batch", "summary", results); !strings.Contains(text, ">99.9") || strings.Contains(text, "100%") || strings.Contains(text, "conditional") {
		t.Errorf("the summary claims too much:\n%s", text)
	}
}

func TestBatchSparesWhatItReads(t *testing.T) {
	log := testkit.File(t, "log.csv", "") // the journal itself would accept an empty file
	plan, results := planBeside(t, log, "inputs: log.csv")
	refuse(t, "would overwrite this input", "batch", plan, "--out", log)
	refuse(t, "would overwrite this input", "batch", plan, "--out", plan)
	refuse(t, "would overwrite this input", "batch", "merge", plan, results, "--out", log)
	refuse(t, "would overwrite this input", "batch", "merge", plan, results, "--out", plan)

	plan, results = planBeside(t, log, "inputs: {generate: {routers: 3, servers: 3}}")
	succeed(t, "batch", plan, "--out", results)
	succeed(t, "batch", "merge", plan, results, "--out", results)
	refuse(t, "would overwrite this input", "batch", "plot", results, "--out", results, "--format", "svg")
	refuse(t, "would overwrite this input", "batch", "summary", results, "--out", results)
}

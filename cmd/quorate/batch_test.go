package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"quorate/internal/app/batch"
	"quorate/internal/app/batch/summary"
	"quorate/internal/testkit"
)

var runTimes = regexp.MustCompile(`"(solve_)?seconds":[^,]*,`)

// untimed returns the lines of a file of results, less the times that they record.
func untimed(t *testing.T, path string) []string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.SplitAfter(runTimes.ReplaceAllString(string(data), ""), "\n")
}

// unbroken writes a plan of small runs, and returns its path with a check that a
// file holds what the plan gives when nothing disturbs it.
func unbroken(t *testing.T, runs int) (plan string, check func(t *testing.T, path string)) {
	plan = testkit.File(t, "my plan.yaml", fmt.Sprintf(`
inputs: {generate: {routers: 3, servers: 3..4, seeds: 1..%d}}
requirements: [{}, {max_vote: 1}]`, runs/4))
	out := filepath.Join(t.TempDir(), "results")
	if tally := decode[batch.Tally](t, succeed(t, "batch", plan, "--out", out, "--jobs", "1", "--format", "json")); tally.Made != runs {
		t.Fatalf("got %+v, want %d runs made", tally, runs)
	}
	want := untimed(t, out)
	return plan, func(t *testing.T, path string) {
		t.Helper()
		if diff := cmp.Diff(want, untimed(t, path)); diff != "" {
			t.Errorf("the results differ from an unbroken batch's (-want +got):\n%s", diff)
		}
	}
}

func fileSize(path string) int64 {
	if info, err := os.Stat(path); err == nil {
		return info.Size()
	}
	return 0
}

func TestBatchOfAThousandRuns(t *testing.T) {
	plan, check := unbroken(t, 1000)

	t.Run("killed", func(t *testing.T) {
		out, rng := filepath.Join(t.TempDir(), "results"), testkit.Rand(1)
		finished := map[string]bool{}
		for range 8 {
			killAt(t, plan, out, fileSize(out)+rng.Int64N(150_000))
			data, _ := os.ReadFile(out)
			for line := range strings.Lines(string(data)) {
				finished[line] = strings.HasSuffix(line, "\n")
			}
		}
		succeed(t, "batch", plan, "--out", out)
		check(t, out)
		// A run that was made again would have other times.
		data, _ := os.ReadFile(out)
		for line := range strings.Lines(string(data)) {
			delete(finished, line)
		}
		for line, whole := range finished {
			if whole {
				t.Fatalf("a finished result was lost or made again: %s", line)
			}
		}
	})

	t.Run("in shards", func(t *testing.T) {
		dir := t.TempDir()
		merge := []string{"batch", "merge", plan, "--out", filepath.Join(dir, "results")}
		for i := range 4 {
			part := filepath.Join(dir, fmt.Sprint("part", i))
			succeed(t, "batch", plan, "--shard", fmt.Sprintf("%d/4", i+1), "--out", part)
			if merge = append(merge, part); i != 2 {
				continue
			}
			if o := invoke(t, "", merge...); o.status != exitFailure || strings.Count(o.stdout, "\nmissing: ") != 250 {
				t.Errorf("with a shard missing: status %d, %.200s", o.status, o.stdout)
			}
		}
		succeed(t, merge...)
		check(t, filepath.Join(dir, "results"))
	})
}

// killAt starts a batch, and kills it once its results have grown past a size.
func killAt(t *testing.T, plan, out string, size int64) {
	cmd := shell(t, "", `exec quorate batch "$1" --out "$2"`)
	cmd.Args = append(cmd.Args, "sh", plan, out)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	for fileSize(out) <= size {
		select {
		case err := <-ended:
			if err != nil {
				t.Fatal(err)
			}
			return
		case <-time.After(time.Millisecond):
		}
	}
	_ = cmd.Process.Kill() // it may have ended by itself
	t.Log("the batch ended with", <-ended)
}

func TestBatchResumesAfterAFullDisk(t *testing.T) {
	plan, check := unbroken(t, 40)
	// A limit on the size of files cuts a write short, just as a full disk does.
	cmd := shell(t, filepath.Dir(plan), "ulimit -f 20; quorate batch 'my plan.yaml' --out results")
	if output, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != exitFailure || !strings.Contains(string(output), "the same command resumes") {
		t.Fatalf("%v: %s", cmd.ProcessState, output)
	}
	out := filepath.Join(filepath.Dir(plan), "results")
	if tally := decode[batch.Tally](t, succeed(t, "batch", plan, "--out", out, "--format", "json")); tally.Kept == 0 || tally.Made == 0 {
		t.Errorf("got %+v, want some runs kept and some made", tally)
	}
	check(t, out)
}

func TestBatchWithGNUParallel(t *testing.T) {
	testkit.Need(t, "parallel")
	plan, check := unbroken(t, 20)
	cmd := shell(t, filepath.Dir(plan), `HOME=$PWD sh "$1" 'my plan.yaml' 'my results' 3`)
	cmd.Args = append(cmd.Args, "sh", testkit.Root("examples", "batch", "parallel.sh"))
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	check(t, filepath.Join(filepath.Dir(plan), "my results"))
}

func TestBatchWithAFailingRun(t *testing.T) {
	plan := testkit.File(t, "plan.yaml", "inputs: {generate: {routers: 3, servers: 2..3}}\nvotes: {three: [1, 1, 1]}")
	o := invoke(t, "", "batch", plan, "--out", plan+".jsonl")
	if o.status != exitFailure || o.stdout != "4 runs: 3 made, 0 kept from before, 1 failed\n" || !strings.Contains(o.stderr, "3 votes are given for 2 servers") {
		t.Errorf("got %+v", o)
	}
}

func TestBatchBadUsage(t *testing.T) {
	plan := testkit.File(t, "plan.yaml", "inputs: {generate: {routers: 3, servers: 3}}")
	empty := testkit.File(t, "results", "")
	refuse(t, "--out must name a file", "batch", plan)
	refuse(t, "would overwrite this input", "batch", plan, "--out", plan)
	refuse(t, "I from 1 to N", "batch", plan, "--out", empty, "--shard", "0/4")
	refuse(t, "at least 1", "batch", plan, "--out", empty, "--jobs", "0")
	refuse(t, "no results", "batch", "summary", empty)
	refuse(t, "would overwrite", "batch", "summary", empty, "--out", empty)
	refuse(t, "cannot plot to a .gif file", "batch", "plot", empty, "--out", "plot.gif")
}

func TestBatchSumsUpAndPlotsFrontiers(t *testing.T) {
	results := filepath.Join(t.TempDir(), "out.jsonl")
	succeed(t, "batch", testkit.Root("examples", "batch", "frontier.yaml"), "--out", results)
	s := decode[summary.Summary](t, succeed(t, "batch", "summary", results, "--format", "json"))
	plot := succeed(t, "batch", "plot", results, "--metric", "frontier")
	for i, method := range []string{"bnb", "bnb leader=nyc1", "bnb max_vote=1"} {
		points := s.Frontiers[i].Points
		if row := s.Rows[i]; row.Method != method || *row.Points != float64(len(points)) || *row.LatencyMS != points[len(points)-1].MS || !strings.Contains(plot, ">"+method+"<") {
			t.Errorf("the row %+v, the frontier %v or the plot is not that of %s", row, points, method)
		}
	}
	refuse(t, "no result has a frontier", "batch", "plot", filepath.Join("testdata", "release", "results.jsonl"), "--metric", "frontier")
}

func TestSummariesTellRulesApart(t *testing.T) {
	dir := filepath.Dir(testkit.File(t, "plan.yaml", "inputs: {generate: {routers: 3, servers: 3}}\nrequirements: [{}, {rule: galera}]\nvotes: {mine: [1, 1, 1]}"))
	succeed(t, "batch", filepath.Join(dir, "plan.yaml"), "--out", filepath.Join(dir, "out"))
	scores := map[string]float64{}
	for _, row := range decode[summary.Summary](t, succeed(t, "batch", "summary", filepath.Join(dir, "out"), "--format", "json")).Rows {
		scores[row.Method] = row.Mean.Availability
	}
	plain, galera := scores["equal rule=majority"], scores["equal rule=galera"]
	if plain == 0 || plain == galera || scores["mine rule=majority"] != plain || scores["mine rule=galera"] != galera || scores["bnb rule=galera"] < galera {
		t.Errorf("got %v", scores)
	}
}

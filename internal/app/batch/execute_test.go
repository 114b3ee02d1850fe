package batch

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"quorate"
	"quorate/internal/app/batch/journal"
)

// execute runs the plan in dir into the file out there, and checks the tally.
func execute(t *testing.T, dir, out string, want Tally) []Record {
	t.Helper()
	tally, err := planIn(t, dir).Execute(t.Context(), filepath.Join(dir, out), Options{Jobs: 3})
	if want.Runs = want.Made + want.Kept + want.Failed; err != nil || tally != want {
		t.Fatalf("got %+v and %v, want %+v", tally, err, want)
	}
	return records(t, filepath.Join(dir, out))
}

func records(t *testing.T, path string) []Record {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var all []Record
	for line := range strings.Lines(string(data)) {
		var r Record
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatal(err)
		}
		all = append(all, r)
	}
	return all
}

func TestScores(t *testing.T) {
	dir := files{"m.yaml": threeServers, "plan.yaml": `
inputs: m.yaml
partitions: {duration: 100y}
rescore: exact
votes: {king: {c: 1, a: 0, b: 0}}`}.writeIn(t, t.TempDir())
	got := execute(t, dir, "out", Tally{Made: 2})
	solved, king := got[0], got[1]
	if want := fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(threeServers))); solved.Digest != want {
		t.Errorf("the digest is %s, want %s", solved.Digest, want)
	}
	if solved.Scores.Method != "simulate" || solved.Rescored.Method != "exact" || solved.Scores.Votes.Score == solved.Rescored.Votes.Score {
		t.Errorf("scored by %+v and rescored by %+v", solved.Scores, solved.Rescored)
	}
	// Two of three servers up, and that given that not all three are.
	for name, c := range map[string][2]float64{
		"availability": {solved.Rescored.Votes.Availability, 0.972},
		"conditional":  {solved.Rescored.Votes.Conditional, 0.243 / 0.271},
		"recommended":  {solved.Rescored.Recommended.Availability, 0.972},
		"equal":        {solved.Rescored.Equal.Availability, 0.972},
		"king":         {king.Rescored.Votes.Availability, 0.9},
	} {
		if math.Abs(c[0]-c[1]) > 1e-12 {
			t.Errorf("%s is %v, want %v", name, c[0], c[1])
		}
	}
	if !strings.HasPrefix(string(king.Result), `{"votes":{"a":0,"b":0,"c":1},"availability":`) {
		t.Errorf("named votes give %s", king.Result)
	}
}

func TestOnlyChangedInputsRunAgain(t *testing.T) {
	dir := files{
		"plan.yaml":  "inputs: [plain.yaml, wired.yaml, {files: log.csv, model: plain.yaml}, {files: log.csv, where: {site: x}}]",
		"plain.yaml": threeServers,
		"wired.yaml": "topology: net.dot\nservers: {a: {attach: x}, b: {attach: y}}",
		"net.dot":    "graph { x -- y }",
		"log.csv":    outageLog,
	}.writeIn(t, t.TempDir())
	first := execute(t, dir, "out", Tally{Made: 4})
	if first[2].Servers != 3 || first[3].Servers != 2 {
		t.Errorf("the log has %d servers, and %d at one site; want 3 and 2", first[2].Servers, first[3].Servers)
	}
	if diff := cmp.Diff(first, execute(t, dir, "out", Tally{Kept: 4}), cmp.AllowUnexported(quorate.Assignment{}, Record{})); diff != "" {
		t.Error(diff)
	}

	files{"net.dot": "graph { x -- z -- y }"}.writeIn(t, dir)
	second := execute(t, dir, "out", Tally{Kept: 3, Made: 1})
	if len(second) != 4 || second[1].ID != first[1].ID || second[1].Digest == first[1].Digest {
		t.Errorf("the new result did not take the old one's place: %+v", second)
	}
	files{"plain.yaml": threeServers + "# changed\n"}.writeIn(t, dir)
	execute(t, dir, "out", Tally{Kept: 2, Made: 2})
}

func TestFailuresAreRecordedAndTriedAgain(t *testing.T) {
	dir := files{
		"plan.yaml": "inputs: [bad.yaml, {generate: {routers: 3, servers: [3, 9]}}]\nbackends: exhaustive",
		"bad.yaml":  "servers: {a: {availability: 7}}",
	}.writeIn(t, t.TempDir())
	got := execute(t, dir, "out", Tally{Made: 1, Failed: 2})
	if got[0].Cause != Invalid || !strings.Contains(got[0].Error, "bad.yaml:1") || got[2].Cause != Unavailable {
		t.Errorf("the failures are %+v and %+v", got[0], got[2])
	}
	files{"bad.yaml": threeServers}.writeIn(t, dir)
	if got = execute(t, dir, "out", Tally{Kept: 1, Made: 1, Failed: 1}); len(got) != 3 || got[0].Error != "" {
		t.Errorf("after mending: %+v", got)
	}
}

func TestAPanicFailsOneRun(t *testing.T) {
	if err := recovered(func() error { panic("bug") }); err == nil || causeOf(err) != Failure {
		t.Errorf("got %v", err)
	}
}

func TestInterruptedRunsAreNotRecorded(t *testing.T) {
	dir := files{"plan.yaml": "inputs: {generate: {routers: 3, servers: 3, seeds: 1..40}}"}.writeIn(t, t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	tally, err := planIn(t, dir).Execute(ctx, filepath.Join(dir, "out"), Options{Jobs: 3, Progress: func(Run, string) { cancel() }})
	if !errors.Is(err, context.Canceled) || tally.Made < 1 || tally.Made > 3 || tally.Failed > 0 {
		t.Fatalf("got %+v and %v", tally, err)
	}
	execute(t, dir, "out", Tally{Kept: tally.Made, Made: 40 - tally.Made})
}

func TestMergeNamesWhatIsMissing(t *testing.T) {
	dir := files{
		"plan.yaml": "inputs: m*.yaml", "m1.yaml": threeServers, "m2.yaml": threeServers, "m3.yaml": "servers: 7",
	}.writeIn(t, t.TempDir())
	execute(t, dir, "part", Tally{Made: 2, Failed: 1})
	files{"m2.yaml": threeServers + "# changed\n", "m4.yaml": threeServers}.writeIn(t, dir)

	part, absent, out := filepath.Join(dir, "part"), filepath.Join(dir, "absent"), filepath.Join(dir, "out")
	merged, err := planIn(t, dir).Merge(t.Context(), out, []string{part, absent, out})
	if err != nil {
		t.Fatal(err)
	}
	states := map[string]journal.State{}
	for _, m := range merged.Missing {
		states[m.Input] = m.State
	}
	want := map[string]journal.State{"m2.yaml": journal.Outdated, "m3.yaml": journal.Failed, "m4.yaml": journal.Missing}
	if !cmp.Equal(states, want) || merged.Runs != 4 || merged.Ignored != 1 || !cmp.Equal(merged.Absent, []string{absent}) {
		t.Errorf("got %+v", merged)
	}
	execute(t, dir, "out", Tally{Kept: 1, Made: 2, Failed: 1})
}

func TestWarningsOfOneKindAreCounted(t *testing.T) {
	var w Warnings
	w.Add("a", []string{"db1 is down 51.5% of the time", "db2 is down 60% of the time"})
	w.Add("b", []string{"db1 is down 7e-1% of the time", "db1 is down 99% of the time"})
	want := []string{"a: db1 is down 51.5% of the time (2 runs have such a warning)", "a: db2 is down 60% of the time"}
	if diff := cmp.Diff(want, w.List()); diff != "" {
		t.Error(diff)
	}
}

package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"quorate/internal/testkit"
)

// solved is the JSON of solve as scripts see it, apart from the types that write it.
type solved struct {
	scored
	Unavailability, Bound, Gap float64
	Status, Backend            string
	Balanced                   bool
	Baselines                  map[string]scored
	Holdout                    *scored
	Recommended                struct {
		scored
		Reason string
	}
	Warnings []string
}

type scored struct {
	Votes        map[string]int
	Availability float64
}

func solveJSON(t *testing.T, args ...string) solved {
	t.Helper()
	return decode[solved](t, succeed(t, append([]string{"solve", "--format", "json"}, args...)...))
}

func example(name string) string { return testkit.Root("examples", name) }

// hardTable returns the path of a table that takes far too long to prove.
func hardTable(t *testing.T) string {
	t.Helper()
	model := testkit.File(t, "model.yaml", succeed(t, "generate", "--routers", "30", "--servers", "20"))
	return testkit.File(t, "table.csv", succeed(t, "partitions", model, "--duration", "10000h"))
}

func TestSolveThePapersExample(t *testing.T) {
	for name, want := range map[string]float64{"three-servers.csv": 0.9897, "three-servers.yaml": 0.98980} {
		s := solveJSON(t, example(name))
		if diff := cmp.Diff(map[string]int{"s1": 1, "s2": 1, "s3": 1}, s.Votes); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
		if math.Abs(s.Availability-want) > 5e-6 || math.Abs(s.Availability+s.Unavailability-1) > 1e-15 ||
			s.Status != "optimal" || s.Backend != "bnb" || s.Bound != s.Availability || s.Gap != 0 || !s.Balanced {
			t.Errorf("%s: got %+v, want an optimum of %g", name, s, want)
		}
	}
}

func TestSolveBeatsItsBaselines(t *testing.T) {
	s := solveJSON(t, example("three-sites.yaml"))
	for _, name := range []string{"equal", "amir_wool", "current"} {
		if b := s.Baselines[name]; len(b.Votes) != 7 || !(0.999 < b.Availability && b.Availability < s.Availability) {
			t.Errorf("%s: got %+v beside %g", name, b, s.Availability)
		}
	}
}

func TestSolveReports(t *testing.T) {
	king := testkit.File(t, "king.yaml", "servers: {a: {availability: 0.9999}, b: {availability: 0.9}, c: {availability: 0.9}}")
	for name, args := range map[string][]string{
		"king":        {king},
		"costly":      {king, "--survive", "any-server"},
		"conflicting": {king, "--survive", "any-server", "--max-voters", "2"},
		"unproved":    {example("three-sites.yaml"), "--backend", "amir-wool"},
	} {
		o := invoke(t, "", append([]string{"solve"}, args...)...)
		testkit.Golden(t, "solve-"+name+".golden", fmt.Sprintf("%s%sexit status %d\n", o.stderr, o.stdout, o.status))
	}
}

func TestSolveTestsSimulatedVotesOnAFreshRun(t *testing.T) {
	for duration, tooShort := range map[string]bool{"1y": true, "3000y": false} {
		s := solveJSON(t, example("three-servers.yaml"), "--duration", duration)
		if s.Holdout == nil || s.Holdout.Availability == s.Availability || strings.Contains(fmt.Sprint(s.Warnings), "too few outages") != tooShort {
			t.Errorf("%s: got %+v with the fresh run %+v", duration, s, s.Holdout)
		}
	}
}

func TestSolveRecommendsEqualVotesWithoutEvidence(t *testing.T) {
	log := testkit.Shared(t, "faults", "figures", "log-5-identical.csv")
	args := []string{log, "--from", "2025-01-01", "--until", "2026-01-01"}
	s := solveJSON(t, args...)
	expect(t, "recommended votes", s.Recommended.Votes, s.Baselines["equal"].Votes)
	if s.Recommended.Reason != "keep" || s.Availability <= s.Recommended.Availability || !strings.Contains(fmt.Sprint(s.Warnings), "the log does not support a change") {
		t.Errorf("got %+v", s)
	}
	expect(t, "votes with no tolerance", solveJSON(t, append(args, "--tolerance", "0")...).Recommended.Votes, s.Votes)

	saved := solveJSON(t, testkit.File(t, "table.csv", succeed(t, append([]string{"partitions"}, args...)...)))
	if saved.Recommended.Reason != "keep" || !strings.Contains(fmt.Sprint(saved.Warnings), "give the log") {
		t.Errorf("from the saved table, got %+v", saved)
	}
}

func TestSolveGivesEqualVotesIfNoOutageWasSeen(t *testing.T) {
	model := testkit.File(t, "model.yaml", succeed(t, "generate", "--routers", "50", "--servers", "9", "--units", "seconds", "--seed", "1"))
	table := testkit.File(t, "table.csv", succeed(t, "partitions", model, "--duration", "100000h"))
	for _, args := range [][]string{{model, "--duration", "100000h"}, {table}} {
		s := solveJSON(t, args...)
		expect(t, "votes", s.Votes, s.Baselines["equal"].Votes)
		if text := succeed(t, append([]string{"solve"}, args...)...); !strings.Contains(fmt.Sprint(s.Warnings), "too few outages") || strings.Contains(text, "e-17") {
			t.Errorf("%v: got the warnings %q, and:\n%s", args, s.Warnings, text)
		}
	}
}

func TestSolveGivesOneAnswerOnAnyThreads(t *testing.T) {
	model := testkit.File(t, "model.yaml", succeed(t, "generate", "--routers", "20", "--servers", "10"))
	answer := func(threads string) string {
		return succeed(t, "solve", model, "--duration", "20000h", "--format", "json", "--threads", threads)
	}
	if diff := cmp.Diff(answer("1"), answer("5")); diff != "" {
		t.Error(diff)
	}
}

func checkCutShort(t *testing.T, s solved) {
	t.Helper()
	if s.Status != "feasible" || s.Bound <= s.Availability || math.Abs(s.Gap-(s.Bound-s.Availability)/s.Unavailability) > 1e-9 ||
		s.Availability < max(s.Baselines["equal"].Availability, s.Baselines["amir_wool"].Availability) {
		t.Errorf("got %+v", s)
	}
}

func TestSolveCutShortGivesVotesAndABound(t *testing.T) {
	table := hardTable(t)
	checkCutShort(t, solveJSON(t, table, "--time-limit", "300ms"))

	// The pipe holds far less than the table, so the signal comes after the program has started.
	script := `mkfifo pipe; quorate solve pipe --time-limit 0 --format json & cat table.csv > pipe; sleep 2; kill -TERM $!; wait $!`
	output, err := shell(t, filepath.Dir(table), script).Output()
	if err != nil {
		t.Fatal(err)
	}
	checkCutShort(t, decode[solved](t, string(output)))
}

func TestSolveRefusesBadInput(t *testing.T) {
	for cause, content := range map[string]string{
		`:2: unknown key "atach"`:    "servers:\n  a: {atach: b}\n",
		`:3: repeated`:               "servers:\n  a: {}\n  a: {}\n",
		`:2: the availability "1.5"`: "servers:\n  a: {availability: 1.5}\n",
		`:3: `:                       "group,probability\na,0.5\na b,-0.1\n",
		`"a"`:                        "group,probability\na,0.9\na b,0.9\n",
		`empty`:                      "",
		`65 servers`:                 "servers: [" + strings.Join(testkit.Names(65), ", ") + "]\n",
	} {
		path := testkit.File(t, "input", content)
		refuse(t, cause, "solve", path)
		refuse(t, path, "solve", path)
	}
	for cause, flags := range map[string][]string{
		"--gap":        {"--gap", "2"},
		"--time-limit": {"--time-limit", "-1s"},
		"did you mean": {"--fix", "s11=1"},
		"any-server":   {"--survive", "anything"},
		"no domain":    {"--survive", "any-domain"},
	} {
		refuse(t, cause, append([]string{"solve", example("three-servers.csv")}, flags...)...)
	}
}

func TestOutHoldsWhatWouldBePrinted(t *testing.T) {
	path := filepath.Join(t.TempDir(), "result.json")
	args := []string{"solve", example("three-servers.csv"), "--format", "json"}
	printed := succeed(t, append(args, "--out", path)...)
	if written, err := os.ReadFile(path); err != nil || printed != "" || !bytes.Equal(written, []byte(succeed(t, args...))) {
		t.Errorf("printed %q, and wrote %q: %v", printed, written, err)
	}
}

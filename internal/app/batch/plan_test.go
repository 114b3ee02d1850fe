package batch

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"quorate/quorum"
)

const (
	threeServers = "servers: {a: {availability: 0.9}, b: {availability: 0.9}, c: {availability: 0.9}}\n"
	outageLog    = "site,server,start,end\nx,a,2024-01-01,2024-01-02\ny,b,2024-02-01,2024-02-02\nx,c,2024-03-01,2024-03-02\n"
)

// files maps paths to contents.
type files map[string]string

func (f files) writeIn(tb testing.TB, dir string) string {
	tb.Helper()
	for name, content := range f {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(content), 0o644)); err != nil {
			tb.Fatal(err)
		}
	}
	return dir
}

func planIn(tb testing.TB, dir string) *Plan {
	tb.Helper()
	p, err := LoadPlan(filepath.Join(dir, "plan.yaml"))
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func planOf(tb testing.TB, text string) *Plan {
	tb.Helper()
	return planIn(tb, files{"plan.yaml": text}.writeIn(tb, tb.TempDir()))
}

func described(p *Plan) []string {
	var runs []string
	for r := range p.Runs(Shard{}) {
		runs = append(runs, strings.TrimPrefix(r.String(), r.ID+"  "))
	}
	return runs
}

func TestPlanCrossesItsSettings(t *testing.T) {
	p := planOf(t, `
inputs: {generate: {routers: 4, servers: 3}}
partitions: [exact, {duration: 1y, seed: 0}]
backends: [bnb, smt/z3, {name: smt, solver: z3}]
requirements: {max_vote: 2, fix: {s1: 0}, survive: [any-server, any-link]}
limits: [{time_limit: 1s}]
votes: {king: "1,0,0"}`)
	const model, asked = "routers=4 servers=3 seed=1: ", " max_vote=2 fix=s1=0 survive=any-server+any-link time_limit=1s "
	want := []string{
		model + "bnb" + asked + "method=exact", model + "smt/z3" + asked + "method=exact", model + "king method=exact",
		model + "bnb" + asked + "duration=1y seed=0", model + "smt/z3" + asked + "duration=1y seed=0", model + "king duration=1y seed=0",
	}
	if diff := cmp.Diff(want, described(p)); diff != "" {
		t.Error(diff)
	}
}

func TestPlanFindsItsInputs(t *testing.T) {
	dir := files{
		"m10.yaml": "", "m2.yaml": "", "deep/er/m.yaml": "", "odd[1].csv": "",
		"plan.yaml": `inputs: ["*.yaml", ./m2.yaml, "deep/**", "odd[1].csv", {files: "odd*", top: 3}, {generate: {routers: 4, servers: [2, 4..5], seeds: 7}}]`,
	}.writeIn(t, filepath.Join(t.TempDir(), "[folder]"))
	want := []string{
		"m2.yaml: bnb", "m10.yaml: bnb", "deep/er/m.yaml: bnb", "odd[1].csv: bnb", "odd[1].csv top=3: bnb",
		"routers=4 servers=2 seed=7: bnb", "routers=4 servers=4 seed=7: bnb", "routers=4 servers=5 seed=7: bnb",
	}
	if diff := cmp.Diff(want, described(planIn(t, dir))); diff != "" {
		t.Error(diff)
	}
}

// Files of results outlive the program that wrote them, so ids must never change.
func TestIDsAreStable(t *testing.T) {
	p := planOf(t, "inputs: {generate: {routers: 4, servers: 3}}\nrequirements: [{}, {max_vote: 1}]")
	if diff := cmp.Diff([]string{"fbf45ad67671f290", "7f20d68c82a0d9ad"}, slices.Collect(p.ids)); diff != "" {
		t.Error(diff)
	}
}

func TestBadPlans(t *testing.T) {
	const sweep = "inputs: {generate: {routers: 4, servers: 3}}\n"
	for text, cause := range map[string]string{
		"backends: bnb":                    "has no inputs",
		"input: a.yaml":                    `did you mean "inputs"`,
		"inputs:\n- none*.yaml":            `:2: no file matches "none*.yaml"`,
		"inputs: ['[']":                    "syntax error in pattern",
		"inputs: {top: 3}":                 "an input is a file pattern",
		"inputs: {generate: {routers: 4}}": `needs "routers" and "servers"`,
		"inputs: {generate: {routers: 4, servers: 5..2}}":                             "is no range",
		"inputs: {generate: {routers: 4, servers: 65}}":                               "from 1 to 64",
		"inputs: {generate: {routers: 4, servers: []}}":                               "the list is empty",
		"inputs: {generate: {routers: 4, servers: 3, units: weeks}}":                  "weeks",
		"inputs: {generate: {routers: 4, servers: 3, seeds: 0..9223372036854775807}}": "over 1000000 runs",
		"inputs: {generate: {routers: 1..2000, servers: 3, seeds: 1..2000}}":          "over 1000000 runs",
		sweep + "backends: [bnb, smtt]":                                               `:2: unknown backend "smtt"`,
		sweep + "backends: []":                                                        "neither backends nor votes",
		sweep + "limits: {time_limit: soon}":                                          `:2: expected a time`,
		sweep + "limits: {gap: 5}":                                                    "5",
		sweep + "partitions: {duration: soon}":                                        "soon",
		sweep + "requirements: {max_vote: 0}":                                         "out of range",
		sweep + "requirements: {rule: galeera}":                                       `did you mean "galera"`,
		sweep + "requirements: {max_latency: soon}":                                   `:2: expected a time`,
		sweep + "limits: {tolerance: 150%}":                                           ":2:",
		sweep + "frontier: all":                                                       ":2: expected",
		sweep + "certificates: true":                                                  ":2: expected the name of a folder",
		sweep + "votes: {equal: [1, 1, 1]}":                                           "cannot be named",
		sweep + "votes: {mine: {s1: -1}}":                                             "votes are from 0",
		sweep + "votes: {mine: }":                                                     "has no votes",
	} {
		_, err := LoadPlan(filepath.Join(files{"plan.yaml": text}.writeIn(t, t.TempDir()), "plan.yaml"))
		if !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s\ngot %v, want bad input: %s", text, err, cause)
		}
	}
}

func TestShardsSplitAPlanEvenly(t *testing.T) {
	p := planOf(t, "inputs: {generate: {routers: 4, servers: 3, seeds: 1..101}}\nbackends: [bnb, sat]")
	all := slices.Sorted(p.ids)
	for _, count := range []int{1, 2, 4, 7, 300} {
		var ids []string
		for i := range count {
			shard, err := ParseShard(fmt.Sprintf("%d/%d", i+1, count))
			if err != nil {
				t.Fatal(err)
			}
			byBackend := map[string]int{}
			for r := range p.Runs(shard) {
				ids = append(ids, r.ID)
				byBackend[r.Settings.Backend.Name]++
			}
			size := byBackend["bnb"] + byBackend["sat"]
			if fair := len(all) / count; size != p.Len(shard) || size < fair || size > fair+1 {
				t.Errorf("shard %d/%d has %d runs, and Len says %d", i+1, count, size, p.Len(shard))
			}
			if size > 20 && min(byBackend["bnb"], byBackend["sat"]) < size/3 {
				t.Errorf("shard %d/%d is lopsided: %v", i+1, count, byBackend)
			}
		}
		if slices.Sort(ids); !slices.Equal(ids, all) {
			t.Errorf("%d shards do not hold each run once", count)
		}
	}
	for _, text := range []string{"", "0/4", "5/4", "1", "1/0", "a/b", "1/2/3"} {
		if _, err := ParseShard(text); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("shard %q: %v", text, err)
		}
	}
}

func TestPlansShareTheGrammarOfTimesAndShares(t *testing.T) {
	for _, limits := range []string{"{time_limit: 90, gap: 1%}", "{time_limit: 1.5 min, gap: 0.01}", "{time_limit: 1m30s, gap: 1e-2}"} {
		options := planOf(t, "inputs: {generate: {routers: 4, servers: 3}}\nlimits: "+limits).methods[0].options()
		if options.TimeLimit != 90*time.Second || options.Backend.Gap != 0.01 {
			t.Errorf("%s gives %v and %v", limits, options.TimeLimit, options.Backend.Gap)
		}
	}
}

func FuzzLoadPlan(f *testing.F) {
	f.Add("inputs: {generate: {routers: 4, servers: 3..4, seeds: [1, 2]}}\nbackends: [bnb, smt/z3]\nlimits: {time_limit: 1s, gap: 1%}")
	f.Add("inputs: [{files: m.yaml, top: 2, where: {a: b}}]\npartitions: {duration: 1y}\nrescore: exact\nvotes: {k: [1, 0]}")
	f.Add("inputs: m.yaml\nrequirements: [{max_vote: 2, fix: {a: 1}, survive: any-server, target: etcd}]")
	dir := files{"m.yaml": threeServers}.writeIn(f, f.TempDir())
	f.Fuzz(func(t *testing.T, text string) {
		if strings.ContainsAny(text, `*\`) {
			t.Skip("a pattern could search the whole disk")
		}
		p, err := readPlan(filepath.Join(dir, "plan.yaml"), []byte(text))
		if err != nil {
			if !errors.Is(err, quorum.ErrInvalid) {
				t.Errorf("%q: %v", text, err)
			}
			return
		}
		for r := range p.Runs(Shard{}) {
			if r.Settings.options().TimeLimit < 0 || r.ID == "" {
				t.Errorf("%q gives the run %v", text, r)
			}
			break
		}
	})
}

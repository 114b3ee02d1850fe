package batch

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"testing"

	"quorate"
	"quorate/rules"
)

const (
	threeRegions = "latency: rtt.csv\ndefaults: {server: {availability: 0.9}, site: {availability: 1}, link: {availability: 1}}\nsites: {a: 1, b: 1, c: 1}\n"
	regionsRTT   = "from,a,b,c\na,,10,90\nb,,,70\n"
)

func TestRunsAreScoredUnderTheirRule(t *testing.T) {
	dir := files{"m.yaml": "defaults: {server: {availability: 0.9}}\nservers: {a: {}, b: {}, c: {role: witness}}", "plan.yaml": `
inputs: m.yaml
requirements: [{max_vote: 1}, {rule: mongodb, fix: {a: 1, b: 1}}]
rescore: exact
votes: {all: [1, 1, 1]}`}.writeIn(t, t.TempDir())
	// An arbiter helps to elect, but a majority write needs both of the other servers.
	want := map[rules.Name]float64{rules.Majority: 0.972, rules.MongoDB: 0.81}
	for i, r := range execute(t, dir, "out", Tally{Made: 4}) {
		rule := []rules.Name{rules.Majority, rules.MongoDB}[i%2]
		if r.Rule != rule || math.Abs(r.Scores.Votes.Availability-want[rule]) > 1e-12 || math.Abs(r.Rescored.Votes.Availability-want[rule]) > 1e-12 {
			t.Errorf("run %d has the rule %s and scores %v and %v, want %s and %v", i, r.Rule, r.Scores.Votes, r.Rescored.Votes, rule, want[rule])
		}
	}
}

// resultOf returns the parts of a run's result that plans can steer.
func resultOf(t *testing.T, r Record) (result struct {
	Latency     struct{ MS float64 }
	Frontier    []struct{ MS float64 }
	Recommended struct{ Reason string }
},
) {
	t.Helper()
	if err := json.Unmarshal(r.Result, &result); err != nil {
		t.Fatal(err)
	}
	return result
}

func TestPlansTakeLatency(t *testing.T) {
	dir := files{"m.yaml": threeRegions, "rtt.csv": regionsRTT, "plan.yaml": `
inputs: m.yaml
frontier: true
requirements: [{}, {leader: c1}, {max_latency: 9}]`}.writeIn(t, t.TempDir())
	for i, r := range execute(t, dir, "out", Tally{Made: 3}) {
		got, ms, points := resultOf(t, r), []float64{10, 70, 0}[i], []int{2, 2, 1}[i]
		if got.Latency.MS != ms || len(got.Frontier) != points || got.Frontier[points-1].MS != ms {
			t.Errorf("run %d: got %+v, want %d points up to %v ms", i, got, points, ms)
		}
	}
	execute(t, dir, "out", Tally{Kept: 3})
	files{"rtt.csv": regionsRTT + "c,95\n"}.writeIn(t, dir)
	execute(t, dir, "out", Tally{Made: 3})
}

func TestPlansTakeATolerance(t *testing.T) {
	dir := files{"m.yaml": "servers: {a: {availability: 0.99}, b: {availability: 0.9}, c: {availability: 0.9}}", "plan.yaml": `
inputs: m.yaml
limits: [{tolerance: 0}, {tolerance: 50%}]`}.writeIn(t, t.TempDir())
	for i, r := range execute(t, dir, "out", Tally{Made: 2}) {
		if got, want := resultOf(t, r).Recommended.Reason, []string{"best", "keep"}[i]; got != want {
			t.Errorf("run %d recommends for the reason %s, want %s", i, got, want)
		}
	}
}

func TestPlansWriteCertificatesThatHold(t *testing.T) {
	dir := files{"m.yaml": threeServers, "plan.yaml": "inputs: m.yaml\ncertificates: proofs/all\nvotes: {king: [1, 0, 0]}"}.writeIn(t, t.TempDir())
	got := execute(t, dir, "out", Tally{Made: 2})
	if got[0].Certificate != "proofs/all/"+got[0].ID+".vipr" || got[1].Certificate != "" {
		t.Fatalf("the certificates are %q and %q", got[0].Certificate, got[1].Certificate)
	}
	in, err := quorate.Load(filepath.Join(dir, "m.yaml"), quorate.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	proof, err := os.Open(filepath.Join(dir, got[0].Certificate))
	if err != nil {
		t.Fatal(err)
	}
	defer proof.Close()
	if verdict, err := quorate.Check(t.Context(), in, proof, quorate.CheckOptions{}); err != nil || !verdict.Holds {
		t.Errorf("got %+v and %v", verdict, err)
	}
}

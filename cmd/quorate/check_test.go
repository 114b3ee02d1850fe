package main

import (
	"encoding/binary"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"quorate/certificate"
	"quorate/internal/testkit"
)

type verdictJSON struct {
	Holds                       bool
	Status, Rule                string
	Votes                       map[string]int64
	Unavailability, Bound, Room float64
	Refusal                     struct {
		Line   int
		Reason string
	}
}

// certified solves an input with some flags, and returns the answer and the path of its proof.
func certified(t *testing.T, input string, flags ...string) (verdictJSON, string) {
	t.Helper()
	proof := filepath.Join(t.TempDir(), "proof.vipr")
	o := invoke(t, "", slices.Concat([]string{"solve", input, "--certificate", proof, "--format", "json"}, flags)...)
	return decode[verdictJSON](t, o.stdout), proof
}

func checked(t *testing.T, stdin string, args ...string) verdictJSON {
	t.Helper()
	o := invoke(t, stdin, append([]string{"check", "--format", "json"}, args...)...)
	if o.stdout == "" {
		t.Fatalf("%q: got %+v", args, o)
	}
	v := decode[verdictJSON](t, o.stdout)
	if want := map[bool]int{true: exitAnswer, false: exitNo}[v.Holds]; o.status != want {
		t.Errorf("%q: got the exit status %d for %+v", args, o.status, v)
	}
	return v
}

// withWitness is a model under which the groups with no data cannot serve.
const withWitness = `servers:
  a: {availability: 0.9}
  b: {availability: 0.8}
  c: {availability: 0.7}
  w: {availability: 0.99, role: witness}
`

func TestAProofChecksWithItsFlagsAndNotWithOthers(t *testing.T) {
	sites := example("three-sites.yaml")
	mongo := testkit.File(t, "rs.json", `{"_id": "rs", "members": [{"_id": 0, "host": "s1:1"}, {"_id": 1, "host": "s2:1"}, {"_id": 2, "host": "s3:1"}]}`)
	for _, c := range []struct{ input, flags, others, status string }{
		{example("three-servers.csv"), "--fix s1=0", "--fix s2=0", "optimal"},
		{sites, "--survive any-domain --max-vote 2", "--survive any-domain", "optimal"},
		{sites, "--duration 50y --seed 3", "--duration 50y --seed 4", "optimal"},
		{sites, "--target etcd", "--rule etcd", "optimal"},
		{sites, "--survive servers:4", "--survive servers:2", "infeasible"},
		{example("outages.csv"), "--from 2025-03-01", "", "optimal"},
		{example("regions.yaml"), "--max-latency 30ms --leader nyc1", "--leader nyc1", "optimal"},
		{testkit.File(t, "m.yaml", withWitness), "--max-voters 3", "--max-voters 4", "optimal"},
		{example("three-servers.yaml"), "--current " + mongo, "", "optimal"},
	} {
		t.Run(filepath.Base(c.input)+" "+strings.Fields(c.flags)[0], func(t *testing.T) {
			t.Parallel()
			answer, proof := certified(t, c.input, strings.Fields(c.flags)...)
			v := checked(t, "", append([]string{c.input, proof}, strings.Fields(c.flags)...)...)
			if !v.Holds || v.Status != c.status || v.Status != answer.Status || v.Rule != answer.Rule || !maps.Equal(v.Votes, answer.Votes) ||
				v.Status == "optimal" && (v.Unavailability != answer.Unavailability || v.Room > 1e-12) {
				t.Errorf("solve gives %+v, and check %+v", answer, v)
			}
			if v := checked(t, "", append([]string{c.input, proof}, strings.Fields(c.others)...)...); v.Holds || v.Refusal.Line == 0 {
				t.Errorf("with %q, got %+v", c.others, v)
			}
		})
	}
}

func TestAProofOfABoundIsNotCalledOptimal(t *testing.T) {
	model := testkit.File(t, "m.yaml", succeed(t, "generate", "--routers", "10", "--servers", "10", "--seed", "1"))
	answer, proof := certified(t, model, "--gap", "50%")
	if v := checked(t, "", model, proof); answer.Status != "feasible" || v.Status != "feasible" || v.Bound-answer.Bound > 1e-15 || v.Room < 1e-9 {
		t.Errorf("solve gives %+v, and check %+v", answer, v)
	}
	if text := succeed(t, "check", model, proof); !strings.Contains(text, "no votes have an unavailability under") {
		t.Errorf("got:\n%s", text)
	}
}

func TestCheckReadsAProofHoweverItWasSaved(t *testing.T) {
	table := example("three-servers.csv")
	_, proof := certified(t, table)
	text, err := os.ReadFile(proof)
	if err != nil {
		t.Fatal(err)
	}
	utf16 := []byte{0xff, 0xfe}
	for _, r := range strings.ReplaceAll(string(text), "\n", "\r\n") {
		utf16 = binary.LittleEndian.AppendUint16(utf16, uint16(r))
	}
	for _, saved := range []string{string(text), "\ufeff" + string(text), string(utf16)} {
		if v := checked(t, saved, table, "-"); !v.Holds {
			t.Errorf("%.20q: got %+v", saved, v)
		}
	}
}

func TestCheckRefusesWhatIsNoProof(t *testing.T) {
	table := example("three-servers.csv")
	huge := testkit.File(t, "huge.vipr", "")
	if err := os.Truncate(huge, certificate.MaxBytes+1); err != nil { // it takes no room
		t.Fatal(err)
	}
	for path, want := range map[string]string{
		huge: "over 1024 MB", table: "not a certificate", testkit.File(t, "empty.vipr", ""): "ends too soon",
		testkit.File(t, "escape.vipr", "% scale 2^60\nVER \x1b[2J"): `"\x1b[2J"`,
	} {
		if o := invoke(t, "", "check", table, path); o.status != exitNo || !strings.Contains(o.stdout, want) {
			t.Errorf("%s: got %+v, want %q", path, o, want)
		}
	}
	refuse(t, "missing", "check", table)
	refuse(t, "absent.vipr", "check", table, filepath.Join(t.TempDir(), "absent.vipr"))
	refuse(t, "folder", "check", table, t.TempDir())
	refuse(t, "only one", "check", "-", "-")
	refuse(t, "would overwrite", "check", table, huge, "--out", huge)
}

func TestRulesThatDoNotReduceAreRefused(t *testing.T) {
	model := example("three-servers.yaml")
	for _, command := range [][]string{{"emit", model}, {"crosscheck", model}, {"check", model, model}, {"solve", model, "--backend", "sat"}} {
		refuse(t, "order of failures", append(command, "--target", "galera")...)
	}
	succeed(t, "emit", model, "--target", "galera", "--rule", "majority")
}

func TestEmitAndCrosscheckFollowTheRuleAndTheLeader(t *testing.T) {
	model := testkit.File(t, "m.yaml", withWitness)
	file := decode[struct{ Rule, Text string }](t, succeed(t, "emit", example("three-servers.yaml"), "--target", "etcd", "--format", "json"))
	if file.Rule != "etcd" || !strings.Contains(file.Text, "; The quorum rule is etcd.") || !strings.Contains(file.Text, "(<= v_s1 1)") {
		t.Errorf("got %+v", file)
	}
	if text := succeed(t, "emit", model); !strings.Contains(text, "|x_{a}|") || strings.Contains(text, "|x_{w}|") {
		t.Errorf("a witness cannot serve alone, but got:\n%s", text)
	}
	for _, flags := range [][]string{{model}, {example("regions.yaml"), "--max-latency", "30ms", "--leader", "nyc1", "--target", "etcd"}} {
		want := decode[verdictJSON](t, succeed(t, append([]string{"solve", "--format", "json"}, flags...)...))
		c := decode[struct {
			Rule     string
			Backends []verdictJSON
		}](t, succeed(t, append([]string{"crosscheck", "--format", "json", "--time-limit", "0", "--backend", "sat:gophersat"}, flags...)...))
		if got := c.Backends[0]; c.Rule != want.Rule || got.Status != "optimal" || got.Unavailability != want.Unavailability {
			t.Errorf("%q: got %+v, want %+v", flags, c, want)
		}
	}
}

package main

import (
	"strings"
	"testing"

	"quorate/internal/testkit"
)

type verified struct{ Consistent, Available, Q3, Q4 bool }

const twoSitesAndAWitness = `
servers: {a1: {}, a2: {}, b1: {}, b2: {}, w: {}}
domains:
  a: {members: [a1, a2]}
  b: {members: [b1, b2]}
`

func TestVerify(t *testing.T) {
	sites, model := testkit.Root("examples", "systems", "sites.yaml"), testkit.File(t, "model.yaml", twoSitesAndAWitness)
	for _, c := range []struct {
		args []string
		want verified
	}{
		{[]string{sites, "--kind", "dissemination"}, verified{true, true, true, false}},
		{[]string{sites, "--kind", "masking"}, verified{false, true, true, false}},
		{[]string{sites, "--faults", "0", "--kind", "masking"}, verified{true, true, true, true}},
		{[]string{"--system", "threshold:5,4", "--faults", "1", "--kind", "masking"}, verified{true, true, true, true}},
		{[]string{"--votes", "a=2,b=1,c=1", "--fail-prone", "a", "--fail-prone", "b, c"}, verified{true, false, false, false}},
		{[]string{"--system", "majority:5", "--model", model}, verified{true, true, false, false}},
		{[]string{"--votes", "w=0,b1=1,b2=0,a1=1,a2=1", "--model", model}, verified{true, false, false, false}},
	} {
		for _, method := range []string{"direct", "groebner"} {
			o := invoke(t, "", append([]string{"verify", "--format", "json", "--method", method}, c.args...)...)
			status := exitNo
			if c.want.Consistent && c.want.Available {
				status = exitAnswer
			}
			if o.status != status || decode[verified](t, o.stdout) != c.want {
				t.Errorf("%v by %s: got %+v, want %+v", c.args, method, o, c.want)
			}
		}
	}
}

func TestVerifyPrintsBases(t *testing.T) {
	o := invoke(t, "quorums: [[a], [b]]\nfail_prone: [[a]]", "verify", "-", "--method", "groebner", "--print-bases")
	testkit.Golden(t, "verify-bases.txt", o.stdout)
}

func TestVerifyOutOfTime(t *testing.T) {
	o := invoke(t, "", "verify", "--system", "threshold:13,9", "--faults", "4", "--method", "groebner", "--time-limit", "20ms")
	if o.status != exitFailure || o.stdout != "" || !strings.Contains(o.stderr, "time limit") {
		t.Errorf("got %+v", o)
	}
}

func TestVerifyRefuses(t *testing.T) {
	refuse(t, "no quorums", "verify", testkit.File(t, "none.yaml", "quorums: []\nfail_prone: [[a]]"))
	refuse(t, "needs fail-prone sets", "verify", "--system", "fpp:2", "--kind", "masking")
	refuse(t, "only one of", "verify", "--system", "fpp:2", "--faults", "1", "--fail-prone", "p1")
	refuse(t, `unknown element "p8"`, "verify", "--system", "fpp:2", "--fail-prone", "p1,p8")
	refuse(t, "from 0 to", "verify", "--system", "fpp:2", "--faults", "-1")
	refuse(t, "needs --method groebner", "verify", "--system", "fpp:2", "--print-bases")
	refuse(t, "are not the system's elements", "verify", "--system", "fpp:2", "--model", testkit.File(t, "model.yaml", twoSitesAndAWitness))
}

func TestSystemCommandsCarryWarnings(t *testing.T) {
	file := testkit.File(t, "typo.yaml", "quorums: [[a]]\nfail_prone: [[b]]")
	for _, command := range []string{"balance", "verify"} {
		o := invoke(t, "", command, file, "--format", "json")
		warnings := decode[struct{ Warnings []string }](t, o.stdout).Warnings
		if len(warnings) != 1 || !strings.Contains(warnings[0], "no quorum has") || !strings.Contains(o.stderr, warnings[0]) {
			t.Errorf("%s: got %+v", command, o)
		}
	}
}

func TestVerifyReadsAndWrites(t *testing.T) {
	type verdicts struct {
		Consistent, Available bool
		WritesMeet            bool `json:"writes_meet"`
	}
	weighted := testkit.File(t, "votes.yaml", "votes: {a: 2, b: 1, c: 1}\nreads: {threshold: 2}\nfail_prone: [[b], [c]]")
	for _, c := range []struct {
		args []string
		want verdicts
	}{
		{[]string{weighted}, verdicts{true, true, true}},
		{[]string{weighted, "--faults", "1"}, verdicts{true, false, true}},
		{[]string{"--system", "majority:5", "--write-quorum", "2", "--faults", "1"}, verdicts{true, true, false}},
		{[]string{"--votes", "1,1,1,1", "--read-quorum", "1", "--write-quorum", "3", "--faults", "1"}, verdicts{false, true, true}},
	} {
		o := invoke(t, "", append([]string{"verify", "--format", "json"}, c.args...)...)
		if decode[verdicts](t, o.stdout) != c.want || (o.status == exitAnswer) != (c.want.Consistent && c.want.Available) {
			t.Errorf("%v: got %+v, want %+v", c.args, o, c.want)
		}
	}
}

func TestVerifyGivesASystemThatItAccepts(t *testing.T) {
	const faults = "elements: [a, 'b, c', 'null', d, e]\nfail_prone: [[a, 'b, c'], [a], ['null'], [d], [e]]\n"
	o := invoke(t, faults, "verify", "-", "--kind", "dissemination")
	_, quorums, found := strings.Cut(o.stdout, "\n\n")
	if again := invoke(t, faults+quorums, "verify", "-", "--kind", "dissemination"); !found || o.status != exitAnswer || !strings.Contains(again.stdout, "4 quorums") || again.status != exitAnswer {
		t.Errorf("got %+v, and then %+v", o, again)
	}
	if o := invoke(t, faults, "verify", "-", "--kind", "masking"); o.status != exitNo || !strings.Contains(o.stdout, "No masking quorum system exists") {
		t.Errorf("got %+v", o)
	}
	if text := succeed(t, "verify", "--model", testkit.File(t, "model.yaml", twoSitesAndAWitness)); !strings.Contains(text, "- [a1, a2, w]") {
		t.Errorf("got %s", text)
	}
}

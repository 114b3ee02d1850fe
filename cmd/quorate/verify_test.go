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

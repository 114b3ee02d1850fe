package main

import (
	"os/exec"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

func TestEmitWritesThePapersExampleForZ3(t *testing.T) {
	file := succeed(t, "emit", testkit.Root("examples", "three-servers.csv"), "--to", "smtlib", "--scale", "10000")
	if strings.Count(file, ":weight 128)") != 3 || strings.Count(file, ":weight 526)") != 3 {
		t.Errorf("want the weights 128 and 526 in:\n%s", file)
	}
	answer, err := exec.CommandContext(t.Context(), testkit.Need(t, "z3"), testkit.File(t, "paper.smt2", file)).Output()
	if err != nil || !strings.Contains(string(answer), "( 384)") { // the three single servers lose
		t.Errorf("z3 answers %v:\n%s", err, answer)
	}
}

func TestEmitHoldsRequirements(t *testing.T) {
	result := decode[struct{ Form, Text string }](t, succeed(t, "emit", testkit.File(t, "m.yaml", awkwardModel),
		"--format", "json", "--max-vote", "3", "--fix", "東京=2", "--survive", "New York"))
	for _, want := range []string{"(<= |v_New York| 3)", "(= |v_東京| 2)", `(assert |x_{say "hi",a%7Cb,(x),東京}|)`} {
		if result.Form != "smtlib" || !strings.Contains(result.Text, want) {
			t.Errorf("no %s in %+v", want, result)
		}
	}
}

func TestEmitRefusesBadOptions(t *testing.T) {
	table := testkit.Root("examples", "three-servers.csv")
	refuse(t, "choose one of smtlib", "emit", table, "--to", "mps")
	refuse(t, "--at-least", "emit", table, "--to", "smtlib-plain")
	refuse(t, "from 0 to 1", "emit", table, "--to", "smtlib-plain", "--at-least", "99.9")
	for _, scale := range []string{"0", "-1", "1e30", "NaN"} {
		refuse(t, "scale is", "emit", table, "--scale", scale)
	}
}

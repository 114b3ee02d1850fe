package main

import (
	"math"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

type evaluatedSystem struct {
	Availability  float64
	FatalSets     [][]string `json:"fatal_sets"`
	Reads, Writes *evaluatedSystem
	Warnings      []string
}

func TestEvalOfASystem(t *testing.T) {
	model := testkit.File(t, "m.yaml", "defaults: {server: {availability: 0.9}}\nservers: [a, b, c]")
	file := testkit.File(t, "s.yaml", "quorums: [[c, a], [c, b]]")
	eval := func(args ...string) evaluatedSystem {
		return decode[evaluatedSystem](t, succeed(t, append([]string{"eval", model, "--format", "json"}, args...)...))
	}
	star, listed, flexible, weighted := eval("--system", "star:3"), eval("--system", file), eval("--read-quorum", "1"), eval("--votes", "2,1,1", "--write-quorum", "3")
	for name, c := range map[string][2]float64{
		"a name":          {star.Availability, 0.9 * 0.99},
		"a file":          {listed.Availability, 0.9 * 0.99},
		"read one":        {flexible.Reads.Availability, 0.999},
		"write all":       {flexible.Writes.Availability, 0.729},
		"weighted reads":  {weighted.Reads.Availability, 1 - 0.1*0.19},
		"weighted writes": {weighted.Writes.Availability, 0.9 * 0.99},
	} {
		if math.Abs(c[0]-c[1]) > 1e-12 {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
	if star.FatalSets[0][0] != "a" || listed.FatalSets[0][0] != "c" {
		t.Errorf("the hubs are %v and %v, want a by order and c by name", star.FatalSets[0], listed.FatalSets[0])
	}
	if got := eval("--read-quorum", "1", "--write-quorum", "2").Warnings; !strings.Contains(strings.Join(got, ""), "can miss a write") {
		t.Errorf("quorums that do not meet gave the warnings %q", got)
	}
	if got := succeed(t, "eval", model, "--read-quorum", "1", "--fail", "a"); !strings.Contains(got, "the cluster serves") || !strings.Contains(got, "the cluster stops") {
		t.Errorf("with a server down, got:\n%s", got)
	}

	refuse(t, "neither by name nor in number", "eval", model, "--system", "fpp:2")
	refuse(t, `element "cc" is not a server`, "eval", model, "--system", testkit.File(t, "s.yaml", "quorums: [[a, cc]]"))
	refuse(t, "missing.yaml", "eval", model, "--system", "missing.yaml")
	refuse(t, "either --system or --votes", "eval", model, "--system", file, "--votes", "1,1,1")
	refuse(t, "--target", "eval", model, "--system", file, "--target", "etcd")
	refuse(t, "would overwrite", "eval", model, "--system", file, "--out", file)
	refuse(t, "give a model or a log", "eval", testkit.Root("examples", "three-servers.csv"), "--read-quorum", "1")
}

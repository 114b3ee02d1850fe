package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"quorate"
	"quorate/internal/testkit"
)

// unevenServers is three servers on a perfect network, down 10%, 20% and 30% of the time.
const unevenServers = "servers: {a: {availability: 0.9}, b: {availability: 0.8}, c: {availability: 0.7}}\n"

func evaluate(t *testing.T, path string, args ...string) quorate.Evaluation {
	t.Helper()
	return decode[quorate.Evaluation](t, succeed(t, append([]string{"eval", path, "--format", "json"}, args...)...))
}

// roughly lets figures differ by rounding.
var roughly = cmp.Comparer(func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(a)+1e-14 })

func expect[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, roughly); diff != "" {
		t.Errorf("%s differs (-want +got):\n%s", what, diff)
	}
}

func TestEvalVotes311AreAMonarchy(t *testing.T) {
	model := testkit.File(t, "model.yaml", unevenServers)
	e, monarchy := evaluate(t, model, "--votes", "a=3,b=1,c=1"), evaluate(t, model, "--votes", "a=1,b=0,c=0")
	expect(t, "score", e.Score, monarchy.Score)
	expect(t, "availability", e.Availability, 0.9)
	expect(t, "fatal sets", e.FatalSets, [][]string{{"a"}})
	expect(t, "flaws", e.Flaws, quorate.Flaws{King: "a", Idle: []string{"b", "c"}})
	expect(t, "flaws of 1, 0, 0", monarchy.Flaws, quorate.Flaws{King: "a"})

	o := invoke(t, "", "eval", model, "--votes", "3,1,1")
	if !strings.Contains(o.stderr, "a single server decides") || !strings.Contains(o.stderr, `"b", "c" never matter`) {
		t.Errorf("the warnings are %q", o.stderr)
	}
}

func TestEvalWarnsOfTiesOnlyWhereOneCanHappen(t *testing.T) {
	model := testkit.File(t, "model.yaml", unevenServers)
	expect(t, "tie", evaluate(t, model, "--votes", "1000000000000,1,1000000000001").Tie, [][]string{{"a", "b"}, {"c"}})
	expect(t, "flaws with an even total", evaluate(t, model, "--votes", "2,2,2").Flaws, quorate.Flaws{})
}

func TestEvalExplainsAModelAndItsTableAlike(t *testing.T) {
	const down = 0.1*0.2 + 0.1*0.3 + 0.2*0.3 - 2*0.1*0.2*0.3
	model := testkit.File(t, "model.yaml", unevenServers)
	for _, path := range []string{model, testkit.File(t, "table.csv", succeed(t, "partitions", model))} {
		e := evaluate(t, path)
		expect(t, "unavailability", e.Unavailability, down)
		expect(t, "causes", e.Causes, []quorate.Cause{
			{Components: []string{"b", "c"}, Probability: 0.06, Share: 0.06 / down},
			{Components: []string{"a", "c"}, Probability: 0.03, Share: 0.03 / down},
			{Components: []string{"a", "b"}, Probability: 0.02, Share: 0.02 / down},
		})
		expect(t, "best improvement", e.Improvements[0], quorate.Improvement{Component: "c", Kind: "server", Saves: down - 0.02, Share: 1 - 0.02/down})
		expect(t, "warnings", e.Warnings, []string{"no votes were given, so each server is taken to have one"})
	}
}

func TestEvalKeepsTheCorrelationInALog(t *testing.T) {
	// In 100 hours, a and b are down together for 10; c is down longer, but alone.
	log := testkit.File(t, "log.csv", `server,start,end
a,2024-01-01 00:00,2024-01-01 10:00
b,2024-01-01 00:00,2024-01-01 10:00
c,2024-01-03 00:00,2024-01-05 04:00
`)
	e := evaluate(t, log, "--epsilon", "0")
	expect(t, "causes", e.Causes, []quorate.Cause{{Components: []string{"a", "b"}, Probability: 0.1, Share: 1}})
	expect(t, "number of fatal sets", len(e.FatalSets), 3)
}

func TestEvalSaysWhenSharesAreEstimates(t *testing.T) {
	model := testkit.Root("examples", "three-sites.yaml")
	exact, simulated := evaluate(t, model), evaluate(t, model, "--duration", "200y")
	if got, want := simulated.Improvements[0], exact.Improvements[0]; !got.Estimated || want.Estimated || got.Component != want.Component {
		t.Errorf("the best improvement is %+v by simulation and %+v exactly", got, want)
	}
	if table := evaluate(t, testkit.File(t, "table.csv", succeed(t, "partitions", model))); !table.Independent || exact.Independent {
		t.Errorf("independence is assumed for the table: %t, for the model: %t", table.Independent, exact.Independent)
	}
}

func TestEvalCountsClientsThatAreCutOff(t *testing.T) {
	e := evaluate(t, testkit.File(t, "model.yaml", `
routers: {core: {availability: 1}, office: {availability: 1}}
servers: {a: {availability: 0.99}}
links:
  - {between: [a, core], availability: 1}
  - {between: [core, office], name: uplink, availability: 0.9}
clients: {office: 1}
`))
	const down = 1 - 0.99*0.9
	expect(t, "stranded share", e.Stranded, new((down-0.01)/down))
	expect(t, "best improvement", e.Improvements[0].Component, "uplink")
}

func TestEvalOfAModelWithoutFigures(t *testing.T) {
	e := evaluate(t, testkit.File(t, "model.yaml", `
servers: {a: {votes: 1}, b: {votes: 1}, c: {votes: 1}}
domains: {rack: {members: [a, b]}}
`))
	expect(t, "fatal sets", e.FatalSets, [][]string{{"rack"}, {"a", "b"}, {"a", "c"}, {"b", "c"}})
	if !e.Complete || !strings.Contains(fmt.Sprint(e.Warnings), "assum") {
		t.Errorf("complete: %t, warnings: %q", e.Complete, e.Warnings)
	}
}

func TestEvalOfANetworkInPieces(t *testing.T) {
	model := testkit.File(t, "model.yaml", "routers: {r: {}}\nservers: {a: {attach: r}, b: {attach: s}}\n")
	refuse(t, `"s"`, "eval", model)
	model = testkit.File(t, "model.yaml", "routers: {r: {}, s: {}}\nservers: {a: {attach: r}, b: {attach: s}}\n")
	expect(t, "fatal sets", evaluate(t, model).FatalSets, [][]string{{}})
	if text := succeed(t, "eval", model); !strings.Contains(text, "no quorum even when nothing has failed") {
		t.Errorf("the report is:\n%s", text)
	}
}

func TestEvalSaysWhenTheListIsCutShort(t *testing.T) {
	model := testkit.Root("examples", "three-sites.yaml")
	all := evaluate(t, model)
	small := slices.DeleteFunc(slices.Clone(all.FatalSets), func(set []string) bool { return len(set) > 1 })
	cut := evaluate(t, model, "--max-size", "1")
	expect(t, "fatal sets", cut.FatalSets, small)
	expect(t, "causes", cut.Causes, all.Causes)
	if !all.Complete || cut.Complete {
		t.Errorf("complete: %t without a limit, %t with one", all.Complete, cut.Complete)
	}
	if text := succeed(t, "eval", model, "--max-sets", "3"); !strings.Contains(text, "cut short") {
		t.Errorf("the report is:\n%s", text)
	}
}

func TestEvalFail(t *testing.T) {
	model := testkit.Root("examples", "three-sites.yaml")
	expect(t, "outcome", evaluate(t, model, "--fail", "fra-core--ams-core,london", "--fail", "fra4").WhatIf, &quorate.Outcome{
		Failed: []string{"fra-core--ams-core", "london", "fra4"}, Needed: 4, Total: 7,
		Groups: []quorate.Side{{Servers: []string{"fra1", "fra2", "fra3"}, Votes: 3, Clients: 1}, {Servers: []string{"ams1", "ams2"}, Votes: 2, Clients: 1}},
		Down:   []string{"fra4", "lon1"},
	})
	for failed, verdict := range map[string]string{"frankfurt": "quorum is lost", "amsterdam,london": "quorum holds"} {
		if text := succeed(t, "eval", model, "--fail", failed); !strings.Contains(text, verdict) {
			t.Errorf("--fail %s gives:\n%s", failed, text)
		}
	}
}

func TestEvalReadsVotesFromZooCfg(t *testing.T) {
	config := testkit.File(t, "zoo.cfg", "server.1=a:2888:3888\nserver.2=b:2888:3888\nserver.3=c:2888:3888:observer\n")
	e := evaluate(t, testkit.File(t, "model.yaml", unevenServers), "--votes", config)
	expect(t, "votes", e.Votes.String(), "a=1,b=1,c=0")
	expect(t, "availability", e.Availability, 0.9*0.8)
}

func TestEvalRefusesBadUsage(t *testing.T) {
	model := testkit.Root("examples", "three-sites.yaml")
	refuse(t, `did you mean "frankfurt"`, "eval", model, "--fail", "frankfort")
	refuse(t, "no server has a vote", "eval", model, "--votes", "0,0,0,0,0,0,0")
	refuse(t, "must not be negative", "eval", model, "--max-sets", "-1")
}

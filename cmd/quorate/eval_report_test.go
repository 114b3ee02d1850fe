package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

func TestEvalOpensWithEachSiteServerAndLinkBetweenSites(t *testing.T) {
	model := testkit.File(t, "model.yaml", "sites: {fra: 3, ams: 1, lon: 1}\nlinks: [[fra, ams], [ams, lon]]")
	var rows []string
	for _, loss := range evaluate(t, model).Survival {
		rows = append(rows, loss.Kind+" "+loss.Fails+": "+strings.Join(loss.Serving, " "))
		expect(t, "--fail "+loss.Fails, evaluate(t, model, "--fail", loss.Fails).WhatIf.Quorate, loss.Serves)
	}
	expect(t, "survival", rows, []string{
		"site fra: ", "site ams: fra1 fra2 fra3", "site lon: ams1 fra1 fra2 fra3",
		"server fra1: ams1 fra2 fra3 lon1", "server fra2: ams1 fra1 fra3 lon1", "server fra3: ams1 fra1 fra2 lon1",
		"server ams1: fra1 fra2 fra3 lon1", "server lon1: ams1 fra1 fra2 fra3",
		"link fra--ams: fra1 fra2 fra3", "link ams--lon: ams1 fra1 fra2 fra3",
	})
	expect(t, "first lines", strings.Split(succeed(t, "eval", model), "\n")[:3], []string{
		"When one part fails (rule: majority):", "  STOPS   site    fra", "  serves  site    ams, lon",
	})
}

func TestEvalLeavesLinksWithinASiteOutOfTheSurvivalTable(t *testing.T) {
	var links []string
	for _, loss := range evaluate(t, testkit.File(t, "model.yaml", `
routers: [ra, rb]
servers: {a1: {attach: ra}, a2: {attach: ra}, b1: {attach: rb}}
links: [[ra, rb]]
domains: {a: {members: [ra, a1, a2]}, b: {members: [rb, b1]}}
`)).Survival {
		if loss.Kind == "link" {
			links = append(links, loss.Fails)
		}
	}
	expect(t, "links", links, []string{"ra--rb"})
}

func TestEvalOfManyServersFitsAScreen(t *testing.T) {
	model := testkit.File(t, "model.yaml", "sites: {a: 16, b: 16, c: 16, d: 16}")
	text := succeed(t, "eval", model, "--max-sets", "100")
	expectText(t, text, "serves server any of the 64", "1 on each of the 64 servers", "and 3 more that are as likely")
	if lines := strings.Split(text, "\n"); len(lines) > 40 || slices.ContainsFunc(lines, func(line string) bool { return len(line) > 80 }) {
		t.Errorf("the report is:\n%s", text)
	}
	king := "100" + strings.Repeat(",1", 63)
	expectText(t, succeed(t, "eval", model, "--votes", king), "STOPS server a1 ", "serves server any of the other 63")
}

func TestEvalGivesTheLatency(t *testing.T) {
	model := testkit.File(t, "model.yaml", `
sites: {a: 1, b: 1, c: 1}
links: [{between: [a, b], rtt: 10ms}, {between: [b, c], rtt: 30ms}, {between: [a, c], rtt: 35ms}]
clients: {c: 1}
`)
	r := evaluate(t, model, "--leader", "a1").Latency
	expect(t, "leader", r.Leader, "a1")
	expect(t, "commit, worst commit and clients' wait", []float64{r.MS, r.Worst.MS, r.ClientMS}, []float64{10, 35, 45})
	expect(t, "commit by c1", evaluate(t, model, "--leader", "c1").Latency.MS, 30)
	expectText(t, succeed(t, "eval", model), "Commit latency: 10 ms")

	plain := testkit.File(t, "model.yaml", unevenServers)
	if e := evaluate(t, plain, "--leader", "a"); e.Latency != nil || !anyHas(e.Warnings, "--leader has no effect") {
		t.Errorf("the latency is %+v, with the warnings %q", e.Latency, e.Warnings)
	}
}

func TestEvalTakesBackTheCausesThatItPrints(t *testing.T) {
	model := testkit.File(t, "model.yaml", `servers: [a, b, "c + d"]`)
	expectText(t, succeed(t, "eval", model), " a + b ")
	expect(t, "a printed cause", evaluate(t, model, "--fail", "a + b").WhatIf.Failed, []string{"a", "b"})
	expect(t, "a name with a plus", evaluate(t, model, "--fail", "a, c + d").WhatIf.Failed, []string{"a", "c + d"})
}

func TestEvalSaysOnceHowATopologyWasRead(t *testing.T) {
	dir := folderOf(t, map[string]string{"net.csv": "source,target\na,b\nb,c\n", "model.yaml": "topology: net.csv\nservers: [a, b, c]"})
	for _, rule := range []string{"majority", "galera"} {
		if summary := evaluate(t, filepath.Join(dir, "model.yaml"), "--rule", rule).Source.Summary; strings.Count(summary, "net.csv") != 1 {
			t.Errorf("%s: the summary is %q", rule, summary)
		}
	}
}

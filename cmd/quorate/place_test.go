package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"quorate"
	"quorate/backends"
	"quorate/internal/testkit"
)

// twoSitesAndARelay has two sites of two servers, and a third with only a router.
const twoSitesAndARelay = `
routers: {east-r: {}, west-r: {}, relay: {}}
links: [{between: [east-r, west-r]}, {between: [east-r, relay]}, {between: [west-r, relay], availability: 0.99}]
servers:
  e1: {attach: east-r}
  e2: {attach: east-r}
  w1: {attach: west-r}
  w2: {attach: west-r}
%s
domains:
  east: {members: [east-r, e1, e2 %s]}
  west: {members: [west-r, w1, w2 %s]}
`

func placements(t *testing.T, path string, args ...string) quorate.Placements {
	t.Helper()
	return decode[quorate.Placements](t, succeed(t, append([]string{"place", path, "--format", "json"}, args...)...))
}

func TestPlaceAgreesWithSolvingEachModel(t *testing.T) {
	p := placements(t, testkit.File(t, "model.yaml", fmt.Sprintf(twoSitesAndARelay, "", "", "")), "--servers", "2", "--candidates", "east-r,west-r,relay")
	if !p.Exhaustive || len(p.Ranking) != 6 {
		t.Fatalf("%d placements were tried; exhaustive: %t", len(p.Ranking), p.Exhaustive)
	}
	previous := 0.0
	for _, placement := range p.Ranking {
		var servers string
		members := map[string]string{}
		for i, at := range placement.At {
			servers += fmt.Sprintf("  %s: {attach: %s}\n", p.Added[i], at)
			members[at] += ", " + p.Added[i]
		}
		model := testkit.File(t, "model.yaml", fmt.Sprintf(twoSitesAndARelay, servers, members["east-r"], members["west-r"]))
		want := decode[quorate.Result](t, succeed(t, "solve", model, "--format", "json"))
		expect(t, fmt.Sprint("unavailability at ", placement.At), placement.Unavailability, want.Unavailability)
		if placement.Unavailability < previous*(1-1e-6) {
			t.Errorf("%v is ranked after a worse placement", placement.At)
		}
		previous = placement.Unavailability
	}
}

func TestPlaceAWitnessInAThirdSite(t *testing.T) {
	for third, model := range map[string]string{
		"relay":      fmt.Sprintf(twoSitesAndARelay, "", "", ""),
		"(new site)": "servers: {e1: {}, e2: {}, w1: {}, w2: {}}\ndomains: {east: {members: [e1, e2]}, west: {members: [w1, w2]}}",
	} {
		path := testkit.File(t, "model.yaml", model)
		p := placements(t, path, "--witness", "--survive", "any-domain", "--candidates", "east,west,"+third)
		expect(t, "best place", p.Ranking[0].At, []string{third})
		statuses := []backends.Status{p.Ranking[0].Status, p.Ranking[1].Status, p.Ranking[2].Status, p.Present.Status}
		expect(t, "statuses", statuses, []backends.Status{backends.Optimal, backends.Infeasible, backends.Infeasible, backends.Infeasible})
		if o := invoke(t, "", "place", path, "--survive", "any-domain", "--candidates", "east,west"); o.status != exitNo || !strings.Contains(o.stdout, "infeasible") {
			t.Errorf("within the two sites, the exit status is %d after:\n%s", o.status, o.stdout)
		}
	}
}

func TestPlaceAlsoNamesTheBestPlaceThatExists(t *testing.T) {
	text := succeed(t, "place", testkit.File(t, "model.yaml", fmt.Sprintf(twoSitesAndARelay, "", "", "")), "--witness", "--survive", "any-domain")
	text = strings.Join(strings.Fields(text), " ")
	if !strings.HasPrefix(text, "Best place for witness: (new site).") || !strings.Contains(text, "Without one, the best place is relay,") {
		t.Errorf("the report is: %s", text)
	}
}

func TestPlaceSaysWhenAServerIsNotWorthAdding(t *testing.T) {
	for servers, want := range map[string]bool{"[a, b]": false, "[a, b, c]": true} {
		text := succeed(t, "place", testkit.File(t, "model.yaml", "servers: "+servers))
		if strings.HasPrefix(text, "Add nothing") != want {
			t.Errorf("for %s the report is:\n%s", servers, text)
		}
	}
}

func TestPlaceNeverMakesAWitnessKing(t *testing.T) {
	model := testkit.File(t, "model.yaml", unevenServers)
	for flag, want := range map[string]bool{"--witness=false": true, "--witness": false} {
		votes := placements(t, model, flag).Ranking[0].Votes
		if king, ok := votes.Votes.King(); (ok && king == 3) != want {
			t.Errorf("%s gives %v", flag, votes)
		}
	}
}

func TestPlaceSaysWhenItSearched(t *testing.T) {
	model := testkit.File(t, "model.yaml", succeed(t, "generate", "--routers", "8", "--servers", "3", "--seed", "1"))
	all := placements(t, model, "--servers", "2")
	args := []string{"place", model, "--servers", "2", "--max-trials", "30"}
	searched := placements(t, model, args[2:]...)
	if !all.Exhaustive || searched.Exhaustive || searched.Possible != 45 || len(searched.Ranking) > 30 {
		t.Errorf("%d of %g placements were tried; exhaustive: %t", len(searched.Ranking), searched.Possible, searched.Exhaustive)
	}
	expect(t, "best unavailability", searched.Ranking[0].Unavailability, all.Ranking[0].Unavailability)
	text := succeed(t, slices.Concat(args, []string{"--threads", "1"})...)
	if !strings.Contains(text, "rather than trying all") {
		t.Errorf("the report is:\n%s", text)
	}
	expect(t, "report with more threads", succeed(t, slices.Concat(args, []string{"--threads", "3"})...), text)
}

func TestPlaceRefusesBadUsage(t *testing.T) {
	model := testkit.Root("examples", "three-sites.yaml")
	refuse(t, "cannot add 0 servers", "place", model, "--servers", "0")
	refuse(t, "cannot add 58 servers", "place", model, "--servers", "58")
	refuse(t, `did you mean "ams-core"`, "place", model, "--candidates", "ams-cor")
	refuse(t, "no place for a server", "place", model, "--candidates", "fra-core--ams-core")
	refuse(t, `"nowhere"`, "place", model, "--survive", "nowhere")
	refuse(t, "needs a model", "place", testkit.File(t, "table.csv", "group,probability\na,0.9\n"))
}

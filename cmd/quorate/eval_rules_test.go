package main

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"quorate"
	"quorate/export"
	"quorate/internal/testkit"
	"quorate/rules"
)

func evalData(name string) string { return filepath.Join("testdata", "eval", name) }

func referenceFile(name string) string { return testkit.Root("rules", "testdata", name) }

func referenceLines(t *testing.T, name string) []string {
	t.Helper()
	data, err := os.ReadFile(referenceFile(name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimRight(string(data), "\n"), "\n")
}

// expectText fails unless a report has each of some phrases, however its lines are broken.
func expectText(t *testing.T, report string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(report), " "), phrase) {
			t.Errorf("%q is missing from:\n%s", phrase, report)
		}
	}
}

func servingAfterEach(e quorate.Evaluation) (serving [][]string) {
	for _, moment := range e.Timeline {
		serving = append(serving, moment.Serving)
	}
	return serving
}

// fatalLosses returns the components of the survival table whose failure stops the service.
func fatalLosses(e quorate.Evaluation) (names []string) {
	for _, loss := range e.Survival {
		if !loss.Serves {
			names = append(names, loss.Fails)
		}
	}
	return names
}

// labModel returns hosts as the stories were recorded on them: every two have their own
// link, and none forwards.
func labModel(hosts []string) string {
	model := "defaults: {server: {forwards: false}, link: {availability: 1}}\nservers: [" + strings.Join(hosts, ", ") + "]\nlinks:\n"
	for i, a := range hosts {
		for _, b := range hosts[i+1:] {
			model += fmt.Sprintf("  - [%s, %s]\n", a, b)
		}
	}
	return model
}

func TestEvalReproducesStoriesOfRealClusters(t *testing.T) {
	for _, line := range referenceLines(t, "stories.jsonl") {
		story := decode[struct {
			Story, Product, Config, Events string
			Votes                          map[string]int64
			Serving                        [][]string
		}](t, line)
		hosts := slices.Sorted(maps.Keys(story.Votes))
		if strings.Contains(story.Config, "host: q") {
			hosts = append(hosts, "q")
		}
		model := testkit.File(t, "model.yaml", labModel(hosts))
		ways := [][]string{{model, "--target", story.Product}}
		if story.Config != "" {
			config := testkit.File(t, "corosync.conf", story.Config)
			ways = [][]string{{model, "--votes", config}, {config}}
		}
		for _, way := range ways {
			e := evaluate(t, way[0], append(way[1:], "--events", story.Events, "--max-size", "1")...)
			expect(t, story.Story+": rule", string(e.Rule), story.Product)
			expect(t, story.Story+": serving", servingAfterEach(e), story.Serving)
			expect(t, story.Story+": first event", e.Timeline[0].Event, strings.Split(story.Events, ";")[0])
		}
	}
}

func TestEvalMeetsTheReferenceValues(t *testing.T) {
	for _, line := range referenceLines(t, "values.tsv")[1:] {
		row := strings.Split(line, "\t")
		want, err := strconv.ParseFloat(row[3], 64)
		if err != nil {
			t.Fatal(err)
		}
		e := evaluate(t, referenceFile(row[0]), "--target", row[1], "--votes", row[2])
		if string(e.Rule) != row[1] || math.Abs(e.Unavailability-want) > 1e-6*want {
			t.Errorf("%s: got %g under %s", line, e.Unavailability, e.Rule)
		}
		for _, c := range e.Causes {
			if c.Probability > e.Unavailability || c.Share > 1 {
				t.Errorf("%s: the cause %+v exceeds the whole", line, c)
			}
		}
	}
}

func TestEvalOfTwoNodesWithADevice(t *testing.T) {
	e := evaluate(t, exportData("pve2.yaml"), "--votes", exportData("qdevice.conf"))
	// Any two of the nodes and the device's host, which fails by itself or with its site.
	const node, host = 0.01, 1 - 0.99*0.9999
	expect(t, "unavailability", e.Unavailability, node*node+2*node*(1-node)*host)
	expect(t, "fatal losses", fatalLosses(e), nil)
	expect(t, "size of the first fatal set", len(e.FatalSets[0]), 2)
	expect(t, "votes", e.Votes.String(), "pve1=1,pve2=1")
	expect(t, "flaws", e.Flaws, quorate.Flaws{})
	expectText(t, strings.Join(e.Warnings, "\n"), `the model lacks "127.0.0.9"`)

	textbook := evaluate(t, exportData("pve2.yaml"), "--votes", exportData("qdevice.conf"), "--rule", "majority")
	expect(t, "fatal losses under the textbook's rule", fatalLosses(textbook), []string{"pve1", "pve2"})
}

func TestEvalOfAConfigurationAlone(t *testing.T) {
	o := invoke(t, "", "eval", exportData("qdevice.conf"))
	if !strings.HasPrefix(o.stdout, "When one part fails (rule: corosync with an ffsplit device") {
		t.Errorf("the report is:\n%s", o.stdout)
	}
	expectText(t, o.stdout, "serves server pve1, pve2, 127.0.0.9", "survives any single failure. In this model only servers can fail.", "1.58 min")
	expectText(t, o.stderr, "failure figures were assumed for 3 servers", "names no sites")
}

func TestEvalOfTwoNodeReportsSplitBrain(t *testing.T) {
	config := evalData("two-node.conf")
	e := evaluate(t, exportData("pve2.yaml"), "--votes", config)
	expect(t, "fatal sets", e.FatalSets, [][]string{{"pve1", "pve2"}})
	expect(t, "who outlives pve1", e.Survival[0].Serving, []string{"pve2"})
	expect(t, "who outlives pve2", e.Survival[1].Serving, []string{"pve1"})

	linked := testkit.File(t, "model.yaml", "defaults: {server: {availability: 1}}\nservers: [pve1, pve2]\nlinks: [{between: [pve1, pve2], availability: 0.98}]")
	expect(t, "split brain", evaluate(t, linked, "--votes", config).SplitBrain, new(0.02))
	expectText(t, succeed(t, "eval", linked, "--votes", config), "SPLIT BRAIN link pve1--pve2", "two sides both have quorum")

	o := invoke(t, "", "eval", config, "--fail", "pve2--pve1")
	expectText(t, o.stdout, "there is split brain")
	expectText(t, o.stderr, "every two servers are taken to have their own")
	refuse(t, "unknown component", "eval", config, "--fail", "pve1--pve3")
}

func TestEvalOfZooKeepersGroups(t *testing.T) {
	e := evaluate(t, exportData("fifteen.yaml"), "--votes", evalData("fifteen-groups.cfg"), "--max-size", "4")
	const q, p = 0.001, 0.999
	lost := 1 - 0.9999*(1-(10*q*q*q*p*p+5*q*q*q*q*p+q*q*q*q*q)) // of one group
	if want := 3*lost*lost - 2*lost*lost*lost; e.Rule != rules.ZooKeeper || math.Abs(e.Unavailability-want) > 1e-6*want {
		t.Errorf("got %g under %s, want %g", e.Unavailability, e.Rule, want)
	}
	// Six of fifteen servers are left, which a flat majority would not outlive.
	expectText(t, succeed(t, "eval", exportData("fifteen.yaml"), "--votes", evalData("fifteen-groups.cfg"), "--fail", "dc-a,b1,b2,c1,c2"), "the cluster serves")
}

func TestEvalGivesEachProductsOwnFigures(t *testing.T) {
	mongo := evaluate(t, referenceFile("arbiter.yaml"), "--target", "mongodb")
	expect(t, "time without a primary", mongo.ElectUnavailability, new(evaluate(t, referenceFile("arbiter.yaml"), "--target", "etcd").Unavailability))
	expect(t, "fatal to majority writes", fatalLosses(mongo), []string{"a", "b", "a1", "b1"})

	corosync := evaluate(t, referenceFile("no-transit.yaml"), "--target", "corosync")
	expect(t, "fatal to Corosync", fatalLosses(corosync), []string{"a--b", "a--c", "b--c"})
	if u := corosync.Unsettled; u == nil || *u < 0.98*corosync.Unavailability || *u >= corosync.Unavailability {
		t.Errorf("unsettled: %v of %g", u, corosync.Unavailability)
	}
	if mongo.Unsettled != nil || corosync.ElectUnavailability != nil || mongo.Baselines.AmirWool == nil {
		t.Errorf("MongoDB has %+v, and Corosync %+v", mongo, corosync)
	}
	expectText(t, invoke(t, "", "eval", referenceFile("three.yaml"), "--target", "etcd", "--votes", "2,1,1").stderr, "etcd cannot take these votes: the most on one server is 1")
}

func TestEvalOfGaleraTellsOfTiesAndOrder(t *testing.T) {
	model := referenceFile("three.yaml")
	expect(t, "tie", evaluate(t, model, "--target", "galera").SurvivorsTie, [][]string{{"n1"}, {"n2"}})

	weighted := []string{"--target", "galera", "--votes", "4,2,3"}
	e := evaluate(t, model, weighted...)
	expect(t, "tie of 4, 2, 3", e.SurvivorsTie, nil)
	expectText(t, succeed(t, append([]string{"eval", model}, weighted...)...), "no survivors can tie", "n2, then n1")
	var orders [][]string
	for _, c := range e.Causes {
		orders = append(orders, c.Sequence)
	}
	// n1 and n3 are fatal in either order. n3 outweighs n2, but not n1.
	expect(t, "orders", orders, [][]string{nil, {"n2", "n1"}})
	for events, serves := range map[string]bool{"fail n2; fail n1": false, "fail n1; fail n2": true} {
		expect(t, "service after "+events, evaluate(t, model, append(weighted, "--events", events)...).Timeline[1].Serves, serves)
	}
}

func TestEvalReplaysALogInItsOwnOrder(t *testing.T) {
	// The two logs have the same partition table. c outweighs b when those two are left, but not a.
	for first, want := range map[[2]string]float64{{"a", "b"}: 0, {"b", "a"}: 0.2} {
		log := testkit.File(t, "log.csv", fmt.Sprintf("server,start,end\n%s,1,4\n%s,2,4\n%[2]s,6,7\nc,9,9.5\n", first[0], first[1]))
		args := []string{"--from", "0", "--until", "10", "--epsilon", "0", "--votes", "a=4,b=2,c=3"}
		expect(t, "the textbook's figure", evaluate(t, log, args...).Unavailability, 0.2)
		expect(t, "Galera's figure if "+first[0]+" fails first", evaluate(t, log, append(args, "--rule", "galera")...).Unavailability, want)
	}
}

func TestEvalOfALogAddsTheHostOfADevice(t *testing.T) {
	log := testkit.File(t, "log.csv", "server,start,end\npve1,0,5\npve2,4,10\n")
	expect(t, "unavailability", evaluate(t, log, "--votes", exportData("qdevice.conf"), "--epsilon", "0").Unavailability, 0.1)
}

func TestEvalRefusesATableThatCannotAnswer(t *testing.T) {
	table := testkit.File(t, "table.csv", succeed(t, "partitions", referenceFile("three.yaml")))
	refuse(t, "a partition table cannot answer the rule galera", "eval", table, "--target", "galera")
	expect(t, "score under etcd", evaluate(t, table, "--target", "etcd").Score, evaluate(t, referenceFile("three.yaml"), "--target", "etcd").Score)
}

func TestEvalUnderARuleWarnsOfWhatASimulationMissed(t *testing.T) {
	config := testkit.File(t, "zoo.cfg", "server.1=a:1:2\nserver.2=b:1:2\nserver.3=c:1:2\ngroup.1=1\ngroup.2=2\ngroup.3=3\n")
	e := evaluate(t, faultyFigures("flap.yaml"), "--votes", config, "--duration", "5y")
	expectText(t, strings.Join(e.Warnings, "\n"), `miss the loss of "site"`)
	if i := slices.IndexFunc(e.Causes, func(c quorate.Cause) bool { return c.Components[0] == "site" }); i >= 0 {
		t.Errorf("%+v is a cause of a downtime that lacks it", e.Causes[i])
	}
}

func TestEvalRefusesBadEvents(t *testing.T) {
	for events, cause := range map[string]string{
		"fial n1":          `--events: event 1, "fial n1"`,
		"fail n1; fail n1": "has already failed",
		"repair n1":        "event 1",
		"fail n1; fail n9": `event 2, "fail n9": unknown component`,
	} {
		refuse(t, cause, "eval", referenceFile("three.yaml"), "--events", events)
	}
}

func TestAModelCanNameEveryTarget(t *testing.T) {
	for _, target := range export.Targets() {
		expect(t, "rule", string(evaluate(t, testkit.File(t, "model.yaml", "servers: [a]\ntarget: "+target)).Rule), target)
	}
	refuse(t, "expected one of "+strings.Join(export.Targets(), ", ")+"\n", "eval", testkit.File(t, "model.yaml", "servers: [a]\ntarget: x"))
}

func TestEvalCutsTwoServersOfAModelWithoutLinks(t *testing.T) {
	// c does not forward, so Corosync's nodes no longer all reach each other.
	e := evaluate(t, testkit.File(t, "model.yaml", "servers: [a, b, c]"), "--target", "corosync", "--events", "fail a--b; fail a--c")
	expect(t, "unsettled after the first cut", e.Timeline[0].Unsettled, []string{"a", "b", "c"})
	expect(t, "serving", servingAfterEach(e), [][]string{{}, {"b", "c"}})
	expect(t, "components of the survival table", len(e.Survival), 3)
}

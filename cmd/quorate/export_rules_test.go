package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"quorate"
	"quorate/export"
	"quorate/internal/testkit"
	"quorate/quorum"
	"quorate/rules"
)

const mongoDR = `servers: {prod1: {}, prod2: {}, dr1: {}, arb: {role: witness}}
domains:
  prod: {members: [prod1, prod2]}
  dr: {members: [dr1, arb]}
`

// MongoDB's checks are those of member_config.cpp, repl_set_config.cpp and
// repl_set_config_checks.cpp. The export package runs the script itself on a stand-in.
func TestExportAdvisesASetWithAnArbiter(t *testing.T) {
	model := testkit.File(t, "mongo-dr.yaml", mongoDR)
	e := exportJSON(t, model, "--target", "mongodb", "--tolerance", "0")
	before := quorum.Votes{1, 1, 1, 1}
	for _, step := range e.Steps {
		v := step.Votes.Votes
		if changed := v.Voters() ^ before.Voters(); v[3] != 1 || v[0]+v[1]+v[2] == 0 || slices.Max(v) > 1 || changed.Len() != 1 {
			t.Errorf("MongoDB refuses the step from %v to %v", before, v)
		}
		before = v
	}
	// A majority write needs prod1, prod2 and their domain; today it needs all three
	// members with data, and both domains.
	const server, domain = 0.999, 0.9999
	if e.Rule != rules.MongoDB || !slices.Equal(before, e.Votes.Votes) || !slices.Equal(before, quorum.Votes{1, 1, 0, 1}) ||
		math.Abs(e.Result.Availability-server*server*domain) > 1e-9 || math.Abs(e.Today.Availability-server*server*server*domain*domain) > 1e-9 {
		t.Errorf("under %s, got %v with %v, against %v", e.Rule, e.Votes, e.Result.Score, e.Today)
	}
	if !anyHas(e.Warnings, `without any one of "prod1", "prod2"`) || !anyHas(e.Warnings, "rs.remove()") {
		t.Errorf("the warnings are %q", e.Warnings)
	}
	if e := exportJSON(t, model, "--target", "mongodb", "--rule", "majority"); e.Rule != rules.Majority || e.Votes.Votes[3] != 1 {
		t.Errorf("under %s the votes are %v, and the arbiter must keep its own", e.Rule, e.Votes)
	}
}

func TestExportJudgesByTheProductsRule(t *testing.T) {
	// Two of three votes are a majority, but one of them is the arbiter's.
	args := []string{"export", testkit.File(t, "m.yaml", mongoDR), "--target", "mongodb", "--votes", "1,1,0,1", "--survive", "prod1"}
	refuse(t, "do not meet --survive prod1", args...)
	succeed(t, append(args, "--rule", "majority")...)

	// With three voters with data and an arbiter, a majority write needs all three.
	model := testkit.File(t, "m.yaml", "servers: {a: {}, b: {}, c: {}, d: {}, e: {}, arb: {role: witness}}")
	args = []string{model, "--target", "mongodb", "--current", "1,1,0,0,0,1", "--votes", "1,1,1,1,0,1", "--survive", "any-server"}
	if steps := exportJSON(t, args...).Steps; len(steps) != 2 || !anyHas(steps[0].Warnings, "--survive any-server") || steps[1].Warnings != nil {
		t.Errorf("the steps are %v", steps)
	}
	if steps := exportJSON(t, append(args, "--rule", "majority")...).Steps; len(steps) != 2 || steps[0].Warnings != nil {
		t.Errorf("under a plain majority the steps are %v", steps)
	}

	// The device's host is added to the model, and outvotes the node that is lost.
	succeed(t, "export", exportData("pve2.yaml"), "--config", exportData("qdevice.conf"), "--votes", "1,1", "--survive", "any-server")
}

func TestExportWritesTheRecommendedSetup(t *testing.T) {
	// A witness that is a node must reach both others, and the host of a device need not.
	model := testkit.File(t, "m.yaml", "defaults: {server: {forwards: false}, link: {availability: 99%}}\n"+
		"servers: {a: {}, b: {}, w: {role: witness}}\nlinks: [[a, b], [a, w], [b, w]]")
	today := testkit.File(t, "today.conf", succeed(t, "export", model, "--target", "corosync", "--votes", "1,1,1"))
	e := exportJSON(t, model, "--config", today)
	config, err := export.ReadConfig("new", []byte(e.Config))
	if err != nil {
		t.Fatal(err)
	}
	rule, _ := config.Rule([]string{"a", "b", "w"})
	if e.Result.Recommended.Setup != "device" || e.RuleOptions["device"] != "ffsplit" || rule.String() != "corosync with an ffsplit device on w" || len(config.Members()) != 2 {
		t.Errorf("%q is recommended, and the file has %s:\n%s", e.Result.Recommended.Setup, rule, e.Config)
	}
	if len(e.Steps) != 3 || !strings.HasPrefix(e.Steps[1].Action, `Stop Corosync on "w"`) || !strings.HasPrefix(e.Steps[2].Action, "Run corosync-qnetd") {
		t.Errorf("the steps are %v", e.Steps)
	}
	if again := exportJSON(t, model, "--config", testkit.File(t, "new.conf", e.Config)); len(again.Steps) > 0 || math.Abs(again.Result.Unavailability/e.Result.Recommended.Unavailability-1) > 1e-9 {
		t.Errorf("the new file scores %v and needs %v; promised was %v", again.Result.Score, again.Steps, e.Result.Recommended.Score)
	}
}

func TestExportWritesAGroupForEachSite(t *testing.T) {
	model := testkit.File(t, "m.yaml", "sites: {x: 3, y: 3, z: 3}\ndefaults: {server: {availability: 99%}, site: {availability: 99.9%}}")
	e := exportJSON(t, model, "--target", "zookeeper", "--survive", "any-domain")
	if !strings.Contains(e.Config, "group.1=1:2:3\ngroup.2=4:5:6\ngroup.3=7:8:9\n") || len(e.Steps[len(e.Steps)-1].Groups) != 3 || e.Today.Unavailability <= e.Result.Recommended.Unavailability {
		t.Errorf("the steps are %v, for:\n%s", e.Steps, e.Config)
	}
	if o := invoke(t, "", "export", model, "--target", "zookeeper"); !strings.Contains(o.stderr, "Rule: zookeeper with 3 groups, in place of zookeeper.") {
		t.Errorf("the report is:\n%s", o.stderr)
	}
}

// initAndEdit runs init on a copy of the example corosync.conf, and replaces some texts in the model.
func initAndEdit(t *testing.T, oldAndNew ...string) (model, config, before string) {
	t.Helper()
	data, err := os.ReadFile(example("corosync.conf"))
	if err != nil {
		t.Fatal(err)
	}
	config = testkit.File(t, "corosync.conf", string(data))
	model = filepath.Join(filepath.Dir(config), "cluster.yaml")
	if err := os.WriteFile(model, []byte(strings.NewReplacer(oldAndNew...).Replace(succeed(t, "init", config))), 0o644); err != nil {
		t.Fatal(err)
	}
	return model, config, string(data)
}

func TestExportWritesAnEditOfTheModel(t *testing.T) {
	model, _, before := initAndEdit(t)
	if e := exportJSON(t, model); e.Config != before || len(e.Steps) > 0 || e.RuleOptions["device"] != "ffsplit" {
		t.Errorf("with no edit, the steps are %v, for:\n%s", e.Steps, e.Config)
	}

	model, config, before := initAndEdit(t, "device: ffsplit", "device: lms", "device_host: qnetd", "device_host: far", "device_votes: 1", "")
	e := exportJSON(t, model)
	want := strings.NewReplacer("ffsplit", "lms", "host: qnetd", "host: far", "    votes: 1\n", "", "config_version: 7", "config_version: 8").Replace(before)
	if e.Config != want || len(e.Steps) != 1 || !strings.HasPrefix(e.Steps[0].Action, `Run corosync-qnetd on "far"`) {
		t.Errorf("the steps are %v, for:\n%s", e.Steps, e.Config)
	}
	// Under lms the loss of the device's host and any one node is fatal.
	if e.Today.Unavailability >= e.Result.Unavailability || !anyHas(e.Warnings, "down longer") {
		t.Errorf("from %v to %v, with the warnings %q", e.Today.Score, e.Result.Score, e.Warnings)
	}
	succeed(t, "export", model, "--out", config, "--overwrite")
	if text, _ := os.ReadFile(config); string(text) != want {
		t.Errorf("the file became:\n%s", text)
	}

	// The search would put the device back, and the model asks for none.
	model, config, _ = initAndEdit(t, "device: ffsplit", "two_node: false", "device_host: qnetd", "", "device_votes: 1", "")
	if e := exportJSON(t, model); strings.Contains(e.Config, "device") || e.Votes.Votes.Total()%2 != 1 || e.Votes.Votes[4] != 0 {
		t.Errorf("got %v in:\n%s", e.Votes, e.Config)
	}
	if err := os.Remove(config); err != nil {
		t.Fatal(err)
	}
	refuse(t, "--config can name another file", "export", model)
	succeed(t, "export", model, "--target", "etcd")
}

func TestExportEditsAConfigurationThatIsTheInput(t *testing.T) {
	const config = "# mine\nserver.1=a:1:2\nserver.2=b:1:2\nserver.3=c:1:2\nserver.4=d:1:2\n"
	if e := exportJSON(t, testkit.File(t, "zoo.cfg", config)); !strings.HasPrefix(e.Config, config) || e.Votes.Votes.Total()%2 != 1 || e.Rule != rules.ZooKeeper {
		t.Errorf("got %v in:\n%s", e.Votes, e.Config)
	}
}

func TestExportTakesEveryFormAsVotesAndCurrent(t *testing.T) {
	model := testkit.File(t, "m.yaml", "servers: [db1, db2, db3]")
	sample := func(name string) string { return filepath.Join("..", "..", "export", "testdata", name) }
	for file, want := range map[string]quorate.Exported{
		sample("rsconf.txt"):       {Target: export.MongoDB, Votes: quorate.Assignment{Votes: quorum.Votes{1, 1, 0}}},
		sample("etcd-members.txt"): {Target: export.Etcd, Votes: quorate.Assignment{Votes: quorum.Votes{1, 1, 0}}},
		sample("pvecm.txt"):        {Target: export.Corosync, Votes: quorate.Assignment{Votes: quorum.Votes{2, 1, 1}}},
		testkit.File(t, "zoo.cfg", "server.7=db1:1:2\nserver.8=db2:1:2\nserver.9=db3:1:2:observer\n"): {
			Target: export.ZooKeeper, Votes: quorate.Assignment{Votes: quorum.Votes{1, 1, 0}}, Config: "group.1=7:8:9\n",
		},
	} {
		if e := exportJSON(t, model, "--votes", file); e.Target != want.Target || !slices.Equal(e.Votes.Votes, want.Votes.Votes) {
			t.Errorf("%s as --votes gives %v for %s", file, e.Votes, e.Target)
		}
		// A file that only tells today's votes is not printed, but its ids are used.
		e := exportJSON(t, model, "--current", file)
		if e.Target != want.Target || !slices.Equal(e.Today.Votes.Votes, want.Votes.Votes) || len(e.Steps) == 0 ||
			!strings.Contains(e.Config, want.Config) || strings.Contains(e.Config, "server.7") {
			t.Errorf("%s as --current gives %v for %s, and:\n%s", file, e.Today, e.Target, e.Config)
		}
	}
	e := exportJSON(t, exportData("pve2.yaml"), "--current", "1,1", "--votes", exportData("qdevice.conf"))
	if e.RuleOptions["device"] != "ffsplit" || !strings.Contains(e.Config, "host: 127.0.0.9") {
		t.Errorf("the options that go with the votes are %v, in:\n%s", e.RuleOptions, e.Config)
	}
}

func TestExportHonoursALimitOnLatency(t *testing.T) {
	model := testkit.File(t, "m.yaml", `servers: [a, b, c, d, e]
routers: [near, far]
links: [[a, near], [b, near], [c, far], [d, far], [e, far], {between: [near, far], rtt: 90ms}]
`)
	args := []string{model, "--target", "zookeeper", "--max-latency", "10ms", "--leader", "a"}
	if e := exportJSON(t, args...); !e.Votes.Votes.Wins(quorum.SetOf(0, 1)) || e.Latency == nil || e.Latency.MS > 10 {
		t.Errorf("got %v with the latency %+v", e.Votes, e.Latency)
	}
	refuse(t, "do not meet --max-latency", slices.Concat([]string{"export"}, args, []string{"--votes", "1,1,1,1,1"})...)
}

// The proof of the optimum would outlast the test.
func TestExportStopsAtItsTolerance(t *testing.T) {
	model := testkit.File(t, "m.yaml", succeed(t, "generate", "--routers", "10", "--servers", "15", "--seed", "3", "--spread", "4"))
	e := exportJSON(t, model, "--target", "zookeeper", "--tolerance", "100%", "--time-limit", "0")
	if r := e.Result; r.Gap == 0 || r.Gap > 0.5 {
		t.Errorf("the search ended as %s, with a gap of %g", r.Status, r.Gap)
	}
}

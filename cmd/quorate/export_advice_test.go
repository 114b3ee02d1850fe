package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"quorate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func exportData(name string) string { return filepath.Join("testdata", "export", name) }

func exportJSON(t *testing.T, args ...string) quorate.Exported {
	t.Helper()
	return decode[quorate.Exported](t, succeed(t, append([]string{"export", "--format", "json"}, args...)...))
}

func anyHas(texts []string, part string) bool {
	return slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(text, part) })
}

func TestExportKeepsWithinCorosyncsTotal(t *testing.T) {
	model := testkit.File(t, "model.yaml", succeed(t, "generate", "--routers", "10", "--servers", "12", "--seed", "2", "--spread", "4"))
	for _, args := range [][]string{
		{model},
		{model, "--tolerance", "0"},
		{exportData("pve4.yaml"), "--current", "200,150,100,51", "--votes", "51,100,150,200"},
	} {
		e := exportJSON(t, append(args, "--target", "corosync")...)
		if len(e.Steps) == 0 || !slices.Equal(e.Steps[len(e.Steps)-1].Votes.Votes, e.Votes.Votes) {
			t.Errorf("%q: the steps %v do not lead to %v", args, e.Steps, e.Votes)
		}
		for _, step := range e.Steps {
			if total := step.Votes.Votes.Total(); total > 509 {
				t.Errorf("%q: a step has a total of %d", args, total)
			}
		}
	}
}

func TestExportMendsATotalThatIsTooLarge(t *testing.T) {
	model := exportData("pve3.yaml")
	config := succeed(t, "export", model, "--target", "corosync", "--votes", "170,170,169")
	path := testkit.File(t, "old.conf", strings.Replace(config, "169", "170", 1))
	if e := exportJSON(t, model, "--config", path); e.Votes.Votes.Total() > 509 || !anyHas(e.Warnings, "SPLIT BRAIN") {
		t.Errorf("got %v with the warnings %q", e.Votes, e.Warnings)
	}
	if o := invoke(t, "", "eval", model, "--votes", path); !strings.Contains(o.stderr, "SPLIT BRAIN") {
		t.Errorf("eval does not warn: %+v", o)
	}
}

func TestExportKeepsOneVoteEachWithADevice(t *testing.T) {
	for model, config := range map[string]string{"pve4.yaml": "lms-pve.conf", "pve2.yaml": "qdevice.conf"} {
		before, _ := os.ReadFile(exportData(config))
		e := exportJSON(t, exportData(model), "--config", exportData(config), "--tolerance", "0")
		if e.Config != string(before) || len(e.Steps) > 0 || !anyHas(e.Warnings, "needs one vote on every node") || anyHas(e.Warnings, "two halves") {
			t.Errorf("%s: got %v, the steps %v and the warnings %q", config, e.Votes, e.Steps, e.Warnings)
		}
		refuse(t, "needs one vote on every node", "export", exportData(model), "--config", exportData(config), "--fix", "pve1=2")
	}
}

func TestExportGivesVotesOnlyToMembers(t *testing.T) {
	config := testkit.File(t, "three.cfg", "server.1=pve1:1:2\nserver.2=pve2:1:2\nserver.3=pve4:1:2\n")
	if e := exportJSON(t, exportData("pve4.yaml"), "--config", config, "--tolerance", "0"); e.Votes.Votes[2] != 0 || !anyHas(e.Warnings, "only members") {
		t.Errorf("got %v with the warnings %q", e.Votes, e.Warnings)
	}
}

func TestExportKeepsVotesThatAreGoodEnough(t *testing.T) {
	args := []string{"export", exportData("fifteen.yaml"), "--config", exportData("fifteen-flat.cfg")}
	before, _ := os.ReadFile(exportData("fifteen-flat.cfg"))
	if o := invoke(t, "", args...); o.stdout != string(before) || !strings.Contains(o.stderr, "in force already") || !strings.Contains(o.stderr, "would save") {
		t.Errorf("got %+v", o)
	}
	e := exportJSON(t, append(args[1:], "--tolerance", "0")...)
	if chosen := e.Result.Recommended; !slices.Equal(e.Votes.Votes, chosen.Votes.Votes) || chosen.Unavailability > e.Result.Unavailability || len(e.Steps) == 0 {
		t.Errorf("with no tolerance, got %v and not the best, %v", e.Votes, e.Result.Votes)
	}
}

func TestExportNeedsFewRestarts(t *testing.T) {
	for model, most := range map[string]int{"seven-servers.json": 2, "nine-servers.json": 3} {
		e := exportJSON(t, exportData(model), "--target", "zookeeper", "--survive", "any-domain", "--tolerance", "0")
		if len(e.Steps) == 0 || len(e.Steps) > most {
			t.Errorf("%s: the steps are %v", model, e.Steps)
		}
		for _, step := range e.Steps {
			// Given votes are refused if they break a requirement.
			succeed(t, "export", exportData(model), "--target", "zookeeper", "--survive", "any-domain", "--votes", step.Votes.String())
		}
	}
}

func TestExportWarnsAtARiskyStep(t *testing.T) {
	args := []string{exportData("pve3.yaml"), "--target", "corosync", "--current", "1,1,1", "--votes", "4,3,4", "--survive", "any-server"}
	for _, step := range exportJSON(t, args...).Steps {
		v := step.Votes.Votes
		survives := v.Wins(quorum.SetOf(0, 1)) && v.Wins(quorum.SetOf(0, 2)) && v.Wins(quorum.SetOf(1, 2))
		if _, king := v.King(); king || survives == anyHas(step.Warnings, "--survive any-server") {
			t.Errorf("the step to %v has the warnings %q", v, step.Warnings)
		}
	}
	if o := invoke(t, "", append([]string{"export"}, args...)...); !strings.Contains(o.stderr, "-R.\n   warning: after this step") {
		t.Errorf("the text has no warning at the step:\n%s", o.stderr)
	}
}

func TestExportSpreadsOnlyTheAddedLines(t *testing.T) {
	e := exportJSON(t, exportData("pve3.yaml"), "--config", exportData("self.cfg"), "--votes", "2,2,1")
	const want = "Set group.1=1:2:3 weight.1=2 weight.2=2 weight.3=1 in each server's own zoo.cfg."
	if len(e.Steps) != 1 || !strings.HasPrefix(e.Steps[0].Action, want) || !anyHas(e.Warnings, "the file of server 1 alone") {
		t.Errorf("got the steps %v and the warnings %q", e.Steps, e.Warnings)
	}
}

func TestExportLosesNoLineOfAConfiguration(t *testing.T) {
	const servers = "server.1=pve1:1:2\nserver.2=pve2:1:2\nserver.3=pve3:1:2\n"
	args := []string{"export", exportData("pve3.yaml"), "--votes", "2,2,1", "--overwrite", "--out"}
	path := testkit.File(t, "zoo.cfg", "dataDir=/mine\n"+servers)
	succeed(t, append(args, path, "--target", "zookeeper")...)
	if text, _ := os.ReadFile(path); !strings.HasPrefix(string(text), "dataDir=/mine\n"+servers+"group.1=1:2:3\nweight.1=2\n") {
		t.Errorf("the file became:\n%s", text)
	}
	for _, test := range []struct {
		name, text, cause string
		more              []string
	}{
		{"zoo.cfg", servers, "not for galera", []string{"--target", "galera"}},
		{"zoo.cfg", "dataDir=/other\n" + servers, "zoo.cfg:1: the new text lacks", []string{"--config", path}},
		{"zoo.cfg", "tickTime=2000\n", "zoo.cfg:1: the new text lacks", []string{"--target", "zookeeper"}},
	} {
		other := testkit.File(t, test.name, test.text)
		refuse(t, test.cause, slices.Concat(args, []string{other}, test.more)...)
		if text, _ := os.ReadFile(other); string(text) != test.text {
			t.Errorf("%q: the file became:\n%s", test.more, text)
		}
	}
}

package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

func TestExportChangesOnlyTheVotes(t *testing.T) {
	before, err := os.ReadFile(example("zoo.cfg"))
	if err != nil {
		t.Fatal(err)
	}
	after := testkit.File(t, "new.cfg", succeed(t, "export", example("three-sites.yaml"), "--config", example("zoo.cfg"), "--tolerance", "0"))
	text, _ := os.ReadFile(after)
	var kept strings.Builder
	for line := range strings.Lines(string(text)) {
		if !strings.HasPrefix(line, "group.") && !strings.HasPrefix(line, "weight.") {
			kept.WriteString(line)
		}
	}
	if kept.String() != string(before) {
		t.Errorf("more than the votes changed:\n%s", text)
	}
	if s := solveJSON(t, example("three-sites.yaml"), "--current", after); s.Baselines["current"].Availability != s.Availability {
		t.Errorf("the exported votes %v are not the best", s.Baselines["current"].Votes)
	}
}

func TestExportNeverOverwritesUnasked(t *testing.T) {
	const config = "server.1=s1:2888:3888\nserver.2=s2:2888:3888\nserver.3=s3:2888:3888\n"
	path := testkit.File(t, "cluster.cfg", config)
	args := []string{"export", example("three-servers.yaml"), "--votes", "2,2,1", "--config", path, "--out", path}
	refuse(t, "--overwrite", args...)
	if text, _ := os.ReadFile(path); string(text) != config {
		t.Errorf("the file became:\n%s", text)
	}
	succeed(t, append(args, "--overwrite")...)
	if text, _ := os.ReadFile(path); !strings.Contains(string(text), "weight.2=2") {
		t.Errorf("the file became:\n%s", text)
	}
}

func TestExportRefusesWhatCannotBeDone(t *testing.T) {
	model := example("three-servers.yaml")
	refuse(t, "--target", "export", model)
	refuse(t, "0 to 254", "export", model, "--target", "galera", "--votes", "255,1,1")
	refuse(t, "--survive any-server", "export", model, "--target", "galera", "--votes", "3,1,1", "--survive", "any-server")
	if o := invoke(t, "", "export", model, "--target", "etcd", "--survive", "servers:2"); o.status != exitNo || o.stdout != "" {
		t.Errorf("got %+v, want exit status %d and no configuration", o, exitNo)
	}
}

// With -t Corosync only checks its configuration, and opens no socket.
func TestCorosyncAcceptsTheExport(t *testing.T) {
	corosync := testkit.Need(t, "corosync")
	model := testkit.File(t, "model.yaml", "servers: [127.0.0.1, 127.0.0.2, 127.0.0.3, 127.0.0.4, 127.0.0.5]")
	check := func(config string) ([]byte, error) {
		return exec.CommandContext(t.Context(), corosync, "-t", "-c", testkit.File(t, "corosync.conf", config)).CombinedOutput()
	}
	fresh := succeed(t, "export", model, "--target", "corosync", "--votes", "3,2,1,1,0")
	edited := succeed(t, "export", model, "--config", testkit.File(t, "today.conf", fresh), "--votes", "1,1,2,0,1")
	for _, config := range []string{fresh, edited} {
		if output, err := check(config); err != nil {
			t.Errorf("%v: %s\nfor:\n%s", err, output, config)
		}
	}
	if _, err := check(strings.Replace(fresh, "quorum_votes: 3", "quorum_votes: three", 1)); err == nil {
		t.Error("Corosync accepts votes that are no number, so its check shows nothing")
	}
}

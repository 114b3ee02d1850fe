package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"quorate/internal/testkit"
	"quorate/netsim"
)

func TestInitWritesAModelThatTheOtherCommandsRead(t *testing.T) {
	const log = "server,start,end\na:9100,2025-01-02 00:00,2025-01-02 02:00\nb:9100,2025-01-11 00:00,2025-01-12 00:00\n"
	t.Chdir(folderOf(t, map[string]string{"zoo.cfg": threeServerZooConfig, "hosts": "[east]\na\nb\n[west]\nc\n", "log.csv": log}))
	for _, c := range []struct {
		stdin, args string
		want        []string
	}{
		{"", "--sites fra=3 ams=2 --target ETCD", []string{"target: etcd\n", "  fra: [fra1, fra2, fra3]\n  ams: [ams1, ams2]\n"}},
		{"", "log.csv hosts zoo.cfg", []string{"target: zookeeper\n", "  west: [c]\n", "  a: {votes: 1, mttf: 9.92d, mttr: 2h}  # 1 outage in 10d\n"}},
		{log, "zoo.cfg -", []string{"  b: {votes: 1, mttf: 9d, mttr: 24h}"}},
		{log, "-", []string{`  "a:9100": {mttf: 9.92d, mttr: 2h}`}},
		{threeServerZooConfig, "- --sites x=a,y=b,c", []string{"[b, c]\n", "zookeeper\n\n"}},
		{"", "zoo.cfg --format json", []string{`"target": "zookeeper"`}},
	} {
		o := invoke(t, c.stdin, append([]string{"init"}, strings.Fields(c.args)...)...)
		for _, want := range c.want {
			if !strings.Contains(o.stdout, want) {
				t.Errorf("init %s lacks %q:\n%s%s", c.args, want, o.stdout, o.stderr)
			}
		}
		if o := invoke(t, o.stdout, "eval", "-"); o.status != exitAnswer {
			t.Errorf("eval refuses the model of init %s: %s", c.args, o.stderr)
		}
	}
}

func TestInitNamesTheConfigurationFromWhereTheModelIs(t *testing.T) {
	t.Chdir(folderOf(t, map[string]string{"zoo.cfg": threeServerZooConfig}))
	if err := os.Mkdir("models", 0o755); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join("models", "cluster.yaml")
	succeed(t, "init", "zoo.cfg", "--out", path)
	text, _ := os.ReadFile(path)
	if m, err := netsim.ReadModel(path, text); err != nil || m.Config != "zoo.cfg" {
		t.Errorf("%v:\n%s", err, text)
	}
}

func TestInitKeepsAnEditedModel(t *testing.T) {
	path := testkit.File(t, "cluster.yaml", "")
	args := []string{"init", "--sites", "fra=3", "--out", path}
	succeed(t, args...)
	succeed(t, args...)
	if err := os.WriteFile(path, []byte("servers: [edited]\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	refuse(t, "may hold your edits", args...)
	succeed(t, append(args, "--force")...)
}

func TestInitWarnsOfAGuessedEncoding(t *testing.T) {
	if o := invoke(t, "[z\xfcrich]\na\n[bern]\nb\n", "init", "-"); !strings.Contains(o.stdout, "zürich") || !strings.Contains(o.stderr, "give --encoding") {
		t.Errorf("got %s%s", o.stdout, o.stderr)
	}
}

func TestInitRefusals(t *testing.T) {
	model, junk := testkit.Root("examples", "three-sites.yaml"), testkit.File(t, "notes.txt", "some notes\n")
	refuse(t, "give a file to read, or --sites", "init")
	refuse(t, "a model or a table already", "init", model)
	refuse(t, "no configuration or inventory that it knows", "init", junk)
	refuse(t, "only one file can be a log", "init", junk, model)
	refuse(t, "--sites takes SITE=COUNT", "init", "--sites", "fra")
}

package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"quorate"
	"quorate/internal/testkit"
	"quorate/netsim"
)

func topologyFile(t *testing.T, name string) string {
	t.Helper()
	path, err := filepath.Abs(filepath.Join("testdata", "read", "topologies", name))
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// modelOver writes a model in which db1, db2 and db3 are nodes of a topology, and only links fail.
func modelOver(t *testing.T, topology string) string {
	t.Helper()
	return testkit.File(t, "model.yaml", "topology: "+topology+"\nservers: {db1: {}, db2: {}, db3: {}}\n"+
		"defaults: {server: {availability: 1}, router: {availability: 1}, link: {availability: 0.9}}\n")
}

func linksOf(t *testing.T, model string) []netsim.Component {
	t.Helper()
	in, err := quorate.Load(model, quorate.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(in.Model.Components, func(c netsim.Component) bool { return c.Kind != netsim.Link })
}

func TestTopologiesOfOtherPrograms(t *testing.T) {
	const chain, star = 1 - 0.1*0.1, 0.9*0.9*0.9 + 3*0.9*0.9*0.1
	for _, c := range []struct {
		file, how    string
		availability float64
	}{
		{"sndlib.txt", "SNDlib (3 nodes, 2 links)", chain},
		{"lab.clab.yml", "containerlab (4 nodes, 3 links)", star},
		{"netbox-cables.csv", "NetBox's cables (4 nodes, 3 links; figures from length)", star},
	} {
		refuse(t, "name it under topology: in a model", "partitions", topologyFile(t, c.file))
		model := modelOver(t, topologyFile(t, c.file))
		if got := availabilityOf(t, model, "--votes", "1,1,1"); math.Abs(got-c.availability) > 1e-12 {
			t.Errorf("%s: availability %v, want %v", c.file, got, c.availability)
		}
		readLog(t, model).checkSays(t, c.file+" read as "+c.how)
	}
	for _, link := range linksOf(t, modelOver(t, topologyFile(t, "netbox-cables.csv"))) {
		if link.KM != 0.003 {
			t.Errorf("%s is %v km long, want 3 m", link.Name, link.KM)
		}
	}
}

func TestUnitsInTheNamesOfColumns(t *testing.T) {
	const down = 0.5 / (90*24 + 0.5)
	if got := availabilityOf(t, topologyFile(t, "units.yaml"), "--votes", "1,1,1"); math.Abs(got-(1-down*down)) > 1e-14 {
		t.Errorf("availability %v, want %v", got, 1-down*down)
	}
	readLog(t, topologyFile(t, "units.yaml")).checkSays(t, "figures from MTTF (days), MTTR (min)")
}

func TestAColumnThatLooksLikeAFigureIsWarnedOf(t *testing.T) {
	links := testkit.File(t, "links.csv", "source,target,Uptime (%)\ndb1,db2,50\ndb2,db3,50\n")
	readLog(t, modelOver(t, links)).checkSays(t, `attributes: {availability: "Uptime (%)"}`)
	advised := modelOver(t, "{file: "+links+`, attributes: {availability: "Uptime (%)"}}`)
	if got := availabilityOf(t, advised, "--votes", "1,1,1"); got != 0.75 {
		t.Errorf("availability %v, want 0.75", got)
	}
}

func TestDoubtfulTopologies(t *testing.T) {
	readLog(t, topologyFile(t, "ring-case.yaml")).checkSays(t, `"Paris" and "paris" differ only in letter case`)

	const servers = "\nservers: {London: {}, Paris: {}, Berlin: {}}\n"
	const ambiguous = `km.csv:2: the comma in the length "1,200" is ambiguous`
	readLog(t, testkit.File(t, "m.yaml", "topology: "+topologyFile(t, "km.csv")+servers)).checkSays(t, ambiguous)
	refuse(t, ambiguous, "partitions", testkit.File(t, "m.yaml", "topology: "+topologyFile(t, "km.csv")+servers+"defaults: {link: {cuts_per_1000km: 2}}\n"))

	refuse(t, "quorate init writes a model from it", "partitions", modelOver(t, topologyFile(t, "ansible.yml")))
	if model := succeed(t, "init", topologyFile(t, "ansible.yml")); !strings.Contains(model, "east") {
		t.Errorf("init wrote:\n%s", model)
	}
	for _, junk := range []string{"db1\ndb2\ndb3\n", "name: lab\nhosts:\n  - db1\n", "[mysqld]\nport=3306\n", "tickTime=2000\n"} {
		refuse(t, "no topology", "partitions", modelOver(t, testkit.File(t, "net", junk)))
	}
}

func TestAConfigurationOrAnInventoryIsAnInput(t *testing.T) {
	const server = 0.999 // as assumed
	for name, c := range map[string]struct {
		text, says   string
		availability float64
	}{
		"corosync.conf": {
			"totem {\r\n version: 2\r\n}\r\nnodelist {\r\n node {\r\n  name: a\r\n  nodeid: 1\r\n  quorum_votes: 3\r\n  ring0_addr: a\r\n }\r\n" +
				" node {\r\n  name: b\r\n  nodeid: 2\r\n  ring0_addr: b\r\n }\r\n}\r\nquorum {\r\n provider: corosync_votequorum\r\n}\r\n",
			"names no sites", server,
		},
		"zoo.cfg":   {"server.1=a:2888:3888\nserver.2=b:2888:3888\nserver.3=c:2888:3888:observer\n", "were assumed for 3 servers", server * server},
		"hosts.ini": {"[db]\na\nb\nc\n", "quorate init writes this model", server * server * (3 - 2*server)},
	} {
		path := testkit.File(t, name, c.text)
		got := decode[struct {
			Availability float64
			Warnings     []string
		}](t, succeed(t, "eval", path, "--format", "json"))
		if math.Abs(got.Availability-c.availability) > 1e-9 || !strings.Contains(strings.Join(got.Warnings, "\n"), c.says) {
			t.Errorf("%s: %v, want %v and %q", name, got, c.availability, c.says)
		}
		refuse(t, "--from applies to an outage log", "eval", path, "--from", "2025-01-01")
	}
}

func TestWhatAClusterPrintsIsAnInputAndGivesVotes(t *testing.T) {
	clusters := filepath.Join("testdata", "read", "clusters")
	for file, want := range map[string]string{
		"rsconf.txt": "db1=1 db2=1 db3=0", "etcd-members.txt": "db1=1 db2=1 db3=0", "pvecm.txt": "db1=2 db2=1 db3=1", "old-udpu.conf": "pve1=1 pve2=1 pve3=1",
	} {
		path := filepath.Join(clusters, file)
		model := testkit.File(t, "model.yaml", "servers: ["+regexp.MustCompile(`=\d`).ReplaceAllString(want, ",")+"]\n")
		for _, args := range [][]string{{"eval", path}, {"eval", model, "--votes", path}} {
			if got := succeed(t, args...); !strings.Contains(got, want) {
				t.Errorf("%q gives no %s in:\n%s", args, want, got)
			}
		}
	}
	nodes := filepath.Join(clusters, "k8s-nodes.json")
	for site, want := range map[string]string{"east": "[db3]", "west": "[db1 db2]"} {
		in, err := quorate.Load(nodes, quorate.LoadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		id, err := in.Model.Lookup(site)
		if err != nil {
			t.Fatal(err)
		}
		if left := fmt.Sprint(in.Model.Groups([]netsim.ID{id})[0].Names(in.Servers())); left != want {
			t.Errorf("without %s, %s are left, want %s", site, left, want)
		}
	}
	if got := succeed(t, "eval", nodes); !strings.Contains(got, "east--west") {
		t.Errorf("no link between the sites in:\n%s", got)
	}
}

func TestALogMayQuoteAConfiguration(t *testing.T) {
	const quoted = "members: [{_id: 0, host: 'a:27017'}]"
	for _, log := range []string{
		"server,start,end,note\na,0,1,\"set\ntickTime=2000\"\nb,1,4,\n",
		`[{"server": "a", "start": 0, "end": 1, "note": "` + quoted + `"}, {"server": "b", "start": 1, "end": 4}]`,
	} {
		readLog(t, testkit.File(t, "log", log)).checkDowntime(t, 4, map[string]float64{"a": 1, "b": 3})
	}
	model := testkit.File(t, "model.yaml", "# "+quoted+"\nservers: {b: {availability: 0.75}}\n")
	readLog(t, model).checkDowntime(t, 4, map[string]float64{"b": 1})
}

func TestOutSparesTheRoundTripsAndTheConfiguration(t *testing.T) {
	const matrix, config = ",x,y\nx,1,9\ny,9,1\n", "{_id: 'rs', members: [{_id: 0, host: 'a'}, {_id: 1, host: 'b'}]}\n"
	files := map[string]string{matrix: testkit.File(t, "rtt.csv", matrix), config: testkit.File(t, "rs.txt", config)}
	model := testkit.File(t, "model.yaml", "sites: {x: [a], y: [b]}\nlatency: "+files[matrix]+"\nconfig: "+files[config]+"\n")
	for content, path := range files {
		refuse(t, "would overwrite this input", "partitions", model, "--out", path)
		refuse(t, "would overwrite this input", "partitions", testkit.File(t, "log.csv", "server,start,end\na,0,1\nb,2,3\n"), "--model", model, "--out", path)
		if left, err := os.ReadFile(path); string(left) != content {
			t.Errorf("%s became %q, %v", path, left, err)
		}
	}
	refuse(t, "would overwrite this input", "partitions", files[config], "--out", files[config])
}

func TestTimeLimitEndsTheWaitForInput(t *testing.T) {
	t.Parallel()
	silent, writer := io.Pipe()
	defer writer.Close()
	var stderr strings.Builder
	status := run(context.Background(), []string{"solve", "-", "--time-limit", "1ms"}, silent, io.Discard, &stderr)
	if status != exitFailure || !strings.Contains(stderr.String(), "not read within the time limit") {
		t.Errorf("exit status %d and %q", status, &stderr)
	}
}

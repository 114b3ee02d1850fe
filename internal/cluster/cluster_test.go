package cluster_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"quorate/internal/cluster"
	"quorate/netsim"
	"quorate/quorum"
)

const (
	corosyncConf = "nodelist {\n node {\n name: b\n nodeid: 2\n ring0_addr: 10.0.0.2\n }\n node {\n name: a\n nodeid: 1\n ring0_addr: 10.0.0.1\n }\n}\n" +
		"quorum {\n provider: corosync_votequorum\n device {\n model: net\n votes: 1\n net {\n algorithm: ffsplit\n host: 10.0.0.9\n }\n }\n}\n"
	zooCfg = "server.1=a.example.com:2888:3888\nserver.2=10.0.0.2:2888:3888\nserver.3=c:2888:3888\nserver.4=d:2888:3888:observer\n"
	rsConf = `{_id: 'rs0', members: [{_id: 0, host: 'a:27017', tags: {dc: 'east'}}, {_id: 1, host: 'b:27017', priority: 0, tags: {dc: 'west'}},
		{_id: 2, host: 'arb:27017', arbiterOnly: true, priority: 0}]}`
	etcdMembers = "1a, started, a, http://a:2380, http://a:2379, false\n2b, started, b, http://b:2380, http://b:2379, true\n"
	ansibleINI  = "[east]\na\nb ansible_host=10.0.0.2\nweb\n[west]\nc\nd\n[zk]\na\nc\n"
	nodes       = `{"apiVersion": "v1", "items": [{"kind": "Node", "metadata": {"name": "cp", "labels": {"node-role.kubernetes.io/control-plane": ""}}},
		{"kind": "Node", "metadata": {"name": "w"}}]}`
)

func files(texts ...string) (files []cluster.File) {
	for i, text := range texts {
		files = append(files, cluster.File{Name: fmt.Sprint("file", i), Data: []byte(text)})
	}
	return files
}

// describe returns a model's product, and each server as NAME=VOTES/ROLE@SITE.
func describe(m *netsim.Model) string {
	words := []string{m.Target + ":"}
	for i, name := range m.Servers() {
		if m.Votes != nil {
			name += fmt.Sprint("=", m.Votes[i])
		}
		if role := m.Components[i].Role; role != netsim.Data {
			name += "/" + role.String()
		}
		if site, ok := m.SiteOf(netsim.ID(i)); ok {
			name += "@" + m.Components[site].Name
		}
		words = append(words, name)
	}
	return strings.Join(words, " ")
}

func TestWhatIsCarriedOver(t *testing.T) {
	type options = cluster.Options
	for _, c := range []struct {
		files      []cluster.File
		options    options
		want, note string
	}{
		{files(corosyncConf), options{}, "corosync: b=1 a=1 10.0.0.9=0/witness", ""},
		{files(corosyncConf), options{Sites: "x=a,y=b"}, "corosync: b=1@y a=1@x 10.0.0.9=0/witness@10.0.0.9-site", "one of its own"},
		{files(corosyncConf), options{Sites: "x=1,y=2"}, "corosync: b=1@x a=1@y 10.0.0.9=0/witness@y", "in their order"},
		{files(rsConf), options{}, "mongodb: a=1@east b=1/standby@west arb=1/witness@arb-site", "one of its own"},
		{files(etcdMembers), options{Target: "etcd"}, "etcd: a=1 b=0", ""},
		{files(ansibleINI, zooCfg), options{}, "zookeeper: a.example.com=1@east 10.0.0.2=1@east c=1@west d=0@west", `the groups "east", "west"`},
		{files(ansibleINI), options{}, ": a@east b@east web@east c@west d@west", "all 5 hosts"},
		{files(ansibleINI), options{Group: "zk", Target: "galera"}, "galera: a@east c@west", ""},
		{files(nodes), options{}, ": cp", "1 of 2 machines"},
		{files("[etcd]\na\n[kube_node]\nb\n[empty]\n"), options{Target: "etcd"}, "etcd: a", `one of "all", "etcd", "kube_node"`},
		{files("[east]\na\n[west]\nb\n[prod:children]\neast\n[test:children]\nwest\n"), options{}, ": a@east b@west", ""},
		{files("server.1=0.0.0.0:2888:3888\nserver.2=b:2888:3888\n"), options{}, "zookeeper: 0.0.0.0=1 b=1", "the server that the file is from"},
		{files(nodes), options{Group: "all"}, ": cp w", ""},
		{nil, options{Sites: "fra=2,dc1=1, no=null,010"}, ": fra1@fra fra2@fra dc1-1@dc1 null@no 010@no", ""},
		{nil, options{Sites: "fra=2,ams=1", Servers: []string{"ams-x", "fra-y", "fra-z"}}, ": ams-x@ams fra-y@fra fra-z@fra", ""},
		{nil, options{Sites: "fra=2", Servers: []string{"fra2:9100"}}, ": fra1@fra fra2@fra", ""},
	} {
		built, err := cluster.New(c.files, c.options)
		if err != nil {
			t.Errorf("%s: %v", c.want, err)
			continue
		}
		m, _ := built.Model()
		if got, notes := describe(m), strings.Join(built.Notes(), "\n"); got != c.want || !strings.Contains(notes, c.note) {
			t.Errorf("got  %s\nwant %s\nwith the notes %q, want %q", got, c.want, notes, c.note)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		files   []cluster.File
		options cluster.Options
		cause   string
	}{
		{files(zooCfg, rsConf), cluster.Options{}, "one file of that kind already"},
		{files(zooCfg), cluster.Options{Target: "etcd"}, "a configuration of zookeeper"},
		{files(zooCfg), cluster.Options{Group: "zk"}, "goes with no configuration"},
		{files(zooCfg, nodes), cluster.Options{}, "none of the cluster's servers"},
		{files(zooCfg), cluster.Options{Sites: "x=3"}, `leaves out the server "d"`},
		{files(zooCfg), cluster.Options{Sites: "x=3,y=2"}, "more servers than the cluster's 4"},
		{files(zooCfg), cluster.Options{Sites: "x=c,y=c"}, "twice"},
		{files(zooCfg), cluster.Options{Sites: "x=e"}, "which is none of"},
		{files("NAME   STATUS   ROLES    AGE   VERSION\nw1     Ready    <none>   10d   v1.29.0\n"), cluster.Options{}, "kubectl get nodes -o json"},
		{files(ansibleINI), cluster.Options{Group: "zoo"}, "there is no group"},
		{files("[g]\nh[1:65]\n"), cluster.Options{}, "the limit is 64"},
		{nil, cluster.Options{Sites: "fra"}, "takes SITE=COUNT"},
		{nil, cluster.Options{Sites: "fra=2,x"}, "takes SITE=COUNT"},
		{nil, cluster.Options{Sites: "fra=0"}, "from 1 to 64"},
		{nil, cluster.Options{Sites: "a=40,b=40"}, "the limit is 64"},
		{nil, cluster.Options{Sites: "a=1,a=1"}, "twice"},
		{nil, cluster.Options{}, "no servers"},
		{nil, cluster.Options{Sites: "\xc3=a"}, "not UTF-8"},
		{nil, cluster.Options{Servers: []string{"\xc3"}}, "not UTF-8"},
	} {
		if _, err := cluster.New(c.files, c.options); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%+v: got %v, want %q", c.options, err, c.cause)
		}
	}
}

// The text's comments propose sites and figures. Taken up as they are, they must make a
// model whose figures are the assumed ones.
func TestTheCommentedLinesCanBeUsed(t *testing.T) {
	c, err := cluster.New(files(corosyncConf), cluster.Options{Sites: "x=b,y=a,z=10.0.0.9"})
	if err != nil {
		t.Fatal(err)
	}
	assumed, _ := c.Model()
	c, _ = cluster.Read("corosync.conf", []byte(corosyncConf))
	edited := strings.NewReplacer("# sites:", "sites:", "# defaults:", "defaults:", "#   ", "  ").Replace(string(c.Text("")))
	m, err := netsim.ReadModel("model.yaml", []byte(edited))
	if err != nil || len(m.Components) != len(assumed.Components) {
		t.Fatalf("%v in:\n%s", err, edited)
	}
	for i, component := range m.Components {
		if component.Failure.Assumed || math.Abs(component.Failure.Down/assumed.Components[i].Failure.Down-1) > 1e-9 {
			t.Errorf("%s has the figures %+v", component.Name, component.Failure)
		}
	}
	if m.Options["device"] != "ffsplit" || m.Options["device_host"] != "10.0.0.9" || m.Options["node_order"] != "a,b" || m.Options["device_votes"] != "" {
		t.Errorf("the options are %v", m.Options)
	}
}

func TestFiguresFromALog(t *testing.T) {
	c, _ := cluster.New(nil, cluster.Options{Sites: "x=a,b,c"})
	const text = "server,start,end\na:9100,2025-01-02 00:00,2025-01-02 01:00\na:9100,2025-01-05 00:00,2025-01-05 03:00\nb,2025-01-07 00:00,2025-01-07 08:00\n"
	log, err := netsim.ReadLog("log.csv", []byte(text), netsim.LogOptions{Servers: c.Servers(), From: "2025-01-01", Until: "2025-01-11"})
	if err == nil {
		err = c.TakeFigures("log.csv", log)
	}
	if err != nil {
		t.Fatal(err)
	}
	m, _ := c.Model()
	for i, want := range [][2]float64{{118, 2}, {232, 8}, {480, 4}} {
		if mttf, mttr := m.Components[i].Failure.MeanTimes(); math.Abs(mttf/want[0]-1) > 0.005 || mttr != want[1] {
			t.Errorf("%s has the mean times %g and %g, want %v", m.Components[i].Name, mttf, mttr, want)
		}
	}
	if !strings.Contains(strings.Join(c.Notes(), "\n"), "may be chance") {
		t.Errorf("the notes are %q", c.Notes())
	}
}

// FuzzNew checks that any names come back from the text as they went in.
func FuzzNew(f *testing.F) {
	for _, text := range []string{corosyncConf, zooCfg, rsConf, etcdMembers, ansibleINI, nodes, "all: {hosts: {'a: [b': , '#': , '<<': , '~': }}"} {
		f.Add(text, "")
		f.Add(text, "x=1,y=1")
	}
	f.Add("", "fra=3,é=a,\"b")
	f.Fuzz(func(t *testing.T, text, sites string) {
		var given []cluster.File
		if text != "" {
			given = files(text)
		}
		c, err := cluster.New(given, cluster.Options{Sites: sites})
		if err != nil {
			if !errors.Is(err, quorum.ErrInvalid) {
				t.Fatalf("%v is not ErrInvalid", err)
			}
			return
		}
		m, _ := c.Model()
		if !slices.Equal(slices.Sorted(slices.Values(m.Servers())), slices.Sorted(slices.Values(c.Servers()))) {
			t.Fatalf("%q come back as %q", c.Servers(), m.Servers())
		}
	})
}

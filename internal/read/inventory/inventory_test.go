package inventory_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"quorate/internal/read/inventory"
	"quorate/quorum"
)

func nodeJSON(name string, labels ...string) string {
	for i, label := range labels {
		key, value, _ := strings.Cut(label, "=")
		labels[i] = fmt.Sprintf("%q: %q", key, value)
	}
	return fmt.Sprintf(`{"kind": "Node", "metadata": {"name": %q, "labels": {%s}}, "status": {"addresses": [{"address": "ip-%[1]s"}]}}`, name, strings.Join(labels, ","))
}

func nodeList(nodes ...string) string {
	return `{"apiVersion": "v1", "items": [` + strings.Join(nodes, ",\n") + `], "kind": "List"}`
}

const zone, region = "topology.kubernetes.io/zone=", "topology.kubernetes.io/region="

// inventories gives the hosts of a group in each file, as NAME@SITE.
var inventories = []struct{ what, text, group, want string }{
	{"YAML", "all:\n  children:\n    east:\n      hosts:\n        db1:\n        db2:\n    west:\n      hosts:\n        db3:\n", "all", "db1@east db2@east db3@west"},
	{"YAML without all", "servers:\n  hosts:\n    db[1:2]: {dc: fra}\n    db3:\n  vars: {dc: ams}\n", "all", "db1@fra db2@fra db3@ams"},
	{"ansible-inventory", `{"_meta": {"hostvars": {"a": {"site": "x"}, "b": {"site": "y"}}}, "all": {"children": ["ungrouped", "zk"]}, "zk": {"hosts": ["a", "b"]}}`, "zk", "a@x b@y"},
	{"INI", "; hosts\n[east]\ndb1 ansible_host=10.0.0.1 note='a b' # first\ndb2:2222\n\n[west]\ndb3\n[cluster:children]\neast\nwest\n", "all", "db1@east db2@east db3@west"},
	{"no sections", "a ansible_host=10.0.0.1\nb\n", "all", "a b"},
	{"ranges", "[g]\nn[08:10]\nr[a:c:2]-[:1]\n[2001:db8::1]:22\n", "g", "n08 n09 n10 ra-0 ra-1 rc-0 rc-1 2001:db8::1"},
	{"precedence", "[p:children]\nc\n[p:vars]\nsite=parent\n[c:vars]\nsite = \"child\"\n[all:vars]\nsite=top\n[c]\na site=own\nb\n[p]\nd\n[z]\ne\n", "all", "a@own b@child d@parent e@top"},
	{"one region, two racks", "[g]\na rack=r1\nb rack=r2\n[g:vars]\nregion=eu\n", "all", "a@r1 b@r2"},
	{"a template", "[g]\na site='{{ x }}'\nb\n", "all", "a b"},
	{"functions are not sites", "[webservers]\nw1\n[db]\nd1\nd2\n", "all", "w1 d1 d2"},
	{"functions beside sites", "[mongo_primary]\na\n[mongo_secondaries]\nb\nc\n[fra]\na\nb\nw\n[ams]\nc\n[mongo:children]\nmongo_primary\nmongo_secondaries\n", "mongo", "a@fra b@fra c@ams"},
	{"overlapping groups", "[blue]\na\nb\n[green]\nb\nc\n", "all", "a b c"},
	{"two divisions", "[x:children]\nblue\ngreen\n[y:children]\nfra\nams\n[blue]\na\n[green]\nb\nc\n[fra]\na\nb\n[ams]\nc\n", "all", "a b c"},
	{"a parent called sites", "[x:children]\nblue\ngreen\n[sites:children]\nfra\nams\n[blue]\na\n[green]\nb\nc\n[fra]\na\nb\n[ams]\nc\n", "all", "a@fra b@fra c@ams"},
	{"nodes", nodeList(nodeJSON("a", zone+"east"), nodeJSON("b", "failure-domain.beta.kubernetes.io/zone=west"), nodeJSON("c")), "all", "a@east b@west c"},
	{"numbered zones", nodeList(nodeJSON("a", zone+"1", region+"eu"), nodeJSON("b", zone+"1", region+"us")), "worker", "a@eu-1 b@us-1"},
	{"roles", nodeList(nodeJSON("a", "node-role.kubernetes.io/master="), nodeJSON("b"), nodeJSON("c", "node-role.kubernetes.io/control-plane=")), "control-plane", "a c"},
	{"nodes in YAML", "apiVersion: v1\nitems:\n- apiVersion: v1\n  kind: Node\n  metadata:\n    name: a\n    labels: {topology.kubernetes.io/zone: \"1\"}\nkind: List\n", "all", "a@1"},
}

func TestHostsAndSites(t *testing.T) {
	for _, c := range inventories {
		inv, err := inventory.Read("hosts", []byte(c.text))
		if err != nil {
			t.Errorf("%s: %v", c.what, err)
			continue
		}
		hosts, err := inv.Group(c.group)
		sites, _ := inv.Sites(hosts)
		var got []string
		for i, host := range hosts {
			got = append(got, inv.Hosts[host].Name)
			if sites != nil && sites[i] != "" {
				got[i] += "@" + sites[i]
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %q, %v; want %s", c.what, got, err, c.want)
		}
	}
}

func TestOtherFilesAreNotInventories(t *testing.T) {
	for _, text := range []string{
		"servers: [a, b]\ndomains:\n  hosts: {members: [a]}\n",
		"sites: {fra: [a]}\ndomains: {hosts: {members: [a]}}\n",
		"- hosts: all\n  tasks: []\n",
		"[mysqld]\nskip-name-resolve\nwsrep_on=ON\n",
		"[client]\nport = 3306\n",
		"[1700000000] HOST ALERT: db1;DOWN;HARD;1;down\n",
		"[1]\n",
		"server,start,end\n[a]\nb\n",
		`{"data": {"hosts": [{"name": "a"}]}}`,
		`{"apiVersion": "v1", "items": [{"involvedObject": {"kind": "Node"}}]}`,
		"graph\n[\nnode\n[\nid 0\n]\n]\n",
	} {
		if form := inventory.Recognize([]byte(text)); form != "" {
			t.Errorf("%q is taken for %s", text, form)
		}
	}
}

func TestRefusals(t *testing.T) {
	var manyGroups strings.Builder
	for i := range inventory.MaxGroups + 1 {
		fmt.Fprintf(&manyGroups, "[g%d]\na\n", i)
	}
	for text, cause := range map[string]string{
		"[g]\na\nb c\n":                             "hosts:3: expected KEY=VALUE",
		"[g]\na\nb x='y\n":                          "hosts:3: a quote is never closed",
		"[g]\na\n[g:kids]\n":                        "hosts:3: a section ends in",
		"[g]\na\n[g:children]\nh\n[h:children]\ng":  "children of each other",
		"[g]\na\n[g:children]\nall\n":               "children of each other",
		"[g]\na[5:1]\n":                             "must go upwards",
		"[g]\na[1:5:0]\n":                           "must go upwards",
		"[g]\na[1-5]\n":                             "a range is written as",
		"[g]\na[a:5]\n":                             "two letters",
		"[g]\na[0:999999999]\n":                     "over 10000 hosts",
		"[g]\na[0:999][0:999]\n":                    "over 10000 hosts",
		"[g]\na[1:9999]\nb[1:9]\n":                  "over 10000 hosts",
		"[g]\n" + strings.Repeat("a[1:9999]\n", 51): "listings",
		manyGroups.String():                         "over 2000 groups",
		"all:\n  hosts: {a: }\n  child: {}\n":       `hosts:3: unknown key "child"`,
		"all:\n  hosts:\n    a\n    b\n":            "needs a colon",
		"all:\n  children: {g: }\n":                 "has no hosts",
		nodeList(nodeJSON("a"), nodeJSON("a")):      "hosts:2: the name \"a\" of a node is empty or repeated",
		nodeList(nodeJSON("a"), `{"kind": "Pod"}`):  "list the nodes alone",
		nodeList(nodeJSON("a"))[:90]:                "hosts:1:",
	} {
		if _, err := inventory.Read("hosts", []byte(text)); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.60q: got %v, want %q", text, err, cause)
		}
	}
}

// FuzzRead covers all three parsers, since Read picks one by the content.
func FuzzRead(f *testing.F) {
	for _, c := range inventories {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		inv, err := inventory.Read("hosts", []byte(text))
		if err != nil {
			if !errors.Is(err, quorum.ErrInvalid) {
				t.Fatalf("%v is not ErrInvalid", err)
			}
			return
		}
		hosts, err := inv.Group("all")
		if err != nil || len(hosts) != len(inv.Hosts) {
			t.Fatalf("the group all has %d of %d hosts: %v", len(hosts), len(inv.Hosts), err)
		}
		if sites, _ := inv.Sites(hosts); sites != nil && len(sites) != len(hosts) {
			t.Fatalf("%d sites for %d hosts", len(sites), len(hosts))
		}
	})
}

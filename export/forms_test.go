package export

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

const (
	mongoshOutput = `rs0 [direct: primary] test> rs.conf()
{
  _id: 'rs0', version: 7, term: Long('2'),
  members: [
    { _id: 0, host: 'a.example.com:27017', arbiterOnly: false, buildIndexes: true, hidden: false, priority: 2.5,
      tags: { use: 'it\'s "live"', DataCenter: 'east', region: 'eu' }, secondaryDelaySecs: Long('0'), votes: 1 },
    { _id: 1, host: 'b.example.com:27017', priority: 0, tags: {}, votes: 1 },
    { _id: 4, host: 'c.example.com:27017', arbiterOnly: true, priority: 0, votes: 1 },
    { _id: 5, host: '[::1]:27017', priority: 0, secondaryDelaySecs: Long('3600'), votes: 0 }
  ],
  settings: { getLastErrorDefaults: { w: 1, wtimeout: 0 }, replicaSetId: new ObjectId('65f1c0ffee'), at: Timestamp({ t: 1, i: 5 }) }
}
rs0 [direct: primary] test> `
	etcdTable = `+------------------+-----------+------+-----------------------+-----------------+------------+
|        ID        |  STATUS   | NAME |      PEER ADDRS       |  CLIENT ADDRS   | IS LEARNER |
+------------------+-----------+------+-----------------------+-----------------+------------+
| 8211f1d0f64f3269 |   started |    a | https://10.0.0.1:2380 | https://a:2379  |      false |
|  91bc3c398fb3c14 | unstarted |      | https://10.0.0.2:2380 |                 |       true |
+------------------+-----------+------+-----------------------+-----------------+------------+
`
	etcdJSON = `{"header":{"cluster_id":17237436991929493444},"members":[{"ID":9372538179322589801,"name":"a","peerURLs":["http://x:2380"]},` +
		`{"ID":1,"name":"b","peerURLs":["http://x:2381"],"clientURLs":["http://x:2379"],"isLearner":true}]}`
	deviceStatus = `Expected votes:   3
Flags:            Quorate WaitForAll Qdevice

Membership information
~~~~~~~~~~~~~~~~~~~~~~
    Nodeid      Votes    Qdevice Name
0x0000000a          1   A,NV,NMW b (local)
0x00000002          1         NR a
0x00000000          0            Qdevice (votes 1)
`
)

func TestReadEveryForm(t *testing.T) {
	for _, test := range []struct{ text, form, members string }{
		{sample(t, "rsconf.txt"), replicaSet, "[{db1 1 data } {db2 1 data } {db3 0 data }]"},
		{sample(t, "etcd-members.txt"), etcdMembers, "[{db1 1 data } {db2 1 data } {db3 0 data }]"},
		{"3a5, started, a, https://h:2380, https://h:2379,https://127.0.0.1:2379\nffe, unstarted, , https://b:2380, \n", etcdMembers, "[{a 1 data } {b 1 data }]"},
		{"6e3: name=a peerURLs=http://h:2380 clientURLs=http://h:2379 isLeader=true\n924[unstarted]: peerURLs=http://b:2380\n", etcdMembers, "[{a 1 data } {b 1 data }]"},
		{sample(t, "pvecm.txt"), corosyncStatus, "[{db1 2 data } {db2 1 data } {db3 1 data }]"},
		{sample(t, "old-udpu.conf"), corosyncConf, "[{pve1 1 data } {pve2 1 data } {pve3 1 data }]"},
		{mongoshOutput, replicaSet, "[{a.example.com 1 data east} {b.example.com 1 standby } {c.example.com 1 witness } {::1 0 standby }]"},
		{
			`{"config": {"members": [{"_id": {"$numberInt": "0"}, "host": "h:1", "votes": {"$numberInt": "0"}, "priority": 0}, {"_id": 1, "host": "h:2", "slaveDelay": NumberLong(0)}]}, "ok": 1}`,
			replicaSet, "[{h:1 0 data } {h:2 1 data }]",
		},
		{etcdTable, etcdMembers, "[{a 1 data } {10.0.0.2 0 data }]"},
		{etcdJSON, etcdMembers, "[{a 1 data } {b 0 data }]"},
		{"$ etcdctl member list\n1a, started, a, http://a:2380,http://a:7001, http://a:2379\n", etcdMembers, "[{a 1 data }]"},
		{"1A, STARTED, A, HTTP://A:2380, HTTP://A:2379, FALSE\n1b, started, b, http://b:1, http://b:2, true", etcdMembers, "[{A 1 data } {b 0 data }]"},
		{`{"members": [{"ID": 1, "clientURLs": ["http://x:1"], "name": "a\ud83d\ude00", "peerURLs": []}]}`, etcdMembers, "[{a\U0001F600 1 data }]"},
		{strings.ReplaceAll(deviceStatus, " ", "\u00a0"), corosyncStatus, "[{b 1 data } {a 1 data }]"},
		{deviceStatus, corosyncStatus, "[{b 1 data } {a 1 data }]"},
	} {
		if form, members := Recognize([]byte(test.text)), fmt.Sprint(mustRead(t, test.text).Members()); form != test.form || members != test.members {
			t.Errorf("got %q with %s, want %q with %s", form, members, test.form, test.members)
		}
	}
	for _, other := range []string{
		`{"servers": ["a"], "domains": {"d": {"members": ["a"]}}}`, "servers: [a]\nsites:\n  x: {members: [a], host: y}\n", `{"votes": {"a": 1}}`, "12,started,db1\n",
	} {
		if form := Recognize([]byte(other)); form != "" {
			t.Errorf("%s is taken for %s", other, form)
		}
	}
}

func TestBadForms(t *testing.T) {
	for cause, text := range map[string]string{
		"file:2: the member has no host":      "{ set: 'rs0', members: [\n{ _id: 0, name: 'a:27017', stateStr: 'PRIMARY' } ] }",
		`file:1: votes is "2"`:                "{ members: [ { host: 'a', votes: 2 } ] }",
		`file:2: priority is "high"`:          "{ members: [ { host: 'a',\npriority: 'high' } ] }",
		"file:1: a is an arbiter without":     "{ members: [ { host: 'a', votes: 0, arbiterOnly: true } ] }",
		`file:1: the key "votes" is given`:    "{ members: [ { host: 'a', votes: 1, votes: 0 } ] }",
		"file:2: the text ends where":         "{ members: [ { host: 'a' },\n",
		"file:1: expected , or }":             "{ members: [ { host: 'a' votes: 0 } ] }",
		"file:1: a string is never closed":    "{ members: [ { host: 'a } ] }",
		"file:1: values are nested":           "{ members: [ { host: " + strings.Repeat("[", 1000),
		"file:1: a second object":             "{ members: [ { host: 'a' } ] }\n{ members: [ { host: 'b' } ] }",
		"file:2: expected an id, a status":    "1a, started, a, http://a:1, http://a:2, false\n1b, started, b\n",
		"file:2: this looks like a member":    "1a, started, a, http://a:1, http://a:2, false\nxx, started, b, http://b:1, http://b:2, false\n",
		"file:1: expected an id, a status":    "1a, started, http://a:1, http://a:2, false\n",
		"it must be HOST:PORT:PORT":           `server.1="a:2888:3888"`,
		"file:1: whether the member is a":     "1a, started, a, http://a:1, http://a:2, maybe\n",
		"file:3: 4 votes are expected":        strings.Replace(sample(t, "pvecm.txt"), "0x00000003          1 db3", "", 1),
		"file:19: these are the votes of one": strings.Replace(sample(t, "old-udpu.conf"), "expected_votes: 3", "expected_votes: 3\nvotes: 2", 1),
		"file: this has over 4 MiB":           threeZoo + strings.Repeat("#\n", largestConfig/2),
		`file:10: two_node is "yes"`:          twoNodes + "quorum {\ntwo_node: yes\n}\n",
	} {
		_, err := ReadConfig("file", []byte(text))
		wantInvalid(t, err, cause)
	}
}

func TestRuleOfAConfig(t *testing.T) {
	const nodes = "nodelist {\nnode {\nname: a\nnodeid: 7\n}\nnode {\nname: b.example.com\nnodeid: 3\n}\n}\n"
	order := []string{"b", "a"}
	corosync := func(o rules.CorosyncOptions) rules.Rule {
		if o.Device == nil {
			o.NodeOrder, o.Outsiders = order, []string{"c"}
		}
		return rules.Rule{Name: rules.Corosync, Corosync: o}
	}
	for text, want := range map[string]rules.Rule{
		threeZoo + "group.1=1:2:3\n":                                                {Name: rules.ZooKeeper},
		threeZoo + "group.5=1:3\ngroup.2=2\n":                                       {Name: rules.ZooKeeper, Groups: [][]string{{"a", "c"}, {"b"}}},
		nodes + "quorum {\ntwo_node: 1\n}\n":                                        corosync(rules.CorosyncOptions{TwoNode: true, WaitForAll: true}),
		nodes + "quorum {\ntwo_node: 1\nwait_for_all: 0\n}\n":                       corosync(rules.CorosyncOptions{TwoNode: true}),
		nodes + "quorum {\ntwo_node: 0\nlast_man_standing: 1\nexpected_votes: 3\n}": corosync(rules.CorosyncOptions{LastManStanding: true, ExpectedVotes: 3}),
		nodes + "quorum {\nauto_tie_breaker: 1\nauto_tie_breaker_node: 7 3\n}\n":    corosync(rules.CorosyncOptions{AutoTieBreaker: true, NodeOrder: order, TieBreakers: []string{"a", "b"}}),
		nodes + "quorum {\ndevice {\nnet {\nhost: C.example.com\nalgorithm: lms\ntie_breaker: highest\n}\n}\n}\n": corosync(rules.CorosyncOptions{
			NodeOrder: order, Highest: true, Device: &rules.Device{Host: "c", Algorithm: rules.LMS, Votes: 1},
		}),
		deviceStatus: corosync(rules.CorosyncOptions{
			WaitForAll: true, NodeOrder: []string{"a", "b"}, Outsiders: []string{"c"}, Device: &rules.Device{Host: "qdevice", Algorithm: rules.FFSplit, Votes: 1},
		}),
	} {
		c := mustRead(t, text)
		got, err := c.Rule(abcd[:3])
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("%v %s for:\n%s", err, diff, text)
		}
		if plain := want.Groups == nil && !countsNodes(want.Corosync); plain != (c.MajorityWarnings() == nil) {
			t.Errorf("the warnings are %q for:\n%s", c.MajorityWarnings(), text)
		}
	}

	c := mustRead(t, deviceStatus)
	if err := c.Name(0, "c"); err != nil {
		t.Fatal(err)
	}
	if rule, _ := c.Rule(abcd); rule.Corosync.Device.Host != "c" {
		t.Errorf("the host with the id 0 is %q", rule.Corosync.Device.Host)
	}
}

func TestApplyRoles(t *testing.T) {
	m, err := netsim.ReadModel("model", []byte("servers: {a: {role: witness}, b: {}, c: {}}"))
	if err != nil {
		t.Fatal(err)
	}
	got, warnings, err := mustRead(t, mongoshOutput).ApplyRoles(m)
	if err != nil || got.WithRole(netsim.Standby) != quorum.SetOf(1) || got.WithRole(netsim.Witness) != quorum.SetOf(2) || len(warnings) != 1 {
		t.Errorf("got %+v, %q and %v", got, warnings, err)
	}
	if m.WithRole(netsim.Witness) != quorum.SetOf(0) {
		t.Error("the given model was changed")
	}
}

func FuzzReplicaSet(f *testing.F) {
	f.Add([]byte(mongoshOutput))
	f.Add([]byte(sample(f, "rsconf.txt")))
	fuzzConfig(f)
}

func FuzzEtcdMembers(f *testing.F) {
	for _, text := range []string{sample(f, "etcd-members.txt"), etcdTable, etcdJSON} {
		f.Add([]byte(text))
	}
	fuzzConfig(f)
}

func FuzzCorosyncStatus(f *testing.F) {
	f.Add([]byte(sample(f, "pvecm.txt")))
	f.Add([]byte(deviceStatus))
	fuzzConfig(f)
}

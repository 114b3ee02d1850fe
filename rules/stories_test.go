package rules_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"quorate/export"
	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

func model(text string) *netsim.Model { return must(netsim.ReadModel("test.yaml", []byte(text))) }

// mesh returns a model in which every two hosts have a link of their own, and none
// forwards. A host is a name, or a name and a role with a colon between them.
func mesh(hosts ...string) *netsim.Model {
	servers, links := "defaults: {server: {forwards: false}}\nservers:\n", "links:\n"
	var names []string
	for _, host := range hosts {
		name, role, stated := strings.Cut(host, ":")
		if !stated {
			role = "data"
		}
		servers += fmt.Sprintf("  %s: {role: %s}\n", name, role)
		for _, other := range names {
			links += fmt.Sprintf("  - [%s, %s]\n", other, name)
		}
		names = append(names, name)
	}
	return model(servers + links)
}

// The stories were recorded on real clusters.
func TestRecordedStories(t *testing.T) {
	lines := bytes.Split(bytes.TrimSpace(must(os.ReadFile(testkit.Root("rules", "testdata", "stories.jsonl")))), []byte("\n"))
	for _, line := range lines {
		var story struct {
			Story, Product, Config, Events string
			Votes                          map[string]int64
			Serving                        [][]string
		}
		if err := json.Unmarshal(line, &story); err != nil {
			t.Fatal(err)
		}
		hosts := slices.Sorted(maps.Keys(story.Votes))
		if strings.Contains(story.Config, "host: q") {
			hosts = append(hosts, "q:witness")
		}
		m, rule := mesh(hosts...), must(rules.Parse(story.Product))
		if story.Config != "" {
			rule = must(must(export.ReadConfig("corosync.conf", []byte(story.Config))).Rule(m.Servers()))
		}
		var votes quorum.Votes
		for _, name := range m.Servers() {
			votes = append(votes, story.Votes[name])
		}
		var got [][]string
		for _, d := range must(rules.New(rule, m)).Play(votes, must(rules.ParseEvents(m, story.Events))) {
			got = append(got, d.Serving.Names(m.Servers()))
		}
		if !slices.EqualFunc(got, story.Serving, slices.Equal) {
			t.Errorf("%s: got %v, want %v", story.Story, got, story.Serving)
		}
	}
}

type options = map[string]string

// Each case gives who serves at the end of some events, and a part of the reason.
func TestWhoServesAndWhy(t *testing.T) {
	for _, c := range []struct {
		rule, hosts          string
		options              options
		votes                quorum.Votes // nil for one each
		events, serving, why string
		unsettled, split     bool
	}{
		{rule: "majority", hosts: "a b:witness c:standby", events: "fail a", why: "no server there may lead"},
		{rule: "majority", hosts: "a b c d", events: "fail a,b", why: "only 2 of 4 votes, and a quorum is 3"},
		{rule: "etcd", hosts: "a b c d e", events: "fail a--b,a--c,a--d,b--c,b--d,c--d", serving: "a b c d e", why: "e can lead"},
		{rule: "etcd", hosts: "a b c d e:witness", events: "fail a--b,a--c,a--d,b--c,b--d,c--d", why: "a leader needs 3 votes"},
		{rule: "etcd", hosts: "a b c d", votes: quorum.Votes{1, 1, 1, 0}, events: "fail a", serving: "b c", why: "2 of 3 votes"},
		{rule: "zookeeper", hosts: "a b c d", votes: quorum.Votes{1, 1, 1, 0}, events: "fail a", serving: "b c d", why: "2 of 3 votes"},
		{rule: "zookeeper", hosts: "a b c d e", options: options{"groups": "a,b,c; d; e"}, events: "fail a,b,c", serving: "d e", why: "in 2 of 3 groups"},
		{rule: "zookeeper", hosts: "a b c d e", options: options{"groups": "a,b,c; d; e"}, events: "fail d,e", why: "reaches one in only 1"},
		{rule: "zookeeper", hosts: "a b c", options: options{"groups": "a; b; c"}, votes: quorum.Votes{1, 0, 0}, events: "fail b,c", serving: "a", why: "1 of 1 group"},
		{rule: "zookeeper", hosts: "a b c d e", events: "fail a--b,a--c,a--d", serving: "a b c d e", why: "may keep choosing"},
		{rule: "mongodb", hosts: "p s a:witness", events: "fail s", why: "p can be elected, but a majority write needs 2 voters with data"},
		{rule: "mongodb", hosts: "p s a:witness", events: "fail a", serving: "p s", why: "can lead"},
		{rule: "mongodb", hosts: "p a:witness b:witness", events: "fail a", serving: "p", why: "2 of 3 votes"},
		{rule: "mongodb", hosts: "p s:standby t:standby", events: "fail p", why: "no server that has a vote and may lead"},
		{rule: "galera", hosts: "a b c", events: "fail c; fail b", why: "only 1 of the last primary component's weight of 2"},
		{rule: "galera", hosts: "a b c", events: "fail c; fail b; repair c", why: "must meet again: a and b"},
		{rule: "galera", hosts: "a b c", votes: quorum.Votes{4, 2, 3}, events: "fail c; fail b", serving: "a", why: "4 of the last primary component's weight of 6"},
		{rule: "galera", hosts: "a b c", events: "fail b; fail c; fail a; repair b; repair a; repair c", serving: "a b c", why: "an operator to bootstrap it"},
		{rule: "galera", hosts: "a b c", events: "fail b; fail c; repair b; fail a--c; repair c", serving: "a b c", why: "joins through a relay"},
		{rule: "galera", hosts: "a b g:witness", events: "fail a--b", serving: "a b", why: "hold 3"},
		{rule: "galera", hosts: "a b g:witness", votes: quorum.Votes{1, 1, 3}, events: "fail a,b", why: "no server there has data"},
		{rule: "corosync", hosts: "a b c", events: "fail a--b", why: "unsettled", unsettled: true},
		{rule: "corosync", hosts: "a b c d e", events: "fail a,b,c--d; fail e", why: "a quorum is 3"},
		{rule: "corosync", hosts: "a b", options: options{"two_node": "1"}, events: "fail a--b", serving: "a b", why: "split brain", split: true},
		{rule: "corosync", hosts: "a b", options: options{"two_node": "1", "wait_for_all": "0"}, events: "fail a,b; repair b", serving: "b", why: "enough for two_node"},
		{rule: "corosync", hosts: "a b c", options: options{"wait_for_all": "1"}, events: "fail a,b; repair a", why: "needs all nodes to meet first"},
		{rule: "corosync", hosts: "a b c", options: options{"expected_votes": "5"}, events: "fail a", why: "2 of 5 expected votes"},
		{rule: "corosync", hosts: "a b c d", options: options{"auto_tie_breaker": "1"}, events: "fail c,d", serving: "a b", why: "the tie-breaker"},
		{rule: "corosync", hosts: "a b c d", options: options{"auto_tie_breaker": "1", "tie_breaker": "highest"}, events: "fail c,d", why: "a quorum is 3"},
		{
			rule: "corosync", hosts: "a b c d", options: options{"auto_tie_breaker": "1"},
			events: "fail a--b,a--c,a--d; fail b--d,c--d; repair a--d", serving: "a b c", why: "split brain", split: true,
		},
		{rule: "corosync", hosts: "a b c d e", options: options{"last_man_standing": "1"}, events: "fail a; fail b; fail c", serving: "d e", why: "2 of 3 expected votes"},
		{
			rule: "corosync", hosts: "a b c d e", options: options{"last_man_standing": "1"},
			events: "fail a; fail b; fail a--b,a--d,b--c,b--e,c--d,d--e; repair b", serving: "c d e", why: "only d can know", split: true,
		},
		{rule: "corosync", hosts: "a b c d q:witness", options: options{"device": "ffsplit"}, events: "fail a,b", serving: "c d", why: "with the device"},
		{rule: "corosync", hosts: "a b c d q:witness", options: options{"device": "ffsplit"}, events: "fail a,b,c", why: "the device gives no vote"},
		{rule: "corosync", hosts: "a b q:witness", options: options{"device": "ffsplit"}, events: "fail a; fail a--b; repair a", serving: "b", why: "with the device"},
		{rule: "corosync", hosts: "a b c q:witness", options: options{"device": "lms"}, events: "fail a,b", serving: "c", why: "3 of 5 expected votes"},
		{rule: "corosync", hosts: "a b c q:witness", options: options{"device": "lms"}, events: "fail c; fail q", why: "the device gives no vote"},
		{rule: "corosync", hosts: "a b c q:witness", options: options{"device": "lms", "wait_for_all": "1"}, events: "fail c; fail q", serving: "a b", why: "last vote"},
		{rule: "corosync", hosts: "a b c q:witness", options: options{"device": "lms", "wait_for_all": "1"}, events: "fail q; fail c", why: "the device gives no vote"},
		{rule: "corosync", hosts: "a b c q:witness", options: options{"device": "lms", "wait_for_all": "1"}, events: "fail a; fail c; repair c", serving: "b", why: "holds back c"},
	} {
		m := mesh(strings.Fields(c.hosts)...)
		if c.votes == nil {
			c.votes = slices.Repeat(quorum.Votes{1}, len(m.Servers()))
		}
		cluster := must(rules.New(must(rules.FromOptions(c.rule, c.options, m)), m))
		timeline := cluster.Play(c.votes, must(rules.ParseEvents(m, c.events)))
		d := timeline[len(timeline)-1]
		if strings.Join(d.Serving.Names(m.Servers()), " ") != c.serving || !strings.Contains(d.Why, c.why) || d.Unsettled != 0 != c.unsettled || d.SplitBrain != c.split {
			t.Errorf("%+v: got %+v", c, d)
		}
	}
}

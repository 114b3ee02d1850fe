package rules_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"quorate/internal/testkit/naive"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

func TestOptionsSurviveARoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for i := range 260 {
		c := naive.Random(rng, naive.Kinds[i%len(naive.Kinds)], 0, 0)
		back := must(rules.FromOptions(string(c.Rule.Name), c.Rule.Options(), c.Model))
		if fmt.Sprint(back, back.Options()) != fmt.Sprint(c.Rule, c.Rule.Options()) {
			t.Fatalf("got %v, want %s", back.Options(), c)
		}
	}
	m := model(`servers: ["x,y", "sites", 'q"; r']`)
	rule := rules.Rule{Name: rules.ZooKeeper, Groups: [][]string{{"x,y", `q"; r`}, {"sites"}}}
	if back := must(rules.FromOptions("zookeeper", rule.Options(), m)); !slices.EqualFunc(back.Groups, rule.Groups, slices.Equal) {
		t.Errorf("got the groups %q", back.Groups)
	}
}

func TestWhatAProductRefusesIsRefused(t *testing.T) {
	m := model("servers: [a, b, c]")
	for _, c := range []struct {
		rule    string
		options options
		cause   string
	}{
		{"paxos", nil, "unknown rule"},
		{"etcd", options{"two_node": "1"}, "has no option"},
		{"corosync", options{"two_nodes": "1"}, "two_node"},
		{"corosync", options{"two_node": "maybe"}, "true or false"},
		{"corosync", options{"two_node": "1"}, "there are 3"},
		{"corosync", options{"expected_votes": "0"}, "at least 1"},
		{"corosync", options{"device": "coin", "device_host": "c"}, "ffsplit or lms"},
		{"corosync", options{"device_host": "c", "auto_tie_breaker": "1"}, "does not start with a quorum device"},
		{"corosync", options{"last_man_standing": "1", "auto_tie_breaker": "1"}, "odd number of nodes"},
		{"corosync", options{"device_host": "c", "tie_breaker": "c"}, "outside the cluster"},
		{"corosync", options{"outsiders": "a,b,c"}, "none of the servers"},
		{"zookeeper", options{"groups": "sites"}, "no sites"},
		{"zookeeper", options{"groups": "a,b; b,c"}, "twice"},
		{"zookeeper", options{"groups": "a,b; d"}, "unknown server"},
	} {
		rule, err := rules.FromOptions(c.rule, c.options, m)
		if err == nil {
			_, err = rules.New(rule, m)
		}
		if !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
	for events, cause := range map[string]string{
		" ; ": "no events", "crash a": `"fail" or "repair"`, "fail": `"fail" or "repair"`, "fail z": "z",
		"fail a; fail b,a": "event 2", "repair a": "cannot be repaired",
	} {
		if _, err := rules.ParseEvents(m, events); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v", events, err)
		}
	}
}

func TestWarnings(t *testing.T) {
	for _, c := range []struct {
		rule, hosts string
		options     options
		votes       quorum.Votes
		warning     string
	}{
		{"mongodb", "p s a:witness", nil, quorum.Votes{1, 1, 1}, ""},
		{"mongodb", "p s a:witness", nil, quorum.Votes{1, 1, 0}, "an arbiter without a vote"},
		{"mongodb", "p s a:witness", nil, quorum.Votes{1, 0, 1}, "one copy"},
		{"zookeeper", "a b c", options{"groups": "a; b"}, quorum.Votes{1, 1, 1}, `the votes of "c" are ignored`},
		{"corosync", "a b", options{"auto_tie_breaker": "1"}, quorum.Votes{1, 1}, ""},
		{"corosync", "a b c d", options{"auto_tie_breaker": "1"}, quorum.Votes{1, 1, 1, 1}, "a second cut"},
		{"corosync", "a b c d", options{"auto_tie_breaker": "1", "tie_breaker": "b"}, quorum.Votes{1, 1, 1, 1}, ""},
		{"corosync", "a b c", options{"auto_tie_breaker": "1"}, quorum.Votes{2, 1, 1}, "unsafe with unequal votes"},
		{"corosync", "a b c", options{"auto_tie_breaker": "1"}, quorum.Votes{1, 1, 1}, "turns auto_tie_breaker off"},
		{"corosync", "a b c", options{"last_man_standing": "1"}, quorum.Votes{2, 1, 1}, "turns last_man_standing off"},
		{"corosync", "a b c", options{"expected_votes": "2"}, quorum.Votes{1, 1, 1}, "expected_votes is below"},
	} {
		m := mesh(strings.Fields(c.hosts)...)
		got := must(rules.New(must(rules.FromOptions(c.rule, c.options, m)), m)).Warnings(c.votes)
		if len(got) != min(len(c.warning), 1) || !strings.Contains(strings.Join(got, ""), c.warning) {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestDomainsStandForSitesInGroups(t *testing.T) {
	for text, want := range map[string]string{
		"sites: {x: 2, y: 1}\ndomains: {power: {members: [x1, y1]}}":                "[[x1 x2] [y1]]",
		"servers: [a, b, c]\ndomains: {x: {members: [a, b]}}":                       "[[a b] [c]]",
		"servers: [a, b, c]\ndomains: {x: {members: [a, b]}, y: {members: [b, c]}}": "[]",
	} {
		if got := fmt.Sprint(rules.SiteGroups(model(text))); got != want {
			t.Errorf("got %s, want %s, for\n%s", got, want, text)
		}
	}
}

func TestAnArbiterDoesNotHelpToCommit(t *testing.T) {
	m, votes := model("servers: {p: {}, s: {}, a: {role: witness}}"), quorum.Votes{1, 1, 1}
	mongo, etcd := must(rules.New(rules.Rule{Name: rules.MongoDB}, m)), must(rules.New(rules.Rule{Name: rules.Etcd}, m))
	if withArbiter := quorum.SetOf(0, 2); mongo.Commits(votes, withArbiter) || !mongo.Commits(votes, quorum.SetOf(0, 1)) || !etcd.Commits(votes, withArbiter) {
		t.Error("only MongoDB should wait for the secondary")
	}
}

// Survivors can tie if failures one by one lead to a primary component with two equal halves.
func TestTieAgreesWithTryingEveryOrder(t *testing.T) {
	rng, ties := rand.New(rand.NewPCG(11, 12)), 0
	const tries = 300
	for range tries {
		n := 2 + rng.IntN(4)
		cluster, votes := must(rules.New(rules.Rule{Name: rules.Galera}, model(fmt.Sprintf("sites: {s: %d}", n)))), make(quorum.Votes, n)
		for i := range votes {
			votes[i] = 1 + rng.Int64N(12)
		}
		tied := map[[2]quorum.Set]bool{}
		var fail func(primary quorum.Set, events []rules.Event)
		fail = func(primary quorum.Set, events []rules.Event) {
			for half := range primary {
				if half.SubsetOf(primary) && 2*votes.Of(half) == votes.Of(primary) {
					tied[[2]quorum.Set{half, primary &^ half}] = true
				}
			}
			for server := range primary.Members() {
				longer := append(slices.Clip(events), rules.Event{Fail: []netsim.ID{netsim.ID(server)}})
				if cluster.Play(votes, longer)[len(events)].Serves() {
					fail(primary.Without(server), longer)
				}
			}
		}
		fail(quorum.All(n), nil)
		a, b, ok := cluster.Tie(votes)
		if ok != (len(tied) > 0) || ok && !tied[[2]quorum.Set{a, b}] {
			t.Fatalf("%v: got %v and %v, want one of %v", votes, a, b, tied)
		}
		ties += min(len(tied), 1)
	}
	if ties < tries/5 || ties > 4*tries/5 {
		t.Errorf("the cases are one-sided: %d of %d tie", ties, tries)
	}
}

func TestTheHostOfAnEarlierDeviceIsNoNode(t *testing.T) {
	m := model("servers: {a: {}, b: {}, old: {role: witness, votes: 0}, new: {role: witness, votes: 0}}")
	for order, want := range map[string][]string{"a,b": {"old"}, "a,b,old": nil} {
		if got := must(rules.FromOptions("corosync", options{"device_host": "new", "node_order": order}, m)); !slices.Equal(got.Corosync.Outsiders, want) {
			t.Errorf("with the order %s, got the outsiders %q", order, got.Corosync.Outsiders)
		}
	}
}

package lab_test

import (
	"slices"
	"testing"
	"time"

	"quorate/export"
	"quorate/internal/testkit/lab"
	"quorate/quorum"
	"quorate/rules"
)

// A setup is a cluster on which stories are played.
type setup struct {
	product, name string
	hosts         []string
	witness       string // the host of garbd or of the quorum device, if any
	votes         quorum.Votes
	rule          rules.Rule
	// notice is the time in which the product notices a failure, with some to spare.
	notice time.Duration
	// cutsOneLink allows cuts that leave both ends in touch with a third host. They leave
	// Corosync unsettled, after which no rule can say what it remembers.
	cutsOneLink bool
	shortStory  string
	// start starts the cluster, and returns it with its rule.
	start func(t *testing.T, l *lab.Lab, s setup) (cluster, rules.Rule)
}

var setups = []setup{
	corosync("weights", quorum.Votes{2, 1, 1, 1}, rules.CorosyncOptions{}).withSingleCuts(),
	corosync("two-node", quorum.Votes{1, 1}, rules.CorosyncOptions{TwoNode: true, WaitForAll: true}),
	corosync("wait-for-all", quorum.Votes{1, 1, 1}, rules.CorosyncOptions{WaitForAll: true}),
	corosync("tie-breaker", quorum.Votes{1, 1, 1, 1}, rules.CorosyncOptions{AutoTieBreaker: true}),
	corosync("last-man-standing", quorum.Votes{1, 1, 1, 1, 1}, rules.CorosyncOptions{LastManStanding: true}),
	corosync("ffsplit-2", quorum.Votes{1, 1, 0}, withDevice(rules.FFSplit)).telling("fail a; fail q; repair a; repair q; fail a--b,a--q"),
	corosync("ffsplit-4", quorum.Votes{1, 1, 1, 1, 0}, withDevice(rules.FFSplit)),
	corosync("lms", quorum.Votes{1, 1, 1, 0}, withDevice(rules.LMS)),

	galera("equal", quorum.Votes{1, 1, 1}, ""),
	galera("weights", quorum.Votes{4, 2, 3}, ""),
	galera("five", quorum.Votes{1, 1, 1, 1, 1}, ""),
	galera("garbd", quorum.Votes{2, 1, 1, 1}, "d").telling("fail a--b,a--c,a--d; fail b; fail d; repair d"),

	etcd("three", quorum.Votes{1, 1, 1}).telling("fail a; fail b--c; repair a; repair b--c"),
	etcd("four", quorum.Votes{1, 1, 1, 1}),
	etcd("five", quorum.Votes{1, 1, 1, 1, 1}),

	zooKeeper("equal", quorum.Votes{1, 1, 1}, nil),
	zooKeeper("weights", quorum.Votes{3, 2, 1, 1, 0}, nil).telling("fail a; fail c; repair a; fail a--d,a--e,b--d,b--e"),
	zooKeeper("groups", quorum.Votes{2, 1, 1, 1, 1}, [][]string{{"a", "b", "c"}, {"d"}, {"e"}}),

	corosync("lms-waiting", quorum.Votes{1, 1, 1, 0}, rules.CorosyncOptions{WaitForAll: true, Device: withDevice(rules.LMS).Device}),
}

func (s setup) telling(story string) setup {
	s.shortStory = story
	return s
}

func (s setup) withSingleCuts() setup {
	s.cutsOneLink = true
	return s
}

func hostNames(n int) []string { return slices.Clone([]string{"a", "b", "c", "d", "e"}[:n]) }

func withDevice(algorithm rules.Algorithm) rules.CorosyncOptions {
	return rules.CorosyncOptions{Device: &rules.Device{Host: lab.DeviceHost, Algorithm: algorithm}}
}

// exported returns the setup's configuration as export writes it, and the rule as export
// reads it back from that.
func (s setup) exported(t *testing.T, today *export.Config) (string, rules.Rule) {
	text := plan(t, export.Change{Target: export.Target(s.product), Servers: s.hosts, Votes: s.votes, Rule: s.rule, Config: today}).Text
	rule, err := readConfig(t, text).Rule(s.hosts)
	if err != nil {
		t.Fatal(err)
	}
	return text, rule
}

func readConfig(t *testing.T, text string) *export.Config {
	t.Helper()
	config, err := export.ReadConfig("config", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return config
}

func corosync(name string, votes quorum.Votes, options rules.CorosyncOptions) setup {
	s := setup{
		product: "corosync", name: name, hosts: hostNames(len(votes)), votes: votes,
		rule: rules.Rule{Name: rules.Corosync, Corosync: options}, notice: 14 * time.Second,
	}
	nodes := s.hosts
	if options.Device != nil {
		nodes, s.witness = nodes[:len(nodes)-1], lab.DeviceHost
		s.hosts[len(nodes)] = lab.DeviceHost
	}
	if options.Device != nil || options.LastManStanding {
		s.notice = 25 * time.Second
	}
	s.start = func(t *testing.T, l *lab.Lab, s setup) (cluster, rules.Rule) {
		config, rule := s.exported(t, nil)
		return lab.NewCorosync(l, config, nodes...), rule
	}
	return s
}

func galera(name string, weights quorum.Votes, garbd string) setup {
	return setup{
		product: "galera", name: name, hosts: hostNames(len(weights)), witness: garbd, votes: weights,
		rule: rules.Rule{Name: rules.Galera}, notice: 15 * time.Second, cutsOneLink: true,
		start: func(_ *testing.T, l *lab.Lab, s setup) (cluster, rules.Rule) {
			var nodes []lab.GaleraNode
			for i, host := range s.hosts {
				nodes = append(nodes, lab.GaleraNode{Name: host, Weight: weights[i], Arbitrator: host == garbd})
			}
			return lab.NewGalera(l, nodes...), s.rule
		},
	}
}

func etcd(name string, votes quorum.Votes) setup {
	return setup{
		product: "etcd", name: name, hosts: hostNames(len(votes)), votes: votes, rule: rules.Rule{Name: rules.Etcd}, notice: 5 * time.Second, cutsOneLink: true,
		start: func(_ *testing.T, l *lab.Lab, s setup) (cluster, rules.Rule) {
			return lab.NewEtcd(l, s.hosts...), s.rule
		},
	}
}

func zooKeeper(name string, weights quorum.Votes, groups [][]string) setup {
	return setup{
		product: "zookeeper", name: name, hosts: hostNames(len(weights)), votes: weights,
		rule: rules.Rule{Name: rules.ZooKeeper, Groups: groups}, notice: 10 * time.Second, cutsOneLink: true,
		start: func(t *testing.T, l *lab.Lab, s setup) (cluster, rules.Rule) {
			config, rule := s.exported(t, readConfig(t, lab.ZooKeeperConfig(s.hosts...)))
			return lab.NewZooKeeper(l, config, s.hosts...), rule
		},
	}
}

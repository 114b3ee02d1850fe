package lab_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"quorate/export"
	"quorate/internal/testkit/lab"
	"quorate/quorum"
	"quorate/rules"
)

// awaitServing waits until, of some hosts, exactly the wanted ones serve.
func awaitServing(t *testing.T, c cluster, hosts []string, want ...string) {
	t.Helper()
	lab.Await(t, "who serves", fmt.Sprint(want), func() string {
		return fmt.Sprint(slices.DeleteFunc(slices.Clone(hosts), func(host string) bool { return !c.Serves(host) }))
	})
}

// The steps' own words are carried out: their settings are added to the file.
func TestLabZooKeeperFollowsTheSteps(t *testing.T) {
	t.Parallel()
	onlyInFullLab(t)
	servers := hostNames(4)
	l, today := lab.New(t, servers...), lab.ZooKeeperConfig(servers...)
	z := lab.NewZooKeeper(l, today, servers...)
	awaitServing(t, z, servers, servers...)
	groups := rules.Rule{Name: rules.ZooKeeper, Groups: [][]string{{"a", "b"}, {"c"}, {"d"}}}
	config := today
	for _, step := range plan(t, export.Change{Target: export.ZooKeeper, Servers: servers, Votes: quorum.Votes{2, 1, 1, 1}, Rule: groups, Config: readConfig(t, today)}).Steps {
		// In a Java properties file, the last line with a key counts.
		config += strings.Join(regexp.MustCompile(`\S+=\S+`).FindAllString(step.Action, -1), "\n") + "\n"
		for _, server := range servers {
			l.Host(server).Crash()
			others := slices.DeleteFunc(slices.Clone(servers), func(s string) bool { return s == server })
			awaitServing(t, z, others, others...)
			z.Install(server, config)
			z.Start(server)
			awaitServing(t, z, servers, servers...)
		}
	}
	// Two of four servers, with two of five weights, are two of three groups.
	l.Host("a").Crash()
	l.Host("b").Crash()
	l.Host("c").Crash()
	awaitServing(t, z, servers[3:])
	z.Start("c")
	awaitServing(t, z, servers[2:], "c", "d")
}

func TestLabZooKeeperTakesTheReconfig(t *testing.T) {
	t.Parallel()
	servers := hostNames(3)
	l, today := lab.New(t, servers...), lab.ZooKeeperConfig(servers...)+"reconfigEnabled=true\nstandaloneEnabled=false\nskipACL=yes\n"
	z := lab.NewZooKeeper(l, today, servers...)
	awaitServing(t, z, servers, servers...)
	steps := plan(t, export.Change{Target: export.ZooKeeper, Servers: servers, Votes: quorum.Votes{3, 1, 1}, Config: readConfig(t, today)}).Steps
	_, command, _ := strings.Cut(steps[0].Action, "zkCli.sh: ")
	lab.Await(t, "the reconfig", "", func() string {
		if output, _ := z.Client("a", strings.Fields(command)...); !strings.Contains(output, "weight.1=3") {
			return "it printed: " + output
		}
		return ""
	})
	l.Host("a").Crash()
	awaitServing(t, z, servers[1:])
}

func TestLabGaleraFollowsTheSteps(t *testing.T) {
	t.Parallel()
	nodes := hostNames(2)
	l := lab.New(t, nodes...)
	g := lab.NewGalera(l, lab.GaleraNode{Name: "a", Weight: 1}, lab.GaleraNode{Name: "b", Weight: 1})
	for _, step := range plan(t, export.Change{Target: export.Galera, Servers: nodes, Votes: quorum.Votes{1, 2}}).Steps {
		_, statement, _ := strings.Cut(step.Action, "run: ")
		lab.Await(t, "the cluster's weight", "3", func() string {
			output, _ := g.SQL("b", statement+"SHOW STATUS LIKE 'wsrep_cluster_weight'")
			return lab.Value(output, "wsrep_cluster_weight")
		})
	}
	l.Host("a").Crash()
	lab.Await(t, "b alone", "1 true", func() string {
		output, _ := g.SQL("b", "SHOW STATUS LIKE 'wsrep_cluster_size'")
		return fmt.Sprint(lab.Value(output, "wsrep_cluster_size"), " ", g.Serves("b"))
	})
}

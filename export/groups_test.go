package export

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// randomGroups divides the servers into up to four groups.
func randomGroups(rng *rand.Rand, servers []string) rules.Rule {
	groups := make([][]string, 1+rng.IntN(4))
	for _, name := range servers {
		i := rng.IntN(len(groups))
		groups[i] = append(groups[i], name)
	}
	return rules.Rule{Name: rules.ZooKeeper, Groups: slices.DeleteFunc(groups, func(g []string) bool { return g == nil })}
}

// winners tells for each set of servers whether it wins, by the package rules.
func winners(t *testing.T, m *netsim.Model, groups [][]string, votes quorum.Votes) []bool {
	t.Helper()
	cluster, err := rules.New(rules.Rule{Name: rules.ZooKeeper, Groups: groups}, m)
	if err != nil {
		t.Fatal(err)
	}
	wins := make([]bool, 1<<len(votes))
	for s := range wins {
		wins[s] = cluster.Wins(votes, quorum.Set(s))
	}
	return wins
}

func modelOf(t *testing.T, servers []string) *netsim.Model {
	t.Helper()
	m, err := netsim.ReadModel("model", []byte("servers: ["+strings.Join(servers, ", ")+"]"))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestStepsBetweenGroupsAreSafe(t *testing.T) {
	for seed := range 1500 {
		rng := testkit.Rand(seed)
		servers := testkit.Names(2 + rng.IntN(6))
		m, all := modelOf(t, servers), 1<<len(servers)-1
		c := Change{
			Target: ZooKeeper, Servers: servers, Current: randomVotes(rng, ZooKeeper, len(servers)), Votes: randomVotes(rng, ZooKeeper, len(servers)),
			CurrentRule: randomGroups(rng, servers), Rule: randomGroups(rng, servers),
		}
		if rng.IntN(3) == 0 {
			c.Rule = c.CurrentRule
		}
		before := winners(t, m, c.CurrentRule.Groups, c.Current)
		for _, step := range mustPlan(t, c).Steps {
			after := winners(t, m, step.Groups, step.Votes)
			for s := range before {
				if before[s] && after[all&^s] {
					t.Fatalf("%+v: the step to %+v allows disjoint quorums", c, step)
				}
			}
			for i, name := range servers {
				if others := all &^ (1 << i); !before[others] && !after[others] && !mentions(step.Warnings, fmt.Sprintf("%q restarts", name)) {
					t.Fatalf("%+v: the step to %+v does not warn of %s", c, step, name)
				}
			}
			before = after
		}
		if !slices.Equal(before, winners(t, m, c.Rule.Groups, c.Votes)) {
			t.Fatalf("%+v: the steps end elsewhere", c)
		}
	}
}

func TestGroupsAreWrittenAndReadBack(t *testing.T) {
	servers := testkit.Names(7)
	text := "dataDir=/x\n"
	for i, name := range servers {
		text += fmt.Sprintf("server.%d=%s:1:2\n", 10+i, name)
	}
	for seed := range 200 {
		rng := testkit.Rand(seed)
		c := Change{Target: ZooKeeper, Servers: servers, Votes: randomVotes(rng, ZooKeeper, 7), Rule: randomGroups(rng, servers), Config: mustRead(t, text)}
		text = mustPlan(t, c).Text
		read := mustRead(t, text)
		wantVotes(t, read, servers, c.Votes)
		rule, err := read.Rule(servers)
		if m := modelOf(t, servers); err != nil || !slices.Equal(winners(t, m, rule.Groups, c.Votes), winners(t, m, c.Rule.Groups, c.Votes)) {
			t.Fatalf("%v: the groups %v became:\n%s", err, c.Rule.Groups, text)
		}
	}
}

func TestGroupingThreeSitesRisksNothing(t *testing.T) {
	servers, ones := testkit.Names(9), slices.Repeat(quorum.Votes{1}, 9)
	plan := mustPlan(t, Change{
		Target: ZooKeeper, Servers: servers, Current: ones, Votes: ones,
		Rule:         rules.Rule{Name: rules.ZooKeeper, Groups: [][]string{servers[:3], servers[3:6], servers[6:]}},
		Requirements: survive(9, 0o7, 0o70, 0o700),
	})
	if len(plan.Steps) == 0 || len(plan.Steps) > 6 || mentions(plan.Warnings, "before you start") {
		t.Errorf("the steps are %+v", plan.Steps)
	}
}

func TestDynamicEnsembleIsReconfigured(t *testing.T) {
	c := mustRead(t, "server.1=a:1:2;3\nserver.2=b:1:2:observer;3\nversion=100000000\n")
	steps := mustPlan(t, Change{Target: ZooKeeper, Servers: abcd[:2], Votes: quorum.Votes{1, 2}, Config: c}).Steps
	const want = "reconfig -members server.1=a:1:2;3,server.2=b:1:2:participant;3,group.1=1:2,weight.1=1,weight.2=2"
	if len(steps) != 1 || !strings.HasSuffix(steps[0].Action, want) {
		t.Errorf("the steps are %v", steps)
	}
}

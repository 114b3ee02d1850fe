package export

import (
	"slices"
	"strings"
	"testing"

	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// From any options to any others, the file reads back as the new ones, and the last step
// is of the right kind.
func TestCorosyncOptionsAreWritten(t *testing.T) {
	all := map[string]rules.CorosyncOptions{
		"plain":       {},
		"two_node":    {TwoNode: true, WaitForAll: true},
		"no waiting":  {TwoNode: true},
		"tie-breaker": {AutoTieBreaker: true, TieBreakers: []string{"b"}},
		"device":      {Highest: true, Device: &rules.Device{Host: "c", Algorithm: rules.FFSplit}},
	}
	lastStep := map[[2]string]string{
		{"plain", "device"}: "Run corosync-qnetd", {"two_node", "device"}: "Run corosync-qnetd", {"no waiting", "device"}: "Run corosync-qnetd",
		{"plain", "tie-breaker"}: "Give every node",
	}
	servers, votes := abcd[:3], quorum.Votes{1, 1, 0}
	change := func(text string, o rules.CorosyncOptions) *Plan {
		return mustPlan(t, Change{Target: Corosync, Servers: servers, Votes: votes, Config: mustRead(t, text), Rule: rules.Rule{Name: rules.Corosync, Corosync: o}})
	}
	const file = "totem {\n  config_version: 1\n}\nquorum {\n  expected_votes: 2\n  # mine\n}\nnodelist {\nnode {\nname: a\nnodeid: 5\n}\nnode {\nname: b\nnodeid: 9\n}\n}\n"
	for from, before := range all {
		for to, after := range all {
			today := change(file, before).Text
			plan := change(today, after)
			c := mustRead(t, plan.Text)
			got, _ := c.Rule(servers)
			if want := (rules.Rule{Name: rules.Corosync, Corosync: after}); got.String() != want.String() || c.Warnings != nil ||
				!slices.Equal(got.Corosync.TieBreakers, after.TieBreakers) || got.Corosync.Highest != after.Highest || !strings.Contains(plan.Text, "# mine") {
				t.Errorf("from %s to %s, with the warnings %q:\n%s", from, to, c.Warnings, plan.Text)
			}
			want, rolling := lastStep[[2]string{from, to}]
			switch {
			case from == to && (plan.Steps != nil || plan.Text != today):
				t.Errorf("%s changes into itself by %v", from, plan.Steps)
			case from != to && (len(plan.Steps) != 1 || !strings.HasPrefix(plan.Steps[0].Action, want) || rolling == strings.HasPrefix(plan.Steps[0].Action, "Stop")):
				t.Errorf("from %s to %s, the steps are %v", from, to, plan.Steps)
			}
		}
	}
}

func TestVotesAreLevelledBeforeAnOptionIsAdded(t *testing.T) {
	c := Change{
		Target: Corosync, Servers: abcd, Votes: quorum.Votes{1, 1, 1, 1}, Current: quorum.Votes{2, 1, 1, 1},
		Rule: rules.Rule{Name: rules.Corosync, Corosync: rules.CorosyncOptions{AutoTieBreaker: true}},
	}
	if steps := mustPlan(t, c).Steps; len(steps) != 2 || !slices.Equal(steps[0].Votes, c.Votes) || !strings.Contains(steps[1].Action, "auto_tie_breaker") {
		t.Errorf("the steps are %v", steps)
	}
	c.Votes = c.Current
	_, err := c.Plan()
	wantInvalid(t, err, "needs one vote on every node")
	c.Rule.Corosync = rules.CorosyncOptions{Device: &rules.Device{Host: "q\n}"}}
	_, err = c.Plan()
	wantInvalid(t, err, "no host name")
}

func TestFileWithoutNodelistGetsOne(t *testing.T) {
	old := sample(t, "old-udpu.conf")
	c := mustRead(t, old)
	plan := mustPlan(t, Change{Target: Corosync, Servers: c.Servers(), Votes: quorum.Votes{2, 2, 1}, Config: c})
	wantVotes(t, mustRead(t, plan.Text), c.Servers(), quorum.Votes{2, 2, 1})
	if LostLine([]byte(old), plan.Text) != 0 || len(plan.Steps) != 1 || !strings.HasPrefix(plan.Steps[0].Action, "Stop") {
		t.Errorf("the steps are %v, for:\n%s", plan.Steps, plan.Text)
	}
}

func withRoles(servers []string, roles []netsim.Role) *netsim.Model {
	m := &netsim.Model{}
	for i, name := range servers {
		m.Components = append(m.Components, netsim.Component{Name: name, Kind: netsim.Server, Role: roles[i]})
	}
	return m
}

func TestRolesShapeThePlan(t *testing.T) {
	roles := []netsim.Role{netsim.Data, netsim.Data, netsim.Standby, netsim.Witness}
	galera := mustPlan(t, Change{Target: Galera, Servers: abcd, Model: withRoles(abcd, roles), Votes: quorum.Votes{1, 1, 1, 2}})
	if !strings.Contains(galera.Text, `GALERA_OPTIONS="pc.weight=2"`) || !strings.Contains(galera.Steps[0].Action, "--options pc.weight=2") {
		t.Errorf("garbd gets %v and:\n%s", galera.Steps, galera.Text)
	}

	mongo := Change{Target: MongoDB, Servers: abcd, Model: withRoles(abcd, roles), Current: quorum.Votes{1, 0, 0, 1}, Votes: quorum.Votes{0, 1, 1, 1}}
	plan := mustPlan(t, mongo)
	if !strings.Contains(plan.Text, `{ name: "c", votes: 1 }`) || !strings.Contains(plan.Text, `{ name: "b", votes: 1, mayLead: true }`) {
		t.Errorf("only a data server may lead, but the script is:\n%s", plan.Text)
	}
	for cause, votes := range map[string]quorum.Votes{"refuses an arbiter without a vote": {1, 1, 1, 0}, "could become primary": {0, 0, 1, 1}} {
		mongo.Votes = votes
		_, err := mongo.Plan()
		wantInvalid(t, err, cause)
	}

	// With seven voters one must go first, and that cannot be the only one that may lead.
	nine := strings.Fields("a b c d e f g h i")
	mongo = Change{
		Target: MongoDB, Servers: nine, Model: withRoles(nine, append(roles[:2:2], slices.Repeat(roles[2:3], 7)...)),
		Current: quorum.Votes{1, 0, 1, 1, 1, 1, 1, 1, 0}, Votes: quorum.Votes{0, 1, 0, 1, 1, 1, 1, 1, 1},
	}
	for _, step := range mustPlan(t, mongo).Steps {
		if step.Votes[0]+step.Votes[1] == 0 {
			t.Errorf("nobody may lead under %v", step.Votes)
		}
	}
}

func TestScriptsUseTheClustersOwnNames(t *testing.T) {
	for text, want := range map[string]string{mongoshOutput: `{ name: "b.example.com:27017", votes: 0 }`, sample(t, "etcd-members.txt"): "demote 'db2'"} {
		c := mustRead(t, text)
		if err := c.Name(c.members[1].id, "second"); err != nil {
			t.Fatal(err)
		}
		votes, _, _ := c.Votes(c.Servers())
		votes[1] = 0
		if got := mustPlan(t, Change{Target: c.Target, Servers: c.Servers(), Votes: votes, Config: c}).Text; !strings.Contains(got, want) {
			t.Errorf("there is no %s in:\n%s", want, got)
		}
	}
}

func TestAnLMSDeviceHasItsVotesStatedOnlyIfNeeded(t *testing.T) {
	lms := rules.Rule{Name: rules.Corosync, Corosync: rules.CorosyncOptions{Device: &rules.Device{Host: "q", Algorithm: rules.LMS}}}
	change := Change{Target: Corosync, Servers: abcd[:3], Votes: quorum.Votes{1, 1, 1}}
	plain := mustPlan(t, change).Text
	for today, stated := range map[string]bool{plain: false, strings.Replace(plain, "quorum {", "quorum {\nexpected_votes: 3", 1): true} {
		change.Config, change.Rule = mustRead(t, today), lms
		if text := mustPlan(t, change).Text; strings.Contains(text, "votes: 2") != stated || strings.Contains(text, "expected_votes: 5") != stated {
			t.Errorf("the file became:\n%s", text)
		}
	}
}

package export

import (
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

var abcd = []string{"a", "b", "c", "d"}

func mentions(texts []string, part string) bool {
	return slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(text, part) })
}

func mustPlan(t *testing.T, c Change) *Plan {
	t.Helper()
	plan, err := c.Plan()
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func wantInvalid(t *testing.T, err error, cause string) {
	t.Helper()
	if !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) {
		t.Errorf("the error is %v, want bad input with %q", err, cause)
	}
}

func TestPlans(t *testing.T) {
	weights, voters := quorum.Votes{2, 1, 1, 1}, quorum.Votes{1, 1, 0, 1}
	for name, c := range map[string]Change{
		"zookeeper":        {Target: ZooKeeper, Votes: quorum.Votes{0, 1, 1, 1}, Current: quorum.Votes{1, 0, 0, 0}},
		"zookeeper-edited": {Target: ZooKeeper, Votes: weights, Config: mustRead(t, sample(t, "zoo.cfg"))},
		"corosync":         {Target: Corosync, Votes: weights},
		"corosync-edited":  {Target: Corosync, Votes: quorum.Votes{1, 2, 1, 1}, Config: mustRead(t, sample(t, "corosync.conf"))},
		"galera":           {Target: Galera, Votes: weights},
		"mongodb":          {Target: MongoDB, Votes: voters, Current: quorum.Votes{1, 1, 1, 0}},
		"etcd":             {Target: Etcd, Votes: voters, Current: quorum.Votes{1, 1, 1, 0}},
	} {
		c.Servers = abcd
		plan := mustPlan(t, c)
		got := strings.NewReplacer(etcdFunctions, "...\n", mongoFunction, "...\n").Replace(plan.Text) + "----\n"
		for _, step := range plan.Steps {
			got += fmt.Sprintln(step.Votes, step.Action, step.Warnings)
		}
		testkit.Golden(t, name+".golden", got+"----\n"+strings.Join(plan.Warnings, "\n")+"\n")
	}
}

func TestVotesBeyondTheTarget(t *testing.T) {
	for cause, c := range map[string]Change{
		"galera allows 0 to 254":        {Target: Galera, Votes: quorum.Votes{255, 1}},
		"etcd allows 0 to 1":            {Target: Etcd, Votes: quorum.Votes{2, 1}},
		"mongodb allows at most 7":      {Target: MongoDB, Votes: slices.Repeat(quorum.Votes{1}, 8)},
		"corosync allows at most 509":   {Target: Corosync, Votes: quorum.Votes{255, 255}},
		"no server has a vote":          {Target: ZooKeeper, Votes: quorum.Votes{0, 0}},
		"today's votes cannot be right": {Target: Etcd, Votes: quorum.Votes{1, 1}, Current: quorum.Votes{3, 1}},
		`unknown target "consul"`:       {Target: "consul", Votes: quorum.Votes{1}},
	} {
		c.Servers = testkit.Names(len(c.Votes))
		_, err := c.Plan()
		wantInvalid(t, err, cause)
	}
}

func TestWarnings(t *testing.T) {
	for warning, c := range map[string]Change{
		`"s1" decides alone`: {Target: ZooKeeper, Votes: quorum.Votes{3, 1, 1}},
		"two halves":         {Target: Galera, Votes: quorum.Votes{2, 1, 1}},
		"--max-learners=2":   {Target: Etcd, Votes: quorum.Votes{1, 1, 1, 0, 0}},
		`"s7" have one vote`: {Target: MongoDB, Votes: quorum.Votes{0, 0, 0, 0, 0, 0, 1, 1, 1}},
	} {
		c.Servers = testkit.Names(len(c.Votes))
		if got := mustPlan(t, c).Warnings; !mentions(got, warning) {
			t.Errorf("%v: no %q in %q", c.Votes, warning, got)
		}
	}
	if got := mustPlan(t, Change{Target: Galera, Servers: abcd[:3], Votes: quorum.Votes{2, 2, 2}}).Warnings; mentions(got, "two halves") {
		t.Errorf("2, 2, 2 cannot tie, but the warnings are %q", got)
	}
}

var hostileNames = []string{"x\nweight.1=99", "a'; echo pwned; '$(echo pwned)", "}\nquorum {", strings.Repeat("\u2028", 400), "東京 1"}

func TestNamesStayText(t *testing.T) {
	for _, target := range Targets() {
		c := Change{Target: Target(target), Servers: hostileNames, Votes: quorum.Votes{0, 0, 0, 0, 1}}
		plain := c
		plain.Servers = []string{"a 1", "a 2", "a 3", "a 4", "a 5"}
		text := mustPlan(t, c).Text
		// A shell word may span lines; the next test runs that script.
		if got, want := strings.Count(text, "\n"), strings.Count(mustPlan(t, plain).Text, "\n"); got != want && c.Target != Etcd {
			t.Errorf("%s: the names make %d lines of %d:\n%s", target, got, want, text)
		}
		if strings.Contains(text, "\u2028") && c.Target == MongoDB {
			t.Errorf("a line separator, which ends a JavaScript comment, is left in:\n%s", text)
		}
	}
}

func TestEtcdScriptPassesNamesOn(t *testing.T) {
	servers := []string{"keep", hostileNames[1], "東京 1"}
	plan := mustPlan(t, Change{Target: Etcd, Servers: servers, Current: quorum.Votes{1, 1, 0}, Votes: quorum.Votes{1, 0, 1}})
	const echo = `show() { printf '[%s]' "$@"; echo; }; begin() { show "$@"; }; promote() { show + "$@"; }; demote() { show - "$@"; }`
	got, err := exec.CommandContext(t.Context(), testkit.Need(t, "sh"), "-c", strings.Replace(plan.Text, etcdFunctions, echo, 1)).CombinedOutput()
	want := fmt.Sprintf("[keep][%s][--][%s]\n[+][%[1]s]\n[-][%[2]s]\n", servers[2], servers[1])
	if err != nil || string(got) != want {
		t.Errorf("the script gave %v and\n%s\nwant\n%s", err, got, want)
	}
}

package lab_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"quorate/export"
	"quorate/internal/testkit/lab"
	"quorate/quorum"
)

// An etcdLab is an etcd cluster, and a host "admin" that runs the exported scripts.
type etcdLab struct {
	*lab.Etcd
	t       *testing.T
	lab     *lab.Lab
	members []string
}

func newEtcdLab(t *testing.T, members ...string) etcdLab {
	l := lab.New(t, append([]string{"admin"}, members...)...)
	e := etcdLab{lab.NewEtcd(l, members...), t, l, members}
	for _, name := range members {
		lab.Await(t, name+" serves", "true", func() string { return fmt.Sprint(e.Serves(name)) })
	}
	return e
}

func (e etcdLab) leader() (index int) {
	lab.Await(e.t, "there is a leader", "true", func() string {
		index = slices.IndexFunc(e.members, e.Leads)
		return fmt.Sprint(index >= 0)
	})
	return index
}

// run runs the script for a change, pointed at one member. A prelude goes before it.
func (e etcdLab) run(from, to quorum.Votes, member int, prelude string) (string, error) {
	admin := e.lab.Host("admin")
	script := admin.Write("votes.sh", prelude+plan(e.t, export.Change{Target: export.Etcd, Servers: e.members, Current: from, Votes: to}).Text)
	return admin.Run("env", "ETCDCTL_ENDPOINTS="+e.Endpoint(e.members[member]), "sh", script)
}

// runUntil runs the script again, as an operator would, while a busy machine makes a
// health check fail. It ends once the output holds the wanted text.
func (e etcdLab) runUntil(want string, from, to quorum.Votes, member int, prelude string) {
	e.t.Helper()
	lab.Await(e.t, "the script's output", want, func() string {
		output, err := e.run(from, to, member, prelude)
		if err == nil {
			output += "\nsuccess"
		}
		if strings.Contains(output, want) {
			return want
		}
		return output
	})
}

// awaitVotes waits until a member lists exactly these voters, and the rest as learners.
func (e etcdLab) awaitVotes(asked int, want quorum.Votes) {
	e.t.Helper()
	lab.Await(e.t, "the voters", fmt.Sprint(want), func() string {
		list, _ := e.Ctl(e.members[asked], "member", "list")
		got := slices.Repeat(quorum.Votes{-1}, len(e.members))
		for row := range strings.Lines(list) {
			for i, name := range e.members {
				if strings.Contains(row, e.lab.Host(name).Address+":2380") {
					got[i] = map[bool]int64{true: 1}[strings.HasSuffix(row, "false\n")]
				}
			}
		}
		return fmt.Sprint(got)
	})
}

// without returns the votes of four members, of which some are learners.
func without(learners ...int) quorum.Votes {
	votes := slices.Repeat(quorum.Votes{1}, 4)
	for _, i := range learners {
		votes[i] = 0
	}
	return votes
}

func TestLabEtcdDemotesALeaderAndAFollower(t *testing.T) {
	t.Parallel()
	e := newEtcdLab(t, "a", "b", "c", "d")
	// The script is pointed at the very member that it removes.
	leader := e.leader()
	e.runUntil("success", without(), without(leader), leader, "")
	e.awaitVotes((leader+1)%4, without(leader))
	e.Rejoin(e.members[leader])

	follower := (leader + 1) % 4
	if follower == e.leader() {
		follower = (leader + 2) % 4
	}
	for range 2 { // the second run finds nothing left to do
		e.runUntil("success", without(leader), without(follower), follower, "")
		e.awaitVotes(leader, without(follower))
	}
	for _, format := range []string{"simple", "table", "json"} {
		lab.Await(t, "the votes in the list as "+format, fmt.Sprint(without(follower)), func() string {
			list, _ := e.Ctl(e.members[leader], "member", "list", "-w", format)
			config, err := export.ReadConfig("list", []byte(list))
			if err != nil {
				return err.Error()
			}
			// The learner has not started again, so it is known by its address alone.
			names := slices.Clone(e.members)
			names[follower] = e.lab.Host(names[follower]).Address
			votes, _, _ := config.Votes(names)
			return fmt.Sprint(votes)
		})
	}
	lab.Await(t, "the former learner serves", "true", func() string { return fmt.Sprint(e.Serves(e.members[leader])) })
}

func TestLabEtcdStopsHarmlessly(t *testing.T) {
	t.Parallel()
	e := newEtcdLab(t, "a", "b", "c", "d")
	e.runUntil("would leave 2 learners, and etcd allows 1", without(), without(2, 3), 0, "ETCD_MAX_LEARNERS=2\n")
	e.runUntil("a voter that these steps do not know", without(2), without(2, 3), 0, "")
	e.lab.Host("b").Crash()
	if output, err := e.run(without(), without(3), 0, ""); err == nil {
		t.Errorf("with a voter down, the script went through:\n%s", output)
	}
	e.runUntil("is not healthy", without(), without(3), 0, "")
	e.awaitVotes(0, without())

	// A run that dies between removing the member and adding it back is made good by the next.
	e.Start("b")
	const failingAdd = `ETCD_PATIENCE=2; etcdctl() { [ "$3" != add ] && command etcdctl "$@"; }` + "\n"
	e.runUntil("removed and not yet added back", without(), without(3), 3, failingAdd)
	e.awaitVotes(0, quorum.Votes{1, 1, 1, -1})
	e.runUntil("success", without(), without(3), 3, "")
	e.awaitVotes(0, without(3))
}

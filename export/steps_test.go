package export

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

// intersectNaively tries every split of the servers.
func intersectNaively(a, b quorum.Votes) bool {
	all := quorum.All(len(a))
	for s := range all + 1 {
		if a.Wins(s) && b.Wins(all&^s) {
			return false
		}
	}
	return true
}

// randomVotes returns votes that the target accepts.
func randomVotes(rng *rand.Rand, target Target, n int) quorum.Votes {
	limits, _ := target.Limits()
	most := 1 + rng.Int64N(12)
	if limits.MaxVote == 1 {
		most = 1
	}
	for {
		v := make(quorum.Votes, n)
		for i := range v {
			v[i] = rng.Int64N(most + 1)
		}
		if target.check(testkit.Names(n), v) == nil {
			return v
		}
	}
}

func TestIntersectAgreesWithTryingEverySplit(t *testing.T) {
	seen := map[bool]int{}
	for seed := range 2000 {
		rng := testkit.Rand(seed)
		n := 1 + rng.IntN(8)
		a, b := randomVotes(rng, ZooKeeper, n), randomVotes(rng, ZooKeeper, n)
		want := intersectNaively(a, b)
		if seen[want]++; new(pathfinder).intersect(a, b) != want {
			t.Fatalf("intersect(%v, %v) is not %v", a, b, want)
		}
	}
	if seen[true] < 100 || seen[false] < 100 {
		t.Errorf("the cases are one-sided: %v", seen)
	}
}

func TestSafeRangeAgreesWithTryingEveryVote(t *testing.T) {
	for seed := range 1000 {
		rng := testkit.Rand(seed)
		v := randomVotes(rng, ZooKeeper, 2+rng.IntN(6))
		least, most := new(pathfinder).safeRange(v, 0)
		for votes := range v.Total() + 3 {
			after := append(quorum.Votes{votes}, v[1:]...)
			if safe := least <= votes && votes <= most; after.Total() > 0 && safe != intersectNaively(v, after) {
				t.Fatalf("under %v the range is %d to %d, which is wrong for %d", v, least, most, votes)
			}
		}
	}
}

// randomChange returns a change with some requirements that the new votes meet. Some of
// Corosync's changes come close to its limit.
func randomChange(rng *rand.Rand, target Target) Change {
	n := 1 + rng.IntN(8)
	if target == MongoDB {
		n += rng.IntN(4)
	}
	c := Change{Target: target, Servers: testkit.Names(n), Current: randomVotes(rng, target, n), Votes: randomVotes(rng, target, n)}
	if target == Corosync && n <= 4 && rng.IntN(4) == 0 {
		for _, v := range []quorum.Votes{c.Current, c.Votes} {
			scale := corosyncMaxTotal / v.Total()
			for i := range v {
				v[i] *= scale
			}
		}
	}
	for i := range rng.IntN(4) {
		r := Requirement{Name: fmt.Sprint("requirement ", i)}
		switch left := quorum.Set(rng.Uint64()|rng.Uint64()) & quorum.All(n); rng.IntN(4) {
		case 0:
			r.MaxVote = slices.Max(c.Votes)
		case 1:
			r.MaxVoters = c.Votes.Voters().Len()
		default:
			r.Survive = []formulate.Scenario{{Name: "some servers", Groups: []quorum.Set{left}}}
		}
		if r.Allows(c.Votes) {
			c.Requirements = append(c.Requirements, r)
		}
	}
	return c
}

// restartsLosingQuorum plays a rolling restart in the order that its action states, and
// returns the servers whose restart leaves some running server without a quorum.
func restartsLosingQuorum(servers []string, before quorum.Votes, step Step) (losing []string) {
	var first, middle, last []int
	for i, name := range servers {
		switch {
		case strings.Contains(step.Action, strconv.Quote(name)+" first"):
			first = append(first, i)
		case strings.Contains(step.Action, strconv.Quote(name)+" last"):
			last = append(last, i)
		default:
			middle = append(middle, i)
		}
	}
	for turn, i := range slices.Concat(first, middle, last) {
		up := quorum.All(len(servers)).Without(i)
		someOld, someNew := turn < len(servers)-1, turn > 0
		if up == 0 || someOld && !before.Wins(up) || someNew && !step.Votes.Wins(up) {
			losing = append(losing, servers[i])
		}
	}
	return losing
}

// checkSteps returns what is wrong with the steps of a plan.
func checkSteps(c Change, plan *Plan) error {
	now := c.Current
	for i, step := range plan.Steps {
		if err := checkStep(c, now, step); err != nil {
			return fmt.Errorf("step %d, from %v to %v: %w", i+1, now, step.Votes, err)
		}
		if step.Warnings != nil && !mentions(plan.Warnings, "before you start") {
			return fmt.Errorf("the plan does not point to the warnings of step %d", i+1)
		}
		now = step.Votes
	}
	if !slices.Equal(now, c.Votes) {
		return fmt.Errorf("the steps end at %v", now)
	}
	return nil
}

func checkStep(c Change, before quorum.Votes, step Step) error {
	if err := c.Target.check(c.Servers, step.Votes); err != nil {
		return err
	}
	for _, r := range c.Requirements {
		// A limit that today's votes are outside of is not worth a warning on the way to it.
		if broken := !r.Allows(step.Votes) && (r.Survive != nil || r.Allows(c.Current)); broken != mentions(step.Warnings, r.Name) {
			return fmt.Errorf("%s is met: %t, but the warnings are %q", r.Name, r.Allows(step.Votes), step.Warnings)
		}
	}
	changed := 0
	for i := range before {
		if before[i] != step.Votes[i] {
			changed++
		}
	}
	switch {
	case strings.HasPrefix(step.Action, "Stop every server"):
		return errors.New("the cluster is stopped for a small change")
	case !intersectNaively(before, step.Votes):
		return errors.New("there are disjoint quorums")
	case changed == 0 || changed > 1 && c.Target != ZooKeeper:
		return fmt.Errorf("%d servers change", changed)
	case c.Target == Etcd && step.Votes.Total() < min(c.Current.Total(), c.Votes.Total()):
		return errors.New("there are more learners than at either end")
	case c.Target == ZooKeeper:
		for _, name := range restartsLosingQuorum(c.Servers, before, step) {
			if !mentions(step.Warnings, strconv.Quote(name)+" restarts") {
				return fmt.Errorf("restarting %s loses the quorum, but the warnings are %q", name, step.Warnings)
			}
		}
	}
	return nil
}

func TestStepsAreSafeAndAllowed(t *testing.T) {
	for _, target := range Targets() {
		warned := 0
		for seed := range 2000 {
			c := randomChange(testkit.Rand(seed), Target(target))
			plan := mustPlan(t, c)
			if err := checkSteps(c, plan); err != nil {
				t.Fatalf("%+v: %v", c, err)
			}
			if slices.ContainsFunc(plan.Steps, func(s Step) bool { return mentions(s.Warnings, "requirement") }) {
				warned++
			}
		}
		if warned < 20 {
			t.Errorf("%s: only %d changes break a requirement, which tests too little", target, warned)
		}
	}
}

// survive returns the requirement to survive the loss of each of some sets of n servers.
func survive(n int, failures ...quorum.Set) []Requirement {
	r := Requirement{Name: "the requirement"}
	for _, failed := range failures {
		r.Survive = append(r.Survive, formulate.Scenario{Name: fmt.Sprint(failed.Names(testkit.Names(n))), Groups: []quorum.Set{quorum.All(n) &^ failed}})
	}
	return []Requirement{r}
}

func TestStepsAreFewAndAvoidRisks(t *testing.T) {
	for _, test := range []struct {
		Change
		steps, risky int
	}{
		{Change{Target: ZooKeeper, Current: quorum.Votes{1, 1, 1}, Votes: quorum.Votes{4, 3, 4}}, 1, 0},
		{Change{Target: ZooKeeper, Current: quorum.Votes{1, 1, 1, 1, 1, 1}, Votes: quorum.Votes{0, 0, 0, 2, 4, 5}}, 5, 0},
		{Change{Target: ZooKeeper, Current: quorum.Votes{1, 1, 1}, Votes: quorum.Votes{2, 1, 1}}, 1, 0},
		{Change{Target: ZooKeeper, Current: quorum.Votes{3, 1, 1}, Votes: quorum.Votes{5, 1, 1}}, 1, 1},
		// The first server is critical at both ends, and is restarted while it is not.
		{Change{Target: ZooKeeper, Current: quorum.Votes{2, 1, 1}, Votes: quorum.Votes{4, 2, 2}}, 2, 0},
		{Change{
			Target: ZooKeeper, Current: quorum.Votes{1, 1, 1, 1, 1, 1, 1}, Votes: quorum.Votes{2, 2, 3, 2, 3, 3, 2},
			Requirements: []Requirement{{Name: "small votes", Requirements: formulate.Requirements{MaxVote: 3}}},
		}, 6, 0},
		{Change{Target: Corosync, Current: quorum.Votes{1, 1, 1}, Votes: quorum.Votes{4, 3, 4}}, 6, 1},
		{Change{Target: Galera, Current: quorum.Votes{10, 10, 10}, Votes: quorum.Votes{19, 15, 10}}, 2, 0},
		// The first server's vote must wait until its site has given one up.
		{Change{Target: MongoDB, Current: quorum.Votes{0, 1, 1, 1, 1, 1}, Votes: quorum.Votes{1, 1, 0, 1, 1, 1}, Requirements: survive(6, quorum.SetOf(0, 1, 2))}, 2, 0},
	} {
		test.Servers = testkit.Names(len(test.Votes))
		plan := mustPlan(t, test.Change)
		risky := len(slices.DeleteFunc(slices.Clone(plan.Steps), func(s Step) bool { return s.Warnings == nil }))
		if err := checkSteps(test.Change, plan); err != nil || len(plan.Steps) > test.steps || risky != test.risky {
			t.Errorf("%+v: %v; the steps are %v", test, err, plan.Steps)
		}
	}
}

func TestCorosyncStepsStayWithinItsTotal(t *testing.T) {
	c := Change{Target: Corosync, Servers: abcd, Current: quorum.Votes{200, 150, 100, 51}, Votes: quorum.Votes{51, 100, 150, 200}}
	if err := checkSteps(c, mustPlan(t, c)); err != nil {
		t.Error(err)
	}
	// From a total that is too large already, no step on a running cluster is safe.
	c.Current = quorum.Votes{200, 150, 100, 60}
	if plan := mustPlan(t, c); len(plan.Steps) != 1 || !strings.HasPrefix(plan.Steps[0].Action, "Stop every") || !mentions(plan.Warnings, "SPLIT BRAIN") {
		t.Errorf("the plan is %v, with the warnings %q", plan.Steps, plan.Warnings)
	}
}

func TestCorosyncStepsCountTheDevice(t *testing.T) {
	config := strings.Replace(twoNodes, "name: a", "name: a\nquorum_votes: 5", 1) + "quorum {\ndevice {\nvotes: 3\n}\n}\n"
	before := quorum.Votes{5, 1, 3}
	for _, step := range mustPlan(t, Change{Target: Corosync, Servers: abcd[:2], Votes: quorum.Votes{1, 1}, Config: mustRead(t, config)}).Steps {
		after := append(slices.Clone(step.Votes), 3)
		if !intersectNaively(before, after) {
			t.Errorf("%v and %v have disjoint quorums", before, after)
		}
		before = after
	}
}

func TestTooMuchWorkOnlyMakesStepsSmaller(t *testing.T) {
	if tired := (pathfinder{work: maxWork}); tired.intersect(quorum.Votes{1, 0}, quorum.Votes{0, 1}) {
		t.Error("with no work left, disjoint quorums are taken to meet")
	}
	v := quorum.Votes{10}
	for bit := range 20 {
		v = append(v, 1<<bit)
	}
	if least, most := new(pathfinder).safeRange(v, 0); least != 9 || most != 11 {
		t.Errorf("where every odd lead occurs, the range around 10 is %d to %d", least, most)
	}
}

func TestLongChangeStopsTheCluster(t *testing.T) {
	rng, n := testkit.Rand(1), 40
	from, to := make(quorum.Votes, n), make(quorum.Votes, n)
	for i := range n {
		from[i], to[i] = rng.Int64N(1<<24), rng.Int64N(1<<24)
	}
	for _, target := range []Target{ZooKeeper, Galera} {
		if target == Galera {
			for i := range n {
				from[i], to[i] = from[i]%255, to[i]%255
			}
		}
		plan, err := Change{Target: target, Servers: testkit.Names(n), Current: from, Votes: to}.Plan()
		if err != nil {
			t.Fatal(err)
		}
		if len(plan.Steps) != 1 || !mentions([]string{plan.Steps[0].Action}, "Stop every server") {
			t.Errorf("%s: the steps are %v", target, plan.Steps)
		}
	}
}

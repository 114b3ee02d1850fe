package export

import (
	"math/rand/v2"
	"slices"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

// meetNaively tries every split of the servers.
func meetNaively(a, b quorum.Votes) bool {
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

func TestMeetAgreesWithTryingEverySplit(t *testing.T) {
	seen := map[bool]int{}
	for seed := range 2000 {
		rng := testkit.Rand(seed)
		n := 1 + rng.IntN(8)
		a, b := randomVotes(rng, ZooKeeper, n), randomVotes(rng, ZooKeeper, n)
		want := meetNaively(a, b)
		if seen[want]++; new(pathfinder).meet(a, b) != want {
			t.Fatalf("meet(%v, %v) is not %v", a, b, want)
		}
	}
	if seen[true] < 100 || seen[false] < 100 {
		t.Errorf("the cases are one-sided: %v", seen)
	}
}

func TestStepsAreSafeAndAllowed(t *testing.T) {
	for seed := range 1500 {
		rng := testkit.Rand(seed)
		target, n := Target(Targets()[seed%len(Targets())]), 1+rng.IntN(10)
		c := Change{Target: target, Servers: testkit.Names(n), Current: randomVotes(rng, target, n), Votes: randomVotes(rng, target, n)}
		plan, err := c.Plan()
		if err != nil {
			t.Fatal(err)
		}
		now := c.Current
		for _, step := range plan.Steps {
			changed := 0
			for i := range now {
				if now[i] != step.Votes[i] {
					changed++
				}
			}
			switch err := target.check(c.Servers, step.Votes); {
			case err != nil:
				t.Fatalf("%+v: the step to %v: %v", c, step.Votes, err)
			case !meetNaively(now, step.Votes):
				t.Fatalf("%+v: %v and %v have disjoint quorums", c, now, step.Votes)
			case changed == 0 || changed > 1 && target != ZooKeeper:
				t.Fatalf("%+v: the step from %v to %v changes %d servers", c, now, step.Votes, changed)
			}
			now = step.Votes
		}
		if !slices.Equal(now, c.Votes) {
			t.Fatalf("%+v: the steps end at %v", c, now)
		}
	}
}

func TestLongChangeStopsTheCluster(t *testing.T) {
	rng, n := testkit.Rand(1), quorum.MaxServers
	from, to := make(quorum.Votes, n), make(quorum.Votes, n)
	for i := range n {
		from[i], to[i] = rng.Int64N(1<<24), rng.Int64N(1<<24)
	}
	for _, target := range []Target{ZooKeeper, Corosync} {
		plan, err := Change{Target: target, Servers: testkit.Names(n), Current: from, Votes: to}.Plan()
		if err != nil {
			t.Fatal(err)
		}
		if len(plan.Steps) != 1 || !mentions([]string{plan.Steps[0].Action}, "Stop every server") {
			t.Errorf("%s: the steps are %v", target, plan.Steps)
		}
	}
}

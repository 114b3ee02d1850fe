package downtime

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"quorate/internal/testkit/naive"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// Of 10 hours, c is down from 1 to 5. Once b is down too, Galera waits for the one that
// failed last, since that was in the last primary component.
func TestALogIsReplayedInItsOwnOrder(t *testing.T) {
	for b, want := range map[[2]int]float64{{2, 3}: 0.1, {4, 7}: 0.3, {0, 2}: 0.4, {6, 7}: 0} {
		const row = "%s,2025-03-01 %02d:00,2025-03-01 %02d:00\n"
		log := "server,start,end\n" + fmt.Sprintf(row, "c", 1, 5) + fmt.Sprintf(row, "b", b[0], b[1])
		options := netsim.LogOptions{Servers: []string{"a", "b", "c"}, From: "2025-03-01 00:00", Until: "2025-03-01 10:00"}
		source := Source{Log: must(netsim.ReadLog("log.csv", []byte(log), options))}
		e := must(New(t.Context(), must(rules.New(galera, model("servers: [a, b, c]"))), source))
		if got := must(e.Score(t.Context(), quorum.Votes{1, 1, 1})); !near(got.Unavailability, want, 1e-9) || got.Method != netsim.Replay || strings.Contains(got.Summary, "epsilon") {
			t.Errorf("got %+v, want %v, for\n%s", got, want, log)
		}
	}
}

func TestABareTableAnswersOnlySomeRules(t *testing.T) {
	m := model("servers: {a: {}, b: {}, c: {role: witness}}")
	table := Source{Estimate: must(netsim.Partitions(t.Context(), m, netsim.Options{}))}
	if _, err := New(t.Context(), must(rules.New(galera, m)), table); !errors.Is(err, quorum.ErrInvalid) {
		t.Errorf("Galera: got %v, want a refusal", err)
	}
	const p = 1e-3
	got := must(must(New(t.Context(), must(rules.New(rules.Rule{Name: rules.MongoDB}, m)), table)).Score(t.Context(), ones(m)))
	if !near(got.Unavailability, 2*p-p*p, 1e-9) || !near(got.ElectUnavailability, 3*p*p-2*p*p*p, 1e-9) {
		t.Errorf("MongoDB: got %+v", got)
	}
}

// Components that are down a third of the time leave no state to be neglected.
func TestNothingIsLeftOutUpToThePromisedSize(t *testing.T) {
	const figures = "defaults: {server: {mttf: 2h, mttr: 1h}, site: {availability: 1}, link: {availability: 1}}\n"
	m := model(figures + "sites: {a: 20}")
	// With so many expected votes, 14 of the 20 nodes must be up.
	rule := rules.Rule{Name: rules.Corosync, Corosync: rules.CorosyncOptions{ExpectedVotes: 27}}
	var want float64
	for up, ways := 0, 1.0; up < 14; up, ways = up+1, ways*float64(20-up)/float64(up+1) {
		want += ways * math.Pow(2.0/3, float64(up)) * math.Pow(1.0/3, float64(20-up))
	}
	if got := must(evaluator(t, rule, m, netsim.Options{}).Score(t.Context(), ones(m))); got.Method != netsim.Exact || got.Dropped != 0 || !near(got.Unavailability, want, 1e-9) {
		t.Errorf("without memory: got %+v, want %v", got, want)
	}

	m = model(figures + "sites: {a: 10}")
	rule.Corosync = rules.CorosyncOptions{WaitForAll: true}
	// Time passes in cycles: from 10 nodes up until 5 are, and from then until all are again.
	var serving, waiting, toFewer, toMore float64
	for i := range 10 {
		up := float64(10 - i)
		if toFewer = (1 + (10-up)*toFewer) / (up / 2); up > 5 {
			serving += toFewer
		}
		up = float64(i)
		if toMore = (1 + up/2*toMore) / (10 - up); up >= 5 {
			waiting += toMore
		}
	}
	want = waiting / (serving + waiting)
	if got := must(evaluator(t, rule, m, netsim.Options{}).Score(t.Context(), ones(m))); got.Method != netsim.Exact || got.Dropped != 0 || !near(got.Unavailability, want, 1e-7) {
		t.Errorf("with memory: got %+v, want %v", got, want)
	}
}

func TestTheRelaxationNeverHasMoreDowntime(t *testing.T) {
	rng, attained := rand.New(rand.NewPCG(11, 12)), 0
	for i := range naive.Count(400) {
		c := naive.Random(rng, []string{"etcd", "zookeeper", "mongodb", "corosync"}[i%4], 5, 0.2)
		e := evaluator(t, c.Rule, c.Model, netsim.Options{})
		want := must(e.Score(t.Context(), c.Votes)).Unavailability
		relaxed := must(e.Relax(t.Context()))
		got := relaxed.Table.Score(c.Votes).Unavailability
		// Corosync's rings are all that its rule looks at.
		exact := c.Rule.Name == rules.Corosync && e.cluster.NeedsStates()
		if !relaxed.Bounds || got > want+1e-14 || exact && got < want-1e-14 {
			t.Fatalf("got %v, and %v under %s", got, want, c)
		}
		if exact {
			attained++
		}
	}
	if attained < 20 {
		t.Errorf("only %d cases had rings", attained)
	}
}

func TestVotesWithTheSameKeyHaveTheSameDowntime(t *testing.T) {
	rng, merged := rand.New(rand.NewPCG(13, 14)), 0
	for i := range naive.Count(400) {
		c := naive.Random(rng, naive.Kinds[i%len(naive.Kinds)], 0, 0)
		for id, component := range c.Model.Components {
			if component.Kind == netsim.Server || component.Site && rng.IntN(2) == 0 {
				c.Model.Components[id].Failure = netsim.Failure{Down: 0.1, MTTR: float64(1 + rng.IntN(5)/4)}
			}
		}
		e, swapped := evaluator(t, c.Rule, c.Model, netsim.Options{}), slices.Clone(c.Votes)
		a, b := rng.IntN(len(swapped)), rng.IntN(len(swapped))
		c.Votes[a], swapped[a], swapped[b] = c.Votes[b]+1, c.Votes[b], c.Votes[b]+1
		if a == b || e.Key(c.Votes) != e.Key(swapped) {
			continue
		}
		merged++
		if got, want := must(e.Score(t.Context(), swapped)), must(e.Score(t.Context(), c.Votes)); !near(got.Unavailability, want.Unavailability, 1e-8) {
			t.Fatalf("%v has %v, and not %v, under %s", swapped, got.Unavailability, want.Unavailability, c)
		}
	}
	if merged < 15 {
		t.Errorf("only %d pairs were interchangeable", merged)
	}
}

// With the tunnel between a and b cut, b1 reaches only 2 of the 5 votes.
func TestAnElectionThatMayStallIsWarnedOf(t *testing.T) {
	for sites, stalls := range map[string]bool{"{a: 3, b: 1, c: 1}": true, "{a: 1, b: 1, c: 1}": false} {
		m := model("sites: " + sites + "\ndefaults: {server: {availability: 0.999}, site: {availability: 0.9999}, link: {availability: 0.999, transit: false}}")
		got := must(evaluator(t, rules.Rule{Name: rules.ZooKeeper}, m, netsim.Options{}).Score(t.Context(), ones(m)))
		if stalls != near(got.MayStall, 2e-3, 0.01) || stalls != (len(got.Warnings) > 0) {
			t.Errorf("%s: got %+v", sites, got)
		}
	}
}

func TestAShortSimulationIsCautionedAgainst(t *testing.T) {
	m := model("servers: {a: {}, b: {}, c: {role: standby}}\ndefaults: {server: {availability: 0.999}}")
	got := must(evaluator(t, rules.Rule{Name: rules.Etcd}, m, netsim.Options{Method: netsim.Simulate, Duration: 1000, Seed: 1}).Score(t.Context(), ones(m)))
	if !slices.ContainsFunc(got.Warnings, func(warning string) bool { return strings.Contains(warning, "outage") }) {
		t.Errorf("got %+v", got)
	}
}

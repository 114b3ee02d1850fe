package rulesearch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"quorate/backends"
	"quorate/backends/bnb"
	"quorate/formulate"
	"quorate/internal/testkit/naive"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
	"quorate/rules/downtime"
)

func model(text string) *netsim.Model { return must(netsim.ReadModel("test.yaml", []byte(text))) }

var galera = rules.Rule{Name: rules.Galera}

// tryAll returns the least downtime of the votes up to most that are allowed, or +Inf.
func tryAll(t *testing.T, e *downtime.Evaluator, most int64, o Options) float64 {
	c, least := e.Cluster(), math.Inf(1)
	votes := make(quorum.Votes, len(c.Model().Servers()))
	for {
		i := slices.IndexFunc(votes, func(v int64) bool { return v < most })
		if i < 0 {
			return least
		}
		clear(votes[:i])
		votes[i]++
		allowed := o.Requirements.Allows(votes) && (o.Allowed == nil || o.Allowed(votes))
		for server, vote := range c.Fixed() {
			allowed = allowed && votes[server] == vote
		}
		for _, failed := range o.Survive {
			allowed = allowed && c.After(votes, failed).Serves()
		}
		if allowed {
			least = min(least, must(e.Score(t.Context(), votes)).Unavailability)
		}
	}
}

func TestBestAgreesWithTryingAllVotes(t *testing.T) {
	rng, statuses := rand.New(rand.NewPCG(1, 2)), map[backends.Status]int{}
	for i := range naive.Count(260) {
		c := naive.Random(rng, naive.Kinds[i%len(naive.Kinds)], 6, []float64{0.001, 0.1}[i%2])
		n := len(c.Votes)
		o := Options{Requirements: formulate.Requirements{MaxVote: 1 + rng.Int64N(int64(max(1, 6-n)))}, Backend: bnb.Backend{}}
		switch rng.IntN(6) {
		case 0:
			o.Requirements.MaxVoters = 1 + rng.IntN(n)
		case 1:
			o.Requirements.Fixed = []formulate.Fixed{{Server: rng.IntN(n), Votes: rng.Int64N(2)}}
		case 2:
			o.Survive = [][]netsim.ID{{0}, {netsim.ID(rng.IntN(len(c.Model.Components)))}}
		case 3:
			o.Allowed = func(v quorum.Votes) bool { return v[0] >= v[1] }
		}
		e := evaluator(t, c.Rule, c.Model)
		got, want := must(Best(t.Context(), e, o)), tryAll(t, e, o.Requirements.MaxVote, o)
		statuses[got.Status]++
		if math.IsInf(want, 1) != (got.Status == backends.Infeasible) || got.Votes != nil && (got.Status != backends.Optimal || math.Abs(got.Unavailability-want) > 1e-8*want+1e-15) {
			t.Fatalf("got %+v, want %v, with %+v under %s", got, want, o, c)
		}
	}
	if statuses[backends.Infeasible] == 0 || statuses[backends.Optimal] < 100 {
		t.Errorf("the cases are one-sided: %v", statuses)
	}
}

// With no limit on the votes, a proof rests on a bound on their size or on the relaxation.
// Votes up to 6 must never beat what is said to be optimal, nor fall below Least.
func TestProofsWithoutALimitHold(t *testing.T) {
	rng, searches := rand.New(rand.NewPCG(3, 4)), map[string]int{}
	for i := 0; searches[Enumeration]+searches[Relaxation]+searches[LocalSearch] < naive.Count(40); i++ {
		c := naive.Random(rng, []string{"galera", "zookeeper", "groups", "corosync", "mongodb"}[i%5], 5, 0.1)
		if len(c.Votes) > 3 {
			continue
		}
		e := evaluator(t, c.Rule, c.Model)
		got, want := must(Best(t.Context(), e, Options{Backend: bnb.Backend{}})), tryAll(t, e, 6, Options{})
		if searches[got.Search]++; got.Unavailability > want*(1+1e-8)+1e-15 || got.Least > want*(1+1e-8)+1e-15 {
			t.Fatalf("got %+v, but there is %v, under %s", got, want, c)
		}
	}
	if searches[Enumeration] < 20 {
		t.Errorf("few were proved: %v", searches)
	}
}

func TestReductionKeepsEveryScore(t *testing.T) {
	rng, reduced := rand.New(rand.NewPCG(5, 6)), 0
	for i := range naive.Count(600) {
		c := naive.Random(rng, naive.Kinds[i%len(naive.Kinds)], 4, 0.2)
		cluster, failed := must(rules.New(c.Rule, c.Model)), []netsim.ID{netsim.ID(rng.IntN(len(c.Model.Components)))}
		r := formulate.Requirements{Survive: []formulate.Scenario{{Groups: c.Model.Groups(failed)}}}
		table, r, err := Reduce(cluster, must(netsim.Partitions(t.Context(), c.Model, netsim.Options{})).Table, r)
		if !Reduces(cluster) {
			if !errors.Is(err, quorum.ErrInvalid) {
				t.Fatalf("got %v, want a refusal, under %s", err, c)
			}
			continue
		}
		reduced++
		if got, want := table.Score(c.Votes).Unavailability, c.Unavailability(); math.Abs(got-want) > 1e-12 || r.Allows(c.Votes) != cluster.After(c.Votes, failed).Serves() {
			t.Fatalf("got %v, want %v, or the failure of %v is misjudged, under %s", got, want, failed, c)
		}
	}
	if reduced < 80 {
		t.Errorf("only %d cases reduce", reduced)
	}
}

// The textbook's best votes are all on the reliable witnesses, which ZooKeeper could not run on.
func TestRelaxedOptimumCountsOnlyIfAttained(t *testing.T) {
	e := evaluator(t, rules.Rule{Name: rules.ZooKeeper}, model(`
servers: {d1: {}, d2: {}, d3: {}, d4: {}, w: {role: witness, availability: 0.999999}}
defaults: {server: {availability: 0.9}}`))
	got := must(Best(t.Context(), e, Options{Backend: bnb.Backend{}}))
	if want := (1-1e-6)*1e-4 + 1e-6*(1-0.9*0.9*0.9*0.9); got.Status != backends.Optimal || got.Search != Relaxation || !near(got.Unavailability, want, 1e-6) || got.Votes.Voters().Len() != 5 {
		t.Errorf("got %+v, want %v and a vote on each server", got, want)
	}
	got = must(Best(t.Context(), e, Options{Backend: bnb.Backend{}, Requirements: formulate.Requirements{MaxVoters: 3}}))
	if got.Status != backends.Feasible || got.Unavailability < 0.009 || got.Least > 1.02e-4 {
		t.Errorf("with three voters the bound cannot be attained, but got %+v", got)
	}
}

func TestLocalSearchComesCloseToEnumeration(t *testing.T) {
	e := evaluator(t, galera, readModel("five.yaml"))
	proved := must(Best(t.Context(), e, Options{Requirements: formulate.Requirements{MaxVote: 9}}))
	got := must(Best(t.Context(), e, Options{Backend: bnb.Backend{}, Tolerance: 0.3}))
	if proved.Status != backends.Optimal || got.Status != backends.Feasible || got.Unavailability > proved.Unavailability*(1+1e-6) {
		t.Errorf("got %+v, and by enumeration %+v", got, proved)
	}
	if s := got.Simpler; slices.Max(s.Votes) >= slices.Max(got.Votes) || s.Unavailability > 1.3*got.Unavailability {
		t.Errorf("%+v is not simpler than %v within the tolerance", s, got.Votes)
	}
}

func TestTheEndOfTimeKeepsTheBestSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	e := evaluator(t, galera, readModel("five.yaml"))
	got, err := Best(ctx, e, Options{Progress: func(float64, float64) { cancel() }})
	if err != nil || got.Status != backends.Feasible || !near(got.Unavailability, 0.00123532373, 1e-8) {
		t.Errorf("got %+v and %v, want equal votes", got, err)
	}
	if _, err := Best(ctx, evaluator(t, galera, readModel("five.yaml")), Options{}); !errors.Is(err, backends.ErrNoVotes) {
		t.Errorf("with no time at all, got %v", err)
	}
}

func TestCompare(t *testing.T) {
	compare := func(rule rules.Rule, text string) (labels string, variants []Variant) {
		m := model(text)
		variants = must(Compare(t.Context(), must(rules.New(rule, m)), downtime.Source{Model: m}, Options{Backend: bnb.Backend{}}))
		for _, v := range variants {
			labels += fmt.Sprintf("%s %v; ", v.Rule, v.Votes)
		}
		return labels, variants
	}
	corosync := rules.Rule{Name: rules.Corosync}
	labels, variants := compare(corosync, "servers: [a, b]")
	if want := "corosync [2 1]; corosync with auto_tie_breaker [1 1]; corosync with an ffsplit device on qdevice [1 1 0]; "; labels != want {
		t.Fatalf("got %s, want %s", labels, want)
	}
	if device := variants[2]; !device.AddsHost || device.Unavailability > variants[0].Unavailability/100 {
		t.Errorf("a device should save nearly all downtime: %+v", variants)
	}

	// The host of a device is no node once the device is gone.
	corosync.Corosync.Device = &rules.Device{Host: "q", Algorithm: rules.FFSplit}
	if labels, _ = compare(corosync, "servers: {a: {}, b: {}, q: {role: witness}}"); !strings.HasPrefix(labels, "corosync [1 0 0]; corosync with auto_tie_breaker [1 1 0]; ") {
		t.Errorf("got %s", labels)
	}

	if _, variants = compare(rules.Rule{Name: rules.ZooKeeper}, "sites: {x: 1, y: 1, z: 3}"); len(variants) != 2 || len(variants[1].Rule.Groups) != 3 {
		t.Errorf("got %+v, want flat weights and three groups", variants)
	}
	// Today's groups are those of the domains, in another order, and are not searched again.
	m := model("servers: [a, b, c, d]\ndomains: {x: {members: [a, b]}, y: {members: [c]}}")
	today := must(rules.New(rules.Rule{Name: rules.ZooKeeper, Groups: [][]string{{"d"}, {"b", "a"}, {"c"}}}, m))
	variants = must(Compare(t.Context(), today, downtime.Source{Model: m}, Options{Solved: &Result{Search: "earlier"}}))
	if len(variants) != 2 || variants[0].Search == "earlier" || variants[1].Search != "earlier" {
		t.Errorf("got %+v, want flat weights and the earlier result", variants)
	}
	if _, variants = compare(rules.Rule{Name: rules.Corosync}, "servers: [a, b, c, d]"); variants[0].Hazards != nil || len(variants[1].Hazards) != 1 {
		t.Errorf("got %+v, want a hazard in the tie-breaker alone", variants)
	}
	if _, variants = compare(galera, "servers: [a, b]"); variants != nil {
		t.Errorf("Galera has no variants, but got %+v", variants)
	}
}

// BenchmarkSolveGalera searches all weights for 9 servers in 3 sites, every component of
// which is up at least 99.9% of the time.
func BenchmarkSolveGalera(b *testing.B) {
	for _, name := range []string{"alike", "uneven", "tunnels", "stiff", "routed"} {
		b.Run(name, func(b *testing.B) {
			m := readModel("nine-" + name + ".yaml")
			var got *Result
			for b.Loop() {
				got = must(Best(b.Context(), evaluator(b, galera, m), Options{Backend: bnb.Backend{}}))
			}
			equal := must(evaluator(b, galera, m).Score(b.Context(), quorum.EqualVotes(9)))
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.Log(got.Votes, got.Unavailability)
			b.ReportMetric(got.Unavailability/equal.Unavailability, "of-equal-weights'-downtime")
			b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
		})
	}
}

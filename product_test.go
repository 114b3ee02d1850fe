package quorate_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"quorate"
	"quorate/backends"
	"quorate/export"
	"quorate/internal/testkit"
	"quorate/internal/testkit/naive"
	"quorate/quorum"
	"quorate/rules"
)

// everyVotes returns all votes for n servers that are at most a limit, but not all zero.
func everyVotes(n int, most int64) (all []quorum.Votes) {
	for v := make(quorum.Votes, n); ; all = append(all, slices.Clone(v)) {
		i := slices.IndexFunc(v, func(votes int64) bool { return votes < most })
		if i < 0 {
			return all
		}
		clear(v[:i])
		v[i]++
	}
}

// inputOf returns a case as a model that names its rule.
func inputOf(c naive.Case) *quorate.Input {
	if c.Rule.Name != rules.Majority {
		c.Model.Target, c.Model.Options = string(c.Rule.Name), c.Rule.Options()
	}
	return &quorate.Input{Name: "random.yaml", Model: c.Model}
}

// bestByTrial returns the least unavailability of any allowed votes, or +Inf.
func bestByTrial(t *testing.T, in *quorate.Input, options quorate.Options) float64 {
	t.Helper()
	scorer, err := quorate.NewScorer(t.Context(), in, options)
	if err != nil {
		t.Fatal(err)
	}
	best := math.Inf(1)
	for _, v := range everyVotes(len(in.Servers()), options.Requirements.MaxVote) {
		rated, _, _, err := scorer.Score(t.Context(), v)
		if scorer.Rule().Corosync.Device != nil && v.Voters().Len() == 1 && errors.Is(err, quorum.ErrInvalid) {
			continue // only the device's host has a vote
		} else if err != nil {
			t.Fatal(err)
		}
		if rated.Allowed {
			best = min(best, rated.Unavailability)
		}
	}
	return best
}

func TestSolveUnderEachRuleAgreesWithTryingAllVotes(t *testing.T) {
	seen := map[backends.Status]int{}
	for seed := range naive.Count(15 * len(naive.Kinds)) {
		rng := testkit.Rand(seed)
		c := naive.Random(rng, naive.Kinds[seed%len(naive.Kinds)], 4, 0.2)
		in, r := inputOf(c), quorate.Requirements{MaxVote: 1 + rng.Int64N(2), MaxVoters: rng.IntN(2) * 3}
		if rng.IntN(3) == 0 {
			r.Survive = []string{"any-server"}
		}
		options := quorate.Options{Requirements: r, Detail: quorate.WithBaselines}
		got, err := quorate.Solve(t.Context(), in, options)
		if err != nil {
			t.Fatalf("seed %d: %v in %v", seed, err, c)
		}
		seen[got.Status]++
		want := bestByTrial(t, in, options)
		if got.Rule != c.Rule.Name || math.IsInf(want, 1) != (got.Status == backends.Infeasible) {
			t.Fatalf("seed %d, %+v: %s under %s, want %g in %v", seed, r, got.Status, got.Rule, want, c)
		}
		if got.Status == backends.Infeasible {
			continue
		}
		c.Votes = got.Votes.Votes
		if truth := c.Unavailability(); !near(got.Unavailability, truth) || !near(got.Unavailability, want) {
			t.Errorf("seed %d, %+v: got %g, which is truly %g, and the best is %g in %v", seed, r, got.Unavailability, truth, want, c)
		}
	}
	if seen[backends.Optimal] < 100 || seen[backends.Infeasible] < 10 || seen[backends.Feasible] > 0 {
		t.Errorf("the statuses were %v", seen)
	}
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-6*want+1e-14 }

func solveText(t *testing.T, model string, options quorate.Options) *quorate.Result {
	t.Helper()
	r, err := quorate.Solve(t.Context(), readModel(model), options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func hasWarning(warnings []string, text string) bool {
	return slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, text) })
}

func TestTheRequirementsChooseTheRuleBeforeTheModelDoes(t *testing.T) {
	model := serversUp(0.9, 0.9, 0.9) + "target: galera\n"
	for _, c := range []struct {
		given  quorate.Requirements
		rule   rules.Name
		target export.Target
	}{
		{quorate.Requirements{}, rules.Galera, export.Galera},
		{quorate.Requirements{Target: export.Etcd}, rules.Etcd, export.Etcd},
		{quorate.Requirements{Rule: rules.Majority}, rules.Majority, export.Galera},
	} {
		if r := solveText(t, model, quorate.Options{Requirements: c.given}); r.Rule != c.rule || r.Target != c.target {
			t.Errorf("%+v gives the rule %s and the limits of %s", c.given, r.Rule, r.Target)
		}
	}
}

func TestAnUnknownDeviceHostIsAddedButNotListed(t *testing.T) {
	const pair = "defaults: {server: {availability: 0.99}}\nservers: [a, b]\ntarget: corosync\noptions: {device: ffsplit, device_host: q}"
	r := solveText(t, pair, quorate.Options{})
	// Two of the three must be up, and the device is also lost with its site.
	const down, hostDown = 0.01, 1 - 0.99*0.9999
	if want := down*down + 2*down*(1-down)*hostDown; r.Votes.String() != "a=1,b=1" || !near(r.Unavailability, want) || !hasWarning(r.Warnings, `lacks "q"`) {
		t.Errorf("got %v at %g, want %g; warnings: %q", r.Votes, r.Unavailability, want, r.Warnings)
	}
}

func TestTodaysVotesNeedNotLeaveOutTheDeviceHost(t *testing.T) {
	r := solveText(t, "servers: {a: {votes: 1}, b: {}, q: {}}\ntarget: corosync\noptions: {device: ffsplit, device_host: q}", quorate.Options{Tolerance: 0.01})
	if today := r.Baselines.Current; !today.Allowed || today.Votes.String() != "a=1,b=1,q=0" || r.Recommended.Reason != quorate.Keep {
		t.Errorf("today: %+v; recommended: %+v", today, r.Recommended)
	}
}

func labels(r *quorate.Result) (labels []string) {
	for _, a := range r.Alternatives {
		labels = append(labels, a.Label)
	}
	return labels
}

func TestASetupWithARiskOrANewMachineIsShownButNotRecommended(t *testing.T) {
	r := solveText(t, serversUp(0.99, 0.99, 0.99, 0.99), quorate.Options{Requirements: quorate.Requirements{Target: export.Corosync}, Tolerance: 0.01})
	if !slices.Equal(labels(r), []string{"votes", "tie-breaker", "device"}) {
		t.Fatalf("the setups are %q", labels(r))
	}
	tieBreaker, device := r.Alternatives[1], r.Alternatives[2]
	if max(tieBreaker.Unavailability, device.Unavailability) > 0.9*r.Unavailability || tieBreaker.Caution == "" || !device.AddsHost {
		t.Errorf("beside %g, got %+v and %+v", r.Unavailability, tieBreaker, device)
	}
	if r.Recommended.Setup != "" || r.Recommended.Votes.String() != "s1=2,s2=1,s3=1,s4=1" {
		t.Errorf("recommended: %+v", r.Recommended)
	}
}

func TestFlatWeightsAreRecommendedOverGroupsThatDoWorse(t *testing.T) {
	// A group of two is lost with either server, and sites never fail.
	const model = "defaults: {server: {availability: 0.99}, site: {availability: 1}, link: {availability: 1}}\nsites: {a: 2, b: 2, c: 2}\n" +
		"target: zookeeper\noptions: {groups: sites}"
	r := solveText(t, model, quorate.Options{Requirements: quorate.Requirements{MaxVote: 2}, Tolerance: 0.01})
	if rec := r.Recommended; rec.Setup != "flat weights" || len(rec.Rule.Groups) > 0 || rec.Unavailability > r.Unavailability/2 {
		t.Errorf("beside %g, recommended: %+v", r.Unavailability, rec)
	}
}

func TestGaleraWeightsKeepSurvivorsFromTying(t *testing.T) {
	model := serversUp(0.99, 0.99, 0.99) + "target: galera\n"
	free, equal := solveText(t, model, quorate.Options{}), solveText(t, model, quorate.Options{Requirements: quorate.Requirements{MaxVote: 1}})
	if free.Tie != nil || len(equal.Tie) != 2 || free.Unavailability > 0.55*equal.Unavailability {
		t.Errorf("%v at %g can tie as %v, and %v at %g as %v", free.Votes, free.Unavailability, free.Tie, equal.Votes, equal.Unavailability, equal.Tie)
	}
	if cost := free.Cost; cost == nil || cost.Unavailability != 0 {
		t.Errorf("the cost of the product's own limits is %+v", cost)
	}
	if cost := equal.Cost; cost == nil || !near(cost.Unconstrained.Unavailability, free.Unavailability) {
		t.Errorf("the cost of the limit is %+v", cost)
	}
}

func TestAConflictFollowsTheRule(t *testing.T) {
	const psa = "servers: {a: {}, b: {}, arb: {role: witness}}"
	r := quorate.Requirements{Target: export.Etcd, Survive: []string{"any-server"}, MaxVoters: 3}
	if _, got := solveModel(t, psa, r); got.Status != backends.Optimal {
		t.Errorf("etcd: %s", got.Status)
	}
	// Majority writes need both servers with data, unless one has no vote and so cannot take over.
	r.Target = export.MongoDB
	_, got := solveModel(t, psa, r)
	if got.Status != backends.Infeasible || !slices.Equal(got.Conflict.Requirements, []string{"--survive any-server"}) || !got.Conflict.Smallest {
		t.Errorf("MongoDB: %s with %+v", got.Status, got.Conflict)
	}
}

func TestOutsideSolversRefuseARuleThatDoesNotReduce(t *testing.T) {
	options := quorate.Options{Requirements: quorate.Requirements{Target: export.Galera}, Backend: quorate.BackendOptions{Name: "exhaustive"}}
	if _, err := quorate.Solve(t.Context(), readModel(twoSites), options); err == nil || !strings.Contains(err.Error(), "order of failures") {
		t.Errorf("got %v", err)
	}
}

// manyServers returns a model of four sites, each with some servers.
func manyServers(each int) string {
	return fmt.Sprintf("defaults: {server: {availability: 0.995}}\nsites: {a: %d, b: %[1]d, c: %[1]d, d: {servers: %[1]d, availability: 0.999}}", each)
}

func TestManyServersInRoomsAreSolvedWithoutATable(t *testing.T) {
	in := readModel(manyServers(7))
	r, err := quorate.Solve(t.Context(), in, quorate.Options{Tolerance: 0.01, Certify: true})
	if err != nil {
		t.Fatal(err)
	}
	if r.Backend != "rooms" || r.Status != backends.Feasible || r.Gap <= 0 || r.Gap > 1e-3 || r.Certificate != nil || !hasWarning(r.Warnings, "no certificate") {
		t.Errorf("%s gives %s with the gap %g; warnings: %q", r.Backend, r.Status, r.Gap, r.Warnings)
	}
	if rec := r.Recommended; rec.Unavailability > 1.01*r.Unavailability || rec.Votes.Votes.Total() > r.Votes.Votes.Total() {
		t.Errorf("beside %v at %g, recommended: %+v", r.Votes, r.Unavailability, rec)
	}
	e, err := quorate.Evaluate(t.Context(), in, r.Votes.Votes, quorate.EvalOptions{})
	if err != nil || !near(e.Unavailability, r.Unavailability) {
		t.Errorf("the votes are evaluated as %+v and %v, not as %g", e, err, r.Unavailability)
	}
}

func TestVaryFollowsTheRule(t *testing.T) {
	in, votes := readModel(serversUp(0.99, 0.99, 0.99)), quorum.Votes{1, 1, 1}
	for target, loses := range map[export.Target]bool{export.Etcd: false, export.Galera: true} {
		s, err := quorate.Vary(t.Context(), in, votes, 2, quorate.Options{Requirements: quorate.Requirements{Target: target}})
		if err != nil {
			t.Fatal(err)
		}
		if least := s.Variations[len(s.Variations)-1]; (least.Share > 0.3) != loses || (s.Variations[0].Share > 0) != loses {
			t.Errorf("%s: equal votes lose from %g to %g", target, least.Share, s.Variations[0].Share)
		}
	}
}

func TestANearArbiterDoesNotSpeedUpMajorityWrites(t *testing.T) {
	const model = `
sites: {east: [a, arb], west: [b]}
servers: {arb: {role: witness}}
links: [{between: [east, west], rtt: 70ms}]`
	for target, want := range map[export.Target]backends.Status{export.Etcd: backends.Optimal, export.MongoDB: backends.Infeasible} {
		r := quorate.Requirements{Target: target, Fixed: quorate.Assignment{Servers: []string{"a", "b", "arb"}, Votes: quorum.Votes{1, 1, 1}}}
		if _, got := solveModel(t, model, r); (got.Latency.MS == 70) != (target == export.MongoDB) {
			t.Errorf("%s commits in %g ms", target, got.Latency.MS)
		}
		r.MaxLatency = 10 * time.Millisecond
		if _, got := solveModel(t, model, r); got.Status != want {
			t.Errorf("%s within 10 ms: %s", target, got.Status)
		}
	}
}

func TestGroupsAreNotProposedUnderALimitOnLatency(t *testing.T) {
	const model = "defaults: {link: {rtt: 20ms}}\nsites: {a: 3, b: 3, c: 3}\ntarget: zookeeper"
	free := solveText(t, model, quorate.Options{Requirements: quorate.Requirements{MaxVote: 1}})
	limited := solveText(t, model, quorate.Options{Requirements: quorate.Requirements{MaxVote: 1, MaxLatency: 30 * time.Millisecond}})
	if !slices.Contains(labels(free), "a group for each site") || limited.Alternatives != nil {
		t.Errorf("the setups are %q, and under the limit %q", labels(free), labels(limited))
	}
}

func TestAWrongOptionOfTheRuleHasItsLine(t *testing.T) {
	_, err := quorate.Solve(t.Context(), readModel("servers: [a, b]\ntarget: corosync\noptions: {two_nodes: true}"), quorate.Options{})
	if err == nil || !strings.Contains(err.Error(), "cluster.yaml:3") {
		t.Errorf("got %v", err)
	}
}

package rulesearch

import (
	"math/rand/v2"
	"slices"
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

// Without the secondary's vote, majority writes need the primary and the arbiter in place
// of the primary and the secondary, which here is just as likely.
func TestTiesGoToTodaysVotesAndThenToEqualOnes(t *testing.T) {
	e := evaluator(t, rules.Rule{Name: rules.MongoDB}, readModel("arbiter.yaml"))
	for _, c := range []struct{ today, want quorum.Votes }{
		{nil, quorum.Votes{1, 1, 1}},
		{quorum.Votes{0, 1, 1}, quorum.Votes{0, 1, 1}},
		{quorum.Votes{1, 1, 0}, quorum.Votes{1, 1, 1}}, // not allowed
	} {
		o := Options{Requirements: formulate.Requirements{MaxVote: 1}, Starts: []quorum.Votes{c.today}}
		if got := must(Best(t.Context(), e, o)); !slices.Equal(got.Votes, c.want) || got.Status != backends.Optimal {
			t.Errorf("from %v: got %+v, want %v", c.today, got, c.want)
		}
	}
	e = evaluator(t, rules.Rule{Name: rules.Corosync}, readModel("no-transit.yaml"))
	for today, want := range map[[5]int64]quorum.Votes{{7, 7, 7, 7, 7}: {7, 7, 7, 7, 7}, {9, 1, 1, 1, 1}: {1, 1, 1, 1, 1}} {
		if got := must(Best(t.Context(), e, Options{Backend: bnb.Backend{}, Starts: []quorum.Votes{today[:]}})); !slices.Equal(got.Votes, want) {
			t.Errorf("from %v: got %v, want %v", today, got.Votes, want)
		}
	}
}

// The relaxation is called directly, since Best would simply try so few votes.
func TestWhatARelaxationProvesHolds(t *testing.T) {
	rng, proved := rand.New(rand.NewPCG(7, 8)), 0
	for i := range naive.Count(120) {
		c := naive.Random(rng, []string{"etcd", "zookeeper", "corosync", "mongodb"}[i%4], 6, 0.1)
		o := Options{Requirements: formulate.Requirements{MaxVote: 2}, Backend: bnb.Backend{}}
		if i%3 == 0 {
			o.Survive = [][]netsim.ID{{netsim.ID(rng.IntN(len(c.Model.Components)))}}
		}
		e := evaluator(t, c.Rule, c.Model)
		s, agree, err := newSearch(e, o)
		if err != nil || !agree {
			t.Fatal(err, agree)
		}
		must(e.Score(t.Context(), c.Votes))
		must(s.solveRelaxation(t.Context()))
		want, done := tryAll(t, e, 2, o), s.done()
		if s.best.Least > want*(1+1e-8)+1e-15 || done && min(s.best.Unavailability, 1) > want*(1+1e-8)+1e-15 || s.best.Status == backends.Infeasible && want <= 1 {
			t.Fatalf("got %+v, but the best is %v, with %+v under %s", s.best, want, o, c)
		}
		if done && e.Cluster().NeedsStates() {
			proved++
		}
	}
	if proved < 20 {
		t.Errorf("only %d cases were proved on states of the network", proved)
	}
}

// Where a leader must have a vote, the best weights can exceed the textbook's bound, which
// is 3 for five servers. Here every server needs a vote, and the witness outweighs three.
func TestALeaderMayNeedLargerVotes(t *testing.T) {
	for servers, want := range []int64{1, 1, 2, 3, 4, 5, 6, 10} {
		if got := enoughWithLeaders(servers); got != want {
			t.Errorf("%d servers: got %d, want %d", servers, got, want)
		}
	}
	e := evaluator(t, rules.Rule{Name: rules.ZooKeeper}, model(`
servers: {a: {}, b: {}, c: {}, d: {}, w: {role: witness, availability: 1}}
defaults: {server: {availability: 0.9}}`))
	if got := must(Best(t.Context(), e, Options{})); got.Status != backends.Optimal || !near(got.Unavailability, 1e-4, 1e-6) {
		t.Errorf("got %+v, want any one server with data to be enough", got)
	}
}

// Five servers have 81 voting systems that nothing dominates, or 7 if they are alike.
func TestAGroupHasFewChoices(t *testing.T) {
	for figures, want := range map[string]int{"": 7, "servers: {a1: {mttr: 1h}, a2: {mttr: 2h}, a3: {mttr: 3h}, a4: {mttr: 5h}}": 81} {
		m := model("sites: {a: 5, b: 1}\n" + figures)
		s, _, _ := newSearch(evaluator(t, rules.Rule{Name: rules.ZooKeeper, Groups: rules.SiteGroups(m)}, m), Options{})
		if got := len(s.choicesFor(quorum.All(5))); got != want+1 {
			t.Errorf("got %d choices, want %d and that of no weight", got, want)
		}
	}
}

func TestGroupsAreProved(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for range naive.Count(40) {
		c := naive.Random(rng, "groups", 6, 0.1)
		if len(c.Votes) > 4 {
			continue
		}
		e := evaluator(t, c.Rule, c.Model)
		if got, want := must(Best(t.Context(), e, Options{})), tryAll(t, e, 5, Options{}); got.Status != backends.Optimal || got.Unavailability > want*(1+1e-8)+1e-15 {
			t.Fatalf("got %+v, want %v, under %s", got, want, c)
		}
	}
}

// The witness should decide its group alone, but the others need a weight in order to lead.
func TestAGroupKeepsItsLeaders(t *testing.T) {
	m := model("servers: {a: {}, b: {}, w: {role: witness, availability: 1}, x: {role: witness, availability: 0.5}}")
	e := evaluator(t, rules.Rule{Name: rules.ZooKeeper, Groups: [][]string{{"a", "b", "w"}, {"x"}}}, m)
	s, _, _ := newSearch(e, Options{})
	if choices := s.choicesFor(quorum.All(3)); !slices.ContainsFunc(choices, func(v quorum.Votes) bool { return slices.Equal(v, quorum.Votes{1, 1, 3, 0}) }) {
		t.Errorf("the choices are %v", choices)
	}
}

func TestAGapShortensTheSearch(t *testing.T) {
	m := readModel("five.yaml")
	var work []int64
	var found []float64
	for _, gap := range []float64{0, 0.05} {
		s, _, _ := newSearch(evaluator(t, galera, m), Options{Backend: bnb.Backend{}, Gap: gap})
		s.work /= 8
		if err := s.find(t.Context()); err != nil {
			t.Fatal(err)
		}
		work, found = append(work, s.screen.Work), append(found, s.best.Unavailability)
	}
	if 2*work[1] > work[0] || found[1] > 1.05*found[0] {
		t.Errorf("the work is %v, and the downtime %v", work, found)
	}
}

// One server with data and the arbiter would be up just as often as both production servers,
// but could never fail over.
func TestMongoDBKeepsASecondCopyAndTriesWithoutItsArbiter(t *testing.T) {
	m := model(`
servers: {prod1: {}, prod2: {}, dr1: {}, arb: {role: witness}}
domains: {prod: {members: [prod1, prod2]}, dr: {members: [dr1, arb]}}`)
	o := Options{Requirements: formulate.Requirements{MaxVote: 1}}
	variants := must(Compare(t.Context(), must(rules.New(rules.Rule{Name: rules.MongoDB}, m)), downtime.Source{Model: m}, o))
	if len(variants) != 2 || !slices.Equal(variants[0].Votes, quorum.Votes{1, 1, 0, 1}) || !slices.Equal(variants[1].Votes, quorum.Votes{1, 1, 1, 0}) ||
		variants[1].Unavailability > variants[0].Unavailability/10 || m.WithRole(netsim.Witness) == 0 {
		t.Errorf("got %+v", variants)
	}
}

func TestCoarseFiguresProveOnlyABound(t *testing.T) {
	e := evaluator(t, rules.Rule{Name: rules.Galera}, readModel("nine-routed.yaml"))
	got := must(Best(t.Context(), e, Options{Requirements: formulate.Requirements{MaxVote: 1}}))
	if got.Search != Enumeration || got.Status != backends.Feasible || got.Least != got.Unavailability-2*got.Dropped || got.Least < 0.95*got.Unavailability {
		t.Errorf("got %+v", got)
	}
}

package quorate_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"quorate"
	"quorate/backends"
	"quorate/export"
	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

func solveModel(t *testing.T, model string, r quorate.Requirements) (*quorate.Input, *quorate.Result) {
	t.Helper()
	in, err := quorate.Read("model.yaml", strings.NewReader(model), quorate.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	result, err := quorate.Solve(t.Context(), in, quorate.Options{Requirements: r})
	if err != nil {
		t.Fatal(err)
	}
	return in, result
}

// serversUp returns a model of servers s1, s2... on a perfect network.
func serversUp(availabilities ...float64) string {
	model := "servers:\n"
	for i, a := range availabilities {
		model += fmt.Sprintf("  s%d: {availability: %g}\n", i+1, a)
	}
	return model
}

// sites returns a model of sites with the given numbers of servers, and no figures.
func sites(sizes ...int) string {
	servers, domains := "servers:\n", "domains:\n"
	for site, size := range sizes {
		var members []string
		for i := range size {
			members = append(members, fmt.Sprintf("%c%d", 'a'+site, i+1))
			servers += "  " + members[i] + ": {}\n"
		}
		domains += fmt.Sprintf("  site-%c: {members: [%s]}\n", 'a'+site, strings.Join(members, ", "))
	}
	return servers + domains
}

var anySite = quorate.Requirements{Survive: []string{"any-domain"}}

func TestServersThatAreUsuallyOffGetNoVote(t *testing.T) {
	_, r := solveModel(t, serversUp(0.999, 0.999, 0.999, 0.2, 0.2), quorate.Requirements{})
	if !slices.Equal(r.Votes.Votes, quorum.Votes{1, 1, 1, 0, 0}) || math.Abs(r.Unavailability-2.998e-6) > 1e-15 {
		t.Errorf("got %v with the unavailability %g", r.Votes, r.Unavailability)
	}
}

func TestTwoSitesCannotSurviveEither(t *testing.T) {
	for _, model := range []string{sites(3, 2), sites(3, 3)} {
		_, r := solveModel(t, model, anySite)
		if r.Status != backends.Infeasible {
			t.Fatalf("got %s with %v", r.Status, r.Votes)
		}
		if c := r.Conflict; !strings.Contains(c.Reason, "share no server") || !strings.Contains(strings.Join(c.Remedies, "\n"), "third site") {
			t.Errorf("got %+v", c)
		}
	}
}

func TestAnySiteLeavesOutOtherDomains(t *testing.T) {
	const model = "sites: {a: 1, b: 1, c: 1}\ndomains: {grid: {members: [a, b, c]}}"
	for what, want := range map[string]backends.Status{"any-site": backends.Optimal, "any-domain": backends.Infeasible} {
		if _, r := solveModel(t, model, quorate.Requirements{Survive: []string{what}}); r.Status != want {
			t.Errorf("%s: %s", what, r.Status)
		}
	}
	if _, r := solveModel(t, sites(2, 2), quorate.Requirements{Survive: []string{"any-site"}}); r.Status != backends.Infeasible {
		t.Errorf("two domains, and no sites: %s", r.Status)
	}
}

func TestAWitnessHelpsOnlyInAThirdSite(t *testing.T) {
	for model, want := range map[string]backends.Status{sites(2, 2, 1): backends.Optimal, sites(3, 2): backends.Infeasible, sites(2, 3): backends.Infeasible} {
		if _, r := solveModel(t, model, anySite); r.Status != want {
			t.Errorf("got %s, want %s, for:\n%s", r.Status, want, model)
		}
	}
}

func TestThreeVotersBeatFour(t *testing.T) {
	_, r := solveModel(t, serversUp(0.99, 0.99, 0.99, 0.99), quorate.Requirements{MaxVote: 1})
	four := r.Estimate.Table.Score(quorum.Votes{1, 1, 1, 1}).Unavailability
	if r.Votes.Votes.Total() != 3 || math.Abs(r.Unavailability-2.98e-4) > 1e-15 || math.Abs(four-5.9203e-4) > 1e-15 {
		t.Errorf("got %v with the unavailability %g, and %g for four voters", r.Votes, r.Unavailability, four)
	}
}

func TestNoSiteHoldsHalfOfSevenVoters(t *testing.T) {
	_, r := solveModel(t, sites(3, 3, 6), quorate.Requirements{Target: export.MongoDB, Survive: anySite.Survive})
	v := r.Votes.Votes
	if r.Status != backends.Optimal || v.Total() > 7 || slices.Max(v) > 1 || 2*max(v[:3].Total(), v[3:6].Total(), v[6:].Total()) >= v.Total() {
		t.Errorf("got %s with %v", r.Status, r.Votes)
	}
}

func TestNineNodesWithinGalerasLimitsNeverSplitInHalves(t *testing.T) {
	for _, model := range []string{sites(3, 3, 3), sites(5, 4), serversUp(0.9999, 0.999, 0.997, 0.99, 0.98, 0.95, 0.93, 0.9, 0.8)} {
		_, r := solveModel(t, model, quorate.Requirements{Target: export.Galera, Rule: rules.Majority})
		if v := r.Votes.Votes; r.Status != backends.Optimal || slices.Max(v) > 254 || v.Total()%2 == 0 {
			t.Errorf("got %s with %v", r.Status, r.Votes)
		}
	}
}

func TestConflictIsSmallestAndHasARemedy(t *testing.T) {
	r := quorate.Requirements{MaxVote: 3, MaxVoters: 4, Survive: []string{"any-server", "servers:2"}}
	_, result := solveModel(t, sites(3, 3), r)
	c := result.Conflict
	if c == nil || !c.Smallest || !slices.Equal(c.Requirements, []string{"--max-voters 4", "--survive servers:2"}) ||
		!slices.Contains(c.Remedies, "use --max-voters 5 in place of --max-voters 4") {
		t.Errorf("got %+v", c)
	}
}

func TestRequirementsHaveACost(t *testing.T) {
	_, r := solveModel(t, serversUp(0.9999, 0.9, 0.9), quorate.Requirements{Survive: []string{"any-server"}})
	want := 0.01 + 0.0001*2*0.9*0.1 - 0.0001 // a majority of three, less the monarchy
	if c := r.Cost; c == nil || !c.Proved || math.Abs(c.Unavailability-want) > 1e-15 {
		t.Errorf("got %+v, want a cost of %g", c, want)
	}
}

// randomCase returns a small network with domains, and requirements with a limit on
// votes, together with every failure that they ask to survive.
func randomCase(t *testing.T, rng *rand.Rand) (model string, r quorate.Requirements, failures func(*netsim.Model) [][]netsim.ID) {
	text, err := netsim.Generate(netsim.Recipe{Routers: 3 + rng.IntN(2), Servers: 3 + rng.IntN(3), Spread: 10, Seed: rng.Uint64()})
	if err != nil {
		t.Fatal(err)
	}
	model = string(text) + fmt.Sprintf("domains:\n  d1: {members: [s1, s%d]}\n  d2: {members: [s3]}\n", 2+rng.IntN(2))
	r = quorate.Requirements{MaxVote: 1 + rng.Int64N(3), MaxVoters: rng.IntN(5)}
	if rng.IntN(3) == 0 {
		r.Fixed = quorate.Assignment{Servers: []string{"s2"}, Votes: quorum.Votes{rng.Int64N(3)}}
	}
	var kinds []netsim.Kind
	for _, kind := range []netsim.Kind{netsim.Server, netsim.Router, netsim.Link, netsim.Domain} {
		if rng.IntN(4) == 0 {
			kinds, r.Survive = append(kinds, kind), append(r.Survive, "any-"+kind.String())
		}
	}
	return model, r, func(m *netsim.Model) (failures [][]netsim.ID) {
		for _, kind := range kinds {
			for _, id := range m.OfKind(kind) {
				failures = append(failures, []netsim.ID{id})
			}
		}
		return failures
	}
}

// bruteForce returns the least unavailability of any votes within r, or +Inf.
func bruteForce(m *netsim.Model, table *quorum.Table, r quorate.Requirements, failures [][]netsim.ID) float64 {
	best, n := math.Inf(1), len(table.Servers)
	for code := int64(1); code < int64(math.Pow(float64(r.MaxVote+1), float64(n))); code++ {
		v := make(quorum.Votes, n)
		for i, rest := 0, code; i < n; i, rest = i+1, rest/(r.MaxVote+1) {
			v[i] = rest % (r.MaxVote + 1)
		}
		allowed := (r.MaxVoters == 0 || v.Voters().Len() <= r.MaxVoters) && (r.Fixed.Votes == nil || v[1] == r.Fixed.Votes[0])
		for _, failed := range failures {
			allowed = allowed && slices.ContainsFunc(m.Groups(failed), v.Wins)
		}
		if allowed {
			best = min(best, table.Score(v).Unavailability)
		}
	}
	return best
}

func TestConstrainedOptimaAgreeWithBruteForce(t *testing.T) {
	seen := map[backends.Status]int{}
	for seed := range 200 {
		model, r, failures := randomCase(t, testkit.Rand(seed))
		in, got := solveModel(t, model, r)
		want := bruteForce(in.Model, got.Estimate.Table, r, failures(in.Model))
		seen[got.Status]++
		if math.IsInf(want, 1) != (got.Status == backends.Infeasible) || got.Status == backends.Optimal && math.Abs(got.Unavailability-want) > 1e-15 {
			t.Errorf("seed %d, %+v: %s at %g, want %g", seed, r, got.Status, got.Unavailability, want)
		}
	}
	if seen[backends.Optimal] < 30 || seen[backends.Infeasible] < 30 || seen[backends.Feasible] > 0 {
		t.Errorf("the statuses were %v", seen)
	}
}

package netsim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"quorate/internal/testkit"
	"quorate/netsim/internal/frontier"
	"quorate/quorum"
)

func TestExactAgreesWithBruteForce(t *testing.T) {
	for seed := range 1000 {
		m := randomModel(testkit.Rand(seed), 2+seed%4)
		wantSameTable(t, fmt.Sprint("seed ", seed), estimateOf(t, m, Options{Method: Exact}).Table, bruteForce(m), 1e-13)
	}
}

func TestExactMatchesAnIndependentProgram(t *testing.T) {
	for _, name := range []string{"abilene-5", "geant-9", "cogent-7"} {
		path := testkit.Shared(t, "models", name)
		data, err := os.ReadFile(path + ".csv")
		if err != nil {
			t.Fatal(err)
		}
		want, err := ReadTable(name, data)
		if err != nil {
			t.Fatal(err)
		}
		got := estimateOf(t, modelAt(t, path+".yaml"), Options{})
		for s := range want.Table.All() + 1 {
			if difference := math.Abs(got.Table.P(s) - want.Table.P(s)); difference > 1e-12 || got.Method != Exact {
				t.Fatalf("%s: P(%b) by the method %s is off by %g", name, s, got.Method, difference)
			}
		}
	}
}

const perfectNodes = "defaults: {server: {availability: 1}, router: {availability: 1}, link: {availability: 0.9}}\n"

// gridModel has servers in two opposite corners.
func gridModel(side int) string {
	var routers, links []string
	for i := range side * side {
		routers = append(routers, fmt.Sprint(i))
		if i%side > 0 {
			links = append(links, fmt.Sprintf("[%d, %d]", i-1, i))
		}
		if i >= side {
			links = append(links, fmt.Sprintf("[%d, %d]", i-side, i))
		}
	}
	last := len(routers) - 1
	return fmt.Sprintf("servers: [0, %d]\nrouters: [%s]\nlinks: [%s]", last, strings.Join(routers[1:last], ","), strings.Join(links, ","))
}

func TestExactMatchesPublishedReliabilities(t *testing.T) {
	for network, want := range map[string]float64{
		"servers: [s, t]\nrouters: [a, b]\nlinks: [[s, a], [s, b], [a, b], [a, t], [b, t]]": 0.97848,
		gridModel(5): 0.9755565895,
		gridModel(6): 0.9756449953,
	} {
		if got := estimateOf(t, modelOf(t, perfectNodes+network), Options{}).Table.P(3); math.Abs(got-want) > 5e-11 {
			t.Errorf("got %.12f, want %.10f", got, want)
		}
	}
}

// sitesModel has fully meshed sites of equal servers, each site a domain.
func sitesModel(sites, each int, availability string) string {
	text := "defaults: {server: {availability: " + availability + "}}\n"
	var routers, servers, domains string
	for i := range sites {
		var earlier, members string
		for j := range i {
			earlier += fmt.Sprintf("r%d, ", j)
		}
		for j := range each {
			servers += fmt.Sprintf("  s%d-%d: {attach: r%[1]d}\n", i, j)
			members += fmt.Sprintf(", s%d-%d", i, j)
		}
		routers += fmt.Sprintf("  r%d: {attach: [%s]}\n", i, earlier)
		domains += fmt.Sprintf("  d%d: {members: [r%[1]d%s]}\n", i, members)
	}
	return text + "routers:\n" + routers + "servers:\n" + servers + "domains:\n" + domains
}

func TestExactTreatsInterchangeableServersAlike(t *testing.T) {
	e := estimateOf(t, modelOf(t, sitesModel(3, 5, "0.99")), Options{})
	if len(e.Table.Groups) != 1<<15-1 || e.Dropped != 0 {
		t.Fatalf("got %d groups and dropped %g, want them all", len(e.Table.Groups), e.Dropped)
	}
	for _, g := range e.Table.Groups {
		// The sites move round by one, and each one's servers move to its front.
		twin := quorum.All((g.Set >> 10).Len()) | quorum.All((g.Set&31).Len())<<5 | quorum.All((g.Set>>5&31).Len())<<10
		if !near(e.Table.P(twin), g.P, 3e-16) {
			t.Fatalf("P(%b) = %g, but P(%b) = %g", g.Set, g.P, twin, e.Table.P(twin))
		}
	}
}

func TestExactKeepsTinyUnavailabilities(t *testing.T) {
	// However large the network, a monarchy is down exactly when its king is.
	m := generated(t, Recipe{Routers: 20, Servers: 6})
	m.Components[0].Failure.Down = 1e-12
	if got := estimateOf(t, m, Options{}).Table.Score(quorum.Monarchy(6, 0)).Unavailability; math.Abs(got-1e-12) > 1.2e-16 {
		t.Errorf("got %g, want 1e-12", got)
	}
}

func TestDroppedMassBoundsTheError(t *testing.T) {
	var dropping int
	for seed := range 200 {
		rng := testkit.Rand(seed)
		m := randomModel(rng, 8)
		budget := frontier.Budget{Patterns: 2 + rng.IntN(30), Entries: 4 + rng.IntN(100), Dropped: math.Inf(1), Work: math.MaxInt64}
		result, err := frontier.Sweep(t.Context(), frontierGraph(m.Graph().simplified()), budget)
		if err != nil {
			t.Fatal(err)
		}
		got, want := exactEstimate(m, result).Table, estimateOf(t, m, Options{}).Table
		votes := make(quorum.Votes, len(got.Servers))
		for i := range votes {
			votes[i] = rng.Int64N(5)
		}
		if missing := want.Score(votes).Availability - got.Score(votes).Availability; missing < -roundingError || missing > result.Dropped+roundingError {
			t.Fatalf("seed %d: %g is missing, and %g was dropped", seed, missing, result.Dropped)
		}
		// The probability that one server is in some group is bounded likewise, and
		// shows a loss that the votes can hide.
		for server := range got.Servers {
			if missing := want.Alive(server).Availability - got.Alive(server).Availability; missing > result.Dropped+roundingError {
				t.Fatalf("seed %d: server %d is missing %g, and %g was dropped", seed, server, missing, result.Dropped)
			}
		}
		if result.Dropped > 0 {
			dropping++
		}
	}
	if dropping < 50 {
		t.Errorf("only %d sweeps dropped anything", dropping)
	}
}

func TestExactTakesManyReliableServers(t *testing.T) {
	const n, down = 64, 1e-6
	e := estimateOf(t, modelOf(t, "defaults: {server: {availability: 0.999999}}\nservers: ["+strings.Join(testkit.Names(n), ",")+"]"), Options{})
	want := distuv.Binomial{N: n, P: down}.Prob(2) / (n * (n - 1) / 2)
	if got := e.Table.P(quorum.All(n).Without(0).Without(63)); e.Method != Exact || e.Dropped > roundingError || !near(got, want, 1e-10) {
		t.Errorf("got %g by the method %s, dropping %g; want %g", got, e.Method, e.Dropped, want)
	}
}

func TestAutoSamplesWhatDoesNotFit(t *testing.T) {
	m := generated(t, Recipe{Routers: 200, Servers: 3, Links: 10, Units: "seconds"})
	if e := estimateOf(t, m, Options{}); e.Method != Sample || !strings.Contains(e.Summary, "too large") {
		t.Errorf("got the method %s: %s", e.Method, e.Summary)
	}
	if _, err := Partitions(t.Context(), m, Options{Method: Exact}); !errors.Is(err, frontier.ErrTooLarge) {
		t.Errorf("got %v, want %v", err, frontier.ErrTooLarge)
	}
}

func TestEveryMethodStopsWhenAsked(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range []Method{Auto, Exact, Simulate, Sample} {
		if _, err := Partitions(ctx, exampleModel(t, "three-sites.yaml"), Options{Method: method}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", method, err)
		}
	}
}

package rooms

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"quorate/backends/bnb"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

// roomsModel returns meshed rooms of the given sizes, written as sites or as routers in
// domains. Servers are down for up to the given fraction of the time.
func roomsModel(tb testing.TB, rng *rand.Rand, sites bool, worst float64, sizes ...int) *netsim.Model {
	tb.Helper()
	var servers, routers, domains, earlier []string
	for i, size := range sizes {
		var names []string
		for j := range size {
			attach := fmt.Sprintf("attach: r%d, ", i)
			if sites {
				attach = ""
			}
			names = append(names, fmt.Sprintf("s%d-%d", i, j))
			servers = append(servers, fmt.Sprintf("%s: {%savailability: %g}", names[j], attach, 1-worst*(0.1+0.9*rng.Float64())))
		}
		members := fmt.Sprintf("members: [r%d, ", i)
		if sites {
			members = "servers: ["
		}
		domains = append(domains, fmt.Sprintf("d%d: {%s%s], availability: %g}", i, members, strings.Join(names, ", "), 1-worst*(0.01+0.09*rng.Float64())))
		routers = append(routers, fmt.Sprintf("r%d: {attach: [%s]}", i, strings.Join(earlier, ", ")))
		earlier = append(earlier, fmt.Sprint("r", i))
	}
	text := "servers: {" + strings.Join(servers, ", ") + "}\n"
	if sites {
		text += "sites: {" + strings.Join(domains, ", ") + "}"
	} else {
		text += "routers: {" + strings.Join(routers, ", ") + "}\ndomains: {" + strings.Join(domains, ", ") + "}"
	}
	m, err := netsim.ReadModel("rooms.yaml", []byte(text))
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

// checkedSolve solves a small model, and compares the result with the optimum on its table.
func checkedSolve(t *testing.T, seed int, m *netsim.Model, r formulate.Requirements) *Result {
	t.Helper()
	got, err := solve(t.Context(), m, Options{Requirements: r, Backend: bnb.Backend{}, Tolerance: 0.01}, 1)
	if err != nil {
		t.Fatal(err)
	} else if got == nil {
		return nil
	}
	est, err := netsim.Partitions(t.Context(), m, netsim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p, err := formulate.New(est.Table, r)
	if err != nil {
		t.Fatal(err)
	}
	best, err := bnb.Backend{}.Solve(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	optimum, slack := est.Table.Score(best.Votes).Unavailability, got.Dropped+1e-15
	if got.Least > optimum+slack || got.Proved && got.Gap() != 0 || !r.Allows(got.Votes) || !r.Allows(got.Simpler.Votes) ||
		math.Abs(est.Table.Score(got.Votes).Unavailability-got.Unavailability) > slack ||
		got.Simpler.Unavailability > 1.01*got.Unavailability || math.Abs(got.Estimate.Table.P(p.Table.All())-est.Table.P(p.Table.All())) > 1e-15 {
		t.Fatalf("seed %d: got %+v; the optimum is %v, at %g", seed, got, best.Votes, optimum)
	}
	return got
}

// withAnyFigures lets routers and links fail as much as servers, which often favours a king.
func withAnyFigures(rng *rand.Rand, m *netsim.Model) *netsim.Model {
	return m.WithDown(func(netsim.ID) float64 { return 0.2 * math.Pow(rng.Float64(), 4) })
}

func TestTheOptimumLiesBetweenTheBoundAndTheVotes(t *testing.T) {
	var solved int
	for seed := range 150 {
		rng := testkit.Rand(seed)
		m := roomsModel(t, rng, seed%2 == 0, math.Pow(10, -0.5-2*rng.Float64()), 1+rng.IntN(3), 1+rng.IntN(3), 1+rng.IntN(2))
		if seed%3 == 0 {
			m = withAnyFigures(rng, m)
		}
		var r formulate.Requirements
		switch n := len(m.Servers()); seed % 5 {
		case 1:
			r.MaxVote = 1 + rng.Int64N(2)
		case 2:
			r.Fixed = []formulate.Fixed{{Server: rng.IntN(n), Votes: rng.Int64N(2)}}
		case 3:
			r.Survive = []formulate.Scenario{{Groups: m.Groups([]netsim.ID{netsim.ID(rng.IntN(len(m.Components)))})}}
		case 4:
			m.Components[rng.IntN(n+1)].Demand = 1
		}
		if checkedSolve(t, seed, m, r) != nil {
			solved++
		}
	}
	if solved < 125 {
		t.Errorf("only %d were solved", solved)
	}
}

func TestAChoiceOfVotersIsTheOptimum(t *testing.T) {
	var proved int
	for seed := range 150 {
		rng := testkit.Rand(seed)
		m := withAnyFigures(rng, roomsModel(t, rng, seed%4 == 0, 0.1, 3, 3, 1))
		r := formulate.Requirements{MaxVoters: 1 + rng.IntN(4), MaxVote: rng.Int64N(3)}
		survive := func(failed ...netsim.ID) { r.Survive = append(r.Survive, formulate.Scenario{Groups: m.Groups(failed)}) }
		switch seed % 5 {
		case 1:
			for _, server := range m.OfKind(netsim.Server) {
				survive(server)
			}
		case 2:
			survive(netsim.ID(rng.IntN(3)), netsim.ID(3+rng.IntN(4)))
		case 3:
			m.Components[7].Demand = 1
		}
		if got := checkedSolve(t, seed, m, r); got != nil && got.Proved {
			proved++
		}
	}
	if proved < 90 {
		t.Errorf("only %d were proved", proved)
	}
}

func TestManyServersComeCloseToTheBound(t *testing.T) {
	m := roomsModel(t, testkit.Rand(1), true, 0.01, 16, 16, 16, 16)
	got, err := Solve(t.Context(), m, Options{Backend: bnb.Backend{}, Gap: 1e-3, Starts: []quorum.Votes{quorum.EqualVotes(64)}})
	if err != nil || got == nil || got.Gap() > 1e-3 {
		t.Fatalf("got %+v, %v", got, err)
	}
}

func TestTwoRoomsBehindRoutersComeCloseToTheBound(t *testing.T) {
	got, err := Solve(t.Context(), roomsModel(t, testkit.Rand(1), false, 0.01, 12, 12), Options{Backend: bnb.Backend{}})
	if err != nil || got == nil || got.Gap() > 1e-4 {
		t.Fatalf("got %+v, %v", got, err)
	}
}

func TestAFewVotersAmongManyServersAreProved(t *testing.T) {
	r := formulate.Requirements{MaxVote: 1, MaxVoters: 7}
	got, err := Solve(t.Context(), roomsModel(t, testkit.Rand(1), true, 0.01, 10, 10, 10), Options{Requirements: r, Backend: bnb.Backend{}})
	if err != nil || got == nil || !got.Proved || got.Votes.Total() != 7 {
		t.Fatalf("got %+v, %v", got, err)
	}
}

func TestOtherModelsAreLeftToTheTable(t *testing.T) {
	rng := testkit.Rand(1)
	for name, m := range map[string]*netsim.Model{
		"few servers": roomsModel(t, rng, true, 0.01, 5, 5, 5),
		"many rooms":  roomsModel(t, rng, true, 0.01, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2),
		"a weak bound": roomsModel(t, rng, true, 0.01, 8, 8, 8).WithDown(func(id netsim.ID) float64 {
			if id < 24 {
				return 0.2
			}
			return 1e-5
		}),
	} {
		if got, err := Solve(t.Context(), m, Options{Backend: bnb.Backend{}}); got != nil || err != nil {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

// BenchmarkSolve reports the gap that the search ends with, in percent.
func BenchmarkSolve(b *testing.B) {
	for _, each := range []int{8, 16} {
		b.Run(fmt.Sprintf("4x%d", each), func(b *testing.B) {
			m := roomsModel(b, testkit.Rand(1), false, 0.01, each, each, each, each)
			for b.Loop() {
				got, err := solve(b.Context(), m, Options{Backend: bnb.Backend{}}, closeGap)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(100*got.Gap(), "%gap")
			}
		})
	}
}

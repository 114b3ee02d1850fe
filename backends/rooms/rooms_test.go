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

func TestTheOptimumLiesBetweenTheBoundAndTheVotes(t *testing.T) {
	var solved int
	for seed := range 120 {
		rng := testkit.Rand(seed)
		m := roomsModel(t, rng, seed%2 == 0, math.Pow(10, -0.5-2*rng.Float64()), 1+rng.IntN(3), 1+rng.IntN(3), 1+rng.IntN(2))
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
		got, err := solve(t.Context(), m, Options{Requirements: r, Backend: bnb.Backend{}, Tolerance: 0.01}, 1)
		if err != nil {
			t.Fatal(err)
		} else if got == nil {
			continue
		}
		solved++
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
		if optimum := est.Table.Score(best.Votes).Unavailability; got.Least > optimum || !r.Allows(got.Votes) || !r.Allows(got.Simpler.Votes) ||
			math.Abs(est.Table.Score(got.Votes).Unavailability-got.Unavailability) > got.Dropped+1e-15 ||
			got.Simpler.Unavailability > 1.01*got.Unavailability || math.Abs(got.Estimate.Table.P(p.Table.All())-est.Table.P(p.Table.All())) > 1e-15 {
			t.Fatalf("seed %d: got %+v; the optimum is %v, at %g", seed, got, best.Votes, optimum)
		}
	}
	if solved < 100 {
		t.Errorf("only %d were solved", solved)
	}
}

func TestManyServersComeCloseToTheBound(t *testing.T) {
	m := roomsModel(t, testkit.Rand(1), true, 0.01, 16, 16, 16, 16)
	got, err := Solve(t.Context(), m, Options{Backend: bnb.Backend{}, Gap: 1e-3, Starts: []quorum.Votes{quorum.EqualVotes(64)}})
	if err != nil || got == nil || got.Gap() > 1e-3 {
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

package netsim

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"quorate/internal/testkit"
	"quorate/netsim/internal/frontier"
	"quorate/quorum"
)

func raterOf(tb testing.TB, m *Model) *Rater {
	tb.Helper()
	r, err := NewRater(m)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func randomVotes(rng *rand.Rand, m *Model) quorum.Votes {
	v, most := make(quorum.Votes, len(m.Servers())), []int64{2, 5, quorum.MaxVote}[rng.IntN(3)]
	for i := range v {
		v[i] = rng.Int64N(most)
	}
	v[rng.IntN(len(v))]++
	return v
}

func TestRaterAgreesWithTheTable(t *testing.T) {
	for seed := range 600 {
		rng := testkit.Rand(seed)
		m := randomModel(rng, 2+seed%6)
		table, r := estimateOf(t, m, Options{Method: Exact}).Table, raterOf(t, m)
		for range 2 {
			v := randomVotes(rng, m)
			got, err := r.Rate(t.Context(), v)
			if want := table.Score(v); err != nil || math.Abs(got.Unavailability-want.Unavailability) > 1e-15 || math.Abs(got.Availability-want.Availability) > 1e-15 {
				t.Fatalf("seed %d, %v: got %+v, %v; want %+v", seed, v, got, err, want)
			}
		}
		alive, err := r.Alive(t.Context())
		for i := range table.Servers {
			if err != nil || math.Abs(alive.Alive(i).Availability-table.Alive(i).Availability) > 1e-14 {
				t.Fatalf("seed %d: got %v, %v", seed, alive, err)
			}
		}
	}
}

func TestSavingsAreThoseOfAPerfectComponent(t *testing.T) {
	for seed := range 300 {
		rng := testkit.Rand(seed)
		m := randomModel(rng, 2+seed%6)
		v := randomVotes(rng, m)
		savings, _, err := raterOf(t, m).Savings(t.Context(), v)
		if err != nil {
			t.Fatal(err)
		}
		down := estimateOf(t, m, Options{}).Table.Score(v).Unavailability
		for id, got := range savings {
			perfect := m.WithDown(func(other ID) float64 {
				if other == ID(id) {
					return 0
				}
				return m.Components[other].Failure.Down
			})
			if want := down - estimateOf(t, perfect, Options{}).Table.Score(v).Unavailability; math.Abs(got-want) > 1e-14 {
				t.Fatalf("seed %d: %s saves %g, want %g", seed, m.Components[id].Name, got, want)
			}
		}
	}
}

func TestDroppedMassBoundsTheErrorOfATally(t *testing.T) {
	var dropping int
	for seed := range 200 {
		rng := testkit.Rand(seed)
		m := randomModel(rng, 8)
		v := randomVotes(rng, m)
		budget := frontier.Budget{Patterns: 2 + rng.IntN(30), Entries: 4 + rng.IntN(30), Dropped: math.Inf(1), Work: math.MaxInt64}
		tally, err := frontier.NewTally(t.Context(), frontierGraph(m.Graph().simplified()), budget)
		if err != nil {
			t.Fatal(err)
		}
		got, err := tally.Chance(t.Context(), v, 1e-3*rng.Float64())
		excess := got.Unavailability - estimateOf(t, m, Options{}).Table.Score(v).Unavailability
		if err != nil || excess < -roundingError || excess > got.Dropped+roundingError {
			t.Fatalf("seed %d: got %+v, %v, which is %g too high", seed, got, err, excess)
		}
		if excess > 1e-9 {
			dropping++
		}
	}
	if dropping < 30 {
		t.Errorf("only %d sweeps lost anything", dropping)
	}
}

func TestRaterTakes63Servers(t *testing.T) {
	m := modelOf(t, "defaults: {server: {availability: 0.9}}\nservers: ["+strings.Join(testkit.Names(63), ",")+"]")
	var want float64
	for down := 32.0; down <= 63; down++ {
		want += distuv.Binomial{N: 63, P: 0.1}.Prob(down)
	}
	if got, err := raterOf(t, m).Rate(t.Context(), quorum.EqualVotes(63)); err != nil || !near(got.Unavailability, want, 1e-9) || got.Resolution > want {
		t.Errorf("got %+v, %v; want %g", got, err, want)
	}
}

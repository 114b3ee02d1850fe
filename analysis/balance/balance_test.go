package balance

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"quorate/analysis/construct"
	"quorate/analysis/internal/family"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func analyze(tb testing.TB, sys *quorum.System) *Result {
	tb.Helper()
	r, err := Analyze(tb.Context(), sys)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func named(tb testing.TB, text string) *Result {
	tb.Helper()
	sys, err := construct.System(text)
	if err != nil {
		tb.Fatal(err)
	}
	return analyze(tb, sys)
}

func TestPapersExamples(t *testing.T) {
	for _, c := range []struct {
		system, ratio, load string
		resilience          int
		nondominated        bool
	}{
		{"majority:1", "1", "1", 0, true},
		{"majority:6", "1", "2/3", 2, false},
		{"majority:101", "1", "51/101", 50, true},
		{"nucleus:2", "1", "2/3", 1, true},
		{"nucleus:3", "2/3", "1/2", 2, true},
		{"nucleus:4", "1/5", "1/2", 3, true},
		{"nucleus:6", "1/63", "1/2", 5, true},
		{"fpp:2", "1", "3/7", 2, true},
		{"fpp:3", "1", "4/13", 3, false},
		{"fpp:4", "1", "5/21", 4, false},
		{"fpp:9", "1", "10/91", 9, false},
		{"triangular:4", "1", "2/5", 3, true},
		{"triangular:9", "1", "1/5", 8, true},
		{"fpp:2*fpp:2", "1", "9/49", 8, true},
		{"ext-fpp:2,1/3", "1/3", "3/7", 2, false},
		{"triangular:2*nucleus:3", "2/3", "1/3", 5, true},
		{"grid:6", "1", "11/36", 5, false},
	} {
		r := named(t, c.system)
		got := fmt.Sprint(r.Exact.Ratio.RatString(), " ", r.Exact.Load.RatString(), " ", *r.Resilience, *r.Nondominated)
		if want := fmt.Sprint(c.ratio, " ", c.load, " ", c.resilience, c.nondominated); got != want {
			t.Errorf("%s: got %s, want %s", c.system, got, want)
		}
	}
}

func TestStarsAndWheels(t *testing.T) {
	for _, n := range []int64{3, 4, 5, 10, 70} {
		if star := named(t, fmt.Sprint("star:", n)); star.Exact.Ratio.Cmp(big.NewRat(1, n-1)) != 0 || *star.Nondominated || !*star.Voting {
			t.Errorf("star:%d has the ratio %v, and must be a dominated voting system", n, star.Exact.Ratio)
		}
		wheel, want := named(t, fmt.Sprint("wheel:", n)), big.NewRat(n*(n-1), 2*n-3)
		if sizes := wheel.Exact.OWAQSRange; wheel.Ratio != 1 || sizes[0].Cmp(want) != 0 || sizes[1].Cmp(want) != 0 {
			t.Errorf("wheel:%d has the ratio %v and OWAQS %v, want 1 and %v", n, wheel.Ratio, sizes, want)
		}
	}
}

func TestShuffledComposition(t *testing.T) {
	sys, _ := construct.System("fpp:2*fpp:2")
	shuffled, place := &quorum.System{Elements: sys.Elements}, testkit.Rand(1).Perm(len(sys.Elements))
	for _, q := range testkit.Quorums(sys) {
		var moved quorum.Subset
		for i := range q.Members() {
			moved = moved.With(place[i])
		}
		shuffled.Quorums = append(shuffled.Quorums, moved)
	}
	if r := analyze(t, shuffled); r.Ratio != 1 || !isTrue(r.Nondominated) {
		t.Errorf("got the ratio %v, and nondominated is %v", r.Ratio, r.Nondominated)
	}
}

// TestTheorems covers Corollary 3.5 and Theorems 4.2, 5.3 and 5.9 among the rest.
func TestTheorems(t *testing.T) {
	applied := map[string]int{}
	for seed := range 1000 {
		for _, b := range analyze(t, testkit.RandomSystem(testkit.Rand(seed), 2+seed%7)).Bounds {
			applied[b.Source]++
			holds := map[string]bool{
				"<": b.Actual < b.Value, "<=": b.Actual <= b.Value, "=": b.Actual == b.Value,
				">=": b.Actual >= b.Value, ">": b.Actual > b.Value,
			}
			if !holds[b.Relation] {
				t.Errorf("seed %d: %+v does not hold", seed, b)
			}
		}
	}
	for _, source := range []string{"Corollary 3.5", "Theorem 3.4", "Theorem 4.2", "Theorem 4.4", "Theorem 5.3", "Theorem 5.9", "Theorem 5.12"} {
		if applied[source] < 10 {
			t.Errorf("%s applied to only %d systems", source, applied[source])
		}
	}
}

func TestPerfect(t *testing.T) {
	uneven := 0
	for seed := range 400 {
		sys := testkit.RandomVotingSystem(testkit.Rand(seed), 1+seed%9)
		want := analyze(t, sys).UsedRatio == 1
		if got, known := Perfect(t.Context(), sys.Votes); got != want || !known {
			t.Errorf("%v: got %v (known: %v), want %v", sys.Votes, got, known, want)
		}
		if !want {
			uneven++
		}
	}
	if uneven == 0 {
		t.Error("all the votes were perfectly balanced")
	}
	large := unequalVotes(64, quorum.MaxVote).Votes
	large[0] += large.Total() % 2
	if _, known := Perfect(t.Context(), large); known {
		t.Error("large votes with an even total must be left open")
	}
	large[0]++
	if balanced, known := Perfect(t.Context(), large); !balanced || !known {
		t.Error("an odd total must be settled")
	}
}

func TestSamplerFollowsTheLoads(t *testing.T) {
	const picks = 50_000
	r := named(t, "wheel:6")
	sampler, rng, counts := r.Strategy.Sampler(), testkit.Rand(1), make([]float64, 6)
	for range picks {
		for i := range sampler.Pick(rng).Members() {
			counts[i]++
		}
	}
	for i, load := range r.ElementLoads {
		if got := counts[i] / picks; math.Abs(got-load.Load) > 0.01 {
			t.Errorf("%s was in %v of the picks, want %v", load.Element, got, load.Load)
		}
	}
}

func TestCheckRejectsFalseClaims(t *testing.T) {
	for name, falsify := range map[string]func(*optimum){
		"ratio":       func(o *optimum) { o.ratio = big.NewRat(3, 4) },
		"quorum":      func(o *optimum) { o.strategy[0].Set = quorum.SubsetOf(0, 4) },
		"certificate": func(o *optimum) { slices.Reverse(o.certificate) },
		"matching":    func(o *optimum) { o.matching = o.matching[1:] },
	} {
		sys, _ := construct.System("nucleus:3")
		f, _ := family.Compile(t.Context(), sys)
		p := newProblem(f)
		best, err := p.solve(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if falsify(best); p.check(best) == nil {
			t.Errorf("a false %s passed", name)
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Analyze(ctx, unequalVotes(25, 1000)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func unequalVotes(n int, most int64) *quorum.System {
	rng, votes := testkit.Rand(n), make(quorum.Votes, n)
	for i := range votes {
		votes[i] = 1 + rng.Int64N(most)
	}
	return quorum.VotingSystem(testkit.Names(n), votes)
}

func BenchmarkUnequalVotes(b *testing.B) {
	for _, c := range [][2]int{{25, 10}, {25, 1000}, {25, 1e9}, {40, 100}, {64, 100}} {
		b.Run(fmt.Sprintf("servers=%d/most=%d", c[0], c[1]), func(b *testing.B) {
			var r *Result
			for b.Loop() {
				r = analyze(b, unequalVotes(c[0], int64(c[1])))
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			quorums, _ := r.QuorumCount.Float64()
			b.ReportMetric(quorums, "quorums")
			b.ReportMetric(float64(memory.Sys)/1e6, "process-MB")
		})
	}
}

// BenchmarkPerfect has the dearest votes that Perfect settles: those with a tie.
func BenchmarkPerfect(b *testing.B) {
	for _, sys := range []*quorum.System{unequalVotes(quickVoters/2, quorum.MaxVote), unequalVotes(quickProgram/2, 100)} {
		votes := slices.Concat(sys.Votes, sys.Votes)
		b.Run(fmt.Sprint("servers=", len(votes)), func(b *testing.B) {
			for b.Loop() {
				if _, known := Perfect(b.Context(), votes); !known {
					b.Fatal("not settled")
				}
			}
		})
	}
}

func ExampleStrategy_Sampler() {
	sys := quorum.VotingSystem([]string{"a", "b", "c", "d"}, quorum.Votes{2, 1, 1, 1})
	result, err := Analyze(context.Background(), sys)
	if err != nil {
		panic(err)
	}
	picked := result.Strategy.Sampler().Pick(rand.New(rand.NewPCG(1, 2)))
	fmt.Println(result.Ratio, result.Exact.Load, sys.VotesOf(picked))
	// Output: 1 3/5 3
}

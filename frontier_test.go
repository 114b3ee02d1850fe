package quorate

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"quorate/backends"
	"quorate/internal/testkit"
	"quorate/internal/testkit/naive"
	"quorate/quorum"
	"quorate/rules"
)

// A lineOfSites has a server in each site. Its round trips are the distances on a line.
type lineOfSites struct {
	in      *Input
	at      []int
	witness int // the server without data, or none if it is out of range
}

func newLineOfSites(t *testing.T, rng *rand.Rand, n int) lineOfSites {
	t.Helper()
	x := lineOfSites{witness: rng.IntN(2 * n)}
	var sites, servers, links strings.Builder
	for i := range n {
		x.at = append(x.at, rng.IntN(40))
		role := map[bool]string{false: "data", true: "witness"}[i == x.witness]
		fmt.Fprintf(&sites, "  site%d: {servers: [s%d], availability: 1}\n", i, i)
		fmt.Fprintf(&servers, "  s%d: {availability: %.3f, role: %s}\n", i, 0.7+0.29*rng.Float64(), role)
		for j := range i {
			fmt.Fprintf(&links, "  - {between: [site%d, site%d], rtt: %d, availability: %v}\n", i, j, x.rtt(i, j), 1-0.25*float64(rng.IntN(2)*rng.IntN(2)))
		}
	}
	var err error
	if x.in, err = Read("line.yaml", strings.NewReader("sites:\n"+sites.String()+"servers:\n"+servers.String()+"links:\n"+links.String()), LoadOptions{}); err != nil {
		t.Fatal(err)
	}
	return x
}

func (x lineOfSites) rtt(a, b int) int { return max(x.at[a]-x.at[b], x.at[b]-x.at[a]) }

// latency tries every leader with every limit. It is infinite if none can lead.
func (x lineOfSites) latency(votes quorum.Votes, r Requirements) float64 {
	least := math.Inf(1)
	for leader := range votes.Voters().Members() {
		if leader == x.witness || r.Leader != "" && r.Leader != fmt.Sprint("s", leader) {
			continue
		}
		for farthest := range votes {
			var heard, stored, storing int64
			for server, vote := range votes {
				near := x.rtt(leader, server) <= x.rtt(leader, farthest)
				if near {
					heard += vote
				}
				if server != x.witness {
					storing += vote
				}
				if near && server != x.witness {
					stored += vote
				}
			}
			// MongoDB's majority write also needs that many copies, or all if there are fewer.
			if majority := votes.Total()/2 + 1; heard >= majority && (r.Target != "mongodb" || stored >= min(majority, storing)) {
				least = min(least, float64(x.rtt(leader, farthest)))
			}
		}
	}
	return least
}

// enumerate returns the frontier of all votes up to the limit, as latencies and downtimes.
func (x lineOfSites) enumerate(t *testing.T, r Requirements) (frontier [][2]float64) {
	t.Helper()
	others := r
	others.MaxLatency, others.Leader = 0, ""
	scorer, err := NewScorer(t.Context(), x.in, Options{Requirements: others})
	if err != nil {
		t.Fatal(err)
	}
	votes, least := make(quorum.Votes, len(x.at)), map[float64]float64{}
	for {
		i := slices.IndexFunc(votes, func(v int64) bool { return v < r.MaxVote })
		if i < 0 {
			break
		}
		clear(votes[:i])
		votes[i]++
		ms := x.latency(votes, r)
		if ms > float64(cmp.Or(r.MaxLatency, time.Hour)/time.Millisecond) {
			continue
		}
		rated, _, _, err := scorer.Score(t.Context(), votes)
		if err != nil {
			t.Fatal(err)
		}
		if old, seen := least[ms]; rated.Allowed && (!seen || rated.Unavailability < old) {
			least[ms] = rated.Unavailability
		}
	}
	for _, ms := range slices.Sorted(maps.Keys(least)) {
		if frontier == nil || least[ms] < frontier[len(frontier)-1][1]*(1-1e-8) {
			frontier = append(frontier, [2]float64{ms, least[ms]})
		}
	}
	return frontier
}

func TestFrontierUnderEachRuleAgainstEnumeration(t *testing.T) {
	kinds := []Requirements{{}, {Target: "etcd"}, {Target: "zookeeper"}, {Target: "mongodb"}, {Target: "corosync"}, {Rule: rules.Galera}}
	points := 0
	for seed := range naive.Count(72) {
		rng, r := testkit.Rand(seed), kinds[seed%len(kinds)]
		x := newLineOfSites(t, rng, 3+rng.IntN(2))
		r.MaxVote = 1 + rng.Int64N(2)
		switch rng.IntN(5) {
		case 0:
			r.MaxLatency = time.Duration(1+rng.IntN(20)) * time.Millisecond
		case 1:
			r.Survive = []string{"s0"}
		case 2:
			r.Leader = fmt.Sprint("s", (x.witness+1)%len(x.at))
		}
		got, err := Solve(t.Context(), x.in, Options{Requirements: r, Frontier: true, Detail: WithBaselines, Tolerance: 0.2})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		want := x.enumerate(t, r)
		if !slices.EqualFunc(got.Frontier, want, func(p FrontierPoint, w [2]float64) bool {
			small := p.Recommended
			return p.MS == w[0] && math.Abs(p.Unavailability-w[1]) <= 1e-8*w[1] && p.Status == backends.Optimal && x.latency(p.Votes.Votes, r) == p.MS &&
				(small == nil || small.Unavailability <= 1.2*p.Unavailability && x.latency(small.Votes.Votes, Requirements{Target: r.Target, Leader: p.Leader}) <= p.MS)
		}) {
			t.Fatalf("seed %d, %+v, witness %d: got %+v, want %v", seed, r, x.witness, got.Frontier, want)
		}
		points += len(want)
	}
	if points < naive.Count(90) {
		t.Errorf("the frontiers have only %d points", points)
	}
}

func TestANearArbiterDoesNotQuickenTheFrontier(t *testing.T) {
	in, err := Read("psa.yaml", strings.NewReader(`
servers: {primary: {votes: 1}, secondary: {role: standby}, arbiter: {role: witness}}
links: [{between: [primary, secondary], rtt: 80}, {between: [primary, arbiter], rtt: 1}]`), LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for rule, want := range map[rules.Name]float64{rules.Majority: 1, rules.MongoDB: 80} {
		all := Assignment{Servers: in.Servers(), Votes: quorum.Votes{1, 1, 1}}
		r, err := Solve(t.Context(), in, Options{Frontier: true, Requirements: Requirements{Rule: rule, Fixed: all}})
		if err != nil || len(r.Frontier) != 1 || r.Frontier[0].MS != want {
			t.Errorf("under %s got %+v and %v, want one point at %v ms", rule, r, err, want)
		}
	}
}

func TestFrontierNeedsRoundTrips(t *testing.T) {
	in, err := Load(testkit.Root("examples", "three-servers.yaml"), LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Solve(t.Context(), in, Options{Frontier: true}); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), "round trips") {
		t.Errorf("got %v", err)
	}
}

// BenchmarkFrontier reads a model and proves its whole frontier, for a server in each of
// the first regions of two measured matrices. Even regions all have the default figures, and
// uneven ones are down for between 0.01% and 1% of the time. It also reports the time as a
// multiple of that for the best votes alone.
func BenchmarkFrontier(b *testing.B) {
	for _, file := range []string{"aws-2020-06-05.csv", "gcp.csv"} {
		matrix := testkit.Shared(b, "latency", file)
		data, err := os.ReadFile(matrix)
		if err != nil {
			b.Fatal(err)
		}
		header, _, _ := strings.Cut(string(data), "\n")
		for _, n := range []int{9, 12} {
			for _, kind := range []string{"even", "uneven"} {
				text, rng := fmt.Sprintf("latency: %q\nsites:\n", matrix), testkit.Rand(n)
				for _, region := range strings.Split(header, ",")[1 : 1+n] {
					down := map[string]float64{"even": 1e-4, "uneven": math.Pow(10, -2-2*rng.Float64())}[kind]
					text += fmt.Sprintf("  %s: {servers: 1, availability: %.6f}\n", region, 1-down)
				}
				b.Run(fmt.Sprintf("%s/%d/%s", file[:3], n, kind), func(b *testing.B) { benchmarkFrontier(b, text) })
			}
		}
	}
}

func benchmarkFrontier(b *testing.B, model string) {
	b.Helper()
	solve := func(frontier bool) []FrontierPoint {
		in, err := Read("regions.yaml", strings.NewReader(model), LoadOptions{})
		if err != nil {
			b.Fatal(err)
		}
		r, err := Solve(b.Context(), in, Options{Frontier: frontier, Tolerance: DefaultTolerance})
		if err != nil {
			b.Fatal(err)
		}
		return r.Frontier
	}
	start := time.Now()
	solve(false)
	alone := time.Since(start)
	var points []FrontierPoint
	for b.Loop() {
		points = solve(true)
	}
	if len(points) == 0 || slices.ContainsFunc(points, func(p FrontierPoint) bool { return p.Status != backends.Optimal }) {
		b.Fatalf("the frontier is not proved: %v", points)
	}
	b.ReportMetric(float64(len(points)), "points")
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/alone.Seconds(), "x-one-solve")
}

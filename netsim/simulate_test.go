package netsim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"quorate/internal/testkit"
	"quorate/quorum"
)

// plainRun is simulateRun with the connectivity found anew at each event.
func plainRun(m *Model, duration float64, rng *rand.Rand) *tally {
	p, search, t := newProcess(m.Components, rng), newPlainSearch(m), newTally()
	down := make([]bool, len(m.Components))
	for id := range down {
		down[id] = p.clocks[id].down
	}
	for duration > 0 {
		id, elapsed := p.next()
		t.add(search.parts(down), min(elapsed, duration))
		duration -= elapsed
		down[id] = p.clocks[id].down
	}
	return t
}

var someDistributions = []Distribution{{Exponential, 0}, {Pareto, 2.3}, {Weibull, 0.7}, {Weibull, 3}, {LogNormal, 1}, {Fixed, 0}}

func withRandomTimes(m *Model, rng *rand.Rand) *Model {
	for id := range m.Components {
		f := &m.Components[id].Failure
		f.MTTR = 0.5 + 5*rng.Float64()
		f.Uptime, f.Downtime = someDistributions[rng.IntN(len(someDistributions))], someDistributions[rng.IntN(len(someDistributions))]
	}
	return m
}

func TestSimulatorAgreesWithThePlainOne(t *testing.T) {
	for seed := range 100 {
		rng := testkit.Rand(seed)
		m := withRandomTimes(randomModel(rng, 2+seed%20), rng)
		got, _, err := simulateRun(t.Context(), m, 1000, stream(1, seed))
		if err != nil {
			t.Fatal(err)
		}
		want := plainRun(m, 1000, stream(1, seed))
		wantSameTable(t, fmt.Sprint("seed ", seed), got.table(m.Servers()), want.table(m.Servers()), 1e-12)
	}
}

func TestEventQueueKeepsTheEarliestFirst(t *testing.T) {
	rng := testkit.Rand(1)
	for n := 1; n < 40; n++ {
		q, times := newEventQueue(n), slices.Repeat([]float64{math.Inf(1)}, n)
		for range 200 {
			id := rng.IntN(n)
			times[id] = rng.ExpFloat64()
			q.set(id, times[id])
			if id, at := q.first(); at != slices.Min(times) || times[id] != at {
				t.Fatalf("got %d at %g, of %g", id, at, times)
			}
		}
	}
}

func TestTimesHaveTheRightMeans(t *testing.T) {
	const mean = 7
	rng := testkit.Rand(1)
	for _, d := range append(someDistributions[2:], Distribution{}, Distribution{Pareto, 5}) {
		l := d.withMean(mean)
		whole, rest := make([]float64, 100_000), make([]float64, 100_000)
		for i := range whole {
			whole[i], rest[i] = l.draw(rng), l.drawRest(rng)
		}
		// By renewal theory, what is left of a time T has the mean E[T²] / 2E[T].
		wantRest := stat.MomentAbout(2, whole, 0, nil) / (2 * mean)
		if got, gotRest := stat.Mean(whole, nil), stat.Mean(rest, nil); !near(got, mean, 0.02) || !near(gotRest, wantRest, 0.06) {
			t.Errorf("%v: got the means %g and %g, want %d and %g", d, got, gotRest, mean, wantRest)
		}
	}
}

func TestShortRunsHaveNoBias(t *testing.T) {
	const down, runs = 0.3, 10_000
	for _, d := range append(someDistributions, Distribution{Pareto, 1.2}) {
		m := &Model{Components: []Component{{Failure: Failure{Down: down, MTTR: 1, Uptime: d, Downtime: d}}}}
		rng := testkit.Rand(1)
		var up float64
		for range runs {
			up += plainRun(m, 1.5, rng).table([]string{"s"}).P(1) / runs
		}
		if !near(up, 1-down, 0.02) {
			t.Errorf("%v: up %g of the time, want %g", d, up, 1-down)
		}
	}
}

func TestShortRepairsSurviveLongRuns(t *testing.T) {
	m := modelOf(t, "servers: {a: {mttf: 1e12h, mttr: 1h}}")
	e := estimateOf(t, m, Options{Duration: 1e18})
	if got := e.Table.Score(quorum.Votes{1}).Unavailability; !near(got, 1e-12, 0.01) {
		t.Errorf("got %g, want 1e-12", got)
	}
}

// coverage counts how often intervals hold the truth.
type coverage struct{ hits, tries int }

func (c *coverage) add(got, margin, want float64) {
	c.tries++
	if math.Abs(got-want) <= margin+roundingError {
		c.hits++
	}
}

// addGroups takes the groups that are common enough for a normal interval.
func (c *coverage) addGroups(e *Estimate, truth *quorum.Table, least float64) {
	for i, g := range e.Table.Groups {
		if want := truth.P(g.Set); least < want && want < 1-least {
			c.add(g.P, e.Margins[i], want)
		}
	}
}

func (c *coverage) check(t *testing.T) {
	t.Helper()
	if share := float64(c.hits) / float64(c.tries); c.tries < 100 || share < 0.91 || share > 0.99 {
		t.Errorf("%d of %d intervals hold the truth, want 95%%", c.hits, c.tries)
	}
}

func TestSimulationAgreesWithExactWithinItsIntervals(t *testing.T) {
	var c coverage
	for seed := range 100 {
		rng := testkit.Rand(seed)
		m := withRandomTimes(randomModel(rng, 6), rng)
		m = m.WithDown(func(id ID) float64 { return min(max(m.Components[id].Failure.Down, 0.02), 0.4) })
		c.addGroups(estimateOf(t, m, Options{Duration: 2e4, Seed: uint64(seed)}), estimateOf(t, m, Options{}).Table, 0.005)
	}
	c.check(t)
}

func TestSimulationAgreesWithThePaper(t *testing.T) {
	m := exampleModel(t, "three-servers.yaml")
	truth := estimateOf(t, m, Options{}).Table
	wantSameTable(t, "§3.3", truth, testkit.PaperTable(), 0.003)
	var c coverage
	for seed := range uint64(40) {
		c.addGroups(estimateOf(t, m, Options{Duration: 3e5, Seed: seed}), truth, 0)
	}
	c.check(t)
}

func TestSamplingAgreesWithExactWithinItsIntervals(t *testing.T) {
	var c coverage
	for seed := range 12 {
		m := randomModel(testkit.Rand(seed), 10)
		m = m.WithDown(func(id ID) float64 { return max(m.Components[id].Failure.Down, 1e-3) })
		e, err := sample(t.Context(), m, Options{Seed: uint64(seed)}, 1e5)
		if err != nil {
			t.Fatal(err)
		}
		c.addGroups(e, estimateOf(t, m, Options{}).Table, 1e-4)
	}
	c.check(t)
}

func TestSamplingSeesRareOutages(t *testing.T) {
	m := generated(t, Recipe{Routers: 20, Servers: 5}).WithDown(func(ID) float64 { return 1e-5 })
	votes := quorum.EqualVotes(5)
	want := estimateOf(t, m, Options{}).Table.Score(votes).Unavailability
	e := estimateOf(t, m, Options{Method: Sample})
	got, margin := e.Table.Score(votes).Unavailability, e.Margin(votes)
	if want > 1e-8 || math.Abs(got-want) > 2*margin || margin > 0.05*want || e.Caution(votes) != "" {
		t.Errorf("got %g ± %g, want %g; %s", got, margin, want, e.Caution(votes))
	}
}

func TestNoOutageGivesACautionAndNoInterval(t *testing.T) {
	m := generated(t, Recipe{Routers: 6, Servers: 5}).WithDown(func(ID) float64 { return 1e-4 })
	votes := quorum.EqualVotes(5)
	e := estimateOf(t, m, Options{Duration: 1000})
	if margin, caution := e.Margin(votes), e.Caution(votes); margin != 0 || !strings.Contains(caution, "none at all") {
		t.Errorf("got the margin %g and the caution %q", margin, caution)
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	m := generated(t, Recipe{Routers: 6, Servers: 4})
	run := func(seed uint64, threads int) string {
		sampled, err := sample(t.Context(), m, Options{Seed: seed, Threads: threads}, 1e4)
		if err != nil {
			t.Fatal(err)
		}
		simulated := estimateOf(t, m, Options{Duration: 1e4, Seed: seed, Threads: threads})
		return fmt.Sprint(sampled.Table, sampled.Margins, simulated.Table, simulated.Margins)
	}
	if want := run(1, 1); run(1, 7) != want || run(2, 1) == want {
		t.Error("the result must depend on the seed, and not on the threads")
	}
}

func TestCertainComponents(t *testing.T) {
	m := modelOf(t, "servers: {a: {availability: 1}, b: {availability: 0}, c: {availability: 100%}}")
	for _, method := range []Method{Exact, Simulate, Sample} {
		e := estimateOf(t, m, Options{Method: method})
		if want := []quorum.Group{{Set: quorum.SetOf(0, 2), P: 1}}; !slices.Equal(e.Table.Groups, want) {
			t.Errorf("%s: got %v, want %v", method, e.Table.Groups, want)
		}
	}
}

func TestCaution(t *testing.T) {
	m := exampleModel(t, "three-sites.yaml")
	for years, want := range map[float64]string{0.01: "none at all", 20: "known only to", 100: "known only to ±", 5000: ""} {
		got := estimateOf(t, m, Options{Duration: years * hoursPerYear}).Caution(m.Votes)
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%g years: got %q, want %q", years, got, want)
		}
	}
	e := estimateOf(t, m, Options{})
	if got := e.Caution(m.Votes); got != "" {
		t.Errorf("got %q for an exact table", got)
	}
	if e.Dropped = 1e-4; !strings.Contains(e.Caution(m.Votes), "left out") {
		t.Errorf("got %q for a table that dropped much", e.Caution(m.Votes))
	}
}

func TestFreshRun(t *testing.T) {
	m, o := exampleModel(t, "three-servers.yaml"), Options{Duration: 1e6}
	first := estimateOf(t, m, o)
	holdout, err := FreshRun(t.Context(), m, o, first)
	if err != nil {
		t.Fatal(err)
	}
	wantSameTable(t, "fresh run", holdout.Test, first.Table, 0.1)
	if slices.Equal(holdout.Test.Groups, first.Table.Groups) {
		t.Error("the fresh run repeats the first")
	}
	if holdout, err := FreshRun(t.Context(), m, Options{}, estimateOf(t, m, Options{})); holdout != nil || err != nil {
		t.Errorf("got %v, %v for an exact table", holdout, err)
	}
}

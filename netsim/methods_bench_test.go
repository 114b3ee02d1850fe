package netsim

import (
	"math"
	"testing"
	"time"

	"quorate/internal/testkit"
	"quorate/quorum"
)

func secondsFor(work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}

// BenchmarkSimulator compares one thread of the simulator with the plain version, on
// the same events in the paper's larger network.
func BenchmarkSimulator(b *testing.B) {
	const duration = 20_000
	m := generated(b, Recipe{Routers: 50, Servers: 10, Seed: 1})
	var fast, plain float64
	for b.Loop() {
		plain += secondsFor(func() { plainRun(m, duration, stream(1, 0)) })
		fast += secondsFor(func() {
			if _, _, err := simulateRun(b.Context(), m, duration, stream(1, 0)); err != nil {
				b.Fatal(err)
			}
		})
	}
	events := float64(b.N) * duration * m.eventRate()
	b.ReportMetric(events/fast, "events/s")
	b.ReportMetric(events/plain, "plain-events/s")
	b.ReportMetric(plain/fast, "x-plain")
}

// BenchmarkExactAgainstSimulation compares the exact method with the time that the other
// two would need to pin the best unavailability of geant-9 to 1%. That is their time for
// a shorter run, times the square of how much too wide its interval is.
func BenchmarkExactAgainstSimulation(b *testing.B) {
	m := modelAt(b, testkit.Shared(b, "models", "geant-9.yaml"))
	votes := quorum.Votes{10, 11, 10, 5, 7, 8, 4, 5, 7}
	var truth *Estimate
	for b.Loop() {
		truth = estimateOf(b, m, Options{Method: Exact})
	}
	exact := b.Elapsed().Seconds() / float64(b.N)
	unavailability := truth.Table.Score(votes).Unavailability
	if unavailability > 5.5802e-7 {
		b.Fatalf("the votes are not the best: they give %g", unavailability)
	}
	for _, o := range []Options{{Method: Simulate, Duration: 5e8, Threads: 1}, {Method: Sample, Threads: 1}} {
		var e *Estimate
		seconds := secondsFor(func() { e = estimateOf(b, m, o) })
		needed := seconds * math.Pow(e.Margin(votes)/(0.01*unavailability), 2)
		b.ReportMetric(needed/exact, "x-"+string(o.Method))
	}
}

func BenchmarkExact(b *testing.B) {
	run := func(name string, model func(*testing.B) *Model) {
		b.Run(name, func(b *testing.B) {
			m := model(b)
			b.ReportAllocs()
			for b.Loop() {
				estimateOf(b, m, Options{Method: Exact})
			}
		})
	}
	run("three-sites", func(b *testing.B) *Model { return exampleModel(b, "three-sites.yaml") })
	run("3x5", func(b *testing.B) *Model { return modelOf(b, sitesModel(3, 5, "0.99")) })
	run("4x5", func(b *testing.B) *Model { return modelOf(b, sitesModel(4, 5, "0.99")) })
	for _, name := range []string{"abilene-5", "geant-9", "cogent-7"} {
		run(name, func(b *testing.B) *Model { return modelAt(b, testkit.Shared(b, "models", name+".yaml")) })
	}
}

package batch

import (
	"fmt"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"testing"
	"time"
)

// smallRuns returns a plan of n runs that each take about a millisecond.
func smallRuns(b *testing.B, n int) *Plan {
	return planOf(b, fmt.Sprintf("inputs: {generate: {routers: 5, servers: 3..6, seeds: 1..%d}}", n/4))
}

func timed(b *testing.B, p *Plan, options Options) float64 {
	start := time.Now()
	if tally, err := p.Execute(b.Context(), filepath.Join(b.TempDir(), "out"), options); err != nil || tally.Made != tally.Runs {
		b.Fatal(tally, err)
	}
	return time.Since(start).Seconds()
}

// BenchmarkJobs reports the throughput of two jobs as a multiple of one's.
func BenchmarkJobs(b *testing.B) {
	p := smallRuns(b, 2000)
	var one, two float64
	for b.Loop() {
		one += timed(b, p, Options{Jobs: 1})
		two += timed(b, p, Options{Jobs: 2})
	}
	b.ReportMetric(one/two, "speedup")
	b.ReportMetric(float64(b.N*p.Len(Shard{}))/two, "runs/s")
}

// BenchmarkMemory reports the most memory that is held from the system during
// 10,000 runs, and that as a multiple of the most during 1,000.
func BenchmarkMemory(b *testing.B) {
	peak := func(runs int) (most float64) {
		debug.FreeOSMemory()
		var stats runtime.MemStats
		done := 0
		timed(b, smallRuns(b, runs), Options{Jobs: 2, Progress: func(Run, string) {
			if done++; done%50 == 0 {
				runtime.ReadMemStats(&stats)
				most = max(most, float64(stats.Sys-stats.HeapReleased))
			}
		}})
		return most
	}
	for b.Loop() {
		few, many := peak(1000), peak(10_000)
		b.ReportMetric(many/(1<<20), "MB")
		b.ReportMetric(many/few, "growth")
	}
}

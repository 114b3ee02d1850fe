package bnb_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"quorate/backends/bnb"
	"quorate/backends/internal/backendtest"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

// benchmarkProof times the search on a table, up to a limit. It reports the gap that is left,
// as a share of the unavailability: 0 is a proof.
func benchmarkProof(b *testing.B, table *quorum.Table, limit time.Duration) {
	p := backendtest.Problem(b, table, formulate.Requirements{})
	for b.Loop() {
		ctx, cancel := context.WithTimeout(b.Context(), limit)
		s, err := bnb.Backend{}.Solve(ctx, p)
		cancel()
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(100*float64(s.Bound-p.Weight(s.Votes))/p.Scale/table.Score(s.Votes).Unavailability, "gap-%")
	}
}

func BenchmarkProveRooms(b *testing.B) {
	for _, shape := range [][2]int{{3, 7}, {4, 5}} {
		for _, spread := range []float64{1, 3} {
			for seed := 1; seed <= 3; seed++ {
				b.Run(fmt.Sprintf("%dx%d/spread=%g/seed=%d", shape[0], shape[1], spread, seed), func(b *testing.B) {
					rooms := backendtest.Rooms{Count: shape[0], Size: shape[1], Down: 0.003, Spread: spread}
					benchmarkProof(b, rooms.Table(b, testkit.Rand(seed)), 10*time.Second)
				})
			}
		}
	}
}

func BenchmarkProveSimulated(b *testing.B) {
	for _, size := range []struct {
		servers, seeds int
		limit          time.Duration
	}{{12, 5, 15 * time.Second}, {13, 5, 15 * time.Second}, {14, 10, 15 * time.Second}, {16, 2, 30 * time.Second}} {
		for seed := 1; seed <= size.seeds; seed++ {
			b.Run(fmt.Sprintf("servers=%d/seed=%d", size.servers, seed), func(b *testing.B) {
				benchmarkProof(b, backendtest.Simulated(b, size.servers, uint64(seed)), size.limit)
			})
		}
	}
}

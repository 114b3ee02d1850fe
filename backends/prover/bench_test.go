package prover

import (
	"flag"
	"fmt"
	"testing"
	"time"

	"quorate/backends/bnb"
	"quorate/backends/internal/backendtest"
	"quorate/formulate"
	"quorate/internal/testkit/reference"
	"quorate/netsim"
	"quorate/quorum"
)

var (
	servers = flag.Int("servers", 13, "the size of the benchmark's fresh tables")
	tables  = flag.Int("tables", 5, "how many fresh tables the benchmark makes for each number of routers")
)

// BenchmarkCertificate solves, proves and checks each table. It reports the time to prove and
// write as a share of what is allowed: ten times the solving time, plus 5 s. VIPR's own checker
// must accept each file too, if it is installed.
func BenchmarkCertificate(b *testing.B) {
	b.Run("shared", func(b *testing.B) {
		for _, known := range reference.BestKnown(b) {
			if len(known.Votes) <= 12 {
				b.Run(known.Name, func(b *testing.B) { measure(b, reference.Table(b, known.Name)) })
			}
		}
	})
	for _, routers := range []int{10, 50} {
		for seed := range uint64(*tables) {
			recipe := netsim.Recipe{Routers: routers, Servers: *servers, Seed: seed + 1}
			b.Run(fmt.Sprintf("routers=%d/seed=%d", routers, recipe.Seed), func(b *testing.B) { measure(b, simulated(b, recipe)) })
		}
	}
}

// simulated returns the table of "quorate generate" and "quorate partitions --duration 100000h".
func simulated(b *testing.B, recipe netsim.Recipe) *quorum.Table {
	text, err := netsim.Generate(recipe)
	if err != nil {
		b.Fatal(err)
	}
	model, err := netsim.ReadModel("model.yaml", text)
	if err != nil {
		b.Fatal(err)
	}
	est, err := netsim.Partitions(b.Context(), model, netsim.Options{Duration: 100_000, Seed: recipe.Seed})
	if err != nil {
		b.Fatal(err)
	}
	return est.Table
}

func measure(b *testing.B, table *quorum.Table) {
	p := backendtest.Problem(b, table, formulate.Requirements{})
	var solving, proving, checking time.Duration
	var file []byte
	for b.Loop() {
		start := time.Now()
		found, err := bnb.Backend{}.Solve(b.Context(), p)
		if solving = time.Since(start); err == nil {
			file, err = write(b, p, found)
		}
		if proving = time.Since(start) - solving; err == nil {
			err = check(file, p, found)
		}
		if checking = time.Since(start) - solving - proving; err != nil {
			b.Fatal(err)
		}
	}
	viprchk(b, file)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(solving.Seconds(), "solve-s")
	b.ReportMetric(proving.Seconds(), "prove-s")
	b.ReportMetric(checking.Seconds(), "check-s")
	b.ReportMetric(proving.Seconds()/(10*solving.Seconds()+5), "of-allowed")
	b.ReportMetric(float64(len(file))/1e6, "MB")
}

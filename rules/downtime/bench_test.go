package downtime

import (
	"fmt"
	"os"
	"runtime"
	"testing"

	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/rules"
)

// BenchmarkEval scores and explains equal votes on 9 servers in 3 sites, each component of
// which is up at least 99.9% of the time.
func BenchmarkEval(b *testing.B) {
	for _, name := range []string{"alike", "uneven", "tunnels", "stiff", "routed"} {
		for _, r := range []struct {
			name    string
			options map[string]string
		}{
			{"etcd", nil}, {"zookeeper", map[string]string{"groups": "sites"}}, {"mongodb", nil}, {"galera", nil},
			{"corosync", nil}, {"corosync", map[string]string{"wait_for_all": "1"}}, {"corosync", map[string]string{"device": "lms"}},
			{"corosync", map[string]string{"auto_tie_breaker": "1", "wait_for_all": "1"}}, {"corosync", map[string]string{"last_man_standing": "1"}},
		} {
			m := model(string(must(os.ReadFile(testkit.Root("rules", "testdata", "nine-"+name+".yaml")))))
			rule := must(rules.FromOptions(r.name, r.options, m))
			m, _, _ = rules.WithDeviceHost(m, rule)
			b.Run(fmt.Sprint(name, "/", rule), func(b *testing.B) {
				var f Figures
				for b.Loop() {
					e := evaluator(b, rule, m, netsim.Options{})
					f = must(e.Score(b.Context(), ones(m)))
					must(e.Explain(b.Context(), ones(m), Limits{}))
				}
				var memory runtime.MemStats
				runtime.ReadMemStats(&memory)
				b.ReportMetric((f.Dropped+f.Margin)/f.Unavailability, "relative-error")
				b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
			})
		}
	}
}

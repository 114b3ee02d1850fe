package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"quorate/analysis/balance"
)

// BalancePlan writes the best strategy for a workload of reads and writes.
func BalancePlan(w io.Writer, r *balance.Plan) error {
	var p page
	p.line("%s, %s, %s", Count(len(r.Elements), "element"), bigCount(r.ReadCount, "read quorum"), bigCount(r.WriteCount, "write quorum"))
	if !r.Intersecting {
		p.prose("This is not a quorum system: the read quorum %s misses the write quorum %s.", braces(r.Disjoint[0]), braces(r.Disjoint[1]))
	}
	under := ""
	if !r.Feasible {
		p.line("No strategy meets the limits. The nearest that can be met:")
		for _, n := range r.Nearest {
			p.line("  %s", nearestFlags(n))
		}
		if under = ", under that"; len(r.Nearest) > 1 {
			under = ", under the first of those"
		}
	}
	what := map[balance.Measure]string{balance.MinLoad: "load", balance.MinLatency: "latency", balance.MinNetwork: "network load"}[r.Minimize]
	p.line("")
	p.prose("The least %s for %.4g%% reads%s:", what, 100*r.ReadFraction, under)
	if r.Given == nil {
		p.table("ll", workloadFigures(&r.Figures))
	} else {
		rows := [][]string{{"", "best", "given"}}
		given := workloadFigures(r.Given)
		for i, row := range workloadFigures(&r.Figures) {
			rows = append(rows, append(row, given[i][1]))
		}
		p.table("lll", rows)
	}
	if r.Resilience > 0 {
		p.line("Each set below still holds a quorum after any %s.", Count(r.Resilience, "failure"))
	}
	if r.ReadFraction > 0 {
		p.quorumLoads("Read from these sets this often", r.Reads)
	}
	if r.ReadFraction < 1 {
		p.quorumLoads("Write to these sets this often", r.Writes)
	}
	return p.writeTo(w)
}

func workloadFigures(f *balance.Figures) [][]string {
	rows := [][]string{{"load", withDecimals(f.Exact.Load)}, {"capacity", withDecimals(f.Exact.Capacity)}, {"network load", withDecimals(f.Exact.Network)}}
	if f.Latency != nil {
		rows = slices.Insert(rows, 2, []string{"latency", decimals(f.Exact.Latency) + " ms"})
	}
	return rows
}

// nearestFlags writes limits as the flags that ask for them.
func nearestFlags(n balance.Nearest) string {
	var flags []string
	if n.Resilience != nil {
		flags = append(flags, fmt.Sprint("--resilience ", *n.Resilience))
	}
	for _, limit := range []struct {
		format string
		value  *float64
	}{{"--min-capacity %s", n.MinCapacity}, {"--max-latency %sms", n.MaxLatency}, {"--max-network %s", n.MaxNetwork}} {
		if limit.value != nil {
			flags = append(flags, fmt.Sprintf(limit.format, strconv.FormatFloat(*limit.value, 'f', -1, 64)))
		}
	}
	return strings.Join(flags, " ")
}

// givenStrategy compares a user's strategy with the best figures of the system.
func (p *page) givenStrategy(r *balance.Result) {
	given := r.Given
	if given == nil {
		return
	}
	var busiest []string
	for _, load := range given.ElementLoads {
		if load.Exact.Cmp(given.Exact.Load) == 0 {
			busiest = append(busiest, load.Element)
		}
	}
	p.line("\nThe given strategy")
	p.table("ll", [][]string{
		{"balancing ratio", withDecimals(given.Exact.Ratio)},
		{"average quorum size", withDecimals(given.Exact.Network)},
		{"load", withDecimals(given.Exact.Load) + ", on " + braces(busiest)},
	})
}

// Package reference reads the partition tables of the reference data, for tests and
// benchmarks. They are skipped where that data is absent.
package reference

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

// Known is the best that other programs have found for a table.
type Known struct {
	Name           string
	Unavailability float64
	Proved         bool
	Votes          quorum.Votes
}

// Path returns the path of the table with a name such as "ba10-n8".
func Path(tb testing.TB, name string) string { return testkit.Shared(tb, "tables", name+".csv") }

// Table returns the table with a name such as "ba10-n8".
func Table(tb testing.TB, name string) *quorum.Table {
	tb.Helper()
	data, err := os.ReadFile(Path(tb, name))
	check(tb, err)
	estimate, err := netsim.ReadTable(name, data)
	check(tb, err)
	return estimate.Table
}

// BestKnown returns what is known of each table.
func BestKnown(tb testing.TB) []Known {
	tb.Helper()
	data, err := os.ReadFile(testkit.Shared(tb, "tables", "best-known.tsv"))
	check(tb, err)
	var all []Known
	for _, line := range strings.Split(strings.TrimSpace(string(data)), "\n")[1:] {
		fields := strings.Fields(line) // table, servers, groups, unavailability, proved, votes
		k := Known{Name: strings.TrimSuffix(fields[0], ".csv"), Proved: fields[4] == "yes"}
		k.Unavailability, err = strconv.ParseFloat(fields[3], 64)
		check(tb, err)
		for _, field := range fields[5:] {
			votes, err := strconv.ParseInt(field, 10, 64)
			check(tb, err)
			k.Votes = append(k.Votes, votes)
		}
		all = append(all, k)
	}
	return all
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

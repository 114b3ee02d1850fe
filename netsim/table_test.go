package netsim_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

func tableCSV(tb testing.TB, e *netsim.Estimate) []byte {
	tb.Helper()
	var out bytes.Buffer
	if err := netsim.WriteTable(&out, e); err != nil {
		tb.Fatal(err)
	}
	return out.Bytes()
}

func parseTable(tb testing.TB, text string) *netsim.Estimate {
	tb.Helper()
	e, err := netsim.ReadTable("t.csv", []byte(text))
	if err != nil {
		tb.Fatalf("%v in:\n%.500s", err, text)
	}
	return e
}

func TestTablesRoundTrip(t *testing.T) {
	names := []string{"New York", "=1+1", "#2", `O'Hare, "T1"; @x`, "東京", "s10", "s2", "-\t\n\\"}
	for seed := range 40 {
		rng := testkit.Rand(seed)
		rng.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
		want := &netsim.Estimate{Table: testkit.RandomTable(rng, 5), Method: netsim.Exact, Summary: "exact, of a; b", Dropped: rng.Float64() * 1e-13}
		want.Resolution = rng.Float64()
		want.Table.Servers = names // three are in no group
		if seed%2 == 1 {
			want.Method, want.Dropped, want.Warnings = netsim.Simulate, 0, []string{"one", "two: three"}
			for range want.Table.Groups {
				want.Margins = append(want.Margins, rng.Float64()/100)
			}
		}
		asJSON, err := json.Marshal(want)
		if err != nil {
			t.Fatal(err)
		}
		for _, data := range [][]byte{tableCSV(t, want), asJSON} {
			if diff := cmp.Diff(want, parseTable(t, string(data)), cmpopts.IgnoreUnexported(*want)); diff != "" {
				t.Fatalf("seed %d (-written +read):\n%s", seed, diff)
			}
		}
	}
}

func TestNoCellOfATableIsAFormula(t *testing.T) {
	e := &netsim.Estimate{Table: testkit.PaperTable(), Summary: "from a,=1;\"@2\n+3\t-4", Warnings: []string{"x, =5"}}
	e.Table.Servers = []string{"=SUM(A1)", "+a,=b", "@c;-d\t=e"}
	data := tableCSV(t, e)
	if formula := regexp.MustCompile(`(?m)(?:^|[,;\t])[ "]*[-+=@].*`).Find(data); formula != nil {
		t.Errorf("%s is a formula in:\n%s", formula, data)
	}
}

var savedTables = []string{
	"group,probability\na b,0.8319\nb,0.05\n",
	"\ufeffCluster 7, March\r\n\r\nGROUP;Probability\r\na b;0,8319\r\n;\r\nb;5E-2\r\n",
	"note\tProbability (%)\tGroup\nx\t83.19\t a  b \n\t5%\tb",
	"\"# servers: a b\",\n\"group\",\"probability\"\n\"b a\",\"83,19%\"\n'b',.05\na,0\n",
	"group,probability\nb,0.05\n\"a\" b,0.8319\n# servers: a b\n",
	`{"groups": [{"probability": 0.05, "group": ["b"]}, {"group": ["b", "a"], "probability": "83.19%"}], "servers": ["a", "b"]}`,
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	want := &quorum.Table{Servers: []string{"a", "b"}, Groups: []quorum.Group{{Set: 2, P: 0.05}, {Set: 3, P: 0.8319}}}
	for _, text := range savedTables {
		e := parseTable(t, text)
		if diff := cmp.Diff(want, e.Table); diff != "" || e.Method != netsim.Given {
			t.Errorf("%q: method %s; (-want +got):\n%s", text, e.Method, diff)
		}
	}
}

func TestOrderOfUnlistedServers(t *testing.T) {
	table := parseTable(t, "group,probability\nwest s10,0.5\ns2 east s1,0.25\n").Table
	if want := []string{"west", "s1", "s2", "east", "s10"}; !slices.Equal(table.Servers, want) || table.P(quorum.SetOf(0, 4)) != 0.5 {
		t.Errorf("got %v, want the servers %q", table, want)
	}
}

func TestRoundedTableIsAcceptedWithAWarning(t *testing.T) {
	if e := parseTable(t, "group,probability\na b,0.667\na,0.334\n"); len(e.Warnings) != 1 || !strings.Contains(e.Warnings[0], "1.001") {
		t.Errorf("warnings %q", e.Warnings)
	}
}

func TestBadTables(t *testing.T) {
	const header = "group,probability\n"
	for text, cause := range map[string]string{
		"a b,0.5\n":                             "t.csv:1: a partition table needs the header",
		header:                                  "t.csv: the table has no groups",
		header + "a,0\n":                        "every probability is 0",
		header + "a b a,0.5\n":                  `t.csv:2: server "a" is repeated`,
		header + "a b,0.6\nb a,0.6\n":           `t.csv:3: the group of "a", "b" is repeated from line 2`,
		header + "a,1.5\n":                      "t.csv:2: the probability 1.5 is outside 0..1",
		header + "a,-0.1\n":                     "outside 0..1",
		header + "a,NaN\n":                      `t.csv:2: the probability "NaN" is not a number`,
		header + "a\n":                          "t.csv:2: the probability is missing",
		header + "a,0,5\n":                      "t.csv:2: the row has 3 cells",
		header + "\"a,b\",0.5\n":                "t.csv:2: the group \"a,b\" has a comma",
		header + "a,0.5\nTotal,0.5\n":           "t.csv:3: this row looks like a total",
		header + "\u00fc u\u0308,0.5\n":         "is repeated",
		header + ",0.5\n":                       "t.csv:2: the group is empty",
		header + "'a b,0.5\n":                   "t.csv:2: a name's quotes",
		header + "a,0.7\nb,0.7\na b,0.5\n":      `t.csv:4: the groups that hold "a" sum to 1.2`,
		"# servers: ab c\n" + header + "ax,1\n": `t.csv:3: unknown server "ax": it is not in the list of servers; did you mean "ab"?`,
		header + "b,1\n# servers: a\n":          `t.csv:2: unknown server "b"`,
		"# servers: a a\n" + header + "a,1\n":   `t.csv:1: server "a" is repeated`,
		"# dropped: 2\n" + header + "a,1\n":     "t.csv:1: the dropped probability 2 is outside",
		"{\"groups\": [\n{\"group\": \"a\"}]}":  "t.csv:2: expected a list",

		header + strings.Join(testkit.Names(65), " ") + ",1\n": `t.csv:2: "s65" makes 65 servers`,
	} {
		if _, err := netsim.ReadTable("t.csv", []byte(text)); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: %v, want %q", text, err, cause)
		}
	}
}

// FuzzReadTable checks that whatever is read can be written and read again.
func FuzzReadTable(f *testing.F) {
	for _, text := range savedTables {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		e, err := netsim.ReadTable("t.csv", data)
		if err != nil {
			if !errors.Is(err, quorum.ErrInvalid) {
				t.Fatalf("%v does not count as bad input", err)
			}
			return
		}
		if diff := cmp.Diff(e.Table, parseTable(t, string(tableCSV(t, e))).Table); diff != "" {
			t.Fatalf("(-written +read):\n%s", diff)
		}
	})
}

// BenchmarkReadTable reports the memory that reading takes, as a share of the file's size.
func BenchmarkReadTable(b *testing.B) {
	for _, size := range []struct{ servers, rows int }{{10, 1000}, {64, 1_000_000}} {
		b.Run(fmt.Sprintf("%d-servers", size.servers), func(b *testing.B) {
			rng := testkit.Rand(1)
			groups := make([]quorum.Group, size.rows)
			for i := range groups {
				set := quorum.All(size.servers) &^ quorum.Set(i) &^ quorum.Set(rng.Uint64()&rng.Uint64()&rng.Uint64()<<20)
				groups[i] = quorum.Group{Set: set, P: rng.Float64() / float64(size.rows)}
			}
			data := tableCSV(b, &netsim.Estimate{Table: quorum.NewTable(testkit.Names(size.servers), groups)})
			b.SetBytes(int64(len(data)))
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for b.Loop() {
				if _, err := netsim.ReadTable("t.csv", data); err != nil {
					b.Fatal(err)
				}
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N*len(data)), "allocated/file")
		})
	}
}

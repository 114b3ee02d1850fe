package summary

import (
	"encoding/csv"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"quorate/quorum"
)

// line returns a result for an input, with equal votes at one half.
func line(id, input, settings, status string, availability, seconds float64) string {
	const score = `{"availability":%g,"unavailability":%g,"conditional":%g}`
	return fmt.Sprintf(`{"format":1,"id":%q,"input":%q,"servers":3,"settings":{%s},"solve_seconds":%g,"result":{"status":%q},`+
		`"scores":{"votes":`+score+`,"equal":`+score+"}}\n",
		id, input, settings, seconds, status, availability, 1-availability, availability/2, 0.5, 0.5, 0.25)
}

func table(t *testing.T, by Axis, lines ...string) string {
	t.Helper()
	var results Results
	if err := results.Read("results", strings.NewReader(strings.Join(lines, ""))); err != nil {
		t.Fatal(err)
	}
	s, err := results.Summarize(by)
	if err != nil {
		t.Fatal(err)
	}
	var b strings.Builder
	if err := s.WriteCSV(&b); err != nil {
		t.Fatal(err)
	}
	_, rows, _ := strings.Cut(b.String(), "\n")
	return rows
}

func TestSummarize(t *testing.T) {
	const (
		free   = `"backend":{"name":"bnb"},"limits":{"gap":0.5}`
		capped = free + `,"requirements":{"max_vote":1}`
	)
	lines := []string{
		line("1", "a", free, "feasible", 0.125, 99), // superseded below
		line("2", "a", capped, "optimal", 0.5, 1),
		line("3", "b", free, "feasible", 0.75, 4),
		`{"format":1,"id":"4","error":"no solver","input":"b","servers":3,"settings":{` + capped + "}}\n",
		line("1", "a", free, "optimal", 1, 2),
		line("5", "a", `"votes":{"name":"mine","votes":{"x":1}}`, "", 0.25, 0),
		line("6", "a", free+`,"partitions":{"seed":2}`, "optimal", 1, 1),
		`{"format":1,"id":"7","inp`, // still being written
	}
	want := `,,3,bnb,2,1,0,0,0.875,0.125,0.4375,,,,3,1e-15,,0,,
,,3,bnb max_vote=1,2,1,0,1,0.5,0.5,0.25,,,,1,1e-15,,0,,
,,3,mine,1,0,0,0,0.25,0.75,0.125,,,,,1e-15,,0,,
,,3,equal,2,0,0,0,0.5,0.5,0.25,,,,,1e-15,,0,,
seed=2,,3,bnb,1,1,0,0,1,0,0.5,,,,1,1e-15,,0,,
seed=2,,3,equal,1,0,0,0,0.5,0.5,0.25,,,,,1e-15,,0,,
`
	if diff := cmp.Diff(want, table(t, ByServers, lines...)); diff != "" {
		t.Error(diff)
	}
	if got, want := table(t, ByInput, lines...), ",b,3,bnb max_vote=1,1,0,0,1,,,,,,,,,,0,,\n"; !strings.Contains(got, want) {
		t.Errorf("by input, no row %q in\n%s", want, got)
	}
}

func TestSpreadAndTimeOuts(t *testing.T) {
	const settings = `"backend":{"name":"bnb"},"limits":{"time_limit":"10s"}`
	var results Results
	if err := results.Read("results", strings.NewReader(
		line("1", "a", settings, "optimal", 0.75, 2)+line("2", "b", settings, "feasible", 0.5, 1)+line("3", "c", settings, "feasible", 0.875, 10)+
			`{"format":1,"id":"4","error":"none","cause":"no_votes","seconds":11,"input":"d","servers":3,"settings":{`+settings+"}}\n",
	)); err != nil {
		t.Fatal(err)
	}
	s, err := results.Summarize(ByServers)
	if err != nil {
		t.Fatal(err)
	}
	if r := s.Rows[0]; r.TimedOut != 2 || !r.MedianTimedOut || r.Spread.Seconds != [2]float64{1, 11} ||
		r.Spread.Best.Availability != 0.875 || r.Spread.Worst.Conditional != 0.25 {
		t.Errorf("got %+v with %+v", r, r.Spread)
	}
}

func TestCellsAreNeverFormulas(t *testing.T) {
	for _, name := range []string{"=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1", "a\n=1", "a;=1", `a,"=1`, "＝1"} {
		rows := table(t, ByInput, line("1", name, fmt.Sprintf(`"votes":{"name":%q}`, name), "", 1, 0))
		cells, err := csv.NewReader(strings.NewReader(rows)).Read()
		if err != nil {
			t.Fatal(err)
		}
		for _, text := range cells {
			for part := range strings.SplitSeq(text, ";") {
				if strings.IndexAny(strings.TrimSpace(part), "=+-@＝") == 0 || strings.ContainsAny(part, "\t\r\n") {
					t.Errorf("%q gives the cell %q", name, text)
				}
			}
		}
	}
}

func FuzzSummarize(f *testing.F) {
	f.Add(line("1", "a", `"backend":{"name":"bnb"}`, "optimal", 0.5, 1) + line("2", "b", `"votes":{"name":"mine"}`, "", 1, 0))
	f.Fuzz(func(t *testing.T, text string) {
		var results Results
		err := results.Read("results", strings.NewReader(text))
		if err == nil {
			_, err = results.Summarize(ByInput)
		}
		if err != nil && !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%q: %v", text, err)
		}
	})
}

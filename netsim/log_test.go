package netsim_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

func parseLog(tb testing.TB, text string, options netsim.LogOptions) *netsim.Log {
	tb.Helper()
	l, err := netsim.ReadLog("log.csv", []byte(text), options)
	if err != nil {
		tb.Fatal(err)
	}
	return l
}

func logEstimate(tb testing.TB, text string, options netsim.LogOptions) *netsim.Estimate {
	tb.Helper()
	e, err := parseLog(tb, text, options).Partitions(tb.Context())
	if err != nil {
		tb.Fatal(err)
	}
	return e
}

func wantLogTable(t *testing.T, got *quorum.Table, want []quorum.Group) {
	t.Helper()
	table := quorum.NewTable(got.Servers, want)
	near := func(a, b quorum.Group) bool { return a.Set == b.Set && math.Abs(a.P-b.P) <= 1e-12*b.P }
	if !slices.EqualFunc(got.Groups, table.Groups, near) {
		t.Fatalf("got the groups %v, want %v", got.Groups, table.Groups)
	}
}

// randomLog returns unsorted and overlapping outages, some of no length and some
// still open, with the subjects that are down at each tick of the window.
func randomLog(rng *rand.Rand, names []string, ticks, rows int) (text string, down [][]int) {
	text, down = "server,start,end\n", make([][]int, ticks)
	for range rows {
		subject, start := rng.IntN(len(names)), rng.IntN(ticks+10)-5
		end := start + rng.IntN(8)
		last := fmt.Sprint(end)
		if start > ticks/2 && rng.IntN(10) == 0 {
			end, last = ticks, ""
		}
		text += fmt.Sprintf("%s,%d,%s\n", names[subject], start, last)
		for tick := max(start, 0); tick < min(end, ticks); tick++ {
			down[tick] = append(down[tick], subject)
		}
	}
	return text, down
}

func TestLogAgreesWithCountingTicks(t *testing.T) {
	const ticks = 60
	for seed := range 200 {
		names := testkit.Names(1 + seed%6)
		text, down := randomLog(testkit.Rand(seed), names, ticks, 2*len(names))
		epsilon := []float64{0, 1e-4, 0.2}[seed/6%3]
		var want []quorum.Group
		for _, subjects := range down {
			live := quorum.All(len(names)) &^ quorum.SetOf(subjects...)
			for reversed := range quorum.All(len(names)) + 1 {
				p := math.Pow(epsilon, float64(reversed.Len())) * math.Pow(1-epsilon, float64(len(names)-reversed.Len()))
				want = append(want, quorum.Group{Set: live ^ reversed, P: p / ticks})
			}
		}
		wantLogTable(t, logEstimate(t, text, netsim.LogOptions{Servers: names, From: "0", Until: "60", Epsilon: &epsilon}).Table, want)
	}
}

const twoSites = `
routers: {east: {}, west: {}}
servers: {a: {attach: east}, b: {attach: east}, c: {attach: west}}
links: [{between: [east, west]}]
domains: {rack: {members: [a, b], availability: 0.9}}
`

func parseTwoSites(t *testing.T, more string) *netsim.Model {
	t.Helper()
	m, err := netsim.ReadModel("sites.yaml", []byte(twoSites+more))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestReplayAgreesWithCountingTicks(t *testing.T) {
	const ticks = 60
	m := parseTwoSites(t, "")
	var names []string
	for _, c := range m.Components {
		names = append(names, c.Name)
	}
	for seed := range 100 {
		text, down := randomLog(testkit.Rand(seed), names, ticks, 20)
		var want []quorum.Group
		for _, subjects := range down {
			var ids []netsim.ID
			for _, subject := range subjects {
				ids = append(ids, netsim.ID(subject))
			}
			for _, group := range m.Groups(ids) {
				want = append(want, quorum.Group{Set: group, P: 1.0 / ticks})
			}
		}
		wantLogTable(t, logEstimate(t, text, netsim.LogOptions{Model: m, From: "0", Until: "60", Epsilon: new(0.0)}).Table, want)
	}
}

func TestReplayWeighsGroupsByTheirClients(t *testing.T) {
	options := netsim.LogOptions{Model: parseTwoSites(t, "clients: {east: 3, west: 1}"), Until: "10", Epsilon: new(0.0)}
	e := logEstimate(t, "server,start,end\neast--west,0,2\nwest--east,1,4\nrack,9,10\n", options)
	wantLogTable(t, e.Table, []quorum.Group{{Set: 0b111, P: 0.5}, {Set: 0b011, P: 0.4 * 0.75}, {Set: 0b100, P: 0.4*0.25 + 0.1}})
}

// Whichever way the correction is cut short, it must be equation 4 of Amir and Wool
// for each server.
func TestEpsilonCorrectsEachServerExactly(t *testing.T) {
	for _, size := range []struct{ servers, rows int }{{10, 20}, {11, 20}, {64, 5}, {64, 200}} {
		names := testkit.Names(size.servers)
		text, _ := randomLog(testkit.Rand(1), names, 500, size.rows)
		measured := logEstimate(t, text, netsim.LogOptions{Servers: names, Epsilon: new(0.0)}).Table
		const epsilon = 0.01
		corrected := logEstimate(t, text, netsim.LogOptions{Servers: names, Epsilon: new(epsilon)}).Table
		for i := range names {
			want := (1-2*epsilon)*measured.Alive(i).Unavailability + epsilon
			if got := corrected.Alive(i).Unavailability; math.Abs(got-want) > 1e-12 {
				t.Fatalf("%v: server %d is down %v, want %v", size, i, got, want)
			}
		}
	}
}

func TestCleanRecordIsNotPerfect(t *testing.T) {
	e := logEstimate(t, "server,start,end\na,0,1\nb,5,6\n", netsim.LogOptions{Servers: []string{"a", "b", "clean"}, Until: "10000"})
	if king, equal := e.Table.Score(quorum.Monarchy(3, 2)), e.Table.Score(quorum.EqualVotes(3)); king.Availability >= equal.Availability {
		t.Errorf("the clean server alone scores %v, and equal votes %v", king, equal)
	}
	if !strings.Contains(e.Warnings[0], `"clean": the log does not name it`) {
		t.Errorf("warnings %q", e.Warnings)
	}
}

func TestHoldoutSplitsALogInTime(t *testing.T) {
	l := parseLog(t, "server,start,end\na,0,10\nb,50,70\n", netsim.LogOptions{Until: "90", Epsilon: new(0.0)})
	h, err := l.Holdout(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	wantLogTable(t, h.Fit, []quorum.Group{{Set: 0b10, P: 1.0 / 6}, {Set: 0b01, P: 1.0 / 6}, {Set: 0b11, P: 4.0 / 6}})
	wantLogTable(t, h.Test, []quorum.Group{{Set: 0b01, P: 1.0 / 3}, {Set: 0b11, P: 2.0 / 3}})

	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := l.Holdout(stopped); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted holdout gives %v", err)
	}
}

func TestLoggedDownTime(t *testing.T) {
	l := parseLog(t, "server,start,end\na,0,2\na,1,4\nb,6,8\n", netsim.LogOptions{})
	if got, want := l.Down(), []float64{0.5, 0.25}; !slices.Equal(got, want) {
		t.Errorf("down %v, want %v", got, want)
	}
}

func TestChoosingServersFromALog(t *testing.T) {
	const log = "server,start,end\nn10,0,1\nn10,2,3\nn2,0,1\nn2,4,5\nn1,0,9\n0a1b2c3d-0000,1,2\n"
	for want, options := range map[string]netsim.LogOptions{
		"0a1b2c3d-0000 n1 n2 n10": {},
		"n2 n10":                  {Top: 2},
		"n10 0a1b2c3d-0000 n":     {Servers: []string{"n10", "0a1b2c3d", "n"}},
	} {
		if got := strings.Join(parseLog(t, log, options).Servers(), " "); got != want {
			t.Errorf("got the servers %s, want %s", got, want)
		}
	}
}

func TestBadChoicesForALog(t *testing.T) {
	log := "server,start,end\n" + strings.Join(testkit.Names(65), ",0,1\n") + ",1,2\n"
	for cause, options := range map[string]netsim.LogOptions{
		"log.csv:66: the log names 65 servers, and the limit is 64; choose some with LogOptions.Servers": {},

		"LogOptions.Top must be from 1 to 64":   {Top: 65},
		"give only one of them":                 {Top: 1, Servers: []string{"s1"}},
		`repeated name "s1"`:                    {Servers: []string{"s1", "s1"}},
		"names none of LogOptions.Servers":      {Servers: []string{"x"}},
		"log.csv:2: against LogOptions.Model":   {Model: parseTwoSites(t, "")},
		"LogOptions.Epsilon must be at least 0": {Epsilon: new(math.NaN())},
		"too large for 64 servers":              {Top: 64, Epsilon: new(0.3)},
		"no server is up at any time of":        {Top: 2, Until: "1", Epsilon: new(0.0)},
	} {
		l, err := netsim.ReadLog("log.csv", []byte(log), options)
		if err == nil {
			_, err = l.Partitions(t.Context())
		}
		if !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v, want %q", err, cause)
		}
	}
}

// BenchmarkLogLength reports what a log ten times as long costs, from text to table.
func BenchmarkLogLength(b *testing.B) {
	const rows = 20_000
	write := func(rows int) string {
		rng := testkit.Rand(1)
		text := []byte("server,start,end\n")
		for range rows {
			start := time.Unix(1e9+rng.Int64N(3600*int64(rows)), 0).UTC()
			end := start.Add(time.Duration(rng.ExpFloat64() * float64(time.Hour)))
			text = fmt.Appendf(text, "s%d,%s,%s\n", rng.IntN(7), start.Format(time.DateTime), end.Format(time.DateTime))
		}
		return string(text)
	}
	logs := [...]string{write(rows), write(10 * rows)}
	var spent [len(logs)]time.Duration
	for b.Loop() {
		for i, text := range logs {
			start := time.Now()
			logEstimate(b, text, netsim.LogOptions{})
			spent[i] += time.Since(start)
		}
	}
	b.ReportMetric(float64(spent[1])/float64(spent[0]), "long/short")
	b.ReportMetric(10*rows*float64(b.N)/spent[1].Seconds(), "rows/s")
}

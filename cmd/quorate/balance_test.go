package main

import (
	"strings"
	"testing"

	"quorate/internal/testkit"
)

// balanced has the fields that scripts rely on.
type balanced struct {
	Ratio, OWAQS, Load            float64
	Rank                          int
	Nondominated, Ordered, Voting bool
}

func TestBalanceTakesEveryFormOfSystem(t *testing.T) {
	want := balanced{Ratio: 1, OWAQS: 2.4, Load: 0.6, Rank: 3, Nondominated: true, Ordered: true, Voting: true}
	for _, args := range [][]string{
		{"--system", "wheel:4"},
		{"--votes", "a=2,b=1,c=1,d=1"},
		{testkit.File(t, "wheel.yaml", "quorums: [[a, b], [a, c], [a, d], [b, c, d]]")},
		{testkit.File(t, "result.json", `{"votes": {"a": 1, "b": 1, "c": 2, "d": 1}, "status": "optimal"}`)},
	} {
		if got := decode[balanced](t, succeed(t, append([]string{"balance", "--format", "json"}, args...)...)); got != want {
			t.Errorf("%v: got %+v, want %+v", args, got, want)
		}
	}
}

func TestBalanceReports(t *testing.T) {
	testkit.Golden(t, "balance-idle.txt", succeed(t, "balance", "--votes", "a=2,b=1,c=1,d=0"))
	testkit.Golden(t, "balance-threshold.txt", succeed(t, "balance", "--system", "threshold:4,3"))
}

func TestBalanceOfDisjointSets(t *testing.T) {
	o := invoke(t, `{"quorums": [["a"], ["\u001b[2J"]]}`, "balance", "-")
	if o.status != exitNo || !strings.Contains(o.stdout, "two quorums do not meet") || strings.Contains(o.stdout, "\x1b") {
		t.Errorf("got %+v", o)
	}
}

func TestBalanceRefuses(t *testing.T) {
	refuse(t, "give one of", "balance")
	refuse(t, "give one of", "balance", "--system", "fpp:2", "--votes", "1,1,1")
	refuse(t, "prime power", "balance", "--system", "fpp:6")
	refuse(t, "must not be negative", "balance", "--system", "fpp:2", "--time-limit", "-1s")
}

type planned struct {
	Load, Capacity float64
	Latency        float64 `json:"latency_ms"`
	Network        float64 `json:"network_load"`
	Feasible       bool
	Nearest        []map[string]float64
	Given          struct{ Load, Ratio float64 }
}

const twoRows = `
reads: [[a, b, c], [d, e, f]]
capacity: {a: &big {read: 10000, write: 1000}, b: &small {read: 5000, write: 500}, c: *big, d: *small, e: *big, f: *small}
latency: {a: 1s, b: 2s, c: 3s, d: 4s, e: 5000, f: 6000ms}
`

func TestBalanceOfReadsAndWrites(t *testing.T) {
	file := testkit.File(t, "rows.yaml", twoRows)
	plan := func(args ...string) planned {
		return decode[planned](t, succeed(t, append([]string{"balance", "--format", "json"}, args...)...))
	}
	for name, c := range map[string][2]float64{
		"load":         {plan(testkit.File(t, "plain.yaml", "reads: [[a, b, c], [d, e, f]]"), "--read-fraction", "25%").Load, 3.0 / 8},
		"capacity":     {plan(file, "--read-fraction", "1/2").Capacity, 90000.0 / 23},
		"resilient":    {plan(file, "--read-fraction", "0", "--resilience", "1").Capacity, 1000},
		"latency":      {plan(file, "--minimize", "latency").Latency, 3500},
		"network":      {plan(file, "--minimize", "network").Network, 2.5},
		"distribution": {plan("--votes", "1,1,1,1", "--read-quorum", "1", "--read-fraction", "1=3,0=1").Load, 0.75*0.25 + 0.25},
	} {
		if c[0] != c[1] {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}

	o := invoke(t, "", "balance", file, "--max-latency", "3s", "--format", "json")
	if p := decode[planned](t, o.stdout); o.status != exitNo || p.Feasible || len(p.Nearest) != 1 || p.Nearest[0]["max_latency_ms"] != 3500 {
		t.Errorf("got %+v", o)
	}
	if o := invoke(t, "", "balance", "--votes", "1,1,1", "--read-quorum", "1", "--write-quorum", "2"); o.status != exitNo || !strings.Contains(o.stdout, "misses") {
		t.Errorf("got %+v", o)
	}
	refuse(t, "--read-fraction must be from 0 to 1", "balance", file, "--read-fraction", "90")
	refuse(t, "--min-capacity: expected a number", "balance", file, "--min-capacity", "lots")
	refuse(t, "needs that of each element", "balance", "--system", "fpp:2", "--minimize", "latency")
	refuse(t, "not given by one set of votes", "balance", "--system", "fpp:2", "--read-quorum", "1")
	refuse(t, "from 1 to the total of the votes, 3", "balance", "--votes", "1,1,1", "--read-quorum", "4")
}

func TestBalanceScoresAStrategy(t *testing.T) {
	mine := testkit.File(t, "mine.yaml", "- {quorum: [u1, u2], load: 3}\n- {quorum: [u2, u3], load: 1}")
	if given := decode[planned](t, succeed(t, "balance", "--system", "majority:3", "--strategy", mine, "--format", "json")).Given; given.Load != 1 || given.Ratio != 0.25 {
		t.Errorf("got %+v", given)
	}
	refuse(t, "contains no quorum", "balance", "--system", "majority:5", "--strategy", mine)

	for _, system := range [][]string{{"--system", "fpp:2"}, {testkit.File(t, "rows.yaml", twoRows)}} {
		args := append([]string{"balance", "--format", "json"}, system...)
		best := testkit.File(t, "best.json", succeed(t, args...))
		if p := decode[planned](t, succeed(t, append(args, "--strategy", best)...)); p.Given.Load != p.Load {
			t.Errorf("%v: its own strategy scores %+v", system, p)
		}
	}
}

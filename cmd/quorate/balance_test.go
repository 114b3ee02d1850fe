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

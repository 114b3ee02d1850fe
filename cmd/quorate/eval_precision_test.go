package main

import (
	"math"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

func faultyFigures(name string) string { return testkit.Root("netsim", "testdata", name) }

func TestEvalOfFlappingLinksAgreesWithItself(t *testing.T) {
	const hoursInAYear, want = 8766, 4.65
	for _, how := range [][]string{{"--method", "simulate"}, {"--duration", "5y"}} {
		e := evaluate(t, faultyFigures("flap.yaml"), append(how, "--votes", "1,1,1")...)
		for _, c := range e.Causes {
			if c.Probability > e.Unavailability {
				t.Errorf("%v: %v takes %g of %g", how, c.Components, c.Probability, e.Unavailability)
			}
		}
		right := math.Abs(e.Unavailability*hoursInAYear-want) < 0.05*want
		warned := strings.Contains(strings.Join(e.Warnings, "\n"), `miss the loss of "site"`)
		if right == warned || right != (how[0] == "--method") {
			t.Errorf("%v: got %g h a year, and the warnings %q", how, e.Unavailability*hoursInAYear, e.Warnings)
		}
	}
}

func TestEvalShowsNoRounding(t *testing.T) {
	if text := succeed(t, "eval", faultyFigures("nines11.json")); strings.Contains(text, "e-17") || strings.Contains(text, "100%") {
		t.Errorf("the report is:\n%s", text)
	}
	// All 462 sets of six servers are equally likely.
	if e := evaluate(t, faultyFigures("nines11.json")); math.Abs(e.Causes[0].Share*462-1) > 0.01 {
		t.Errorf("the first cause is %+v", e.Causes[0])
	}
}

func TestEvalExplainsTheRowOfEqualVotes(t *testing.T) {
	if text := succeed(t, "eval", testkit.File(t, "model.yaml", "servers: [a, b, c, d]")); !strings.Contains(text, "equal (2,1,1,1)") {
		t.Errorf("the report is:\n%s", text)
	}
}

func TestImpossibleTablesAreRefused(t *testing.T) {
	for _, command := range []string{"solve", "eval", "partitions"} {
		refuse(t, "cannot exist at once", command, faultyFigures("impossible.csv"))
	}
}

func TestEvalRanksNoServerByAFewOfManyEqualCauses(t *testing.T) {
	model := testkit.File(t, "model.yaml", "servers: ["+strings.Join(testkit.Names(31), ", ")+"]")
	if e := evaluate(t, model, "--max-sets", "10"); len(e.Improvements) > 0 {
		t.Errorf("of servers that are all alike, %+v would help most", e.Improvements[0])
	}
}

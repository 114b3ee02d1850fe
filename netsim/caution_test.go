package netsim

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"quorate/quorum"
)

func hasWarning(e *Estimate, words ...string) bool {
	return slices.ContainsFunc(e.Warnings, func(w string) bool {
		return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(w, word) })
	})
}

// savedForms returns an estimate as it comes back from CSV and from JSON.
func savedForms(t *testing.T, e *Estimate) (saved []*Estimate) {
	t.Helper()
	var csv bytes.Buffer
	if err := WriteTable(&csv, e); err != nil {
		t.Fatal(err)
	}
	asJSON, err := json.Marshal(e)
	if err != nil {
		t.Fatal(err)
	}
	for _, data := range [][]byte{csv.Bytes(), asJSON} {
		back, err := ReadTable("saved", data)
		if err != nil {
			t.Fatal(err)
		}
		saved = append(saved, back)
	}
	return saved
}

func TestNoOutageIsToldFromASavedTableToo(t *testing.T) {
	m := generated(t, Recipe{Routers: 50, Servers: 9, Units: "seconds", Seed: 1})
	fresh, votes := estimateOf(t, m, Options{Duration: 1e4, Seed: 1}), quorum.EqualVotes(9)
	const meanRepair = 60 * 2.3 / 1.3 / 3600 // hours
	for _, e := range append(savedForms(t, fresh), fresh) {
		if !strings.Contains(e.Caution(votes), "none at all") || !near(e.Resolution, 3*meanRepair/1e4, 1e-9) {
			t.Errorf("got the resolution %g and the caution %q", e.Resolution, e.Caution(votes))
		}
	}
}

func TestATableThatStatesNoResolutionGetsOne(t *testing.T) {
	data, err := os.ReadFile("testdata/no-outage-released.csv")
	if err != nil {
		t.Fatal(err)
	}
	e, err := ReadTable("saved", data)
	if err != nil {
		t.Fatal(err)
	}
	if caution := e.Caution(quorum.EqualVotes(5)); !strings.Contains(caution, "none at all") || e.Resolution < 1e-7 || e.Resolution > 1e-4 {
		t.Errorf("got the resolution %g and the caution %q", e.Resolution, caution)
	}
}

func TestFewOutagesAreToldFromASavedTable(t *testing.T) {
	m := exampleModel(t, "three-sites.yaml")
	for years, want := range map[float64]bool{20: true, 5000: false} {
		saved := savedForms(t, estimateOf(t, m, Options{Duration: years * hoursPerYear}))[0]
		if got := saved.Caution(m.Votes); strings.Contains(got, "only a few") != want {
			t.Errorf("%g years: got %q", years, got)
		}
	}
}

func TestRoundingIsBelowTheResolution(t *testing.T) {
	e := estimateOf(t, modelAt(t, "testdata/nines11.json"), Options{})
	if down := e.Table.Score(quorum.EqualVotes(11)).Unavailability; down >= e.Resolution || e.Resolution > 1e-14 {
		t.Errorf("4.6e-22 came out as %g, with the resolution %g", down, e.Resolution)
	}
	dropping := estimateOf(t, modelOf(t, sitesModel(4, 6, "0.995")), Options{})
	if dropping.Dropped < roundingError || dropping.Resolution < 2*dropping.Dropped {
		t.Errorf("got the resolution %g after dropping %g", dropping.Resolution, dropping.Dropped)
	}
}

func TestTheUsualSimulationSeesARareSite(t *testing.T) {
	for name, votes := range map[string]quorum.Votes{"rare-site.yaml": quorum.EqualVotes(5), "flap.yaml": quorum.EqualVotes(3)} {
		m := modelAt(t, "testdata/"+name)
		want := estimateOf(t, m, Options{}).Table.Score(votes).Unavailability
		e := estimateOf(t, m, Options{Method: Simulate, Seed: 2})
		if got, margin := e.Table.Score(votes).Unavailability, e.Margin(votes); math.Abs(got-want) > 2*margin || margin > 0.05*want || e.Unseen != 0 {
			t.Errorf("%s: got %g ± %g, want %g", name, got, margin, want)
		}
	}
}

func TestAShortSimulationNamesTheSiteThatItMissed(t *testing.T) {
	m, votes := modelAt(t, "testdata/rare-site.yaml"), quorum.EqualVotes(5)
	want := estimateOf(t, m, Options{}).Table.Score(votes).Unavailability
	fresh := estimateOf(t, m, Options{Duration: 5 * hoursPerYear, Seed: 2})
	if got, margin := fresh.Table.Score(votes).Unavailability, fresh.Margin(votes); got > want/100 || got+margin < want {
		t.Errorf("got %g ± %g, want a miss whose interval holds %g", got, margin, want)
	}
	for _, e := range append(savedForms(t, fresh), fresh) {
		if !hasWarning(e, `rare failures of "site"`) || e.Unseen != fresh.Unseen {
			t.Errorf("got %g unseen, and the warnings %q", e.Unseen, e.Warnings)
		}
	}
}

func TestOnlyWhatWasNotSeenCountsAsUnseen(t *testing.T) {
	m := modelOf(t, "servers: {often: {availability: 0.9}, seldom: {availability: 0.99}, surplus: {availability: 0.99}}")
	got, names := m.unseen([]exposure{{rareFailures, 0.05}, {rareFailures - 1, 0.004}, {1, 0.02}})
	if !near(got, 0.006, 1e-9) || !slices.Equal(names, []string{"seldom"}) {
		t.Errorf("got %g of %q", got, names)
	}
	_, seen, err := simulateRun(t.Context(), m, 1e6, stream(1, 1))
	if err != nil || !near(seen[0].down, 0.1, 0.05) || !near(float64(seen[0].failures), 1e6/40, 0.05) {
		t.Errorf("got %v, %v", seen, err)
	}
}

func TestHeavyTailsAreWarnedOf(t *testing.T) {
	for law, want := range map[string]bool{
		"repair: {distribution: pareto, shape: 1.1}": true, "repair: {distribution: pareto, shape: 1.5}": true,
		"repair: {distribution: pareto, shape: 2}": true, "repair: {distribution: lognormal, shape: 3}": true,
		"failure: {distribution: weibull, shape: 0.2}": true,
		"repair: pareto": false, "repair: lognormal": false, "failure: weibull": false, "repair: fixed": false,
	} {
		m := modelOf(t, "servers: {a: {availability: 0.9, "+law+"}}")
		if e := estimateOf(t, m, Options{Duration: 1e4}); hasWarning(e, `"a"`, "may not cover") != want {
			t.Errorf("%s: got %q", law, e.Warnings)
		}
		if e := estimateOf(t, m, Options{}); e.Warnings != nil {
			t.Errorf("%s: the exact method gives %q", law, e.Warnings)
		}
	}
}

func TestPartsThatAreMostlyDownAreWarnedOf(t *testing.T) {
	if e := estimateOf(t, modelAt(t, "testdata/six-m.yaml"), Options{}); !hasWarning(e, "fra-core--lon-core", "down most of the time", "months") {
		t.Errorf("got %q", e.Warnings)
	}
	if e := estimateOf(t, modelOf(t, "servers: {a: {availability: 0}, b: {availability: 0.5}}"), Options{}); e.Warnings != nil {
		t.Errorf("got %q", e.Warnings)
	}
}

func TestMarginIsStudentsInterval(t *testing.T) {
	values := slices.Repeat([]float64{1, 3}, runCount/2)
	want := distuv.StudentsT{Sigma: 1, Nu: runCount - 1}.Quantile(0.975) / math.Sqrt(runCount-1)
	if got := margin(values); !near(got, want, 1e-9) {
		t.Errorf("got %g, want %g", got, want)
	}
}

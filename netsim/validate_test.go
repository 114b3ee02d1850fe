package netsim

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"strings"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestHandBuiltModelsAreRefused(t *testing.T) {
	const link, domain = 3, 4
	for name, spoil := range map[string]func(*Model){
		"empty":           func(m *Model) { *m = Model{} },
		"end out of list": func(m *Model) { m.Components[link].Ends[1] = 99 },
		"negative end":    func(m *Model) { m.Components[link].Ends[0] = -1 },
		"end at a link":   func(m *Model) { m.Components[link].Ends[0] = link },
		"bad member":      func(m *Model) { m.Components[domain].Members = []ID{99} },
		"own member":      func(m *Model) { m.Components[domain].Members = []ID{domain} },
		"server last":     func(m *Model) { m.Components[domain] = Component{Name: "z"} },
		"unknown kind":    func(m *Model) { m.Components[2].Kind = 77 },
		"NaN":             func(m *Model) { m.Components[0].Failure.Down = math.NaN() },
		"endless repair":  func(m *Model) { m.Components[0].Failure.MTTR = math.Inf(1) },
		"bad shape":       func(m *Model) { m.Components[0].Failure.Uptime.Family = Pareto },
		"endless demand":  func(m *Model) { m.Components[0].Demand = math.Inf(1) },
		"same names":      func(m *Model) { m.Components[1].Name = "a" },
		"too few votes":   func(m *Model) { m.Votes = quorum.Votes{1} },
		"negative votes":  func(m *Model) { m.Votes = quorum.Votes{2, -1} },
	} {
		m := modelOf(t, "servers: [a, b]\nrouters: [r]\nlinks: [[a, r]]\ndomains: {d: {members: a}}")
		good := estimateOf(t, m, Options{Duration: 10})
		spoil(m)
		_, tableErr := Partitions(t.Context(), m, Options{})
		_, runErr := FreshRun(t.Context(), m, Options{}, good)
		_, lookupErr := m.LookupList("x,y")
		for _, err := range []error{m.Validate(), tableErr, runErr, lookupErr} {
			if !errors.Is(err, quorum.ErrInvalid) {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
	if _, err := Partitions(t.Context(), nil, Options{}); !errors.Is(err, quorum.ErrInvalid) {
		t.Errorf("no model: got %v", err)
	}
}

func TestHandBuiltEstimatesAreRefused(t *testing.T) {
	m := exampleModel(t, "three-servers.yaml")
	for name, spoil := range map[string]func(*Estimate){
		"no table":       func(e *Estimate) { e.Table = nil },
		"no servers":     func(e *Estimate) { e.Table.Servers = nil },
		"unknown server": func(e *Estimate) { e.Table.Groups[6].Set = 8 },
		"empty group":    func(e *Estimate) { e.Table.Groups[0].Set = 0 },
		"out of order":   func(e *Estimate) { e.Table.Groups[0].Set = 5 },
		"NaN":            func(e *Estimate) { e.Table.Groups[0].P = math.NaN() },
		"impossible":     func(e *Estimate) { e.Table.Groups[2].P = 0.9 },
		"few margins":    func(e *Estimate) { e.Margins = []float64{1} },
		"negative drop":  func(e *Estimate) { e.Dropped = -1 },
	} {
		e := &Estimate{Table: testkit.PaperTable()}
		spoil(e)
		_, jsonErr := json.Marshal(e)
		_, runErr := FreshRun(t.Context(), m, Options{}, e)
		for _, err := range []error{e.Validate(), WriteTable(io.Discard, e), jsonErr, runErr} {
			if !errors.Is(err, quorum.ErrInvalid) {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
	if err := estimateOf(t, m, Options{}).CheckServers([]string{"s1", "s3", "s2"}); !errors.Is(err, quorum.ErrInvalid) {
		t.Errorf("servers in another order: got %v", err)
	}
}

func TestOverlappingGroupsCannotSumToOverOne(t *testing.T) {
	triangle, err := os.ReadFile("testdata/impossible.csv")
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{
		string(triangle),
		"# servers: a b c d e f g\n" + string(triangle),                                                    // no group is a majority
		"group,probability\na b c,.15\na d e,.15\na f g,.15\nb d f,.15\nb e g,.15\nc d g,.15\nc e f,.15\n", // the Fano plane
	} {
		_, err := ReadTable("t.csv", []byte(text))
		wantInvalid(t, err, "cannot exist at once")
	}
	if _, err := ReadTable("t.csv", []byte(strings.ReplaceAll(string(triangle), "0.5", "0.334"))); err != nil {
		t.Errorf("rounded figures: %v", err)
	}
}

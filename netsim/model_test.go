package netsim

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

func idOf(t *testing.T, m *Model, name string) ID {
	t.Helper()
	id, err := m.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return id
}

func wantDown(t *testing.T, m *Model, want map[string]float64) {
	t.Helper()
	for name, down := range want {
		if got := m.Components[idOf(t, m, name)].Failure.Down; !near(got, down, 1e-12) {
			t.Errorf("%s is down %g of the time, want %g", name, got, down)
		}
	}
}

func wantInvalid(t *testing.T, err error, want string) {
	t.Helper()
	if !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an input error with %q", err, want)
	}
}

func TestFiguresOverrideDefaults(t *testing.T) {
	m := modelOf(t, `
defaults:
  server: {mttf: 99h, mttr: 1h, repair: log-normal}
  router: {availability: "99,5 %"}
routers: {r: {mttr: 1d}, guess: {mttf: 396h}}
servers:
  plain: {attach: r}
  slow: {mttr: 11h}
  sturdy: {MTTF: 999}
  stated: {availability: 0.999999999999}
  derived: {availability: 90%, mttf: 9d}
  all: {availability: 0.9, mttf: 9h, mttr: 1h}
  scaled: {mttf: 98h, repair: {distribution: pareto, shape: 2, scale: 60min}}
`)
	wantDown(t, m, map[string]float64{
		"plain": 0.01, "slow": 0.1, "sturdy": 0.001, "stated": 1e-12, "derived": 0.1, "all": 0.1, "scaled": 0.02,
		"r": 0.005, "guess": 0.01, "plain--r": 0.001,
	})
	if got := m.Components[idOf(t, m, "derived")].Failure; !near(got.MTTR, 24, 1e-12) || got.Downtime != (Distribution{LogNormal, 1}) {
		t.Errorf("got %+v, want log-normal repairs of a day", got)
	}
	if got, want := m.Assumed(), []ID{idOf(t, m, "guess"), idOf(t, m, "r--plain")}; !slices.Equal(got, want) {
		t.Errorf("got the assumed components %v, want %v", got, want)
	}
	if got := strings.Join(m.Warnings(), "\n"); !strings.Contains(got, "1 link (up 99.9%)") || !strings.Contains(got, `no path joins "plain" to "slow"`) {
		t.Errorf("got the warnings %q", got)
	}
}

func TestVotesDefaultToOneOnceAnyAreGiven(t *testing.T) {
	if got := modelOf(t, `{"servers": {"a": {"votes": 2}, "b": null, "c": {"votes": 0}}}`).Votes; !slices.Equal(got, quorum.Votes{2, 1, 0}) {
		t.Errorf("got %v", got)
	}
	if got := modelOf(t, "servers: [a, b]").Votes; got != nil {
		t.Errorf("got %v, want none", got)
	}
}

func TestParallelLinksAreRedundancy(t *testing.T) {
	m := modelOf(t, perfectNodes+"servers: {a: {attach: b}, b: }\nlinks: [[a, b], {between: [b, a], name: spare, availability: 0.5}]")
	wantDown(t, m, map[string]float64{"a--b": 0.1, "a--b#2": 0.1, "spare": 0.5})
	if got := estimateOf(t, m, Options{}).Table.P(3); !near(got, 0.995, 1e-15) {
		t.Errorf("got %g, want 0.995", got)
	}
}

func TestClientsCountOnlyWhereTheyReach(t *testing.T) {
	m := modelOf(t, perfectNodes+"routers: [near, far]\nservers: {king: {attach: near}}\nlinks: [[near, far]]\nclients: {near: 3, far: 1}")
	if got, want := estimateOf(t, m, Options{}).Table.P(1), 0.75*0.9+0.25*0.81; !near(got, want, 1e-15) {
		t.Errorf("got %g, want %g", got, want)
	}
}

func TestBadModels(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"", "model.yaml: the file is empty"},
		{"routers: [r]", "no servers"},
		{"servers: a", `expected keys with values, found "a"`},
		{"servers:\n- " + strings.Join(testkit.Names(65), "\n- "), "model.yaml:66: the model has 65 servers"},
		{"servres: [a]", `unknown key "servres"; did you mean "servers"?`},
		{"servers:\n  a: {availablty: 1}", `model.yaml:2: unknown key "availablty"; did you mean "availability"?`},
		{"servers: [a, a]", `repeated name "a"`},
		{"servers: [a]\nrouters: [a]", `model.yaml:2: repeated name "a"`},
		{`servers: ["a\e"]`, "control characters"},
		{"servers: [[a]]", "expected a name"},
		{"routers: [core]\nservers:\n  a: {attach: cor}", `model.yaml:3: unknown component "cor"; did you mean "core"?`},
		{"servers: {a: {attach: a}}", "itself"},
		{"servers: {a: {availability: 99.9}}", "write 99.9%"},
		{"servers: {a: {availability: -0.1}}", "outside 0..1"},
		{"servers: {a: {availability: 101%}}", "outside 0..1"},
		{"servers: {a: {availability: .nan}}", "expected an availability"},
		{"servers: {a: {availability: 0.5, mttf: 9h, mttr: 1h}}", "contradicts"},
		{"servers: {a: {mttf: 0}}", "above 0"},
		{"servers: {a: {mttr: -4h}}", "model.yaml:1: expected a time"},
		{"servers: {a: {votes: 1.5}}", "whole number"},
		{"servers: {a: {votes: 0}}", "no server has a vote"},
		{"servers: {a: {repair: paretto}}", `did you mean "pareto"?`},
		{"servers: {a: {repair: {distribution: pareto, shape: 1}}}", "above 1"},
		{"servers: {a: {repair: {distribution: fixed, shape: 1}}}", "no shape"},
		{"servers: {a: {repair: {shape: 2}}}", "name the distribution"},
		{"servers: {a: {mttr: 1h, repair: {distribution: fixed, scale: 1h}}}", "keep one"},
		{"servers: {a: {latitude: 3}}", "both"},
		{"servers: {a: {latitude: 91, longitude: 0}}", "degrees"},
		{"servers: [a, b]\nlinks: [{between: [a]}]", "two ends"},
		{"servers: [a, b]\nlinks: [[a, a]]", "itself"},
		{"servers: [a]\ndomains: {d: {}}", "model.yaml:2: the domain \"d\" has no members"},
		{"servers: [a]\ndomains: {d: {members: [a, a]}}", "repeated member"},
		{"servers: [a]\ndomains: {d: {members: a}, e: {members: d}}", "is a domain"},
		{"servers: [a]\nclients: {a: -1}", "expected a number from 0"},
		{"servers: [a]\nclients: {a: 0}", "no demand"},
		{"servers: [a]\ntopology: absent.gml", "model.yaml:2: cannot read the topology"},
		{"servers: [a]\ntopology: .", "not a regular file"},
	} {
		_, err := ReadModel("model.yaml", []byte(c.text))
		wantInvalid(t, err, c.want)
	}
}

func TestBadOptionsAndBuiltModels(t *testing.T) {
	sound := modelOf(t, "servers: [a]")
	for want, o := range map[string]Options{
		"unknown method": {Method: Replay}, "cannot go with": {Method: Exact, Duration: 1},
		"Options.Threads": {Threads: -1}, "Options.Duration": {Duration: math.NaN()}, "events": {Duration: 1e20},
	} {
		_, err := Partitions(t.Context(), sound, o)
		wantInvalid(t, err, want)
	}
	for _, components := range [][]Component{
		nil, {{Kind: Router}, {}}, {{Failure: Failure{Down: 2}}}, {{}, {Kind: Link, Ends: [2]ID{0, 5}}},
		{{Failure: Failure{Uptime: Distribution{Family: Pareto}}}}, {{}, {Kind: Domain, Members: []ID{1}}},
	} {
		_, err := Partitions(t.Context(), &Model{Components: components}, Options{})
		wantInvalid(t, err, "")
	}
}

func TestParseDuration(t *testing.T) {
	for text, want := range map[string]float64{
		"4h": 4, "90d": 2160, "1y": 8766, "6 months": 4383, "2 Weeks": 336, "1h30m": 1.5, "1 day, 6 hours": 30,
		"1 hr and 15 mins": 1.25, "1,5h": 1.5, "0,125d": 3, ".5d": 12, "90s": 0.025, "1e5": 1e5, "1e3h": 1000,
		"4:30": 4.5, "00:00:36": 0.01, "P1DT30M": 24.5, "P1M": 730.5, "4\u00a0h": 4,
	} {
		if got, err := ParseDuration(text); err != nil || !near(got, want, 1e-15) {
			t.Errorf("%q: got %g, %v; want %g", text, got, err, want)
		}
	}
	for _, text := range []string{"", "h", "-1h", "1h30", "1 000 h", "1,000h", "6M", "4 parsecs", "1e40y", "1.2.3h", "P", "inf"} {
		_, err := ParseDuration(text)
		wantInvalid(t, err, "")
	}
}

const smallTopology = `graph [
  node [ id 1 label "Pole" Latitude 90 Longitude 0 Availability 0.5 ]
  node [ id 2 label "Quito" Latitude 0 Longitude 0 ]
  node [ id 3 label "Twin" ]
  node [ id 4 label "Twin" uptime "75%" ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 3 length 1000 ]
  edge [ source 2 target 3 mttf "9h" mttr "1h" ]
  edge [ source 3 target 4 ]
  edge [ source 4 target 4 ]
]`

func readWithTopology(t *testing.T, text string) (*Model, error) {
	t.Helper()
	return ReadModel(filepath.Join(filepath.Dir(testkit.File(t, "net.gml", smallTopology)), "model.yaml"), []byte(text))
}

func TestTopologyFigures(t *testing.T) {
	m, err := readWithTopology(t, `
topology: net.gml
defaults: {link: {cuts_per_1000km: 1, mttr: 1y}}
routers: {3: {availability: 0.8}}
servers: {a: {attach: [Pole, 4]}, Quito: {attach: Quito}}`)
	if err != nil {
		t.Fatal(err)
	}
	quarter := 6.3710088 * math.Pi / 2 // of the way round the earth, in 1000 km
	wantDown(t, m, map[string]float64{
		"Pole": 0.5, "Twin#3": 0.2, "4": 1e-4, "Quito": 1e-3, "Quito#2": 1e-4, "Quito--Quito#2": 1e-3,
		"Pole--Quito#2": quarter / (1 + quarter), "Quito#2--3": 0.5, "Quito#2--3#2": 0.1, "3--Twin#4": 1e-3,
	})
	if filepath.Base(m.Topology) != "net.gml" || m.Components[idOf(t, m, "Pole")].Place.Latitude != 90 {
		t.Errorf("got the topology %q, and %+v", m.Topology, m.Components[idOf(t, m, "Pole")])
	}
}

func TestTopologyNodesAsServersAndRenamedAttributes(t *testing.T) {
	m, err := readWithTopology(t, "topology: {file: net.gml, attributes: {availability: uptime}}\nservers: [Pole, Quito]")
	if err != nil {
		t.Fatal(err)
	}
	wantDown(t, m, map[string]float64{"Pole": 1e-3, "4": 0.25})
	if routers, groups := m.OfKind(Router), m.Groups(nil); len(routers) != 2 || len(groups) != 1 {
		t.Errorf("got the routers %v and the groups %b", routers, groups)
	}
}

func TestBadUsesOfATopology(t *testing.T) {
	for text, want := range map[string]string{
		"net.gml\nservers: {a: {attach: Twin}}":                     `model.yaml:2: the label "Twin" is ambiguous: the nodes with the ids "3", "4"`,
		"net.gml\nservers: [a]\nrouters: [Twin]":                    `model.yaml:3: the label "Twin" is ambiguous`,
		"net.gml\nservers: [Twin]":                                  `model.yaml:2: the label "Twin" is ambiguous`,
		"net.gml\nservers: [a]\nrouters: [Pole, 1]":                 "the same node",
		"net.gml\nservers: {a: {attach: Qito}}":                     `did you mean "Quito"?`,
		"{file: net.gml, attributes: {km: far}}\nservers: [a]":      `has the attribute "far"`,
		"{file: net.gml, attributes: {mttf: uptime}}\nservers: [a]": "net.gml:5: expected a time",
	} {
		_, err := readWithTopology(t, "topology: "+text)
		wantInvalid(t, err, want)
	}
}

func TestWithServerIsLikeWritingOne(t *testing.T) {
	for _, links := range []string{"", "links: [[a, r]]\n"} {
		head := "defaults: {server: {availability: 0.9}}\nrouters: [r]\n" + links
		m := modelOf(t, head+"servers: {a: {votes: 1}}\ndomains: {d: {members: [r]}}")
		before := bruteForce(m)
		grown := m.WithServer("b", idOf(t, m, "r"), idOf(t, m, "d"))
		written := modelOf(t, strings.Replace(head, "]]", "], [b, r]]", 1)+"servers: [a, b]\ndomains: {d: {members: [r, b]}}")
		wantSameTable(t, "the copy", estimateOf(t, grown, Options{}).Table, bruteForce(written), 1e-13)
		wantSameTable(t, "the original", bruteForce(m), before, 0)
		if !slices.Equal(grown.Votes, quorum.Votes{1, 0}) {
			t.Errorf("got the votes %v", grown.Votes)
		}
	}
}

func TestGenerate(t *testing.T) {
	for units, down := range map[string]float64{"same": 0.7717, "minutes": 0.05333, "seconds": 0.000938} {
		m := generated(t, Recipe{Routers: 10, Servers: 12, Units: units})
		for _, c := range m.Components {
			if !near(c.Failure.Down, down, 1e-3) || c.Failure.Downtime != (Distribution{Pareto, 2.3}) {
				t.Fatalf("%s: got %+v, want it down %g of the time", units, c, down)
			}
		}
		if len(m.OfKind(Link)) != 2*8+12 || len(m.Warnings()) > 0 != (down > 0.5) {
			t.Errorf("got %d links and the warnings %q", len(m.OfKind(Link)), m.Warnings())
		}
	}
	for routers := 1; routers < 8; routers++ {
		tree := generated(t, Recipe{Routers: routers, Servers: 3, Links: 1, Spread: 10})
		if len(tree.OfKind(Link)) != routers-1+3 || len(tree.Groups(nil)) != 1 || tree.Components[0].Failure == tree.Components[1].Failure {
			t.Errorf("got %+v, want a tree with uneven rates", tree)
		}
	}
}

func FuzzReadModel(f *testing.F) {
	examples, _ := filepath.Glob(testkit.Root("examples", "three-*.yaml"))
	for _, path := range examples {
		data, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Add([]byte(`{servers: {a: {mttf: 1h30m, repair: {distribution: weibull, shape: 2, scale: PT4H}}, b: {availability: 9e-1, mttf: 1y}},
links: [{between: [a, b], km: 5, cuts_per_1000km: 2, name: x}], domains: {d: {members: x}}, clients: {a: 1}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		// In an empty folder, so that a topology's relative path finds nothing.
		m, err := ReadModel(filepath.Join(t.TempDir(), "model.yaml"), data)
		if err != nil {
			wantInvalid(t, err, "")
		} else if err := m.Validate(); err != nil {
			t.Errorf("the model was read, but %v", err)
		}
	})
}

package downtime

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"quorate/internal/testkit/naive"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func model(text string) *netsim.Model { return must(netsim.ReadModel("test.yaml", []byte(text))) }

func evaluator(tb testing.TB, rule rules.Rule, m *netsim.Model, o netsim.Options) *Evaluator {
	return must(New(tb.Context(), must(rules.New(rule, m)), Source{Model: m, Options: o}))
}

func ones(m *netsim.Model) quorum.Votes { return slices.Repeat(quorum.Votes{1}, len(m.Servers())) }

func near(got, want, relative float64) bool {
	return math.Abs(got-want) <= relative*math.Abs(want)+1e-15
}

var galera = rules.Rule{Name: rules.Galera}

// threeSites returns a model of three sites with some servers each, all of whose
// components are down for about the given share of the time.
func threeSites(servers int, down float64, transit bool) *netsim.Model {
	var text strings.Builder
	text.WriteString("sites:\n")
	for i, site := range []string{"a", "b", "c"} {
		fmt.Fprintf(&text, "  %s: {servers: %d, availability: %.12f, mttr: %dh}\n", site, servers, 1-down/float64(2+3*i), 4+4*i)
	}
	text.WriteString("servers:\n")
	for i := range 3 * servers {
		fmt.Fprintf(&text, "  %c%d: {availability: %.12f, mttr: %dh}\n", 'a'+i/servers, 1+i%servers, 1-down/(1+float64(i)/4), 2+i)
	}
	text.WriteString("links:\n")
	for i, ends := range []string{"a, b", "a, c", "b, c"} {
		fmt.Fprintf(&text, "  - {between: [%s], availability: %.12f, mttr: 1h, transit: %t}\n", ends, 1-down/float64(1+i), transit)
	}
	return model(text.String())
}

func TestExactDowntimeAgreesWithTheNaiveChain(t *testing.T) {
	for _, kind := range naive.Kinds {
		t.Run(kind, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(3, 4))
			for i := range naive.Count(200) {
				c := naive.Random(rng, kind, 3+i%3, []float64{0.001, 0.1, 0.3, 0.95}[i%4])
				if must(rules.New(c.Rule, c.Model)).After(c.Votes, nil).Unsettled != 0 && (c.Rule.Corosync.AutoTieBreaker || c.Rule.Corosync.LastManStanding) {
					continue // with nothing down it is still unsettled, so it never forgets the past
				}
				got := must(evaluator(t, c.Rule, c.Model, netsim.Options{}).Score(t.Context(), c.Votes))
				if want := c.Unavailability(); !near(got.Unavailability, want, 1e-8) || got.Method != netsim.Exact {
					t.Fatalf("got %+v, want %v, under %s", got, want, c)
				}
			}
		})
	}
}

// Plain sweeps would need millions of rounds for these.
func TestStiffChainsAreSolved(t *testing.T) {
	for name, text := range map[string]string{
		"a flapping link": `
sites: {a: {servers: 2, availability: 1}, b: {servers: 2, mttf: 1y, mttr: 100h}}
defaults: {server: {mttf: 2000h, mttr: 200h}}
links: [{between: [a, b], mttf: 1min, mttr: 1s}]`,
		"seldom whole": "servers: [a, b, c, d, e, f]\ndefaults: {server: {availability: 0.1, mttr: 1h}}",
		"rare and flapping": `
servers: {a: {mttf: 10s, mttr: 1s}, b: {}, c: {}, d: {}, e: {}}
defaults: {server: {mttf: 100y, mttr: 10h}}`,
	} {
		m := model(text)
		c := naive.Case{Model: m, Rule: galera, Votes: quorum.EqualVotes(len(m.Servers()))}
		got := must(evaluator(t, galera, m, netsim.Options{}).Score(t.Context(), c.Votes))
		if want := c.Unavailability(); math.Abs(got.Unavailability-want) > 1e-7*want || got.Method != netsim.Exact {
			t.Errorf("%s: got %+v, want %v", name, got, want)
		}
	}
}

// However few states are listed, the truth lies between what is found and that plus what is dropped.
func TestWhatIsLeftOutIsBounded(t *testing.T) {
	rng, truncated := rand.New(rand.NewPCG(5, 6)), 0
	for i := range naive.Count(400) {
		c := naive.Random(rng, naive.Kinds[i%len(naive.Kinds)], 5, 0.1)
		cluster, n := must(rules.New(c.Rule, c.Model)), newNetwork(c.Model)
		list := must(n.likely(t.Context(), 2+rng.IntN(28)))
		m := n.measureStates(cluster.With(c.Votes), list)
		if cluster.Remembers() {
			m, _, _ = n.measureChain(t.Context(), cluster.With(c.Votes), list)
		}
		const rounding = 1e-10
		if want := c.Unavailability(); want > m.Unavailability+rounding || want < m.Unavailability-m.Dropped-rounding {
			t.Fatalf("%v is outside %+v, under %s", want, m.Figures, c)
		}
		if m.Dropped > 0 {
			truncated++
		}
	}
	if truncated < 200 {
		t.Errorf("only %d lists left something out", truncated)
	}
}

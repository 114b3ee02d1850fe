package netsim

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

const threeSites = `
sites:
  fra: [fra1, fra2]
  ams: 2
  cloud: {servers: [arb], availability: 99.9%}
servers:
  arb: {role: witness}
  ams2: {role: standby, forwards: true}
defaults:
  server: {forwards: false}
  site: {availability: 0.99}
`

func TestSitesAreRead(t *testing.T) {
	m := modelOf(t, threeSites)
	if got := fmt.Sprint(m.Servers(), m.Sites(), m.Names(m.OfKind(Link))); got != "[fra1 fra2 ams1 ams2 arb] [{fra 5 3} {ams 6 12} {cloud 7 16}] [fra--ams fra--cloud ams--cloud]" {
		t.Errorf("got %s", got)
	}
	if m.WithRole(Witness) != 16 || m.WithRole(Standby) != 8 || !m.Components[0].NoForward || m.Components[3].NoForward ||
		!near(m.Components[5].Failure.Down, 0.01, 1e-9) || !near(m.Components[7].Failure.Down, 0.001, 1e-9) || !m.Transitive() {
		t.Errorf("got %+v", m.Components)
	}
}

func TestSitesAreLinkedOnlyIfNothingJoinsThem(t *testing.T) {
	for extra, want := range map[string]int{
		"links: [[a, b]]":                      1,
		"links: [[a1, b1]]":                    1,
		"routers: {core: {attach: [a, b, c]}}": 3,
		"servers: {q: {attach: a}}":            1 + 3,
	} {
		if got := len(modelOf(t, "sites: {a: 1, b: 1, c: 1}\n"+extra).OfKind(Link)); got != want {
			t.Errorf("%s: got %d links, want %d", extra, got, want)
		}
	}
}

func TestASiteIsARouterAndADomain(t *testing.T) {
	short := modelOf(t, `{sites: {a: 2, b: 1, c: []}, clients: {c: 1, a: 2}, domains: {west: {members: [a, c]}}}`)
	long := modelOf(t, `
defaults: {router: {availability: 1}}
servers: [a1, a2, b1]
routers: {ra: {attach: [rb, rc]}, rb: {attach: rc}, rc: {}}
links: [{between: [a1, ra], availability: 1}, {between: [a2, ra], availability: 1}, {between: [b1, rb], availability: 1}]
domains: {a: {members: [ra, a1, a2]}, b: {members: [rb, b1]}, c: {members: rc}, west: {members: [ra, a1, a2, rc]}}
clients: {rc: 1, ra: 2}`)
	wantSameTable(t, "sites", estimateOf(t, short, Options{}).Table, bruteForce(long), 1e-12)
}

func TestBadSites(t *testing.T) {
	for text, cause := range map[string]string{
		"sites: {a: 2.5}":                         "a number of them from 0 to 64",
		"sites: {a: -1}":                          "a number of them",
		"sites: {a: 40, b: 40}":                   "makes 65 servers",
		"sites: {a: [x], b: [x]}":                 `"x" is in the site "a" already`,
		"sites: {a: [a]}":                         "repeated name",
		"sites: {a: {sevrers: 2}}":                "servers",
		"sites: [a, b]":                           "expected",
		"{sites: {fra: 2}, servers: {fra22: {}}}": `in no site and has no link`,
		"servers: {a: {role: arbiter}}":           "witness",
		"servers: {a: {forwards: maybe}}":         "true or false",
		"{servers: [a, b], links: [{between: [a, b], rtt: fast}]}":                        "round trip",
		"{servers: [a, b], links: [[x, y]], domains: {x: {members: a}, y: {members: b}}}": `"x" is a domain`,
	} {
		_, err := ReadModel("model.yaml", []byte(text))
		wantInvalid(t, err, cause)
	}
}

func TestWithWitness(t *testing.T) {
	for text, want := range map[string]string{
		"servers: [a, b]":                                   "[]",
		"sites: {a: 2}":                                     "[a--q-site]",
		"{sites: {a: 1, b: 1}}":                             "[a--b a--q-site b--q-site]",
		"{servers: [a, b], links: [[a, b]]}":                "[a--b a--q-site b--q-site]",
		"{servers: [a, b], routers: {r: {attach: [a, b]}}}": "[r--a r--b r--q-site]",
	} {
		m, err := modelOf(t, text).WithWitness("q")
		if err != nil {
			t.Fatal(err)
		}
		site, _ := m.SiteOf(2)
		if got := fmt.Sprint(m.Names(m.OfKind(Link))); got != want || m.WithRole(Witness) != 4 ||
			!slices.Equal(m.Groups(nil), []quorum.Set{7}) || !slices.Equal(m.Groups([]ID{site}), []quorum.Set{3}) {
			t.Errorf("%s: got the links %s, and %+v", text, got, m.Components)
		}
	}
	_, err := modelOf(t, "servers: [a, b]").WithWitness("a")
	wantInvalid(t, err, "not in the model")
}

// plainReach follows every path from a node, by the definition of reach.
func plainReach(g *Graph, down []bool, from ID) (servers quorum.Set) {
	dead := func(id ID) bool {
		return down[id] || slices.ContainsFunc(g.Domains[id], func(d ID) bool { return down[d] })
	}
	seen := map[[2]int]bool{}
	var walk func(at ID, tunnels int)
	walk = func(at ID, tunnels int) {
		if key := [2]int{int(at), tunnels}; dead(at) || tunnels > 1 || seen[key] {
			return
		}
		seen[[2]int{int(at), tunnels}] = true
		if g.Components[at].Kind == Server {
			servers = servers.With(int(at))
		}
		for _, a := range g.Arcs[at] {
			switch {
			case dead(a.Link) || g.Components[at].NoForward && at != from:
			case g.Components[a.Link].NoTransit:
				walk(a.Node, tunnels+1)
			default:
				walk(a.Node, tunnels)
			}
		}
	}
	walk(from, 0)
	return servers
}

func withRestrictions(m *Model, rng *rand.Rand) *Model {
	odds := 1 + rng.IntN(6)
	for id := range m.Components {
		c := &m.Components[id]
		c.NoTransit, c.NoForward = c.Kind == Link && rng.IntN(odds) == 0, c.Kind == Server && rng.IntN(odds) == 0
	}
	return m
}

func TestObserverAgreesWithFollowingEveryPath(t *testing.T) {
	for seed := range 1000 {
		rng := testkit.Rand(seed)
		m := withRestrictions(randomModel(rng, 2+seed%8), rng)
		g, o := m.Graph(), NewObserver(m)
		down := make([]bool, len(g.Components))
		for range 20 {
			s := o.State()
			for server, got := range s.Reach {
				if want := plainReach(g, down, ID(server)); got != want {
					t.Fatalf("seed %d: server %d reaches %b, want %b", seed, server, got, want)
				}
			}
			for i, client := range s.Clients {
				if want := plainReach(g, down, o.places[i]); client.Reach != want {
					t.Fatalf("seed %d: client %d reaches %b, want %b", seed, i, client.Reach, want)
				}
			}
			for _, part := range s.Parts {
				if m.Transitive() && s.Reach[part.Servers.First()] != part.Servers {
					t.Fatalf("seed %d: reach is not transitive", seed)
				}
			}
			id := rng.IntN(len(m.Components))
			if down[id] = !down[id]; down[id] {
				o.Fail(ID(id))
			} else {
				o.Repair(ID(id))
			}
		}
	}
}

package netsim

import (
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

// A plainSearch finds the parts of a network from scratch. It is the oracle for every
// faster method, and allocates nothing so that benchmarks against it are fair.
type plainSearch struct {
	model   *Model
	perfect bool
	demand  float64
	links   [][]ID // at each server and router
	gone    []bool // down, or already reached
	queue   []ID
	found   []Part
}

func newPlainSearch(m *Model) *plainSearch {
	s := &plainSearch{model: m, perfect: m.perfect(), links: make([][]ID, len(m.Components))}
	for id, c := range m.Components {
		s.demand += c.Demand
		if c.Kind == Link {
			s.links[c.Ends[0]] = append(s.links[c.Ends[0]], ID(id))
			s.links[c.Ends[1]] = append(s.links[c.Ends[1]], ID(id))
		}
	}
	return s
}

func (s *plainSearch) parts(down []bool) []Part {
	components := s.model.Components
	s.gone, s.found = append(s.gone[:0], down...), s.found[:0]
	for id := len(components) - 1; components[id].Kind == Domain; id-- {
		for _, member := range components[id].Members {
			s.gone[member] = s.gone[member] || down[id]
		}
	}
	for id := 0; id < len(components) && components[id].Kind == Server; id++ {
		if !s.gone[id] {
			s.found = append(s.found, s.partWith(ID(id)))
		}
	}
	return s.found
}

func (s *plainSearch) partWith(first ID) (part Part) {
	components := s.model.Components
	reach := func(id ID) {
		if !s.gone[id] {
			s.gone[id], s.queue = true, append(s.queue, id)
		}
	}
	s.queue = s.queue[:0]
	reach(first)
	for id := 0; s.perfect && id < len(components); id++ {
		if components[id].Kind != Domain {
			reach(ID(id))
		}
	}
	for i := 0; i < len(s.queue); i++ { //nolint:intrange // the queue grows
		id := s.queue[i]
		if components[id].Kind == Server {
			part.Servers = part.Servers.With(int(id))
		}
		part.Share += components[id].Demand
		for _, link := range s.links[id] {
			if ends := &components[link].Ends; !s.gone[link] {
				reach(ends[0] + ends[1] - id)
			}
		}
	}
	if s.demand == 0 {
		return Part{part.Servers, 1}
	}
	return Part{part.Servers, part.Share / s.demand}
}

// bruteForce goes through every state of a small model.
func bruteForce(m *Model) *quorum.Table {
	search, t := newPlainSearch(m), newTally()
	down := make([]bool, len(m.Components))
	var decide func(id int, p float64)
	decide = func(id int, p float64) {
		switch {
		case p == 0:
		case id == len(down):
			t.add(search.parts(down), p)
		default:
			down[id] = true
			decide(id+1, p*m.Components[id].Failure.Down)
			down[id] = false
			decide(id+1, p*(1-m.Components[id].Failure.Down))
		}
	}
	decide(0, 1)
	return t.table(m.Servers())
}

// randomModel returns a model of up to about 3·size components. It may have domains
// that overlap, clients, parallel links, loops, parts that are not joined, no links at
// all, and components that are always or never down.
func randomModel(rng *rand.Rand, size int) *Model {
	m := &Model{}
	add := func(c Component) {
		c.Name = c.Kind.String() + strconv.Itoa(len(m.Components))
		c.Failure.Down = [...]float64{0, 0, 0, 1, rng.Float64(), math.Pow(10, -8*rng.Float64()), 0.05, 0.1, 0.1, 0.2, 0.2, 0.3}[rng.IntN(12)]
		m.Components = append(m.Components, c)
	}
	servers, clients := 1+rng.IntN(min(size, 12)), rng.IntN(3) == 0
	nodes := servers + rng.IntN(size)
	for id := range nodes {
		c := Component{Kind: Kind(min(id/servers, 1))}
		if clients && rng.IntN(2) == 0 {
			c.Demand = float64(1 + rng.IntN(5))
		}
		add(c)
	}
	for range min(rng.IntN(8), 1) * (nodes + rng.IntN(size)) {
		add(Component{Kind: Link, Ends: [2]ID{ID(rng.IntN(nodes)), ID(rng.IntN(nodes))}})
	}
	others := len(m.Components)
	for range rng.IntN(4) {
		domain := Component{Kind: Domain}
		for _, id := range rng.Perm(others)[:1+rng.IntN(min(others, 4))] {
			domain.Members = append(domain.Members, ID(id))
		}
		add(domain)
	}
	return m
}

func modelOf(tb testing.TB, text string) *Model {
	tb.Helper()
	m, err := ReadModel("model.yaml", []byte(text))
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func modelAt(tb testing.TB, path string) *Model {
	tb.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	m, err := ReadModel(path, data)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func exampleModel(tb testing.TB, name string) *Model {
	tb.Helper()
	return modelAt(tb, testkit.Root("examples", name))
}

func generated(tb testing.TB, r Recipe) *Model {
	tb.Helper()
	file, err := Generate(r)
	if err != nil {
		tb.Fatal(err)
	}
	return modelOf(tb, string(file))
}

func estimateOf(tb testing.TB, m *Model, o Options) *Estimate {
	tb.Helper()
	e, err := Partitions(tb.Context(), m, o)
	if err != nil {
		tb.Fatal(err)
	}
	return e
}

// near reports whether got is within a relative error of want.
func near(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }

func wantSameTable(t *testing.T, what string, got, want *quorum.Table, relative float64) {
	t.Helper()
	if len(got.Groups) != len(want.Groups) {
		t.Fatalf("%s: got %d groups, want %d", what, len(got.Groups), len(want.Groups))
	}
	for _, g := range want.Groups {
		if p := got.P(g.Set); !near(p, g.P, relative) {
			t.Fatalf("%s: P(%v) = %g, want %g", what, g.Set.Names(want.Servers), p, g.P)
		}
	}
}

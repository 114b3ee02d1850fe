package netsim

import (
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"time"

	"quorate/internal/read/input"
	"quorate/internal/read/topology"
)

// Never is the round trip to a node that cannot be reached.
const Never = time.Duration(math.MaxInt64)

// Light covers 200 km of fibre in a millisecond, so a round trip takes 1 ms for each
// 100 km. Cables are not straight, and are taken to be half as long again as the great circle.
const (
	roundTripPerKM = 10 * time.Microsecond
	cableDetour    = 1.5
)

// RoundTrips gives the round-trip times between the nodes of a model, with any of its
// components down. It is safe for concurrent use.
type RoundTrips struct {
	// Source says in a few words where the figures come from.
	Source string
	// Estimated says that some figures were worked out from distances.
	Estimated bool
	Warnings  []string

	graph *Graph
	links []time.Duration // by ID, from the first end to the second
	back  []time.Duration // the other way, which differs only where a matrix does
	// direct gives the round trip from end to end, where that does not come from adding
	// up links. The links then only tell how long a detour around a failure takes.
	direct func(from, to ID) time.Duration
}

// RoundTrips returns the round trips of a valid model: those of its matrix, else the
// shortest paths over its links' rtt, else an estimate from distances. It returns nil
// if the model has none of these.
func (m *Model) RoundTrips() *RoundTrips {
	g := m.Graph()
	if m.Latency != nil && m.Latency.matrix != nil {
		return m.matrixRoundTrips(g)
	}
	places := locate(g, func(c Component) (Location, bool) {
		if c.Place == nil {
			return Location{}, false
		}
		return *c.Place, true
	})
	t := &RoundTrips{graph: g, links: make([]time.Duration, len(g.Components))}
	stated, unknown := t.measureLinks(places)
	t.back = t.links
	allPlaced := !slices.ContainsFunc(m.OfKind(Server), func(id ID) bool { _, ok := places[id]; return !ok })
	switch {
	case stated:
		t.Source = "the links' rtt"
		if t.Estimated {
			t.Source += ", partly estimated from distances"
		}
		if len(unknown) > 0 {
			t.Warnings = []string{"these links have no rtt, and are taken to add no delay: " + input.List(unknown)}
		}
	case t.Estimated && len(unknown) == 0:
		t.Source = "estimated from coordinates"
		if slices.ContainsFunc(g.Components, func(c Component) bool { return c.KM > 0 }) {
			t.Source = "estimated from the lengths of the links"
		}
	case allPlaced:
		t.Source, t.Estimated = "estimated from coordinates", true
		t.direct = func(from, to ID) time.Duration {
			a, okA := places[from]
			b, okB := places[to]
			if !okA || !okB {
				return Never
			}
			return overDistance(a, b)
		}
	default:
		return nil
	}
	return t
}

// measureLinks sets the round trip of each link. It reports whether any is stated, and
// names the links for which there is no figure. A server's own link to its router or
// site needs none.
func (t *RoundTrips) measureLinks(places map[ID]Location) (stated bool, unknown []string) {
	for id, c := range t.graph.Components {
		if c.Kind != Link || c.Name == "" {
			continue
		}
		a, placedA := places[c.Ends[0]]
		b, placedB := places[c.Ends[1]]
		attaches := (t.graph.Components[c.Ends[0]].Kind == Server) != (t.graph.Components[c.Ends[1]].Kind == Server)
		switch {
		case c.RTT != nil:
			t.links[id], stated = linkTime(*c.RTT*float64(time.Millisecond)), true
		case c.KM > 0:
			t.links[id], t.Estimated = linkTime(c.KM*float64(roundTripPerKM)), true
		case placedA && placedB:
			t.links[id], t.Estimated = overDistance(a, b), t.Estimated || a != b
		case !attaches:
			unknown = append(unknown, c.Name)
		}
	}
	return stated, unknown
}

// linkTime rounds nanoseconds to a duration of at most an hour, so that no path overflows.
func linkTime(nanoseconds float64) time.Duration {
	if !(nanoseconds > 0) {
		return 0
	}
	return time.Duration(math.Round(min(nanoseconds, float64(time.Hour))))
}

func overDistance(a, b Location) time.Duration {
	km := cableDetour * topology.Place(a).Distance(topology.Place(b))
	return linkTime(km * float64(roundTripPerKM)).Round(10 * time.Microsecond)
}

func (m *Model) matrixRoundTrips(g *Graph) *RoundTrips {
	matrix, rows := m.Latency.matrix, m.Latency.rows(g)
	t := &RoundTrips{Source: "from " + filepath.Base(matrix.File), graph: g, links: make([]time.Duration, len(g.Components))}
	t.back = slices.Clone(t.links)
	t.direct = func(from, to ID) time.Duration {
		a, okA := rows[from]
		b, okB := rows[to]
		if rtt, ok := matrix.Between(a, b); ok && okA && okB {
			return rtt
		}
		return Never
	}
	for id, c := range g.Components {
		switch a, b := c.Ends[0], c.Ends[1]; {
		case c.Kind != Link:
		case c.RTT != nil:
			t.links[id] = linkTime(*c.RTT * float64(time.Millisecond))
			t.back[id] = t.links[id]
		case t.direct(a, b) != Never && rows[a] != rows[b]:
			t.links[id], t.back[id] = t.direct(a, b), t.direct(b, a)
		}
	}
	// A model that was read has every server in the matrix, but one may have been added since.
	for _, id := range m.OfKind(Server) {
		if _, ok := rows[id]; !ok {
			t.Warnings = append(t.Warnings, fmt.Sprintf("%s has no round trips for %q, so latencies do not count on that server",
				filepath.Base(matrix.File), m.Components[id].Name))
		}
	}
	return t
}

// locate finds where each server and router is, given where some components are. A node
// that is nowhere itself is where its site or another of its domains is. Failing that,
// a server or a place of clients is where all its located neighbours are, if they agree
// and are no servers.
func locate[P comparable](g *Graph, own func(Component) (P, bool)) map[ID]P {
	places := map[ID]P{}
	for i, c := range g.Components {
		if c.Kind != Server && c.Kind != Router {
			continue
		}
		candidates := []Component{c}
		for _, site := range []bool{true, false} {
			for _, domain := range g.Domains[i] {
				if g.Components[domain].Site == site {
					candidates = append(candidates, g.Components[domain])
				}
			}
		}
		for _, candidate := range candidates {
			if place, ok := own(candidate); ok {
				places[ID(i)] = place
				break
			}
		}
	}
	inherited := map[ID]P{}
	for i, c := range g.Components {
		if _, ok := places[ID(i)]; ok || c.Kind != Server && c.Demand == 0 {
			continue
		}
		var near []P
		for _, arc := range g.Arcs[i] {
			if place, ok := places[arc.Node]; ok && g.Components[arc.Node].Kind != Server && !slices.Contains(near, place) {
				near = append(near, place)
			}
		}
		if len(near) == 1 {
			inherited[ID(i)] = near[0]
		}
	}
	maps.Copy(places, inherited)
	return places
}

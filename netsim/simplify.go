package netsim

import (
	"math"
	"slices"
)

// A wire is a link, or several links and routers that act as one.
type wire struct {
	ends    [2]ID
	down    float64
	domains []ID
	removed bool
	origin  *origin
}

// An origin is what a component of a simplified network stands for: one component of
// the whole network, or else parts in series or in parallel.
type origin struct {
	id    ID
	parts []portion
}

// A portion is a part, with the share of the whole's downtime that goes if it never fails.
type portion struct {
	*origin
	share float64
}

// credit adds to the savings of the components in o, given what o as a whole would save.
// The unavailability is linear in each component's downtime, so the shares multiply.
func (o *origin) credit(savings []float64, saved float64) {
	if o.parts == nil && int(o.id) < len(savings) {
		savings[o.id] += saved
	}
	for _, part := range o.parts {
		part.credit(savings, saved*part.share)
	}
}

// inSeries returns the origin of wires that must all be up, and together are down for
// the given fraction of the time.
func inSeries(wires []*wire, down float64) *origin {
	o := &origin{}
	for i, w := range wires {
		alone := w.down
		for j, other := range wires {
			if j != i {
				alone *= 1 - other.down
			}
		}
		o.parts = append(o.parts, portion{w.origin, alone / max(down, math.SmallestNonzeroFloat64)})
	}
	return o
}

// A simplifier applies the series and parallel reductions of network reliability.
type simplifier struct {
	components []Component
	domainsOf  [][]ID
	removed    []bool
	wires      []*wire
	wiresAt    [][]*wire
	degree     []int
	plain      map[[2]ID]*wire // the wires in no domain, by their ends
	pending    []ID
}

// simplified returns a smaller network with the same steady state. Dead ends go, and
// links in series or in parallel become one. The servers keep their IDs.
func (g *Graph) simplified() *Graph {
	components := g.Components
	n := len(components)
	s := simplifier{
		components: components, domainsOf: g.failingDomains(), removed: make([]bool, n),
		wiresAt: make([][]*wire, n), degree: make([]int, n), plain: map[[2]ID]*wire{},
	}
	for id, c := range components {
		if c.Kind == Link {
			s.removed[id] = true
			s.add(&wire{ends: c.Ends, down: c.Failure.Down, domains: s.domainsOf[id], origin: &origin{id: ID(id)}})
		}
		s.pending = append(s.pending, ID(id))
	}
	for i := 0; i < len(s.pending); i++ { //nolint:intrange // the list grows
		id := s.pending[i]
		if c := components[id]; c.Kind == Router && c.Demand == 0 && !s.removed[id] && s.degree[id] <= 2 {
			s.bypass(id)
		}
	}
	return s.result()
}

// failingDomains returns, for each component, its domains that are sometimes down.
func (g *Graph) failingDomains() [][]ID {
	domains := make([][]ID, len(g.Domains))
	for id, all := range g.Domains {
		domains[id] = slices.DeleteFunc(slices.Clone(all), func(d ID) bool { return g.Components[d].Failure.Down == 0 })
	}
	return domains
}

func (s *simplifier) add(w *wire) {
	slices.Sort(w.ends[:])
	if w.ends[0] == w.ends[1] || w.down == 1 {
		return
	}
	if len(w.domains) == 0 {
		if twin := s.plain[w.ends]; twin != nil && !twin.removed {
			twin.down *= w.down
			twin.origin = &origin{parts: []portion{{twin.origin, 1}, {w.origin, 1}}}
			return
		}
		s.plain[w.ends] = w
	}
	s.wires = append(s.wires, w)
	for _, end := range w.ends {
		s.wiresAt[end] = append(s.wiresAt[end], w)
		s.degree[end]++
	}
}

// bypass removes a router with at most two wires.
func (s *simplifier) bypass(router ID) {
	s.removed[router] = true
	joined := &wire{down: s.components[router].Failure.Down, domains: s.domainsOf[router]}
	series := []*wire{{down: joined.down, origin: &origin{id: router}}}
	var far []ID
	for _, w := range s.wiresAt[router] {
		if w.removed {
			continue
		}
		w.removed = true
		end := w.ends[0] + w.ends[1] - router
		s.degree[end]--
		far, series = append(far, end), append(series, w)
		joined.down += w.down * (1 - joined.down)
		joined.domains = slices.Concat(joined.domains, w.domains)
	}
	if len(far) == 2 {
		slices.Sort(joined.domains)
		joined.ends, joined.domains = [2]ID(far), slices.Compact(joined.domains)
		joined.origin = inSeries(series, joined.down)
		s.add(joined)
	}
	s.pending = append(s.pending, far...)
}

// result lists the servers and routers, then the links, then the domains that matter.
func (s *simplifier) result() *Graph {
	var result []Component
	var origins []*origin
	newID := make([]ID, len(s.components))
	members := make([][]ID, len(s.components))
	add := func(c Component, from *origin, domains []ID) {
		for _, d := range domains {
			members[d] = append(members[d], ID(len(result)))
		}
		result, origins = append(result, c), append(origins, from)
	}
	for id, c := range s.components {
		if !s.removed[id] && c.Kind != Domain {
			newID[id] = ID(len(result))
			add(c, &origin{id: ID(id)}, s.domainsOf[id])
		}
	}
	for _, w := range s.wires {
		if !w.removed {
			add(Component{Kind: Link, Ends: [2]ID{newID[w.ends[0]], newID[w.ends[1]]}, Failure: Failure{Down: w.down}}, w.origin, w.domains)
		}
	}
	for id, c := range s.components {
		if c.Members = members[id]; c.Members != nil {
			add(c, &origin{id: ID(id)}, nil)
		}
	}
	g := newGraph(result)
	g.origins = origins
	return g
}

package netsim

import "slices"

// A Graph is a model compiled for algorithms that walk the network. Its slices are
// indexed by ID, and must not be changed.
type Graph struct {
	// Components starts with those of the model. What the model only implies follows
	// as routers and links that have no name and never fail: a perfect network is a
	// hub with a link to each server and router. So no algorithm needs a case for it.
	Components []Component
	// Arcs holds the links at each server and router, but for loops.
	Arcs [][]Arc
	// Domains holds the domains that each component is a member of.
	Domains [][]ID
}

// An Arc is a link as seen from one of its ends.
type Arc struct {
	Link ID
	Node ID // at the other end
}

// Graph compiles a valid model.
func (m *Model) Graph() *Graph { return newGraph(m.wired()) }

func newGraph(components []Component) *Graph {
	g := &Graph{Components: components, Arcs: make([][]Arc, len(components)), Domains: make([][]ID, len(components))}
	for i, c := range components {
		if a, b := c.Ends[0], c.Ends[1]; c.Kind == Link && a != b {
			g.Arcs[a] = append(g.Arcs[a], Arc{ID(i), b})
			g.Arcs[b] = append(g.Arcs[b], Arc{ID(i), a})
		}
		for _, member := range c.Members {
			g.Domains[member] = append(g.Domains[member], ID(i))
		}
	}
	return g
}

// perfect reports whether all live servers and routers always reach each other.
func (m *Model) perfect() bool {
	return !slices.ContainsFunc(m.Components, func(c Component) bool { return c.Kind == Link })
}

// wired returns [Graph.Components].
func (m *Model) wired() []Component {
	if !m.perfect() {
		return m.Components
	}
	hub := ID(len(m.Components))
	components := append(slices.Clone(m.Components), Component{Kind: Router})
	for id, c := range m.Components {
		if c.Kind != Domain {
			components = append(components, Component{Kind: Link, Ends: [2]ID{ID(id), hub}})
		}
	}
	return components
}

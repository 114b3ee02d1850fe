package netsim

import "slices"

// A Graph is a model compiled for algorithms that walk the network. Its slices are
// indexed by ID, and must not be changed.
type Graph struct {
	// Components starts with those of the model. What the model only implies follows
	// as routers and links that have no name and never fail. A site has a router, with a
	// link to each of its servers, and a perfect network has one with a link to every
	// server and router. So no algorithm needs a case for either.
	Components []Component
	// Arcs holds the links at each server and router, but for loops.
	Arcs [][]Arc
	// Domains holds the domains that each component is a member of.
	Domains [][]ID

	origins []*origin // of a simplified graph: what each component was made from
}

// An Arc is a link as seen from one of its ends.
type Arc struct {
	Link ID
	Node ID // at the other end
}

// Graph compiles a valid model.
func (m *Model) Graph() *Graph { return newGraph(m.wired()) }

// Node returns the router of a site, and any other component itself.
func (g *Graph) Node(id ID) ID {
	if c := &g.Components[id]; c.Site {
		return c.Members[len(c.Members)-1]
	}
	return id
}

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
	components := withSiteRouters(m.Components)
	if !m.perfect() {
		return components
	}
	hub := ID(len(components))
	components = append(slices.Clip(components), Component{Kind: Router})
	for id, c := range components[:hub] {
		if _, housed := m.SiteOf(ID(id)); c.Kind <= Router && !housed {
			components = append(components, Component{Kind: Link, Ends: [2]ID{ID(id), hub}})
		}
	}
	return components
}

// withSiteRouters gives each site a router as its last member, and moves to that the
// site's links, clients and memberships.
func withSiteRouters(components []Component) []Component {
	routers := map[ID]ID{}
	for id, c := range components {
		if c.Site {
			routers[ID(id)] = ID(len(components) + len(routers))
		}
	}
	if len(routers) == 0 {
		return components
	}
	wired := renumbered(components, func(id ID) ID {
		if router, isSite := routers[id]; isSite {
			return router
		}
		return id
	})
	var links []Component
	for id, c := range components {
		if c.Site {
			router := routers[ID(id)]
			wired = append(wired, Component{Kind: Router, Demand: c.Demand, Place: c.Place})
			wired[id].Members, wired[id].Demand = append(wired[id].Members, router), 0
			for _, server := range c.Members {
				links = append(links, Component{Kind: Link, Ends: [2]ID{server, router}})
			}
		}
	}
	return append(wired, links...)
}

package netsim

import (
	"slices"
	"strconv"
)

// WithDown returns a copy of m in which each component is down for the given
// fraction of the time, cut off at 0 and 1. Repairs take as long as before.
func (m *Model) WithDown(down func(ID) float64) *Model {
	changed := *m
	changed.Components = slices.Clone(m.Components)
	for id := range changed.Components {
		changed.Components[id].Failure.Down = min(max(down(ID(id)), 0), 1)
	}
	return &changed
}

// WithServer returns a copy of m with one more server, which has the model's default
// figures and no vote. It is linked to each server or router in attach, unless the
// network is perfect, and joins each domain or site in attach.
//
// The new server comes after the others, so in the copy the ID of every router, link
// and domain is one higher. The name must be new, and m must have room for a server.
func (m *Model) WithServer(name string, attach ...ID) *Model {
	server := ID(len(m.OfKind(Server)))
	moved := func(id ID) ID {
		if id >= server {
			return id + 1
		}
		return id
	}
	grown := *m
	grown.Components = renumbered(m.Components, moved)
	added := m.usualOf(Server)
	added.Name = name
	grown.Components = slices.Insert(grown.Components, int(server), added)
	if m.Votes != nil {
		grown.Votes = append(slices.Clone(m.Votes), 0)
	}
	for _, id := range attach {
		if to := &grown.Components[moved(id)]; to.Kind == Domain {
			to.Members = append(to.Members, server)
		} else if !m.perfect() {
			grown.addUsualLink(server, moved(id))
		}
	}
	return &grown
}

// Meshed returns, for a model of servers with a perfect network, a copy in which every two
// servers have a link of their own and no server forwards. The links never fail by
// themselves, so nothing changes but that they can be named and cut. For a model with
// links, routers or sites it returns nil.
func (m *Model) Meshed() *Model {
	if slices.ContainsFunc(m.Components, func(c Component) bool { return c.Kind == Link || c.Kind == Router || c.Site }) {
		return nil
	}
	meshed := *m
	meshed.Components = slices.Clone(m.Components)
	servers := m.OfKind(Server)
	for i, a := range servers {
		meshed.Components[a].NoForward = true
		for _, b := range servers[i+1:] {
			meshed.Components = append(meshed.Components, Component{Name: freeName(m.linkName(a, b), meshed.isTaken), Kind: Link, Ends: [2]ID{a, b}})
		}
	}
	return &meshed
}

// usualOf returns a component with the model's defaults for a kind, and no name.
func (m *Model) usualOf(kind Kind) Component {
	if c, given := m.defaults[kind]; given {
		return c
	}
	return Component{Kind: kind, Failure: assumedFailure(kind)}
}

func (m *Model) usualSite() Component {
	site := m.usualOf(Domain)
	if m.siteDefault != nil {
		site = *m.siteDefault
	}
	site.Site = true
	return site
}

// addUsualLink adds a link with the model's defaults.
func (m *Model) addUsualLink(a, b ID) *Component {
	link := m.usualOf(Link)
	link.Name, link.Ends = freeName(m.linkName(a, b), m.isTaken), [2]ID{a, b}
	m.Components = append(m.Components, link)
	return &m.Components[len(m.Components)-1]
}

// renumbered returns a copy of the components that refers to each by its new ID.
func renumbered(components []Component, moved func(ID) ID) []Component {
	components = slices.Clone(components)
	for i := range components {
		c := &components[i]
		if c.Kind == Link {
			c.Ends = [2]ID{moved(c.Ends[0]), moved(c.Ends[1])}
		}
		c.Members = slices.Clone(c.Members)
		for j, member := range c.Members {
			c.Members[j] = moved(member)
		}
	}
	return components
}

// freeName returns the first of name, name#2, name#3... that is not taken.
func freeName(name string, taken func(string) bool) string {
	free := name
	for n := 2; taken(free); n++ {
		free = name + "#" + strconv.Itoa(n)
	}
	return free
}

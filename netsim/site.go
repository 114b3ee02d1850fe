package netsim

import (
	"slices"

	"quorate/internal/read/input"
	"quorate/quorum"
)

// A Site is a domain that also joins its servers, perfectly, and forwards traffic as a
// router does. See [Component.Site].
type Site struct {
	Name    string
	ID      ID
	Servers quorum.Set
}

// Sites returns the sites, in order.
func (m *Model) Sites() []Site {
	var sites []Site
	for id, c := range m.Components {
		if c.Site {
			site := Site{Name: c.Name, ID: ID(id)}
			for _, server := range c.Members {
				site.Servers = site.Servers.With(int(server))
			}
			sites = append(sites, site)
		}
	}
	return sites
}

// SiteOf returns the site that a server is in, if it is in one.
func (m *Model) SiteOf(server ID) (ID, bool) {
	id := slices.IndexFunc(m.Components, func(c Component) bool { return c.Site && slices.Contains(c.Members, server) })
	return ID(id), id >= 0
}

// WithWitness is [Model.WithSite] for a witness, in a site that is named after it.
func (m *Model) WithWitness(name string) (*Model, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	return m.WithSite(freeName(name+"-site", m.isTaken), name, Witness)
}

// WithSite returns a copy of m with one more server, as [Model.WithServer] makes it,
// in a new site. Both have the model's default figures.
//
// The site gets a link to every other site. If there is none, it is linked to the
// routers that servers attach to, or else to every server. A perfect network without
// sites stays perfect.
func (m *Model) WithSite(site, server string, role Role) (*Model, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	n := len(m.OfKind(Server))
	switch {
	case n == quorum.MaxServers:
		return nil, input.Invalidf("there is no room for %.60q: the model has %d servers, which is the limit", server, n)
	case site == server || m.isTaken(site) || m.isTaken(server):
		return nil, input.Invalidf("the new server %.60q and its site %.60q need names that are not in the model", server, site)
	}
	grown := m.WithServer(server)
	grown.Components[n].Role = role
	peers := grown.peersOfNewSite(ID(n))
	added := m.usualSite()
	added.Name, added.Members = site, []ID{ID(n)}
	id := ID(len(grown.Components))
	grown.Components = append(grown.Components, added)
	tunnels := m.sitesHaveOnlyTunnels()
	for _, peer := range peers {
		link := grown.addUsualLink(peer, id)
		link.NoTransit = link.NoTransit || tunnels
	}
	return grown, grown.Validate()
}

// peersOfNewSite returns what the site of a new server is to be linked to.
func (m *Model) peersOfNewSite(newServer ID) []ID {
	var sites, routers []ID
	housed := quorum.SetOf(int(newServer))
	for _, s := range m.Sites() {
		sites, housed = append(sites, s.ID), housed|s.Servers
	}
	if m.perfect() && housed != quorum.All(int(newServer)+1) {
		return nil
	}
	if sites != nil {
		return sites
	}
	for _, c := range m.Components {
		if near, far := min(c.Ends[0], c.Ends[1]), max(c.Ends[0], c.Ends[1]); c.Kind == Link && near < newServer && far > newServer {
			routers = append(routers, far)
		}
	}
	if slices.Sort(routers); routers != nil {
		return slices.Compact(routers)
	}
	return m.OfKind(Server)[:newServer]
}

// sitesHaveOnlyTunnels reports whether there are links between sites, and none of them
// carries transit traffic.
func (m *Model) sitesHaveOnlyTunnels() (only bool) {
	for _, c := range m.Components {
		if c.Kind == Link && m.Components[c.Ends[0]].Site && m.Components[c.Ends[1]].Site {
			if only = c.NoTransit; !only {
				break
			}
		}
	}
	return only
}

package placement

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"quorate/internal/read/input"
	"quorate/netsim"
)

// newSite names the site that lies outside all the domains of a perfect network.
const newSite = "(new site)"

// A Site is a place for a new server.
type Site struct {
	Name    string
	attach  []netsim.ID // the nodes to link it to, and the domains that it joins
	servers int         // in the model that those IDs are of
	degree  int
}

// Add returns m with one more server, at the site. The model m is the one that the
// site was found in, with a number of servers added already.
func (s Site) Add(m *netsim.Model, name string, added int) *netsim.Model {
	attach := slices.Clone(s.attach)
	for i, id := range attach {
		if int(id) >= s.servers {
			attach[i] += netsim.ID(added)
		}
	}
	return m.WithServer(name, attach...)
}

// Sites resolves the names of candidate places, or with none lists the usual ones.
// The best connected come first, since they are
// the ones to try if there is no time for all.
func Sites(m *netsim.Model, candidates []string) ([]Site, error) {
	neighbours := make([][]netsim.ID, len(m.Components))
	links := m.OfKind(netsim.Link)
	for _, link := range links {
		a, b := m.Components[link].Ends[0], m.Components[link].Ends[1]
		neighbours[a], neighbours[b] = append(neighbours[a], b), append(neighbours[b], a)
	}
	var ids []netsim.ID
	for _, list := range candidates {
		named, err := m.LookupList(list)
		if err != nil {
			return nil, fmt.Errorf("PlaceOptions.Candidates: %w", err)
		}
		ids = append(ids, named...)
	}
	var sites []Site
	switch {
	case ids != nil:
	case links == nil:
		ids, sites = m.OfKind(netsim.Domain), []Site{{Name: newSite}}
	case m.OfKind(netsim.Router) != nil:
		ids = m.OfKind(netsim.Router)
	default:
		ids = m.OfKind(netsim.Server)
	}
	slices.Sort(ids)
	for _, id := range slices.Compact(ids) {
		s, err := siteAt(m, id, neighbours)
		if err != nil {
			return nil, err
		}
		sites = append(sites, s)
	}
	slices.SortStableFunc(sites, func(a, b Site) int { return cmp.Compare(b.degree, a.degree) })
	return sites, nil
}

// siteAt returns the site at a component. A server that is linked to a node stands
// beside it, and so shares its domains. One that is put in a domain stands beside
// the domain's first router, or else is linked like its first server.
func siteAt(m *netsim.Model, id netsim.ID, neighbours [][]netsim.ID) (Site, error) {
	c := m.Components[id]
	s := Site{Name: c.Name, servers: len(m.OfKind(netsim.Server))}
	first := func(kind netsim.Kind) int {
		return slices.IndexFunc(c.Members, func(member netsim.ID) bool { return m.Components[member].Kind == kind })
	}
	beside := id
	switch router, server := first(netsim.Router), first(netsim.Server); {
	case c.Kind == netsim.Server || c.Kind == netsim.Router:
		s.attach = []netsim.ID{id}
	case router >= 0:
		beside = c.Members[router]
		s.attach = []netsim.ID{beside}
	case server >= 0:
		s.attach = slices.Compact(slices.Sorted(slices.Values(neighbours[c.Members[server]])))
		s.attach = append(s.attach, id)
	default:
		return Site{}, input.Invalidf("PlaceOptions.Candidates: the %s %q is no place for a server; name a router, a server or a domain that holds one", c.Kind, c.Name)
	}
	for _, domain := range m.OfKind(netsim.Domain) {
		if slices.Contains(m.Components[domain].Members, beside) {
			s.attach = append(s.attach, domain)
		}
	}
	s.degree = len(neighbours[beside])
	return s, nil
}

// NewNames returns k names that the model does not use.
func NewNames(m *netsim.Model, k int, witness bool) []string {
	stem := "new"
	if witness {
		stem = "witness"
	}
	var names []string
	for i := 1; len(names) < k; i++ {
		name := stem + strconv.Itoa(i)
		if k == 1 && i == 1 {
			name = stem
		}
		if _, err := m.Lookup(name); err != nil {
			names = append(names, name)
		}
	}
	return names
}

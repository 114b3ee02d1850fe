package placement

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"quorate/internal/read/input"
	"quorate/netsim"
)

// NewSite is the name of a place outside all of a model's sites and domains.
const NewSite = "(new site)"

// A Site is a place for a new server.
type Site struct {
	Name    string
	attach  []netsim.ID // the nodes to link it to, and the domains that it joins
	servers int         // in the model that those IDs are of
	degree  int
}

// Add returns m with one more server, at the site. The model m is the one that the site
// was found in, or that model with some servers added.
//
// Each server at [NewSite] gets a site of its own, with the model's default figures. A
// model with neither links nor sites has a perfect network, and there it gets none.
func (s Site) Add(m *netsim.Model, name string, role netsim.Role) (*netsim.Model, error) {
	server := len(m.Servers())
	if s.Name == NewSite && s.attach == nil && (m.OfKind(netsim.Link) != nil || m.Sites() != nil) {
		return m.WithSite(freeNames(m, name+"-site", 1)[0], name, role)
	}
	attach := slices.Clone(s.attach)
	for i, id := range attach {
		if int(id) >= s.servers {
			attach[i] += netsim.ID(server - s.servers)
		}
	}
	m = m.WithServer(name, attach...)
	m.Components[server].Role = role
	return m, nil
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
	ids, withNew, err := lookupCandidates(m, candidates)
	if err != nil {
		return nil, fmt.Errorf("in PlaceOptions.Candidates: %w", err)
	}
	var sites []Site
	if withNew {
		sites = []Site{{Name: NewSite}}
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

// lookupCandidates returns the components that the lists name, and whether they name a new
// site. With no list, it returns the usual candidates.
func lookupCandidates(m *netsim.Model, lists []string) (ids []netsim.ID, withNew bool, _ error) {
	for _, list := range lists {
		if before, after, found := strings.Cut(list, NewSite); found {
			withNew, list = true, strings.Trim(strings.TrimRight(before, ", ")+after, ", ")
			if list == "" {
				continue
			}
		}
		named, err := m.LookupList(list)
		if err != nil {
			return nil, false, err
		}
		ids = append(ids, named...)
	}
	if len(lists) > 0 {
		return ids, withNew, nil
	}
	for _, site := range m.Sites() {
		ids = append(ids, site.ID)
	}
	switch linked := m.OfKind(netsim.Link) != nil; {
	case !linked && ids == nil:
		ids = m.OfKind(netsim.Domain)
	case linked:
		if ids = append(ids, m.OfKind(netsim.Router)...); ids == nil {
			ids = m.OfKind(netsim.Server)
		}
	}
	return ids, true, nil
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
	case c.Site:
		// The server also joins every domain that holds the whole site.
		s.attach = []netsim.ID{id}
		for _, domain := range m.OfKind(netsim.Domain) {
			outside := func(member netsim.ID) bool { return !slices.Contains(m.Components[domain].Members, member) }
			if domain != id && len(c.Members) > 0 && !slices.ContainsFunc(c.Members, outside) && !slices.Contains(m.Components[domain].Members, id) {
				s.attach = append(s.attach, domain)
			}
		}
	case router >= 0:
		beside = c.Members[router]
		s.attach = []netsim.ID{beside}
	case server >= 0:
		s.attach = slices.Compact(slices.Sorted(slices.Values(neighbours[c.Members[server]])))
		s.attach = append(s.attach, id)
	default:
		return Site{}, input.Invalidf("in PlaceOptions.Candidates: the %s %q is no place for a server; name a site, a router, a server or a domain that holds one", c.Kind, c.Name)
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
	return freeNames(m, stem, k)
}

// freeNames returns the stem itself if k is 1, and otherwise the stem with k numbers, as
// far as the model does not use those names.
func freeNames(m *netsim.Model, stem string, k int) []string {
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

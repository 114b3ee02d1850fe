package analysis

import (
	"slices"

	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// A Loss is the failure of one component of a whole cluster, with who serves after it.
type Loss struct {
	Component netsim.ID
	rules.Decision
}

// Survival fails, one at a time, each site or other domain, each server, and each link
// between sites. It needs no failure figures.
//
// In a model without sites, a link is between sites if its ends are in different
// domains, or if it joins two servers that share none.
func Survival(c *rules.Cluster, votes quorum.Votes) ([]Loss, error) {
	if c == nil {
		return nil, errNoCluster
	}
	if err := c.Check(votes); err != nil {
		return nil, err
	}
	m := c.Model()
	g := m.Graph()
	links := slices.DeleteFunc(m.OfKind(netsim.Link), func(link netsim.ID) bool { return !betweenSites(g, link) })
	var losses []Loss
	for _, id := range slices.Concat(m.OfKind(netsim.Domain), m.OfKind(netsim.Server), links) {
		losses = append(losses, Loss{id, c.After(votes, []netsim.ID{id})})
	}
	return losses, nil
}

func betweenSites(g *netsim.Graph, link netsim.ID) bool {
	a, b := g.Components[link].Ends[0], g.Components[link].Ends[1]
	inSite := func(node netsim.ID) bool {
		return slices.ContainsFunc(g.Domains[node], func(d netsim.ID) bool { return g.Components[d].Site })
	}
	switch {
	case len(g.Domains[a]) > 0 && len(g.Domains[b]) > 0:
		// A server with a power supply of its own is still in its router's room.
		return !within(g.Domains[a], g.Domains[b]) && !within(g.Domains[b], g.Domains[a])
	case inSite(a) || inSite(b):
		return true
	}
	return g.Components[a].Kind == netsim.Server && g.Components[b].Kind == netsim.Server
}

func within(some, all []netsim.ID) bool {
	return !slices.ContainsFunc(some, func(id netsim.ID) bool { return !slices.Contains(all, id) })
}

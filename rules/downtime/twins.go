package downtime

import (
	"encoding/binary"
	"fmt"
	"slices"

	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// Key returns the same text for votes that differ only among interchangeable servers, and
// so have the same downtime.
func (e *Evaluator) Key(votes quorum.Votes) string {
	var buffer [quorum.MaxServers]int64
	sorted := append(buffer[:0], votes...)
	for _, class := range e.twins {
		for i := 1; i < len(class); i++ {
			for j := i; j > 0 && sorted[class[j-1]] < sorted[class[j]]; j-- {
				sorted[class[j-1]], sorted[class[j]] = sorted[class[j]], sorted[class[j-1]]
			}
		}
	}
	key := make([]byte, 0, 2*quorum.MaxServers)
	for _, vote := range sorted {
		key = binary.AppendUvarint(key, uint64(vote))
	}
	return string(key)
}

// twins returns the classes of servers that are interchangeable: they have the same
// figures, role, domains and group, and like links to the same places. There are none
// without a model, nor where Corosync breaks ties by node id.
func twins(m *netsim.Model, c *rules.Cluster) [][]int {
	if o := c.Rule().Corosync; m == nil || o.AutoTieBreaker || o.Device != nil {
		return nil
	}
	domains := make([][]int, len(m.Components))
	linksAt := make([][]netsim.ID, len(m.Components))
	for id, component := range m.Components {
		for _, member := range component.Members {
			domains[member] = append(domains[member], id)
		}
		if component.Kind == netsim.Link {
			for _, end := range component.Ends {
				linksAt[end] = append(linksAt[end], netsim.ID(id))
			}
		}
	}
	describe := func(id netsim.ID) string {
		c := m.Components[id]
		return fmt.Sprint(c.Failure, c.Role, c.NoForward, c.NoTransit, c.Demand, domains[id])
	}
	var classes [][]int
	index, groups, fixed := map[string]int{}, c.Groups(), c.Fixed()
	for _, server := range m.OfKind(netsim.Server) {
		var links []string
		for _, link := range linksAt[server] {
			ends := m.Components[link].Ends
			links = append(links, fmt.Sprint(ends[0]+ends[1]-server, " ", describe(link)))
		}
		slices.Sort(links)
		group := slices.IndexFunc(groups, func(g quorum.Set) bool { return g.Has(int(server)) })
		_, isFixed := fixed[int(server)]
		key := fmt.Sprint(describe(server), c.Model().Components[server].Role, links, group, isFixed, fixed[int(server)])
		if _, known := index[key]; !known {
			index[key], classes = len(classes), append(classes, nil)
		}
		classes[index[key]] = append(classes[index[key]], int(server))
	}
	return classes
}

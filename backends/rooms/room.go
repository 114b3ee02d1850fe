package rooms

import (
	"cmp"
	"fmt"
	"slices"

	"quorate/formulate"
	"quorate/netsim"
	"quorate/quorum"
)

// A room is servers that each have one link, to the same router, and are in the same
// domains, as are their links. The one that is least often lost by itself comes first.
type room []int

func (r room) set() quorum.Set { return quorum.SetOf(r...) }

// findRooms divides the servers into rooms. One that fits no other is a room by itself.
func findRooms(m *netsim.Model) []room {
	g := m.Graph()
	var rooms []room
	index := map[string]int{}
	own := make([]float64, len(m.Servers())) // how often each is lost by itself
	for server := range own {
		key := fmt.Sprint(server)
		if arcs := g.Arcs[server]; len(arcs) == 1 && g.Components[server].Demand == 0 && g.Components[arcs[0].Node].Kind == netsim.Router {
			key = fmt.Sprint(arcs[0].Node, g.Domains[server], g.Domains[arcs[0].Link])
			own[server] = anyDown(g, netsim.ID(server), arcs[0].Link)
		}
		if _, known := index[key]; !known {
			index[key], rooms = len(rooms), append(rooms, nil)
		}
		rooms[index[key]] = append(rooms[index[key]], server)
	}
	for _, r := range rooms {
		slices.SortStableFunc(r, func(a, b int) int { return cmp.Compare(own[a], own[b]) })
	}
	return rooms
}

// anyDown returns the probability that at least one of some components has itself failed.
func anyDown(g *netsim.Graph, ids ...netsim.ID) (down float64) {
	for _, id := range ids {
		down += (1 - down) * g.Components[id].Failure.Down
	}
	return down
}

// bestKing returns the most reliable server that shares a room and might hold over half of
// the votes, with a bound on its unavailability as that. It reports whether there is one.
//
// Such votes are a case apart, since they serve even when their server is cut off.
func bestKing(g *netsim.Graph, rooms []room, r formulate.Requirements) (king int, least float64, found bool) {
	for _, room := range rooms {
		for _, server := range room {
			lost := func(s formulate.Scenario) bool {
				return !slices.ContainsFunc(s.Groups, func(group quorum.Set) bool { return group.Has(server) })
			}
			if _, most := r.Range(server); len(room) == 1 || most == 0 || slices.ContainsFunc(r.Survive, lost) {
				continue
			}
			if down := anyDown(g, append(slices.Clip(g.Domains[server]), netsim.ID(server))...); !found || down < least {
				king, least, found = server, down, true
			}
		}
	}
	return king, least, found
}

// withServers returns the model of a graph in which only the given servers remain, in that
// order. The others become routers. It also returns the new ID of each component.
func withServers(g *netsim.Graph, servers []int) (_ *netsim.Model, moved []netsim.ID) {
	order := slices.Clone(servers)
	for id := range g.Components {
		if !slices.Contains(servers, id) {
			order = append(order, id)
		}
	}
	moved = make([]netsim.ID, len(order))
	for to, from := range order {
		moved[from] = netsim.ID(to)
	}
	small := &netsim.Model{}
	for to, from := range order {
		old := g.Components[from]
		c := netsim.Component{Name: old.Name, Kind: old.Kind, Failure: old.Failure, Demand: old.Demand, Ends: [2]netsim.ID{moved[old.Ends[0]], moved[old.Ends[1]]}}
		for _, member := range old.Members {
			c.Members = append(c.Members, moved[member])
		}
		if c.Kind == netsim.Server && to >= len(servers) {
			c.Kind = netsim.Router
		}
		small.Components = append(small.Components, c)
	}
	return small, moved
}

package rooms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"quorate/backends"
	"quorate/formulate"
	"quorate/internal/budget"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

const (
	// mostRooms keeps the relaxation small enough to prove in about a second.
	mostRooms = 12
	// relaxShare is the share of the time that the relaxation may take.
	relaxShare = 0.4
)

// A room is servers that each have one link, to the same node, and are in the same
// domains, as are their links. The most reliable comes first.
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
			own[server] = g.Components[server].Failure.Down + g.Components[arcs[0].Link].Failure.Down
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

// relaxed returns the model in which each room is one server. In a room of several,
// that server and its link fail only with their domains, and the others become routers
// that lead nowhere.
//
// A room whose link is down with a domain, or whose router is down, counts as one group,
// though its servers are then apart. That too can only raise the availability.
func relaxed(m *netsim.Model, rooms []room) *netsim.Model {
	g := m.Graph()
	order := make([]netsim.ID, 0, len(m.Components))
	perfect := map[netsim.ID]bool{}
	for _, r := range rooms {
		order = append(order, netsim.ID(r[0]))
		if len(r) > 1 {
			perfect[netsim.ID(r[0])], perfect[g.Arcs[r[0]][0].Link] = true, true
		}
	}
	for id := range g.Components {
		if !slices.Contains(order[:len(rooms)], netsim.ID(id)) {
			order = append(order, netsim.ID(id))
		}
	}
	moved := make([]netsim.ID, len(order))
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
		if c.Kind == netsim.Server && to >= len(rooms) {
			c.Kind = netsim.Router
		}
		if perfect[from] {
			c.Failure.Down = 0
		}
		small.Components = append(small.Components, c)
	}
	return small
}

// relax returns the best weights of the rooms in the relaxation, and the bound that they
// give. The weights are nil if it has no answer, or if the bound is 0.
func relax(ctx context.Context, m *netsim.Model, rooms []room, o Options) (weights quorum.Votes, least float64, err error) {
	if o.Backend == nil {
		return nil, 0, input.Invalidf("a backend is needed to solve the relaxation")
	}
	est, err := netsim.Partitions(ctx, relaxed(m, rooms), netsim.Options{})
	if err != nil || est.Method != netsim.Exact {
		return nil, 0, err
	}
	p, err := formulate.New(est.Table, relaxedRequirements(o.Requirements, rooms))
	if err != nil {
		return nil, 0, err
	}
	ctx, cancel := budget.Share(ctx, relaxShare)
	defer cancel()
	found, err := o.Backend.Solve(ctx, p)
	if errors.Is(err, backends.ErrNoVotes) || err == nil && found.Status == backends.Infeasible {
		return nil, 0, nil
	} else if err != nil {
		return nil, 0, err
	}
	slack := float64(max(found.Bound-p.Weight(found.Votes), 0))/p.Scale + p.Rounding + est.Resolution
	if least = est.Table.Score(found.Votes).Unavailability - slack; least <= 0 {
		return nil, 0, nil
	}
	return found.Votes, least, nil
}

// relaxedRequirements returns requirements that the rooms' sums of any allowed votes
// meet. They are the scenarios that split no room, and the rooms that are fixed at 0.
func relaxedRequirements(r formulate.Requirements, rooms []room) (relaxed formulate.Requirements) {
	for i, room := range rooms {
		if !slices.ContainsFunc(room, func(server int) bool { _, most := r.Range(server); return most > 0 }) {
			relaxed.Fixed = append(relaxed.Fixed, formulate.Fixed{Server: i})
		}
	}
	for _, s := range r.Survive {
		coarse, splits := formulate.Scenario{Name: s.Name}, false
		var taken quorum.Set
		for _, group := range s.Groups {
			var touched quorum.Set
			for i, room := range rooms {
				if room.set()&group != 0 {
					touched = touched.With(i)
				}
			}
			splits, taken = splits || touched&taken != 0, taken|touched
			coarse.Groups = append(coarse.Groups, touched)
		}
		if !splits {
			relaxed.Survive = append(relaxed.Survive, coarse)
		}
	}
	return relaxed
}

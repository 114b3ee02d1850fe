package rooms

import (
	"context"
	"errors"
	"slices"

	"quorate/backends"
	"quorate/formulate"
	"quorate/internal/budget"
	"quorate/netsim"
	"quorate/quorum"
)

const (
	// mostRooms keeps the relaxation small enough to prove in about a second.
	mostRooms = 12
	// relaxShare is the share of the time that the relaxation may take.
	relaxShare = 0.4
)

// relaxed returns the model in which each room is one server. In a room of several, that
// server and its link never fail by themselves. But the server counts as down whenever
// the room's servers are cut off from each other, since without a king none wins alone.
func relaxed(g *netsim.Graph, rooms []room) *netsim.Model {
	firsts := make([]int, len(rooms))
	for i, r := range rooms {
		firsts[i] = r[0]
	}
	small, moved := withServers(g, firsts)
	outages := map[netsim.ID]netsim.ID{} // for a router, the domain that stands for its own failure
	for i, r := range rooms {
		if len(r) == 1 {
			continue
		}
		server, arc := netsim.ID(i), g.Arcs[r[0]][0]
		router := moved[arc.Node]
		if _, known := outages[router]; !known {
			outages[router] = netsim.ID(len(small.Components))
			small.Components = append(small.Components, netsim.Component{Kind: netsim.Domain, Failure: small.Components[router].Failure, Members: []netsim.ID{router}})
		}
		for _, id := range [...]netsim.ID{server, moved[arc.Link], router} {
			small.Components[id].Failure.Down = 0
		}
		domains := []netsim.ID{outages[router]}
		for _, domain := range slices.Concat(g.Domains[arc.Node], g.Domains[arc.Link]) {
			domains = append(domains, moved[domain])
		}
		for _, domain := range domains {
			if members := &small.Components[domain].Members; !slices.Contains(*members, server) {
				*members = append(*members, server)
			}
		}
	}
	return small
}

// relax returns the best weights of the rooms in the relaxation, and the bound that they
// give for all votes without a king in a room of several. The weights are nil if it has
// no answer, or if the bound is 0.
func relax(ctx context.Context, g *netsim.Graph, rooms []room, o Options) (weights quorum.Votes, least float64, err error) {
	est, err := netsim.Partitions(ctx, relaxed(g, rooms), netsim.Options{})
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

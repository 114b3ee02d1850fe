package export

import (
	"slices"

	"quorate/quorum"
)

// A hierarchy is weights in groups, as ZooKeeper has them. A set wins if it holds over
// half of the weight in over half of the groups that have any. With no groups, it wins
// with over half of all weight.
type hierarchy struct {
	votes  quorum.Votes
	groups []quorum.Set
}

func (h hierarchy) wins(s quorum.Set) bool {
	if h.groups == nil {
		return h.votes.Wins(s)
	}
	var won, counted int64
	for _, g := range h.groups {
		if total := h.votes.Of(g); total > 0 {
			counted++
			if quorum.OverHalf(h.votes.Of(g&s), total) {
				won++
			}
		}
	}
	return quorum.OverHalf(won, counted)
}

// critical returns the servers without which the others have no quorum.
func (h hierarchy) critical() (servers quorum.Set) {
	if h.groups == nil {
		return critical(h.votes)
	}
	for i := range h.votes {
		if !h.wins(quorum.All(len(h.votes)).Without(i)) {
			servers = servers.With(i)
		}
	}
	return servers
}

// groupedAs reports whether other groups divide the voters as h's own do.
func (h hierarchy) groupedAs(other []quorum.Set) bool {
	voters := h.votes.Voters()
	parts := func(groups []quorum.Set) (parts []quorum.Set) {
		if groups == nil {
			return []quorum.Set{voters}
		}
		for _, g := range groups {
			if g&voters != 0 {
				parts = append(parts, g&voters)
			}
		}
		slices.Sort(parts)
		return parts
	}
	return slices.Equal(parts(h.groups), parts(other))
}

// delegates returns one vote for one server of each group that has weight. Under these
// votes it makes no difference whether there are groups. The server is the heaviest of
// its group, and among those the heaviest under other votes.
func (h hierarchy) delegates(other quorum.Votes) quorum.Votes {
	if h.groups == nil {
		return h.votes
	}
	v := make(quorum.Votes, len(h.votes))
	for _, g := range h.groups {
		best := (g & h.votes.Voters()).First()
		if best == quorum.MaxServers {
			continue
		}
		for i := range g.Members() {
			if h.votes[i] > h.votes[best] || h.votes[i] == h.votes[best] && other[i] > other[best] {
				best = i
			}
		}
		v[best] = 1
	}
	return v
}

// regroup finds rolling restarts from one hierarchy to another, as [pathfinder.rollingRestarts]
// does for plain votes. A change of groups passes through the delegates of each end,
// between which the path has no groups.
func (f *pathfinder) regroup(from, to hierarchy) ([]hierarchy, bool) {
	legs := [][2]hierarchy{{{from.votes, to.groups}, to}}
	if !from.groupedAs(to.groups) {
		leave, enter := from.delegates(to.votes), to.delegates(from.votes)
		legs = [][2]hierarchy{{from, {leave, from.groups}}, {{leave, nil}, {enter, nil}}, {{enter, to.groups}, to}}
	}
	var path []hierarchy
	for _, leg := range legs {
		stops, ok := f.reweigh(leg[0], leg[1].votes)
		if !ok {
			return nil, false
		}
		for _, v := range stops {
			path = append(path, hierarchy{v, leg[0].groups})
		}
	}
	// The last leg may be empty, and leave the right votes in other groups.
	if last := len(path) - 1; last >= 0 {
		path[last] = to
	} else if !from.groupedAs(to.groups) {
		path = append(path, to)
	}
	if from.groups != nil || to.groups != nil {
		path = shortcut(from, path)
	}
	return path, len(path) <= maxSteps
}

// reweigh finds rolling restarts to new weights in the same groups.
//
// Two majorities of the same groups share a group, so a step is safe if it is safe within
// each group, and all groups can change at once. The same holds if one group gains its
// first weight or loses its last, as with one vote more or less in a plain majority.
func (f *pathfinder) reweigh(from hierarchy, to quorum.Votes) ([]quorum.Votes, bool) {
	if from.groups == nil {
		return f.rollingRestarts(from.votes, to)
	}
	now := from.votes
	var path []quorum.Votes
	setGroup := func(g quorum.Set, v quorum.Votes) {
		now = slices.Clone(now)
		for i := range g.Members() {
			now[i] = v[i]
		}
	}
	var leaving []quorum.Set
	within := map[quorum.Set][]quorum.Votes{}
	longest := 0
	for _, g := range from.groups {
		switch before, after := from.votes.Of(g), to.Of(g); {
		case before == 0 && after > 0:
			setGroup(g, to)
			path = append(path, now)
		case before > 0 && after == 0:
			leaving = append(leaving, g)
		case before > 0:
			stops, ok := new(pathfinder).rollingRestarts(restricted(from.votes, g), restricted(to, g))
			if !ok {
				return nil, false
			}
			within[g], longest = stops, max(longest, len(stops))
		}
	}
	for step := range longest {
		for g, stops := range within {
			if step < len(stops) {
				setGroup(g, stops[step])
			}
		}
		path = append(path, now)
	}
	for _, g := range leaving {
		setGroup(g, to)
		path = append(path, now)
	}
	return path, true
}

// restricted returns v with no votes outside a set.
func restricted(v quorum.Votes, s quorum.Set) quorum.Votes {
	kept := make(quorum.Votes, len(v))
	for i := range s.Members() {
		kept[i] = v[i]
	}
	return kept
}

// shortcut leaves out the stops of a path that can be skipped safely and with no restart
// losing the quorum. It tries every split of the servers, so it does so only for a few.
func shortcut(from hierarchy, path []hierarchy) []hierarchy {
	const mostServers, mostStops = 15, 16
	if len(from.votes) > mostServers || len(path) > mostStops {
		return path
	}
	all := quorum.All(len(from.votes))
	neighbours := func(a, b hierarchy) bool {
		for s := range all + 1 {
			if a.wins(s) && b.wins(all&^s) {
				return false
			}
		}
		return orderRestarts(a.critical(), b.critical()).stalls == 0
	}
	var kept []hierarchy
	for len(path) > 0 {
		far := len(path) - 1
		for far > 0 && !neighbours(from, path[far]) {
			far--
		}
		from, path = path[far], path[far+1:]
		kept = append(kept, from)
	}
	return kept
}

package export

import (
	"cmp"
	"maps"
	"slices"

	"quorate/quorum"
)

// rollingRestarts finds a path for a product that changes any number of servers' votes
// in one step, by a rolling restart. It returns the assignment after each step, or
// false if it finds no path of at most maxSteps.
//
// The path is the shortest, by harm and then by steps, in a graph of likely stops: the
// blends of the two ends, and the stops of a path that changes one server at a time.
func (f *pathfinder) rollingRestarts(from, to quorum.Votes) ([]quorum.Votes, bool) {
	if slices.Equal(from, to) {
		return nil, true
	}
	if f.intersect(from, to) && orderRestarts(critical(from), critical(to)).stalls == 0 {
		return []quorum.Votes{to}, true
	}
	blended := blends(from, to)
	// This search has work of its own, and cannot use up that of the graph.
	single := pathfinder{limits: f.limits, harm: f.harm}
	moves, _ := single.moves(from, to)

	g := stopGraph{pathfinder: f, index: map[string]int{}, known: map[[2]int]bool{}}
	if len(blended) > 0 {
		g.addPath(from, append(blended, to))
	}
	var singles []quorum.Votes
	for _, m := range moves {
		singles = append(singles, m.after)
	}
	g.addPath(from, singles)
	g.addDetours(from, to)
	start, end := g.add(from), g.add(to)
	path := g.shortestPath(start, end)
	return path, path != nil && len(path) <= maxSteps
}

// blends returns a path through assignments i·from + j·to, without its ends. It is
// empty if the path would be too long or too costly to find, or if it needs no stop.
//
// A set that wins at both ends wins under every blend, so a blend survives whatever
// both ends survive with the same group. A set that wins at one end, and whose
// complement wins at the other, ties with it under exactly one ratio i:j. The path
// stops at each of these ratios, and so never steps over one.
func blends(from, to quorum.Votes) []quorum.Votes {
	from, to = reduced(from), reduced(to)
	totalFrom, totalTo := from.Total(), to.Total()
	const largestTotal = 1 << 19 // so that a blend's votes stay within quorum.MaxVote
	if max(totalFrom, totalTo) > largestTotal {
		return nil
	}
	held := map[sums]bool{{}: true}
	for i := range from {
		if len(held) > 4*maxSums {
			return nil
		}
		for _, s := range slices.Collect(maps.Keys(held)) {
			held[sums{s.a + from[i], s.b + to[i]}] = true
		}
	}
	ratios := map[sums]bool{}
	for s := range held {
		if lead, lag := s.a-(totalFrom-s.a), (totalTo-s.b)-s.b; lead > 0 && lag > 0 {
			ratios[sums{lag / gcd(lead, lag), lead / gcd(lead, lag)}] = true
		}
	}
	if len(ratios) >= maxSteps {
		return nil
	}
	var path []quorum.Votes
	for _, r := range slices.SortedFunc(maps.Keys(ratios), func(r, s sums) int { return cmp.Compare(r.b*s.a, s.b*r.a) }) {
		path = append(path, blend(r.a, from, r.b, to))
	}
	return path
}

func blend(i int64, a quorum.Votes, j int64, b quorum.Votes) quorum.Votes {
	v := make(quorum.Votes, len(a))
	for server := range v {
		v[server] = i*a[server] + j*b[server]
	}
	return reduced(v)
}

// reduced divides votes by their greatest common divisor, which changes no quorum.
func reduced(v quorum.Votes) quorum.Votes {
	var divisor int64
	for _, votes := range v {
		divisor = gcd(divisor, votes)
	}
	v = slices.Clone(v)
	for i := range v {
		v[i] /= divisor
	}
	return v
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// A stopGraph holds the assignments at which a path may stop. Two are neighbours if
// their quorums meet, which is worked out only when the search asks.
type stopGraph struct {
	*pathfinder
	stops []quorum.Votes
	index map[string]int
	known map[[2]int]bool // the pairs that are neighbours by construction
}

func (g *stopGraph) add(v quorum.Votes) int {
	key := keyOf(v)
	if _, ok := g.index[key]; !ok {
		g.index[key] = len(g.stops)
		g.stops = append(g.stops, v)
	}
	return g.index[key]
}

func (g *stopGraph) addPath(from quorum.Votes, path []quorum.Votes) {
	previous := g.add(from)
	for _, v := range path {
		stop := g.add(v)
		g.known[[2]int{previous, stop}] = true
		previous = stop
	}
}

// addDetours adds small blends, and the same with one more vote for each voter. They
// often lead around a stop at which one server is critical.
func (g *stopGraph) addDetours(from, to quorum.Votes) {
	voters := make(quorum.Votes, len(from))
	for i := range (from.Voters() | to.Voters()).Members() {
		voters[i] = 1
	}
	for _, r := range []sums{{1, 1}, {2, 1}, {1, 2}, {3, 1}, {1, 3}, {1, 0}, {0, 1}} {
		v := blend(r.a, reduced(from), r.b, reduced(to))
		for _, detour := range []quorum.Votes{v, blend(1, v, 1, voters)} {
			if g.allows(detour) {
				g.add(detour)
			}
		}
	}
}

// A pathCost orders paths: by harm, then by steps, then by the size of the votes.
type pathCost struct {
	harm, steps int
	votes       int64
}

func (c pathCost) less(d pathCost) bool {
	return cmp.Or(cmp.Compare(c.harm, d.harm), cmp.Compare(c.steps, d.steps), cmp.Compare(c.votes, d.votes)) < 0
}

// shortestPath is Dijkstra's algorithm. It returns the stops after the first, or nil.
func (g *stopGraph) shortestPath(from, to int) []quorum.Votes {
	harm := make([]int, len(g.stops))
	for i, v := range g.stops {
		if i != from && i != to {
			harm[i] = g.harmOf(v)
		}
	}
	cost := map[int]pathCost{from: {}}
	previous := map[int]int{}
	settled := make([]bool, len(g.stops))
	for !settled[to] {
		now, found := 0, false
		for i := range g.stops {
			if c, reached := cost[i]; reached && !settled[i] && (!found || c.less(cost[now])) {
				now, found = i, true
			}
		}
		if !found {
			return nil
		}
		settled[now] = true
		for i, v := range g.stops {
			c := cost[now]
			c = pathCost{c.harm + harm[i] + outageHarm*orderRestarts(critical(g.stops[now]), critical(v)).stalls.Len(), c.steps + 1, c.votes + v.Total()}
			if old, reached := cost[i]; settled[i] || reached && !c.less(old) {
				continue
			}
			if g.known[[2]int{now, i}] || g.intersect(g.stops[now], v) {
				cost[i], previous[i] = c, now
			}
		}
	}
	var path []quorum.Votes
	for stop := to; stop != from; stop = previous[stop] {
		path = append(path, g.stops[stop])
	}
	slices.Reverse(path)
	return path
}

// A restartOrder says how a rolling restart keeps a quorum. Each of first and last
// has at most one server.
type restartOrder struct {
	first, last quorum.Set
	stalls      quorum.Set // the servers whose restart loses the quorum even so
}

// orderRestarts orders a rolling restart, given the critical servers before and after it.
//
// While the first server restarts, the others count with the old votes, and while the
// last does, with the new. In between some count with each, and either kind may lead.
// So a server that is critical only under the new votes must go first, and one that is
// critical only under the old must go last.
func orderRestarts(before, after quorum.Set) restartOrder {
	var order restartOrder
	if only := after &^ before; only != 0 {
		order.first = quorum.SetOf(only.First())
	}
	if only := before &^ after; only != 0 {
		order.last = quorum.SetOf(only.First())
	}
	order.stalls = (before | after) &^ (order.first | order.last)
	return order
}

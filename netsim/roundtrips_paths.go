package netsim

import (
	"container/heap"
	"slices"
	"time"
)

// Paths holds the quickest routes from one server, with some components down.
type Paths struct {
	trips *RoundTrips
	from  ID
	// A state is a node with whether the route to it has crossed a link that carries no
	// transit traffic, since a route may cross only one: state = 2·node + crossed.
	dist   []time.Duration
	parent []pathStep
	whole  *Paths // with nothing down, where detours must be told from usual routes
}

type pathStep struct {
	link  ID
	state int
}

// From finds the routes from a server by Dijkstra's algorithm. A route passes through no
// server that does not forward, and over at most one link without transit.
func (t *RoundTrips) From(server ID, failed []ID) *Paths {
	g := t.graph
	p := &Paths{trips: t, from: server, dist: slices.Repeat([]time.Duration{Never}, 2*len(g.Components)), parent: make([]pathStep, 2*len(g.Components))}
	if t.direct != nil && len(failed) > 0 {
		p.whole = t.From(server, nil)
	}
	down := make([]bool, len(g.Components))
	for _, id := range failed {
		down[id] = true
		for _, member := range g.Components[id].Members {
			down[member] = true
		}
	}
	if down[server] {
		return p
	}
	p.dist[2*server] = 0
	for queue := (pathQueue{{0, 2 * int(server)}}); len(queue) > 0; {
		next := heap.Pop(&queue).(queuedState)
		node, crossed := ID(next.state/2), next.state%2
		if next.dist > p.dist[next.state] || node != server && g.Components[node].NoForward {
			continue
		}
		for _, arc := range g.Arcs[node] {
			state := 2*int(arc.Node) + crossed
			if g.Components[arc.Link].NoTransit {
				if crossed == 1 {
					continue
				}
				state++
			}
			dist := next.dist + t.links[arc.Link]
			if g.Components[arc.Link].Ends[0] != node {
				dist = next.dist + t.back[arc.Link]
			}
			if !down[arc.Link] && !down[arc.Node] && dist < p.dist[state] {
				p.dist[state], p.parent[state] = dist, pathStep{arc.Link, next.state}
				heap.Push(&queue, queuedState{dist, state})
			}
		}
	}
	return p
}

// nearest returns the state in which a node is reached soonest.
func (p *Paths) nearest(node ID) int {
	if p.dist[2*node+1] < p.dist[2*node] {
		return 2*int(node) + 1
	}
	return 2 * int(node)
}

// To returns the round trip to a server, router or site, or [Never]. A measured figure
// holds until a failure lengthens the route; the detour then counts, if it is longer.
func (p *Paths) To(id ID) time.Duration {
	node := p.trips.graph.Node(id)
	dist := p.dist[p.nearest(node)]
	if dist == Never || node == p.from || p.trips.direct == nil {
		return dist
	}
	direct := p.trips.direct(p.from, node)
	if p.whole != nil && dist > p.whole.dist[p.whole.nearest(node)] {
		return max(direct, dist)
	}
	return direct
}

// Route returns the model's components whose failure would cut the route to a server
// that can be reached: its nodes and links, and their domains. Some may be repeated.
func (p *Paths) Route(server ID) []ID {
	g, route := p.trips.graph, []ID{p.from}
	for state := p.nearest(server); state != 2*int(p.from); state = p.parent[state].state {
		route = append(route, ID(state/2), p.parent[state].link)
	}
	for _, id := range route {
		route = append(route, g.Domains[id]...)
	}
	return slices.DeleteFunc(route, func(id ID) bool { return g.Components[id].Name == "" })
}

type queuedState struct {
	dist  time.Duration
	state int
}

// A pathQueue is a [heap.Interface] that gives the nearest state first.
type pathQueue []queuedState

func (q pathQueue) Len() int           { return len(q) }
func (q pathQueue) Less(i, j int) bool { return q[i].dist < q[j].dist }
func (q pathQueue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *pathQueue) Push(x any)        { *q = append(*q, x.(queuedState)) }

func (q *pathQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

package netsim

import (
	"slices"

	"quorate/quorum"
)

// A State is who can talk to whom at one moment.
//
// Two live servers reach each other if a path of live components joins them that has
// at most one link with NoTransit, and passes through no server with NoForward.
type State struct {
	// Reach holds, for each server, the servers that it reaches, itself included. It
	// is empty for a server that is down. Reach is symmetric, but may not be transitive.
	Reach []quorum.Set
	// Parts are the connected parts, which are the groups of the partition table. They
	// take no account of NoTransit and NoForward.
	Parts []Part
	// Clients has an entry for each place with demand, and is nil if there is none.
	Clients []Client
}

// A Client is the demand at one place.
type Client struct {
	Share float64    // of the whole demand
	Reach quorum.Set // empty if the place is down
}

// Transitive reports whether the servers of a connected part always all reach each other.
func (m *Model) Transitive() bool {
	return !slices.ContainsFunc(m.Components, func(c Component) bool { return c.Kind == Link && c.NoTransit }) &&
		!slices.ContainsFunc(m.Graph().barriers(), func(barrier bool) bool { return barrier })
}

// barriers marks the servers that do not forward, where that can matter: those with
// more than one link.
func (g *Graph) barriers() []bool {
	marks := make([]bool, len(g.Components))
	for id, c := range g.Components {
		marks[id] = c.Kind == Server && c.NoForward && len(g.Arcs[id]) > 1
	}
	return marks
}

// An Observer follows the [State] of a network as components fail and are repaired.
// Nothing allocates. It is not safe for concurrent use.
//
// A link is restricted if it has NoTransit or ends at a server that does not forward.
// Without those links the network falls into blocks, within which reach is transitive.
// A path then crosses few restricted links, so two passes over them give all reach.
type Observer struct {
	whole      *Connectivity
	blocks     *Connectivity // whole itself, if no link is restricted
	restricted []ID
	barrier    []bool
	places     []ID // of the clients
	state      State

	live []crossing
	// By block: the servers that are reached from it over no link with NoTransit, and
	// over at most one.
	near, far []quorum.Set
}

// A crossing is a live restricted link, taken in one direction between two blocks. A
// server that does not forward is a block by itself.
type crossing struct {
	from, to int32
	tunnel   bool
}

// NewObserver returns an observer of a valid model, with every component up.
func NewObserver(m *Model) *Observer {
	g := m.Graph()
	n := len(g.Components)
	o := &Observer{whole: newConnectivity(g.Components), barrier: g.barriers(), near: make([]quorum.Set, n), far: make([]quorum.Set, n)}
	o.state.Reach = make([]quorum.Set, len(m.OfKind(Server)))
	for id, share := range demandShares(g.Components) {
		if share > 0 {
			o.places, o.state.Clients = append(o.places, ID(id)), append(o.state.Clients, Client{Share: share})
		}
	}
	for id, c := range g.Components {
		if c.Kind == Link && c.Ends[0] != c.Ends[1] && (c.NoTransit || o.barrier[c.Ends[0]] || o.barrier[c.Ends[1]]) {
			o.restricted = append(o.restricted, ID(id))
		}
	}
	if o.blocks = o.whole; o.restricted != nil {
		o.blocks, o.live = newConnectivity(g.Components), make([]crossing, 0, 2*len(o.restricted))
		for _, link := range o.restricted {
			o.blocks.forest.Block(int32(link))
		}
	}
	return o
}

// Fail takes a component down, as [Connectivity.Fail] does.
func (o *Observer) Fail(id ID) {
	o.whole.Fail(id)
	if o.blocks != o.whole {
		o.blocks.Fail(id)
	}
}

// Repair ends one failure of a component, if it has any.
func (o *Observer) Repair(id ID) {
	o.whole.Repair(id)
	if o.blocks != o.whole {
		o.blocks.Repair(id)
	}
}

// Reset ends every failure.
func (o *Observer) Reset() {
	o.whole.Reset()
	o.blocks.Reset()
}

// State returns the present state. The next call overwrites it.
func (o *Observer) State() *State {
	f := o.blocks.forest
	start := func(node ID) {
		if f.Live(int32(node)) {
			block, servers := f.PartOf(int32(node)), f.LoadWith(int32(node)).Servers
			o.near[block], o.far[block] = servers, servers
		}
	}
	for server := range o.state.Reach {
		start(ID(server))
	}
	for _, place := range o.places {
		start(place)
	}
	o.live = o.live[:0]
	for _, id := range o.restricted {
		if link := &o.whole.components[id]; o.whole.forest.Live(int32(id)) {
			start(link.Ends[0])
			start(link.Ends[1])
			a, b := f.PartOf(int32(link.Ends[0])), f.PartOf(int32(link.Ends[1]))
			o.live = append(o.live, crossing{a, b, link.NoTransit}, crossing{b, a, link.NoTransit})
		}
	}
	o.cross()

	reach := func(node ID) quorum.Set {
		if !f.Live(int32(node)) {
			return 0
		}
		return o.far[f.PartOf(int32(node))]
	}
	for server := range o.state.Reach {
		o.state.Reach[server] = reach(ID(server))
	}
	for i, place := range o.places {
		o.state.Clients[i].Reach = reach(place)
	}
	o.state.Parts = o.whole.Parts()
	return &o.state
}

// cross extends near and far over the live restricted links. For a server that does
// not forward, near stays the server alone, since a path that enters it ends there.
func (o *Observer) cross() {
	for _, c := range o.live {
		if !c.tunnel && !o.barrier[c.from] {
			o.near[c.from] |= o.near[c.to]
			o.far[c.from] |= o.near[c.to]
		}
	}
	for _, c := range o.live {
		if c.tunnel || o.barrier[c.to] {
			o.far[c.from] |= o.near[c.to]
		}
	}
	for _, c := range o.live {
		if !c.tunnel && !o.barrier[c.to] {
			o.far[c.from] |= o.far[c.to]
		}
	}
}

package netsim

import (
	"math"

	"quorate/netsim/internal/forest"
	"quorate/quorum"
)

// A Part is a connected part of the network that holds a live server.
type Part struct {
	Servers quorum.Set
	// Share is the fraction of the clients' demand that lies in the part, or 1 if
	// the model has no clients.
	Share float64
}

// A Connectivity follows the parts of a network as components fail and are repaired.
// A change costs time only in the piece of the network that it cuts off or reroutes,
// and nothing allocates. It is not safe for concurrent use.
type Connectivity struct {
	components []Component
	forest     *forest.Forest
	failures   []int32 // by component: calls of Fail less calls of Repair
	demand     int64
	parts      []Part
}

// demandUnits is the whole demand in the forest's units. Whole numbers do not drift,
// however often parts split and merge.
const demandUnits = 1 << 60

// NewConnectivity returns the connectivity of m with every component up.
func NewConnectivity(m *Model) *Connectivity { return newConnectivity(m.wired()) }

func newConnectivity(components []Component) *Connectivity {
	c := &Connectivity{
		components: components,
		failures:   make([]int32, len(components)),
		parts:      make([]Part, 0, quorum.MaxServers),
	}
	elements := make([]forest.Element, len(components))
	for id, share := range demandShares(components) {
		e, component := &elements[id], &components[id]
		if component.Kind == Link {
			e.IsEdge, e.Ends = true, [2]int32{int32(component.Ends[0]), int32(component.Ends[1])}
		}
		if component.Kind == Server {
			e.Load.Servers = quorum.SetOf(id)
		}
		e.Load.Demand = int64(math.Round(share * demandUnits))
		c.demand += e.Load.Demand
	}
	c.forest = forest.New(elements)
	return c
}

// demandShares returns each component's fraction of the demand; all are 0 if there is none.
func demandShares(components []Component) []float64 {
	var total float64
	for _, c := range components {
		total += c.Demand
	}
	shares := make([]float64, len(components))
	for id, c := range components {
		if c.Demand > 0 {
			shares[id] = c.Demand / total
		}
	}
	return shares
}

// Fail takes a component down, and a domain's members with it. Failures nest: a
// component is up again when each has had its repair.
func (c *Connectivity) Fail(id ID) {
	c.failures[id]++
	c.forest.Block(int32(id))
	for _, member := range c.components[id].Members {
		c.forest.Block(int32(member))
	}
}

// Repair ends one failure of a component, if it has any.
func (c *Connectivity) Repair(id ID) {
	if c.failures[id] == 0 {
		return
	}
	c.failures[id]--
	c.forest.Unblock(int32(id))
	for _, member := range c.components[id].Members {
		c.forest.Unblock(int32(member))
	}
}

// Reset ends every failure.
func (c *Connectivity) Reset() {
	for id := range c.failures {
		for c.failures[id] > 0 {
			c.Repair(ID(id))
		}
	}
}

// Parts returns the parts in the order of their first servers. The next call
// overwrites the result.
func (c *Connectivity) Parts() []Part {
	c.parts = c.parts[:0]
	for rest := c.forest.LiveServers(); rest != 0; {
		load := c.forest.LoadWith(int32(rest.First()))
		share := 1.0
		if c.demand > 0 {
			share = float64(load.Demand) / float64(c.demand)
		}
		c.parts = append(c.parts, Part{load.Servers, share})
		rest &^= load.Servers
	}
	return c.parts
}

// Groups returns the groups that the live servers form when exactly the given
// components have failed, in the order of their first servers.
func (m *Model) Groups(down []ID) []quorum.Set {
	c := NewConnectivity(m)
	for _, id := range down {
		c.Fail(id)
	}
	var groups []quorum.Set
	for _, part := range c.Parts() {
		groups = append(groups, part.Servers)
	}
	return groups
}

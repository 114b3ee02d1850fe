package frontier

import (
	"math"
	"math/bits"

	"quorate/netsim/internal/precise"
	"quorate/quorum"
)

type action uint8

const (
	meetDomain action = iota
	meetVertex
	meetEdge
)

// An operation decides whether one component is up.
type operation struct {
	action   action
	slots    [2]uint8 // of the domain or vertex, or of the edge's ends
	domains  []uint8  // the slots of the domains that it is in
	up, down precise.Float

	// component numbers the graph's vertices, then its domains, then its edges.
	component int
	// key is what a server adds to an entry's key if it is inside: its bit, in the order
	// of the sweep, or its votes. It is 0 for any other vertex.
	key   uint64
	share float64

	leaving []uint8 // the slots that nothing needs afterwards
}

// A step is the operations that are applied to a pattern before its entries are moved.
type step struct {
	operations []operation
	clients    bool // whether the graph has any
	// After the step, keys under least are discarded, and those over most count as most.
	least, most uint64
}

// A plan is a graph in the order of the sweep.
type plan struct {
	steps []step
	// servers maps the bits of entries to servers. A newly met server takes the highest
	// bit so far, so that adding it keeps a list sorted.
	servers []int
}

// A planner gives slots to items: the vertices, and then the domains.
type planner struct {
	plan
	graph *Graph
	ballot
	ahead   int64 // the votes of the servers that have not been met
	uses    []int // by item: the operations still to come that need it
	slot    []uint8
	met     []bool
	taken   uint64 // the slots in use
	overrun bool
	clients bool
}

func newPlan(g *Graph, order []int, b ballot) (*plan, error) {
	items := len(g.Vertices) + len(g.Domains)
	p := planner{graph: g, ballot: b, ahead: b.votes.Total(), uses: make([]int, items), slot: make([]uint8, items), met: make([]bool, items)}
	edgesAt := p.countUses()
	for _, v := range order {
		p.addVertex(v)
		first := true
		for _, e := range edgesAt[v] {
			if ends := g.Edges[e].Ends; p.met[ends[0]] && p.met[ends[1]] {
				p.addEdge(e, first)
				first = false
			}
		}
		if p.overrun {
			return nil, ErrTooLarge
		}
	}
	return &p.plan, nil
}

// countUses also returns the edges at each vertex.
func (p *planner) countUses() [][]int {
	n := len(p.graph.Vertices)
	edgesAt := make([][]int, n)
	for v, vertex := range p.graph.Vertices {
		p.uses[v]++
		p.clients = p.clients || vertex.Share > 0
		for _, d := range vertex.Domains {
			p.uses[n+d]++
		}
	}
	for i, e := range p.graph.Edges {
		for _, end := range e.Ends {
			p.uses[end]++
			edgesAt[end] = append(edgesAt[end], i)
		}
		for _, d := range e.Domains {
			p.uses[n+d]++
		}
	}
	return edgesAt
}

func (p *planner) addVertex(v int) {
	vertex := p.graph.Vertices[v]
	op := p.operation(meetVertex, v, vertex.Risk)
	op.slots[0], op.share = p.take(v), vertex.Share
	switch {
	case v >= p.graph.Servers:
	case p.votes == nil:
		op.key = 1 << len(p.servers)
		p.servers = append(p.servers, v)
	default:
		op.key = uint64(p.votes[v])
		p.ahead -= p.votes[v]
	}
	p.releaseDomains(&op, vertex.Risk)
	p.release(&op, v)
	p.addStep(op)
}

// addEdge puts a vertex's first edge in the same step as the vertex: most of their
// outcomes coincide or die, and for a server on one link nothing else is left.
func (p *planner) addEdge(i int, first bool) {
	e := p.graph.Edges[i]
	op := p.operation(meetEdge, len(p.uses)+i, e.Risk)
	op.slots = [2]uint8{p.slot[e.Ends[0]], p.slot[e.Ends[1]]}
	p.releaseDomains(&op, e.Risk)
	p.release(&op, e.Ends[0])
	p.release(&op, e.Ends[1])
	if last := &p.steps[len(p.steps)-1]; first {
		last.operations = append(last.operations, op)
	} else {
		p.addStep(op)
	}
}

// operation starts one, after steps for those of its domains that are new.
func (p *planner) operation(action action, component int, risk Risk) operation {
	op := operation{action: action, component: component, up: precise.OneMinus(risk.Down), down: precise.Of(risk.Down)}
	for _, d := range risk.Domains {
		item := len(p.graph.Vertices) + d
		if !p.met[item] {
			meet := p.operation(meetDomain, item, Risk{Down: p.graph.Domains[d]})
			meet.slots[0] = p.take(item)
			p.addStep(meet)
		}
		op.domains = append(op.domains, p.slot[item])
	}
	return op
}

func (p *planner) addStep(op operation) {
	s := step{operations: []operation{op}, clients: p.clients, most: math.MaxUint64}
	if p.votes != nil {
		s.least, s.most = uint64(max(p.need-p.ahead, 0)), uint64(p.need)
	}
	p.steps = append(p.steps, s)
}

func (p *planner) take(item int) uint8 {
	slot := bits.TrailingZeros64(^p.taken)
	p.overrun = p.overrun || slot >= slotCount
	p.taken |= 1 << slot
	p.slot[item], p.met[item] = uint8(slot), true
	return uint8(slot)
}

func (p *planner) release(op *operation, item int) {
	if p.uses[item]--; p.uses[item] == 0 {
		op.leaving = append(op.leaving, p.slot[item])
		p.taken &^= 1 << p.slot[item]
	}
}

func (p *planner) releaseDomains(op *operation, risk Risk) {
	for _, d := range risk.Domains {
		p.release(op, len(p.graph.Vertices)+d)
	}
}

// groups turns finished entries into groups of the graph's own servers.
func (p *plan) groups(entries []entry) []quorum.Group {
	groups := make([]quorum.Group, len(entries))
	for i, e := range entries {
		groups[i].P = e.p.Float64()
		for bit := range quorum.Set(e.key).Members() {
			groups[i].Set = groups[i].Set.With(p.servers[bit])
		}
	}
	return groups
}

package analysis

import (
	"cmp"
	"slices"

	"quorate/netsim"
	"quorate/quorum"
)

// A network is a model in which some components have failed and some are kept,
// that is, promised not to fail. Unlike [netsim.Connectivity] it gives the tree
// that holds the quorum together, which is what a fatal set must cut.
//
// Its slices are indexed by the components of the graph. Those that the model only
// implies are always kept.
type network struct {
	*netsim.Graph
	model *netsim.Model
	nodes []netsim.ID // the best connected first
	votes []int64
	half  int64 // a part wins with more than this

	dead   []int  // how many failed components take each one down, itself included
	threat []int  // how many components that are not kept could do so
	kept   []bool // of the component itself

	// The tree of the part that was spanned last.
	order    []netsim.ID // parents before children
	parent   []netsim.Arc
	anchored []bool // joined to the root by a path that cannot fail
	seen     []int  // the tree that reached each node
	tree     int
	work     int // arcs followed so far
}

func newNetwork(m *netsim.Model, v quorum.Votes) *network {
	g := m.Graph()
	size := len(g.Components)
	n := &network{
		Graph: g, model: m, half: quorum.Threshold(v.Total()) - 1, votes: make([]int64, size),
		dead: make([]int, size), threat: make([]int, size), kept: make([]bool, size),
		parent: make([]netsim.Arc, size), anchored: make([]bool, size), seen: make([]int, size),
	}
	// Votes that never matter would only lead the search astray.
	relevant, _ := Relevant(v)
	for i := range relevant.Members() {
		n.votes[i] = v[i]
	}
	for i, c := range g.Components {
		n.threat[i] = 1 + len(g.Domains[i])
		if c.Kind <= netsim.Router {
			n.nodes = append(n.nodes, netsim.ID(i))
		}
	}
	for id := len(m.Components); id < size; id++ {
		n.keep(netsim.ID(id))
	}
	slices.SortStableFunc(n.nodes, func(a, b netsim.ID) int { return cmp.Compare(len(n.Arcs[b]), len(n.Arcs[a])) })
	return n
}

func (n *network) fail(id netsim.ID)   { n.count(n.dead, id, 1) }
func (n *network) repair(id netsim.ID) { n.count(n.dead, id, -1) }

func (n *network) keep(id netsim.ID) {
	n.kept[id] = true
	n.count(n.threat, id, -1)
}

func (n *network) release(id netsim.ID) {
	n.kept[id] = false
	n.count(n.threat, id, 1)
}

func (n *network) count(counts []int, id netsim.ID, change int) {
	counts[id] += change
	for _, member := range n.Components[id].Members {
		counts[member] += change
	}
}

// quorate reports whether some part wins. If so it leaves that part's tree, rooted
// where possible at a node that cannot fail.
func (n *network) quorate() bool {
	start := n.tree
	for _, safe := range [...]bool{true, false} {
		for _, root := range n.nodes {
			if n.dead[root] == 0 && n.seen[root] <= start && (n.threat[root] == 0) == safe && n.span(root) > n.half {
				return true
			}
		}
	}
	n.work += len(n.nodes)
	return false
}

// span grows a breadth-first tree over the root's part, and returns its votes.
func (n *network) span(root netsim.ID) (votes int64) {
	n.tree++
	n.order = n.order[:0]
	n.reach(root, netsim.Arc{Link: root, Node: root}, n.threat[root] == 0)
	for i := 0; i < len(n.order); i++ { //nolint:intrange // the order grows meanwhile
		from := n.order[i]
		votes += n.votes[from]
		n.work += 1 + len(n.Arcs[from])
		for _, a := range n.Arcs[from] {
			if n.passable(a) {
				n.reach(a.Node, netsim.Arc{Link: a.Link, Node: from}, false)
			}
		}
	}
	return votes
}

// reach adds a node to the tree, and at once all that hangs on to it by components
// that cannot fail, so that the tree offers as little as possible to cut.
func (n *network) reach(node netsim.ID, parent netsim.Arc, anchored bool) {
	n.seen[node], n.parent[node], n.anchored[node] = n.tree, parent, anchored
	n.order = append(n.order, node)
	if n.threat[node] > 0 {
		return
	}
	for _, a := range n.Arcs[node] {
		if n.threat[a.Link] == 0 && n.passable(a) {
			n.reach(a.Node, netsim.Arc{Link: a.Link, Node: node}, anchored && n.threat[a.Node] == 0)
		}
	}
}

func (n *network) passable(a netsim.Arc) bool {
	return n.seen[a.Node] != n.tree && n.dead[a.Link] == 0 && n.dead[a.Node] == 0
}

func (n *network) inTree(node netsim.ID) bool     { return n.seen[node] == n.tree }
func (n *network) isAnchored(node netsim.ID) bool { return n.inTree(node) && n.anchored[node] }

// redundant reports whether repairing a failed component could not bring the quorum
// back, whatever else fails. It is then in no minimal set with the other failures.
// The winning part must have been spanned last.
func (n *network) redundant(id netsim.ID) bool {
	switch c := &n.Components[id]; {
	case n.dead[id] > 1:
		return true
	case c.Kind == netsim.Domain:
		return !slices.ContainsFunc(c.Members, func(member netsim.ID) bool { return n.dead[member] == 1 })
	case c.Kind == netsim.Link:
		a, b := c.Ends[0], c.Ends[1]
		return n.dead[a] > 0 || n.dead[b] > 0 || !n.inTree(a) && !n.inTree(b) || n.isAnchored(a) && n.isAnchored(b)
	}
	touches, adds := false, n.votes[id] > 0
	for _, a := range n.Arcs[id] {
		if n.dead[a.Link] == 0 && n.dead[a.Node] == 0 {
			touches = touches || n.inTree(a.Node)
			adds = adds || !n.isAnchored(a.Node)
		}
	}
	return !touches || !adds
}

// needed reports whether repairing one failed component brings the quorum back.
func (n *network) needed(id netsim.ID) bool {
	n.repair(id)
	defer n.fail(id)
	return n.quorate()
}

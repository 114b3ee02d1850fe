package zdd

import (
	"iter"
	"math/big"
	"slices"

	"quorate/quorum"
)

// A Diagram is one family, copied out of its store so that a question about all its
// sets is one pass over a slice.
type Diagram struct {
	order []int
	nodes []node // children come before their parents
	root  Node
}

// Diagram returns a copy of f.
func (s *Store) Diagram(f Node) *Diagram {
	d := &Diagram{order: s.order, nodes: slices.Clone(s.nodes[:Unit+1])}
	copies := map[Node]Node{Empty: Empty, Unit: Unit}
	var visit func(Node) Node
	visit = func(f Node) Node {
		id, done := copies[f]
		if !done {
			n := s.nodes[f]
			n.lo, n.hi = visit(n.lo), visit(n.hi)
			id = Node(len(d.nodes))
			d.nodes, copies[f] = append(d.nodes, n), id
		}
		return id
	}
	d.root = visit(f)
	return d
}

// inner yields the nodes other than the two leaves, children first.
func (d *Diagram) inner() iter.Seq2[Node, node] {
	return func(yield func(Node, node) bool) {
		for id := Unit + 1; int(id) < len(d.nodes); id++ {
			if !yield(id, d.nodes[id]) {
				return
			}
		}
	}
}

// Size returns the number of nodes.
func (d *Diagram) Size() int { return len(d.nodes) }

// Count returns the number of sets.
func (d *Diagram) Count() *big.Int { return new(big.Int).Set(&d.counts()[d.root]) }

func (d *Diagram) counts() []big.Int {
	counts := make([]big.Int, len(d.nodes))
	counts[Unit].SetInt64(1)
	for id, n := range d.inner() {
		counts[id].Add(&counts[n.lo], &counts[n.hi])
	}
	return counts
}

// Degrees returns the number of sets that have each element.
func (d *Diagram) Degrees() []big.Int {
	degrees, below := make([]big.Int, len(d.order)), d.counts()
	paths := make([]big.Int, len(d.nodes)) // from the root
	paths[d.root].SetInt64(1)
	var through big.Int
	for id := d.root; id > Unit; id-- {
		n := d.nodes[id]
		paths[n.lo].Add(&paths[n.lo], &paths[id])
		paths[n.hi].Add(&paths[n.hi], &paths[id])
		degree := &degrees[d.order[n.level]]
		degree.Add(degree, through.Mul(&paths[id], &below[n.hi]))
	}
	return degrees
}

// Has reports whether a set is in the family.
func (d *Diagram) Has(set quorum.Subset) bool {
	f := d.root
	for f > Unit {
		n := d.nodes[f]
		if f = n.lo; set.Has(d.order[n.level]) {
			f, set = n.hi, set.Without(d.order[n.level])
		}
	}
	return f == Unit && set == quorum.Subset{}
}

// Sets yields the sets, from [Store.First] to [Store.Last].
func (d *Diagram) Sets() iter.Seq[quorum.Subset] {
	return func(yield func(quorum.Subset) bool) { d.walk(d.root, quorum.Subset{}, yield) }
}

func (d *Diagram) walk(f Node, set quorum.Subset, yield func(quorum.Subset) bool) bool {
	if f <= Unit {
		return f == Empty || yield(set)
	}
	n := d.nodes[f]
	return d.walk(n.hi, set.With(d.order[n.level]), yield) && d.walk(n.lo, set, yield)
}

// Avoiding returns a set of the family that has no element of banned, if there is one.
func (d *Diagram) Avoiding(banned quorum.Subset) (set quorum.Subset, ok bool) {
	tried := make([]bool, len(d.nodes))
	var search func(Node) bool
	search = func(f Node) bool {
		if f <= Unit || tried[f] {
			return f == Unit
		}
		tried[f] = true
		n := d.nodes[f]
		if element := d.order[n.level]; !banned.Has(element) && search(n.hi) {
			set = set.With(element)
			return true
		}
		return search(n.lo)
	}
	ok = search(d.root)
	return set, ok
}

// Blocks reports whether a set meets every set of the family.
func (d *Diagram) Blocks(set quorum.Subset) bool {
	_, avoidable := d.Avoiding(set)
	return !avoidable
}

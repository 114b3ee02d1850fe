// Package forest keeps track of the connected parts of a graph whose vertices and
// edges come and go.
//
// It holds a spanning tree of each part. Losing an edge outside the trees, or gaining
// one inside a part, costs nothing. Losing a tree edge starts a search of the subtree
// below it for another way out, which in a meshed network ends after a few steps.
package forest

import "quorate/quorum"

// An Element is a vertex or an edge. Elements are known by their indices.
type Element struct {
	IsEdge bool
	Ends   [2]int32 // of an edge
	Load   Load     // of a vertex; server i must be element i
}

// A Load is what a vertex or a whole part holds.
type Load struct {
	Servers quorum.Set
	Demand  int64
}

const none = -1

// An arc is an edge as seen from one of its ends.
type arc struct{ edge, to int32 }

// A part is kept at the root of its tree.
type part struct {
	Load
	size int32
}

func (p *part) add(q part) {
	p.Servers |= q.Servers
	p.Demand += q.Demand
	p.size += q.size
}

func (p *part) remove(q part) {
	p.Servers &^= q.Servers
	p.Demand -= q.Demand
	p.size -= q.size
}

// A Forest is a graph in which some elements are blocked.
type Forest struct {
	// Changed is set whenever the load of a part may have changed. Only the caller
	// clears it.
	Changed bool

	elements []Element
	arcs     [][]arc
	blocks   []int32 // an edge is blocked once more for each blocked end
	up       []arc   // from a vertex to its parent
	root     []int32
	parts    []part
	live     quorum.Set

	queue, orphans []int32
	seen           []uint64 // the last search that met a vertex
	search         uint64
}

// New returns a forest in which nothing is blocked.
func New(elements []Element) *Forest {
	n := len(elements)
	f := &Forest{
		elements: elements, arcs: make([][]arc, n), blocks: make([]int32, n),
		up: make([]arc, n), root: make([]int32, n), parts: make([]part, n),
		queue: make([]int32, 0, n), orphans: make([]int32, 0, n), seen: make([]uint64, n),
	}
	for i, e := range elements {
		id, a, b := int32(i), e.Ends[0], e.Ends[1]
		if !e.IsEdge {
			f.blocks[id] = 1
		} else if a != b {
			f.blocks[id] = 2
			f.arcs[a] = append(f.arcs[a], arc{id, b})
			f.arcs[b] = append(f.arcs[b], arc{id, a})
		}
	}
	for id, e := range elements {
		if !e.IsEdge {
			f.Unblock(int32(id))
		}
	}
	return f
}

// LiveServers returns the servers that are not blocked.
func (f *Forest) LiveServers() quorum.Set { return f.live }

// LoadWith returns the load of the part that holds the live vertex v.
func (f *Forest) LoadWith(v int32) Load { return f.parts[f.root[v]].Load }

// Live reports whether an element is not blocked, nor either end of it.
func (f *Forest) Live(id int32) bool { return f.blocks[id] == 0 }

// PartOf returns a vertex that stands for the part of the live vertex v.
func (f *Forest) PartOf(v int32) int32 { return f.root[v] }

// Block removes an element until there has been an [Forest.Unblock] for each Block.
func (f *Forest) Block(id int32) {
	if f.blocks[id]++; f.blocks[id] > 1 {
		return
	}
	e := &f.elements[id]
	if !e.IsEdge {
		f.removeVertex(id)
		return
	}
	for _, end := range e.Ends {
		if f.up[end].edge == id {
			f.up[end] = arc{none, none}
			f.rehang(end)
			return
		}
	}
}

// Unblock undoes one [Forest.Block].
func (f *Forest) Unblock(id int32) {
	if f.blocks[id]--; f.blocks[id] > 0 {
		return
	}
	if e := &f.elements[id]; e.IsEdge {
		f.addEdge(id, e.Ends[0], e.Ends[1])
	} else {
		f.addVertex(id)
	}
}

func (f *Forest) own(v int32) part { return part{f.elements[v].Load, 1} }

func (f *Forest) note(p part) { f.Changed = f.Changed || p.Load != Load{} }

func (f *Forest) addVertex(v int32) {
	own := f.own(v)
	f.up[v], f.root[v], f.parts[v] = arc{none, none}, v, own
	f.live |= own.Servers
	f.note(own)
	for _, a := range f.arcs[v] {
		if f.blocks[a.edge]--; f.blocks[a.edge] == 0 {
			f.addEdge(a.edge, v, a.to)
		}
	}
}

// addEdge hangs the smaller of the two parts, if they are two, below the larger.
func (f *Forest) addEdge(edge, v, w int32) {
	small, large := f.root[v], f.root[w]
	if small == large {
		return
	}
	if f.parts[small].size > f.parts[large].size {
		small, large, v, w = large, small, w, v
	}
	f.note(f.parts[small])
	f.parts[large].add(f.parts[small])
	f.up[v], f.root[v] = arc{edge, w}, large
	if f.parts[small].size == 1 {
		return
	}
	queue := f.queue
	queue = append(queue, v)
	for i := 0; i < len(queue); i++ {
		for _, a := range f.arcs[queue[i]] {
			if f.root[a.to] == small && f.blocks[a.edge] == 0 {
				f.up[a.to], f.root[a.to] = arc{a.edge, queue[i]}, large
				queue = append(queue, a.to)
			}
		}
	}
}

func (f *Forest) removeVertex(v int32) {
	own := f.own(v)
	f.parts[f.root[v]].remove(own)
	f.live &^= own.Servers
	f.note(own)
	f.up[v] = arc{none, none}
	orphans := f.orphans
	for _, a := range f.arcs[v] {
		f.blocks[a.edge]++
		if f.up[a.to].edge == a.edge {
			f.up[a.to] = arc{none, none}
			orphans = append(orphans, a.to)
		}
	}
	for _, orphan := range orphans {
		f.rehang(orphan)
	}
}

// rehang joins the subtree of a vertex that has lost its parent to another tree, or
// else makes it a part of its own.
func (f *Forest) rehang(top int32) {
	f.search++
	f.seen[top] = f.search
	queue := f.queue
	queue = append(queue, top)
	for i := 0; i < len(queue); i++ {
		v := queue[i]
		for _, a := range f.arcs[v] {
			switch {
			case f.blocks[a.edge] > 0:
			case f.up[a.to].edge == a.edge:
				f.seen[a.to] = f.search
				queue = append(queue, a.to)
			case f.outside(a.to):
				f.hang(v, a)
				return
			}
		}
	}
	var cut part
	old := f.root[top]
	for _, v := range queue {
		cut.add(f.own(v))
		f.root[v] = top
	}
	f.parts[old].remove(cut)
	f.parts[top] = cut
	f.note(cut)
}

// outside reports whether v is outside the subtree being searched. It marks the path
// as inside on its way up, which is either true or ends the search.
func (f *Forest) outside(v int32) bool {
	for ; v != none; v = f.up[v].to {
		if f.seen[v] == f.search {
			return false
		}
		f.seen[v] = f.search
	}
	return true
}

// hang makes v the top of its tree, and gives it a parent.
func (f *Forest) hang(v int32, parent arc) {
	for v != none {
		old := f.up[v]
		f.up[v] = parent
		v, parent = old.to, arc{old.edge, v}
	}
}

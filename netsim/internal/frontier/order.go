package frontier

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// mostItems bounds the vertices and domains of a graph, as ordering takes quadratic time.
const mostItems = 10_000

// A layout is a graph as the search for an order sees it. A domain is one more item,
// next to all that it touches, since it too must be remembered until they are done.
type layout struct {
	neighbours [][]int32
	vertices   int
	servers    int
	keys       []uint64 // random, to recognise a set of items that was reached twice
}

func newLayout(g *Graph) *layout {
	n := len(g.Vertices)
	l := &layout{neighbours: make([][]int32, n+len(g.Domains)), vertices: n, servers: g.Servers}
	join := func(a, b int) {
		l.neighbours[a] = append(l.neighbours[a], int32(b))
		l.neighbours[b] = append(l.neighbours[b], int32(a))
	}
	for v, vertex := range g.Vertices {
		for _, d := range vertex.Domains {
			join(v, n+d)
		}
	}
	for _, e := range g.Edges {
		join(e.Ends[0], e.Ends[1])
		for _, d := range e.Domains {
			join(e.Ends[0], n+d)
			join(e.Ends[1], n+d)
		}
	}
	source := rand.NewPCG(1, 1)
	for i, list := range l.neighbours {
		slices.Sort(list)
		l.neighbours[i] = slices.Compact(list)
		l.keys = append(l.keys, source.Uint64())
	}
	return l
}

// bits is about the logarithm of the factor by which an item in the frontier
// multiplies the patterns.
func (l *layout) bits(item int32) int32 {
	if int(item) < l.vertices {
		return 2
	}
	return 1
}

// A prefix is the beginning of an order.
type prefix struct {
	before  *prefix
	last    int32
	bits    int32 // of the frontier
	ahead   int32 // items that are next to the frontier
	servers int32
	key     uint64
	cost    float64
	items   []progress // only while the prefix is in the beam
}

// progress is how far a prefix has got with an item.
type progress struct {
	placed bool
	met    uint16 // neighbours that are placed
}

// chooseOrder returns the vertices in an order that keeps the frontier small. It is a
// beam search, as wide as the effort pays for.
func chooseOrder(ctx context.Context, g *Graph, effort int) ([]int, error) {
	l := newLayout(g)
	n := len(l.neighbours)
	if n > mostItems {
		return nil, ErrTooLarge
	}
	// A small graph is swept in less time than a wide beam takes, so there it is narrow too.
	width := 1 + min(effort/(n*n), effort/100_000*n/16)
	beam := []*prefix{{items: make([]progress, n)}}
	var candidates []prefix
	for range n {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		candidates = candidates[:0]
		for _, p := range beam {
			candidates = l.extensions(candidates, p)
		}
		if beam = l.best(candidates, beam, width); beam[0].bits > 2*slotCount {
			return nil, ErrTooLarge
		}
	}
	var order []int
	for p := beam[0]; p.before != nil; p = p.before {
		if int(p.last) < l.vertices {
			order = append(order, int(p.last))
		}
	}
	slices.Reverse(order)
	return order, nil
}

// extensions appends p followed by each item next to its frontier, or by any item if
// there is none.
func (l *layout) extensions(candidates []prefix, p *prefix) []prefix {
	// Each server can double the entries, until they start to be dropped.
	entries := float64(int(1) << min(p.servers, 16))
	cost := p.cost + math.Ldexp(patternWork+entries, int(p.bits))
	for i, item := range p.items {
		if item.placed || item.met == 0 && p.ahead > 0 {
			continue
		}
		next := prefix{before: p, last: int32(i), bits: p.bits, ahead: max(p.ahead-1, 0), servers: p.servers, key: p.key ^ l.keys[i], cost: cost}
		if i < l.servers {
			next.servers++
		}
		if int(item.met) < len(l.neighbours[i]) {
			next.bits += l.bits(next.last)
		}
		for _, j := range l.neighbours[i] {
			if other := p.items[j]; other.placed && int(other.met)+1 == len(l.neighbours[j]) {
				next.bits -= l.bits(j)
			} else if !other.placed && other.met == 0 {
				next.ahead++
			}
		}
		candidates = append(candidates, next)
	}
	return candidates
}

// rank is low for a promising prefix. The items ahead are the frontier that is to come.
func (p *prefix) rank() int32 { return 2*p.bits + p.ahead }

// best returns the next beam, and frees the old one.
func (l *layout) best(candidates []prefix, old []*prefix, width int) []*prefix {
	slices.SortFunc(candidates, func(a, b prefix) int {
		if a.rank() != b.rank() {
			return cmp.Compare(a.rank(), b.rank())
		}
		return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(a.key, b.key))
	})
	var beam []*prefix
	seen := make(map[uint64]bool, min(width, len(candidates)))
	for i := 0; i < len(candidates) && len(beam) < width; i++ {
		if seen[candidates[i].key] {
			continue
		}
		p := new(candidates[i])
		seen[p.key] = true
		p.items = slices.Clone(p.before.items)
		p.items[p.last].placed = true
		for _, j := range l.neighbours[p.last] {
			p.items[j].met++
		}
		beam = append(beam, p)
	}
	for _, p := range old {
		p.items = nil
	}
	return beam
}

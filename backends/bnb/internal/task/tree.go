package task

import (
	"cmp"
	"context"
	"slices"

	"quorate/backends/internal/localsearch"
	"quorate/backends/internal/split"
)

// A Node is a region of votes that is yet to be searched.
type Node interface {
	// Bound returns a weight that no votes in the region exceed.
	Bound() int64
	// Estimate returns a guess at the weight of the best votes in the region. The nodes
	// with the highest are visited first.
	Estimate() int64
	// Bytes returns about how much memory the node takes.
	Bytes() int
}

// An Outcome is the result of visiting a node.
type Outcome[N Node] struct {
	Incumbent localsearch.Incumbent
	Children  []N
	// Unresolved is the bound of a node that could be neither pruned nor branched on. For
	// other nodes it is [split.NoWeight].
	Unresolved int64
	// Work is counted, not timed, but a unit is about a nanosecond.
	Work int64
}

// A Visitor prunes nodes or branches on them, one at a time. Its outcome must depend only
// on the node and the task's incumbent.
type Visitor[N Node] interface {
	Visit(ctx context.Context, n N) Outcome[N]
}

// A Tree is a best-first branch and bound in progress.
type Tree[N Node] struct {
	task       *Task
	newVisitor func() Visitor[N]
	visitors   []Visitor[N] // one for each thread
	open       []entry[N]   // ascending by estimate
	bytes      int          // of the open nodes
	credit     int64        // the work that it may still do
	highest    int64        // the highest bound of an open node
	unresolved int64        // the highest bound of a node that was left without being pruned
}

// An entry is an open node. It keeps the node's figures at hand, because each batch passes
// over all entries.
type entry[N Node] struct {
	node            N
	bound, estimate int64
	bytes           int
}

func entryOf[N Node](n N) entry[N] { return entry[N]{n, n.Bound(), n.Estimate(), n.Bytes()} }

const (
	// Nodes are visited in batches, and each node sees the incumbent as it was before its
	// batch. The size of a batch is independent of the number of threads, so the answer
	// is too.
	minBatch, maxBatch = 2, 128
	// maxBytes is the memory for open nodes. Beyond it the search takes the nodes with
	// the lowest estimates first, since they have the smallest subtrees.
	maxBytes = 384 << 20
)

// NewTree returns a tree with one open node.
func NewTree[N Node](t *Task, root N, newVisitor func() Visitor[N]) *Tree[N] {
	return &Tree[N]{
		task: t, newVisitor: newVisitor, visitors: make([]Visitor[N], min(t.Threads, maxBatch)),
		open: []entry[N]{entryOf(root)}, highest: root.Bound(), unresolved: split.NoWeight,
	}
}

// Root visits the root node, and returns a bound on the votes that beat the incumbent.
func (t *Tree[N]) Root(ctx context.Context) int64 {
	t.visit(ctx, t.take())
	return t.bound()
}

// Advance visits nodes until the gap is closed, ctx ends or the given work is done, and
// returns a bound.
func (t *Tree[N]) Advance(ctx context.Context, work int64) int64 {
	for t.credit += work; t.credit > 0 && t.bound() > t.task.Cutoff() && !t.Done() && ctx.Err() == nil; {
		t.visit(ctx, t.take())
	}
	return t.bound()
}

// Done reports whether no node is left to visit.
func (t *Tree[N]) Done() bool { return len(t.open) == 0 }

func (t *Tree[N]) bound() int64 { return max(t.highest, t.unresolved) }

// take removes the next batch from the open nodes.
func (t *Tree[N]) take() []entry[N] {
	size := min(len(t.open), max(minBatch, min(len(t.open)/8, maxBatch)))
	from := len(t.open) - size
	if t.bytes > maxBytes {
		from = 0
	}
	batch := slices.Clone(t.open[from : from+size])
	t.open = slices.Delete(t.open, from, from+size)
	return batch
}

// visit replaces a batch of nodes by their children.
func (t *Tree[N]) visit(ctx context.Context, batch []entry[N]) {
	outcomes := make([]Outcome[N], len(batch))
	t.task.Each(len(batch), func(thread, i int) {
		if ctx.Err() != nil {
			outcomes[i] = Outcome[N]{Incumbent: t.task.Incumbent, Unresolved: batch[i].bound}
			return
		}
		if t.visitors[thread] == nil {
			t.visitors[thread] = t.newVisitor()
		}
		outcomes[i] = t.visitors[thread].Visit(ctx, batch[i].node)
	})
	var children []entry[N]
	for _, o := range outcomes {
		t.task.Incumbent.Merge(o.Incumbent)
		for _, child := range o.Children {
			children = append(children, entryOf(child))
		}
		t.unresolved = max(t.unresolved, o.Unresolved)
		t.credit -= o.Work
	}
	t.insert(children)
	t.prune()
}

// insert merges nodes into the open ones, from the top down. Among equal estimates the new
// nodes come last, and so are visited first.
func (t *Tree[N]) insert(nodes []entry[N]) {
	slices.SortStableFunc(nodes, func(a, b entry[N]) int { return cmp.Compare(a.estimate, b.estimate) })
	end := len(t.open)
	t.open = append(t.open, nodes...)
	for i, n := range slices.Backward(nodes) {
		at, _ := slices.BinarySearchFunc(t.open[:end], n.estimate+1, func(n entry[N], w int64) int { return cmp.Compare(n.estimate, w) })
		copy(t.open[at+i+1:], t.open[at:end])
		t.open[at+i], end = n, at
	}
}

// prune drops the open nodes whose bound is within the gap, and takes stock of the others.
func (t *Tree[N]) prune() {
	cutoff := t.task.Cutoff()
	t.bytes, t.highest = 0, split.NoWeight
	t.open = slices.DeleteFunc(t.open, func(n entry[N]) bool {
		if n.bound <= cutoff {
			t.unresolved = max(t.unresolved, n.bound)
			return true
		}
		t.bytes, t.highest = t.bytes+n.bytes, max(t.highest, n.bound)
		return false
	})
}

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
	open       []N          // ascending by bound
	bytes      int          // of the open nodes
	credit     int64        // the work that it may still do
	unresolved int64        // the highest bound of a node that could be neither pruned nor branched on
}

const (
	// Nodes are visited in batches, and each node sees the incumbent as it was before its
	// batch. The size of a batch is independent of the number of threads, so the answer
	// is too.
	minBatch, maxBatch = 2, 128
	// maxBytes is the memory for open nodes. Beyond it the search takes the nodes with
	// the lowest bounds first, since they have the smallest subtrees.
	maxBytes = 384 << 20
)

// NewTree returns a tree with one open node.
func NewTree[N Node](t *Task, root N, newVisitor func() Visitor[N]) *Tree[N] {
	return &Tree[N]{
		task: t, newVisitor: newVisitor, visitors: make([]Visitor[N], min(t.Threads, maxBatch)),
		open: []N{root}, bytes: root.Bytes(), unresolved: split.NoWeight,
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

func (t *Tree[N]) bound() int64 {
	if len(t.open) == 0 {
		return t.unresolved
	}
	return max(t.unresolved, t.open[len(t.open)-1].Bound())
}

// take removes the next batch from the open nodes.
func (t *Tree[N]) take() []N {
	size := min(len(t.open), max(minBatch, min(len(t.open)/8, maxBatch)))
	from := len(t.open) - size
	if t.bytes > maxBytes {
		from = 0
	}
	batch := slices.Clone(t.open[from : from+size])
	t.remove(from, from+size)
	return batch
}

func (t *Tree[N]) remove(from, to int) {
	for _, n := range t.open[from:to] {
		t.bytes -= n.Bytes()
	}
	t.open = slices.Delete(t.open, from, to)
}

// visit replaces a batch of nodes by their children.
func (t *Tree[N]) visit(ctx context.Context, batch []N) {
	outcomes := make([]Outcome[N], len(batch))
	t.task.Each(len(batch), func(thread, i int) {
		if ctx.Err() != nil {
			outcomes[i] = Outcome[N]{Incumbent: t.task.Incumbent, Unresolved: batch[i].Bound()}
			return
		}
		if t.visitors[thread] == nil {
			t.visitors[thread] = t.newVisitor()
		}
		outcomes[i] = t.visitors[thread].Visit(ctx, batch[i])
	})
	var children []N
	for _, o := range outcomes {
		t.task.Incumbent.Merge(o.Incumbent)
		children = append(children, o.Children...)
		t.unresolved = max(t.unresolved, o.Unresolved)
		t.credit -= o.Work
	}
	t.insert(children)
	t.remove(0, above(t.open, t.task.Incumbent.Weight))
}

// insert merges nodes into the open ones, from the top down. Among equal bounds the new
// nodes come last, and so are visited first.
func (t *Tree[N]) insert(nodes []N) {
	slices.SortStableFunc(nodes, func(a, b N) int { return cmp.Compare(a.Bound(), b.Bound()) })
	end := len(t.open)
	t.open = append(t.open, nodes...)
	for i, n := range slices.Backward(nodes) {
		at := above(t.open[:end], n.Bound())
		copy(t.open[at+i+1:], t.open[at:end])
		t.open[at+i], end = n, at
		t.bytes += n.Bytes()
	}
}

// above returns the index of the first of some ascending nodes whose bound exceeds a weight.
func above[N Node](nodes []N, weight int64) int {
	i, _ := slices.BinarySearchFunc(nodes, weight+1, func(n N, w int64) int { return cmp.Compare(n.Bound(), w) })
	return i
}

package cone

import (
	"cmp"
	"context"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

// A node is its parent with some more literals fixed.
type node struct {
	parent *snapshot
	fixes  []literal
	bound  int64
}

// A Tree is a best-first search in progress. It ignores any limit on the number of
// voters, so under such a limit only its bounds are of use.
type Tree struct {
	task       *task.Task
	space      *space
	workers    []*worker
	open       []node // ascending by bound
	credit     int64  // the work that it may still do
	unresolved int64  // the highest bound of a node that could be neither pruned nor branched on
}

const (
	// Nodes are visited in batches, and each node sees the incumbent as it was before its
	// batch. The size of a batch is independent of the number of threads, so the answer
	// is too.
	minBatch, maxBatch = 2, 64
	// maxBytes is the memory for open nodes. Beyond it the search takes the nodes with
	// the lowest bounds first, since they have the smallest subtrees.
	maxBytes = 384 << 20
)

// NewTree returns the tree for a task. Call [Tree.Root] before any other method.
func NewTree(t *task.Task) *Tree {
	return &Tree{task: t, space: newSpace(t), workers: make([]*worker, min(t.Threads, maxBatch)), unresolved: split.NoWeight}
}

// Root visits the root node, and returns a bound on the votes that beat the incumbent.
func (t *Tree) Root(ctx context.Context) int64 {
	t.visit(ctx, []node{t.root()}, rootEffort)
	return t.bound()
}

// Advance visits nodes until the gap is closed, ctx ends or the given work is done, and
// returns a bound. Work is counted, not timed, but a unit is about a nanosecond.
func (t *Tree) Advance(ctx context.Context, work int64) int64 {
	for t.credit += work; t.credit > 0 && t.bound() > t.task.Cutoff() && !t.Done() && ctx.Err() == nil; {
		t.visit(ctx, t.take(), nodeEffort)
	}
	return t.bound()
}

// Done reports whether no node is left to visit.
func (t *Tree) Done() bool { return len(t.open) == 0 }

func (t *Tree) bound() int64 {
	if len(t.open) == 0 {
		return t.unresolved
	}
	return max(t.unresolved, t.open[len(t.open)-1].bound)
}

// root returns the node of all votes that are positive, have no king, and descend among
// twins. The relaxation starts from the values that the incumbent gives the literals.
func (t *Tree) root() node {
	s := t.space
	guide := t.task.Incumbent.Votes
	if guide == nil {
		guide = quorum.EqualVotes(t.task.Size())
	}
	var tally split.Tally[int64]
	tally.Load(guide)
	start := &snapshot{levels: make([]level, s.variables()), ceiling: split.Ceiling(t.task.Splits)}
	for v := range start.levels {
		if start.levels[v] = lowest; s.holds(literal(v), &tally) {
			start.levels[v] = highest
		}
	}
	fixes := []literal{s.group(s.all)}
	for l := range literal(s.bySize[1]) {
		fixes = append(fixes, l)
	}
	for i := range t.task.Size() {
		fixes = append(fixes, s.not(s.group(quorum.SetOf(i))))
	}
	for i, dominated := range t.task.Dominated {
		for j := range dominated.Members() {
			fixes = append(fixes, s.stronger(i, j))
		}
	}
	return node{start, fixes, start.ceiling}
}

// take removes the next batch from the open nodes.
func (t *Tree) take() []node {
	size := min(len(t.open), max(minBatch, min(len(t.open)/16, maxBatch)))
	bytes := 0
	for _, n := range t.open {
		bytes += n.parent.bytes() / 2
	}
	from := len(t.open) - size
	if bytes > maxBytes {
		from = 0
	}
	batch := slices.Clone(t.open[from : from+size])
	t.open = slices.Delete(t.open, from, from+size)
	return batch
}

// visit replaces a batch of nodes by their children.
func (t *Tree) visit(ctx context.Context, batch []node, e effort) {
	outcomes := make([]outcome, len(batch))
	t.task.Each(len(batch), func(thread, i int) {
		if ctx.Err() != nil {
			outcomes[i] = outcome{incumbent: t.task.Incumbent, unresolved: batch[i].bound}
			return
		}
		if t.workers[thread] == nil {
			t.workers[thread] = newWorker(t.task, t.space)
		}
		outcomes[i] = t.workers[thread].visit(ctx, batch[i], e)
	})
	for _, o := range outcomes {
		t.task.Incumbent.Merge(o.incumbent)
		t.open = append(t.open, o.children...)
		t.unresolved = max(t.unresolved, o.unresolved)
		t.credit -= o.work
	}
	t.open = slices.DeleteFunc(t.open, func(n node) bool { return n.bound <= t.task.Incumbent.Weight })
	slices.SortStableFunc(t.open, func(a, b node) int { return cmp.Compare(a.bound, b.bound) })
}

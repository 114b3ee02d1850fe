package cone

import (
	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

// A Node is its parent with some more literals fixed.
type Node struct {
	parent *snapshot
	fixes  []literal
	bound  int64
}

// Bound implements [task.Node].
func (n *Node) Bound() int64 { return n.bound }

// Estimate implements [task.Node]. Visiting the highest bound first narrows the gap soonest.
func (n *Node) Estimate() int64 { return n.bound }

// Bytes implements [task.Node]. Two siblings share their parent.
func (n *Node) Bytes() int { return n.parent.bytes() / 2 }

// NewTree returns the tree for a task. It ignores any limit on the number of voters, so
// under such a limit only its bounds are of use.
func NewTree(t *task.Task) *task.Tree[*Node] {
	s := newSpace(t)
	return task.NewTree(t, root(t, s), func() task.Visitor[*Node] { return newWorker(t, s) })
}

// root returns the node of all votes that are positive, have no king, and follow the task's
// order. The heavier side of each split starts as the winner, and the other literals start
// with the values that the incumbent gives them.
func root(t *task.Task, s *space) *Node {
	guide := t.Incumbent.Votes
	if guide == nil {
		guide = quorum.EqualVotes(t.Size())
	}
	var tally split.Tally[int64]
	tally.Load(guide)
	start := &snapshot{levels: make([]level, s.variables()), ceiling: split.Ceiling(t.Splits), isStart: true}
	start.columns = make([]literal, spareColumns)
	for v, objective := range s.objective {
		if start.levels[v] = lowest; objective > 0 || objective == 0 && s.holds(literal(v), &tally) {
			start.levels[v] = highest
		}
	}
	fixes := []literal{s.group(s.all)}
	for l := range literal(s.bySize[1]) {
		fixes = append(fixes, l)
	}
	for i := range t.Size() {
		fixes = append(fixes, s.not(s.group(quorum.SetOf(i))))
	}
	for i, dominated := range t.Dominated {
		for j := range dominated.Members() {
			fixes = append(fixes, s.stronger(i, j))
		}
	}
	return &Node{start, fixes, start.ceiling}
}

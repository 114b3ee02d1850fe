package probing

import (
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/simplex"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

// maxServers lets a group fit in 32 bits.
const maxServers = 32

// Handles reports whether the search can solve a task: it must have no limits on votes, and
// no requirement but that certain groups win.
func Handles(t *task.Task) bool {
	hasChoice := func(groups []quorum.Set) bool { return len(groups) != 1 }
	return t.Size() <= maxServers && len(t.Dominated) == t.Size() && t.Landscape.ScaleFree() &&
		(t.MaxVoters == 0 || t.MaxVoters >= t.Size()) && t.Leaders == nil && !slices.ContainsFunc(t.Clauses, hasChoice)
}

// A Node is a cone of votes.
type Node struct {
	rows    []simplex.Row
	goals   []goal // those that are open
	decided *ledger
	points  [][]float64 // the parent's witnesses that are in the cone

	ceiling int64 // the weight if every goal wins that is not lost
	bound   int64
	best    int64 // the weight of the best point, if only listed goals lose there
	isRoot  bool
}

// Bound implements [task.Node].
func (n *Node) Bound() int64 { return n.bound }

// Estimate implements [task.Node]. By the bound alone good votes are found late, and by the
// best point alone the search stays near votes that are only nearly the best.
func (n *Node) Estimate() int64 { return n.bound/2 + n.best/2 }

// Bytes implements [task.Node].
func (n *Node) Bytes() int { return 32*len(n.rows) + 4*len(n.goals) + (24+8*maxServers)*len(n.points) }

// NewTree returns the tree for a task that it [Handles].
func NewTree(t *task.Task) *task.Tree[*Node] {
	table := newGoalTable(t)
	return task.NewTree(t, root(t), func() task.Visitor[*Node] { return newWorker(t, table) })
}

// root returns the node of all votes that follow the task's order and meet its requirements.
func root(t *task.Task) *Node {
	all, ceiling := t.Table.All(), split.Ceiling(t.Splits)
	n := &Node{rows: []simplex.Row{simplex.Wins(all, all)}, ceiling: ceiling, bound: ceiling, isRoot: true}
	for _, groups := range t.Clauses {
		n.rows = append(n.rows, simplex.Wins(groups[0], all))
	}
	for i, covered := range newOrder(t.Dominated).covered {
		for j := range covered.Members() {
			n.rows = append(n.rows, simplex.Row{Plus: quorum.SetOf(i), Minus: quorum.SetOf(j), Tag: simplex.NoTag})
		}
	}
	return n
}

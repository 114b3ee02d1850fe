package probing

import (
	"context"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/localsearch"
	"quorate/backends/internal/simplex"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

// A worker processes nodes, one at a time.
type worker struct {
	task      *task.Task
	incumbent localsearch.Incumbent
	work      int64

	ceiling, bound int64
	decided        *ledger
	poset          poset
	witnesses      []witness
	packing        packing

	system simplex.System  // the rows of the cone
	base   *simplex.Vertex // its solution
	prober *simplex.Prober
}

func newWorker(t *task.Task, table *goalTable) *worker {
	n := t.Size()
	return &worker{
		task: t, poset: poset{table: table, order: newOrder(t.Dominated)}, packing: packing{base: simplex.New(n)},
		base: simplex.New(n), prober: simplex.NewProber(n),
	}
}

// gap returns the cost of open goals that votes cannot lose, if they are to beat the incumbent.
func (w *worker) gap() int64 { return w.ceiling - w.incumbent.Weight }

// closed reports whether the node can be pruned.
func (w *worker) closed() bool { return w.bound <= w.incumbent.Weight }

// Visit prunes a node or branches on it.
func (w *worker) Visit(ctx context.Context, n *Node) task.Outcome[*Node] {
	w.incumbent, w.work, w.prober.Pivots = w.task.Incumbent, 0, 0
	w.ceiling, w.bound, w.decided = n.ceiling, n.bound, n.decided
	w.system.Reset()
	w.system.Rows = append(w.system.Rows, n.rows...)
	w.base.Reset()

	o := task.Outcome[*Node]{Unresolved: split.NoWeight}
	if w.settle(ctx, n); !w.closed() {
		if o.Children = w.branch(); o.Children == nil {
			o.Unresolved = w.bound
		}
	}
	o.Incumbent, o.Work = w.incumbent, w.work+w.system.Work+w.prober.Pivots*int64(w.task.Size()*w.task.Size())
	return o
}

// settle propagates, and starts again for as long as the node turns out to lack goals.
func (w *worker) settle(ctx context.Context, n *Node) {
	for goals, points := n.goals, n.points; ; {
		rows := len(w.system.Rows)
		w.load(goals, points)
		if w.propagate(ctx); w.closed() || ctx.Err() != nil {
			return
		}
		missing := w.missingGoals(n.isRoot)
		if len(missing) == 0 || w.closed() {
			return
		}
		// Goals are dropped only when the cone has shrunk, so that the loop ends.
		kept := w.poset.open
		if len(w.system.Rows) > rows {
			kept = w.contested()
		}
		goals, points = append(w.poset.openIn(kept), missing...), pointsOf(w.witnesses)
	}
}

// load sets the open goals, and the points that may serve as witnesses.
func (w *worker) load(goals []goal, points [][]float64) {
	w.poset.build(goals)
	w.work += int64(len(goals) * (500 + len(goals)/2))
	w.witnesses = w.witnesses[:0]
	for _, point := range points {
		w.addWitness(point)
	}
}

// wins returns the row that makes the k-th goal of the poset win.
func (w *worker) wins(k int) simplex.Row {
	return simplex.Wins(quorum.Set(w.poset.groups[k]), w.task.Table.All())
}

// propagate decides goals until no more follow. It packs cores only once, since that is
// the costliest step.
func (w *worker) propagate(ctx context.Context) {
	w.forceWinners(w.gap())
	for packed := false; ctx.Err() == nil; {
		switch w.system.Solve(w.base) {
		case simplex.Infeasible:
			w.bound = split.NoWeight
			return
		case simplex.Undecided:
			w.base.Reset()
		case simplex.Feasible:
		}
		w.prober.Load(w.system.Rows, w.base)
		if w.findLosers(ctx); w.closed() {
			return
		}
		if w.forceWinners(w.gap()) {
			continue
		}
		if packed {
			return
		}
		if w.pack(ctx); w.closed() {
			return
		}
		packed = true
	}
}

// forceWinners makes each goal win whose stake would close a gap, and reports whether there
// were any.
func (w *worker) forceWinners(gap int64) (forced bool) {
	p := &w.poset
	for k := range p.open.members() {
		if p.open.has(k) && p.hasAtStake(k, gap) {
			p.open.removeAll(p.up(k))
			w.system.Rows, w.decided = append(w.system.Rows, w.wins(k)), &ledger{[]goal{p.goals[k]}, w.decided}
			w.witnesses = slices.DeleteFunc(w.witnesses, func(x witness) bool { return x.losers.has(k) })
			forced = true
		}
	}
	return forced
}

// findLosers probes each goal that has no witness, unless little is at stake.
func (w *worker) findLosers(ctx context.Context) {
	const worthProbing = 1.0 / 128 // of the gap
	p := &w.poset
	doubtful := w.thinWitnesses()
	doubtful.keepOnly(w.addVertex(w.base).losers)
	for _, k := range p.alike(doubtful) {
		if !doubtful.has(k) || !p.open.has(k) || !p.hasAtStake(k, int64(worthProbing*float64(w.gap()))) {
			continue
		}
		if w.probe(w.wins(k), doubtful) == simplex.Infeasible {
			w.ceiling, w.decided = w.ceiling-p.stake(k), &ledger{p.openIn(p.down(k)), w.decided}
			w.bound = min(w.bound, w.ceiling)
			p.open.removeAll(p.down(k))
		}
		if w.closed() || ctx.Err() != nil {
			return
		}
	}
}

// probe tries the row of a goal. If it is feasible there is a new witness, and the goals
// that win there are no longer doubtful.
func (w *worker) probe(row simplex.Row, doubtful bitset) simplex.Outcome {
	// Votes can be scaled, so any lead is as feasible as another. A larger one takes the
	// witness further out, where more of the doubtful goals win.
	row.Least = 4
	outcome := w.prober.Probe(row)
	if outcome == simplex.Feasible {
		doubtful.keepOnly(w.addVertex(w.prober.Vertex).losers)
	}
	return outcome
}

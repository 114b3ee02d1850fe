package cone

import (
	"context"

	"quorate/backends/bnb/internal/intsearch"
	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/localsearch"
	"quorate/backends/internal/simplex"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

// A worker bounds nodes, one at a time. What it makes of a node depends only on the
// node and the best weight known.
type worker struct {
	task      *task.Task
	scenarios [][]literal // the clause of each failure to survive
	best      localsearch.Best

	state
	relaxation relaxation
	certifier  certifier
	comparer   comparer
	sweeper    sweeper
}

func newWorker(t *task.Task, s *space) *worker {
	w := &worker{
		task:       t,
		state:      state{space: s, levels: make([]level, s.size)},
		relaxation: relaxation{slotting: newSlotting(s.variables())},
		sweeper:    sweeper{limits: intsearch.Limits(t), vertex: simplex.New(t.Size()), last: simplex.New(t.Size())},
	}
	for _, scenario := range t.Survive {
		var clause []literal
		for _, g := range scenario.Groups {
			clause = append(clause, s.group(g))
		}
		w.scenarios = append(w.scenarios, clause)
	}
	return w
}

// An effort says how hard a worker tries to close a node before it branches.
type effort struct {
	minRounds, maxRounds int
	// progress is the share of the room above the best weight that a round must
	// close to earn another.
	progress float64
	reach
}

var (
	rootEffort = effort{minRounds: 6, maxRounds: 40, progress: 0.005, reach: fullReach}
	nodeEffort = effort{minRounds: 2, maxRounds: 12, progress: 0.2, reach: reach{servers: 3, fresh: 15}}
)

const (
	// passes is the number of passes over the clauses in a round.
	passes = 16
	// maxNodeWork keeps one node of a huge problem from taking all the time.
	maxNodeWork = 1e9
)

// An outcome is what became of a node.
type outcome struct {
	best     localsearch.Best
	children []node
	// stuck is the bound of a node that could be neither closed nor split, or -1.
	stuck int64
	work  int64
}

// visit closes a node or splits it.
func (w *worker) visit(ctx context.Context, n node, e effort) outcome {
	w.best, w.work = w.task.Best, int64(w.size)
	w.load(n.parent)
	for _, l := range n.fixes {
		w.fix(l)
	}
	n.bound = w.tighten(ctx, n.bound, e)
	o := outcome{stuck: -1}
	if !w.closed(n.bound) {
		o.children, o.stuck = w.divide(ctx, n)
	}
	o.best, o.work = w.best, w.work
	return o
}

func (w *worker) closed(bound int64) bool { return w.refuted || min(bound, w.ceiling) <= w.best.Weight }

// tighten alternates between solving the relaxation and adding clauses that it
// violates, and returns the best bound.
func (w *worker) tighten(ctx context.Context, bound int64, e effort) int64 {
	for round := 0; ; round++ {
		if w.simplify(); w.closed(bound) {
			return bound
		}
		w.relaxation.solve(&w.state, passes)
		latest := w.certifier.bound(&w.state, &w.relaxation.slotting)
		gained := float64(bound - latest)
		if bound = min(bound, latest); w.closed(bound) {
			return bound
		}
		w.certifier.fixDear(&w.state, &w.relaxation.slotting, latest-w.best.Weight)
		slow := round >= e.minRounds && gained < e.progress*float64(bound-w.best.Weight)
		if round >= e.maxRounds || w.work > maxNodeWork || slow && w.undecided() || ctx.Err() != nil {
			w.simplify()
			return bound
		}
		before := len(w.clauses)
		w.separate(ctx, e.reach, slow)
		if slow && len(w.clauses) == before && !w.changed {
			return bound
		}
	}
}

// undecided reports whether the relaxation has enough doubts for branching to help.
func (w *worker) undecided() bool {
	const fewDoubts = 20
	doubts := 0
	for _, v := range w.relaxation.used() {
		if x := w.value(v); 0.2 < x && x < 0.8 && w.lean[v] != 0 {
			doubts++
		}
	}
	return doubts > min(fewDoubts, len(w.weighty)/64)
}

// separate adds clauses that the relaxation violates. It turns to the dearer ways of
// finding them if it is to be thorough, or if the cheap one finds few.
func (w *worker) separate(ctx context.Context, r reach, thorough bool) {
	const few = 200 // clauses for each new one
	w.remember()
	w.favourIdle()
	for _, clause := range w.scenarios {
		if w.violates(clause) {
			w.add(clause...)
		}
	}
	if thorough {
		r = fullReach
	}
	added := 0
	if w.dense() {
		added = w.comparer.separate(&w.state, &w.relaxation.slotting, r)
	}
	if (thorough || added <= len(w.clauses)/few) && !w.refuted {
		w.offer(ctx, w.sweeper.sweep(ctx, &w.state, &w.relaxation))
	}
}

// offer considers votes that were found with no regard for the limits on them.
func (w *worker) offer(ctx context.Context, votes quorum.Votes) {
	if votes != nil && split.Weight(w.task.Splits, votes) > w.best.Weight && !w.best.Offer(votes) {
		w.best.Offer(w.task.Landscape.WithinLimits(ctx, votes))
	}
}

// favourIdle lets each split that is in no clause go its better way.
func (w *worker) favourIdle() {
	for _, l := range w.weighty {
		if !w.relaxation.uses(w.variable(l)) && w.levels[l] < highest && w.levels[l] != fixedFalse {
			w.setLevel(l, highest)
		}
	}
}

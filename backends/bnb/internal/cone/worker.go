package cone

import (
	"context"
	"math"
	"slices"

	"quorate/backends/bnb/internal/intsearch"
	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/localsearch"
	"quorate/backends/internal/simplex"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

// A worker processes nodes, one at a time. Its result depends only on the node and the
// incumbent.
type worker struct {
	task      *task.Task
	required  [][]literal // the clauses of the requirements
	incumbent localsearch.Incumbent

	state
	relaxation          relaxation
	dualBound           dualBound
	comparisonSeparator comparisonSeparator
	farkasSeparator     farkasSeparator
}

func newWorker(t *task.Task, s *space) *worker {
	w := &worker{
		task:            t,
		state:           newState(s),
		farkasSeparator: farkasSeparator{limits: intsearch.Limits(t), vertex: simplex.New(t.Size()), last: simplex.New(t.Size())},
	}
	for _, groups := range t.Clauses {
		if len(groups) > math.MaxUint8 {
			continue // too long for a clause, so it is left to the integer search
		}
		var clause []literal
		for _, g := range groups {
			clause = append(clause, s.group(g))
		}
		w.required = append(w.required, clause)
	}
	return w
}

// An effort limits the rounds of cutting in a node before the worker branches.
type effort struct {
	minRounds, maxRounds int
	// progress is the share of the gap that a round must close for another round to
	// follow.
	progress float64
	scope
}

var (
	// Nearly every node of a hard table gets only quickEffort. More makes the tree
	// smaller by less than it costs. The rest get nodeEffort too.
	quickEffort = effort{maxRounds: 8, progress: 0.5, scope: scope{servers: 2, fresh: 15}}
	nodeEffort  = effort{minRounds: 2, maxRounds: 12, progress: 0.2, scope: scope{servers: 3, fresh: 15}}
)

// large is the number of servers from which the measures for deep trees pay.
const large = 14

// rootEffort returns the effort for the root of a problem with n servers. The nodes below it
// mostly keep its comparisons. In a large table few neighbouring splits both have a weight,
// so there it takes many comparisons of four servers to link them.
func rootEffort(n int) effort {
	e := effort{minRounds: 6, maxRounds: 40, progress: 0.005, scope: fullScope}
	if n >= large {
		e.fresh *= 10
	}
	return e
}

// maxNodeWork keeps one node of a huge problem from taking all the time.
const maxNodeWork = 1e9

// Visit prunes a node or branches on it.
func (w *worker) Visit(ctx context.Context, n *Node) task.Outcome[*Node] {
	w.incumbent, w.work = w.task.Incumbent, int64(w.size)
	w.load(n.parent)
	for _, l := range n.fixes {
		w.fix(l)
	}
	w.closeOrder()
	bound := n.bound
	switch {
	case n.parent.isStart:
		bound = w.cutAndBound(ctx, bound, rootEffort(w.task.Size()))
	case w.dense():
		if bound = w.compareAndBound(ctx, bound, quickEffort); w.closed(bound) || w.isFractional() {
			break
		}
		fallthrough
	default:
		bound = w.cutAndBound(ctx, bound, nodeEffort)
	}
	o := task.Outcome[*Node]{Unresolved: split.NoWeight}
	if !w.closed(bound) {
		o.Children, o.Unresolved = w.branch(ctx, bound)
	}
	o.Incumbent, o.Work = w.incumbent, w.work
	return o
}

// closed reports whether the node can be pruned.
func (w *worker) closed(bound int64) bool {
	return w.refuted || min(bound, w.ceiling) <= w.incumbent.Weight
}

// tighten solves the relaxation, and fixes the literals that its reduced costs decide. It
// returns the lesser of its bound and a known one, and by what share of the remaining gap
// that is an improvement.
func (w *worker) tighten(known int64) (bound int64, progress float64) {
	if w.simplify(); w.closed(known) {
		return known, 0
	}
	w.relaxation.solve(&w.state)
	latest := w.dualBound.bound(&w.state)
	if bound = min(known, latest); w.closed(bound) {
		return bound, 0
	}
	w.dualBound.fixByReducedCost(&w.state, latest-w.incumbent.Weight)
	return bound, float64(known-latest) / float64(bound-w.incumbent.Weight)
}

// compareAndBound is a short cutting-plane loop without Farkas cuts. It starts with the
// cuts, since the parent's solution violates the comparison that was just fixed.
func (w *worker) compareAndBound(ctx context.Context, bound int64, e effort) int64 {
	for round, progress := 0, e.progress; round < e.maxRounds && progress >= e.progress && ctx.Err() == nil; round++ {
		if w.simplify(); w.closed(bound) {
			break
		}
		w.separateCheaply(e.scope)
		bound, progress = w.tighten(bound)
	}
	return bound
}

// cutAndBound is the cutting-plane loop. It alternates between solving the relaxation and
// adding clauses that the solution violates, and returns the least bound found.
func (w *worker) cutAndBound(ctx context.Context, bound int64, e effort) int64 {
	for round := 0; ; round++ {
		var progress float64
		if bound, progress = w.tighten(bound); w.closed(bound) {
			return bound
		}
		slow := round >= e.minRounds && progress < e.progress
		if round >= e.maxRounds || w.work > maxNodeWork || slow && w.isFractional() || ctx.Err() != nil {
			return bound
		}
		before := w.rows()
		w.separate(ctx, e.scope, slow)
		if slow && w.rows() == before && !w.changed {
			return bound
		}
	}
}

// isFractional reports whether enough splits are fractional for branching to help.
func (w *worker) isFractional() bool {
	const fewFractional = 20
	fractional := 0
	for _, v := range w.used() {
		if x := w.value(v); 0.2 < x && x < 0.8 && w.objective[v] != 0 {
			if fractional++; fractional > min(fewFractional, len(w.heavySides)/64) {
				return true
			}
		}
	}
	return false
}

// separate adds clauses that the relaxation violates. It tries the costly Farkas
// separation only if thorough is set, or if the comparisons gave few clauses.
func (w *worker) separate(ctx context.Context, r scope, thorough bool) {
	const few = 200 // under one new clause for this many old ones counts as few
	if thorough {
		r = fullScope
	}
	if added := w.separateCheaply(r); (thorough || added <= w.rows()/few) && !w.refuted {
		w.offer(ctx, w.farkasSeparator.separate(ctx, &w.state, &w.relaxation))
	}
}

// separateCheaply adds the violated clauses of the requirements and of comparisons, and
// returns the number of the latter.
func (w *worker) separateCheaply(r scope) (added int) {
	w.indexClauses()
	for _, clause := range w.required {
		if w.violates(clause) {
			w.add(slices.Clone(clause))
		}
	}
	if !w.dense() {
		return 0
	}
	return w.comparisonSeparator.separate(&w.state, r)
}

// offer offers the incumbent votes that may break the limits, after shrinking them if
// they do.
func (w *worker) offer(ctx context.Context, votes quorum.Votes) {
	if votes != nil && split.Weight(w.task.Splits, votes) > w.incumbent.Weight && !w.incumbent.Offer(votes) {
		w.incumbent.Offer(w.task.Landscape.WithinLimits(ctx, votes))
	}
}

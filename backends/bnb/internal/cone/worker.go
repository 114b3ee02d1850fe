package cone

import (
	"context"
	"math"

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
		state:           state{space: s, levels: make([]level, s.size)},
		relaxation:      relaxation{columns: newColumns(s.variables())},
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
	rootEffort = effort{minRounds: 6, maxRounds: 40, progress: 0.005, scope: fullScope}
	nodeEffort = effort{minRounds: 2, maxRounds: 12, progress: 0.2, scope: scope{servers: 3, fresh: 15}}
)

const (
	// passes is the number of passes over the clauses in a round.
	passes = 16
	// maxNodeWork keeps one node of a huge problem from taking all the time.
	maxNodeWork = 1e9
)

// An outcome is the result of visiting a node.
type outcome struct {
	incumbent localsearch.Incumbent
	children  []node
	// unresolved is the bound of a node that could be neither pruned nor branched on. For
	// other nodes it is [split.NoWeight].
	unresolved int64
	work       int64
}

// visit prunes a node or branches on it.
func (w *worker) visit(ctx context.Context, n node, e effort) outcome {
	w.incumbent, w.work = w.task.Incumbent, int64(w.size)
	w.load(n.parent)
	for _, l := range n.fixes {
		w.fix(l)
	}
	n.bound = w.cutAndBound(ctx, n.bound, e)
	o := outcome{unresolved: split.NoWeight}
	if !w.closed(n.bound) {
		o.children, o.unresolved = w.branch(ctx, n)
	}
	o.incumbent, o.work = w.incumbent, w.work
	return o
}

// closed reports whether the node can be pruned.
func (w *worker) closed(bound int64) bool {
	return w.refuted || min(bound, w.ceiling) <= w.incumbent.Weight
}

// cutAndBound is the cutting-plane loop. It alternates between solving the relaxation and
// adding clauses that the solution violates, and returns the least bound found.
func (w *worker) cutAndBound(ctx context.Context, bound int64, e effort) int64 {
	for round := 0; ; round++ {
		w.simplify()
		if w.closed(bound) {
			return bound
		}
		w.relaxation.solve(&w.state, passes)
		latest := w.dualBound.bound(&w.state, &w.relaxation.columns)
		gained := float64(bound - latest)
		bound = min(bound, latest)
		if w.closed(bound) {
			return bound
		}
		w.dualBound.fixByReducedCost(&w.state, &w.relaxation.columns, latest-w.incumbent.Weight)
		slow := round >= e.minRounds && gained < e.progress*float64(bound-w.incumbent.Weight)
		if round >= e.maxRounds || w.work > maxNodeWork || slow && w.isFractional() || ctx.Err() != nil {
			w.simplify()
			return bound
		}
		before := len(w.clauses)
		w.separate(ctx, e.scope, slow)
		if slow && len(w.clauses) == before && !w.changed {
			return bound
		}
	}
}

// isFractional reports whether enough splits are fractional for branching to help.
func (w *worker) isFractional() bool {
	const fewFractional = 20
	fractional := 0
	for _, v := range w.relaxation.used() {
		if x := w.value(v); 0.2 < x && x < 0.8 && w.objective[v] != 0 {
			fractional++
		}
	}
	return fractional > min(fewFractional, len(w.heavySides)/64)
}

// separate adds clauses that the relaxation violates. It tries the costly Farkas
// separation only if thorough is set, or if the comparisons gave few clauses.
func (w *worker) separate(ctx context.Context, r scope, thorough bool) {
	const few = 200 // under one new clause for this many old ones counts as few
	w.indexClauses()
	w.setUnconstrained()
	for _, clause := range w.required {
		if w.violates(clause) {
			w.add(clause...)
		}
	}
	if thorough {
		r = fullScope
	}
	added := 0
	if w.dense() {
		added = w.comparisonSeparator.separate(&w.state, &w.relaxation.columns, r)
	}
	if (thorough || added <= len(w.clauses)/few) && !w.refuted {
		w.offer(ctx, w.farkasSeparator.separate(ctx, &w.state, &w.relaxation))
	}
}

// offer offers the incumbent votes that may break the limits, after shrinking them if
// they do.
func (w *worker) offer(ctx context.Context, votes quorum.Votes) {
	if votes != nil && split.Weight(w.task.Splits, votes) > w.incumbent.Weight && !w.incumbent.Offer(votes) {
		w.incumbent.Offer(w.task.Landscape.WithinLimits(ctx, votes))
	}
}

// setUnconstrained gives each split that is in no clause its optimal value, in which the
// heavier side wins.
func (w *worker) setUnconstrained() {
	for _, l := range w.heavySides {
		if !w.relaxation.uses(w.variable(l)) && w.levels[l] < highest && w.levels[l] != fixedFalse {
			w.setLevel(l, highest)
		}
	}
}

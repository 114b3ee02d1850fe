package cone

import (
	"context"
	"slices"

	"quorate/backends/internal/simplex"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

// maxSweepWork ends a sweep of a huge problem once its weightiest literals are done.
const maxSweepWork = maxNodeWork / 4

// A sweeper looks for real votes that follow the relaxation. It takes the literals
// from the surest to the least sure, and keeps each that the earlier ones leave room
// for. Each that they do not gives a clause, and the votes are a candidate.
type sweeper struct {
	limits       []simplex.Row
	system       simplex.System
	vertex, last *simplex.Vertex
	tally        split.Tally[float64]
	order        []literal
	clause       []literal
}

// sweep adds the violated clauses that it finds, and returns the votes. It returns nil
// if there are none with the fixed literals, or if it is cut short.
func (w *sweeper) sweep(ctx context.Context, s *state, r *relaxation) quorum.Votes {
	w.system.Reset()
	w.order = w.order[:0]
	defer func() { s.work += w.system.Work + 100*int64(len(w.order)) }()
	w.system.Rows = s.fixedRows(append(w.system.Rows, w.limits...))
	w.vertex.Reset()
	if outcome := w.system.Solve(w.vertex); outcome != simplex.Feasible {
		s.refuted = s.refuted || outcome == simplex.Infeasible
		return nil
	}
	w.tally.Load(w.vertex.Point)
	for _, l := range w.rank(s, r) {
		row := s.row(l)
		w.system.Rows = append(w.system.Rows, row)
		if w.tally.Of(row.Plus)-w.tally.Of(row.Minus) > float64(row.Least)-simplex.Tolerance {
			continue
		}
		if ctx.Err() != nil || w.system.Work > maxSweepWork {
			return nil
		}
		w.last.Set(w.vertex)
		w.system.Suspect(len(w.system.Rows) - 1)
		outcome := w.system.Solve(w.vertex)
		if outcome == simplex.Feasible {
			w.tally.Load(w.vertex.Point)
			continue
		}
		w.vertex.Set(w.last)
		w.system.Rows = w.system.Rows[:len(w.system.Rows)-1]
		if outcome == simplex.Infeasible {
			w.forbid(s, w.system.Conflict)
		}
	}
	// Rounding moves a margin by at most n/2, and the margins are at least the scale.
	return w.vertex.Rounded(float64(len(w.vertex.Point)))
}

// rank returns the likelier literal of each open variable that matters, surest first.
func (w *sweeper) rank(s *state, r *relaxation) []literal {
	for _, l := range s.weighty {
		if !s.fixed(l) {
			w.order = append(w.order, s.likelier(l))
		}
	}
	for slot, v := range r.used() {
		if r.pressure(slot) > 0 && s.lean[v] == 0 && !s.fixed(v) {
			w.order = append(w.order, s.likelier(v))
		}
	}
	slices.SortStableFunc(w.order, func(a, b literal) int { return int(s.levels[b]) - int(s.levels[a]) })
	return w.order
}

// forbid adds the clause that not all of some rows hold, if it is violated.
func (w *sweeper) forbid(s *state, conflict []simplex.Row) {
	w.clause = w.clause[:0]
	for _, row := range conflict {
		if row.Tag != simplex.NoTag {
			w.clause = append(w.clause, s.not(literal(row.Tag)))
		}
	}
	if s.violates(w.clause) {
		s.add(w.clause...)
	}
}

// violates reports whether the relaxation clearly violates a clause.
func (s *state) violates(literals []literal) bool {
	var sum float32
	for _, l := range literals {
		sum += s.value(l)
	}
	return sum < 1-float32(minViolation)/levelsPerUnit
}

// likelier returns whichever of l and its reverse has the higher value.
func (s *state) likelier(l literal) literal {
	if s.levels[l] > fixedTrue/2 {
		return l
	}
	return s.not(l)
}

// fixedRows appends the row of each fixed literal.
func (s *state) fixedRows(rows []simplex.Row) []simplex.Row {
	for v := range literal(s.variables()) {
		if s.fixed(v) {
			rows = append(rows, s.row(s.likelier(v)))
		}
	}
	return rows
}

// row returns l as an inequality.
//
// A group leads by a whole vote, since the total is odd. A comparison may owe its
// lead to the nudge alone, unless the votes can be scaled up until that lead is 1 too.
func (s *space) row(l literal) simplex.Row {
	p := s.plane(l)
	row := simplex.Row{Plus: p.plus, Minus: p.minus, Least: 1, Tag: int32(l)}
	if !s.scalable && s.compares(l) {
		row.Least = 0
	}
	return row
}

package cone

import (
	"context"
	"slices"

	"quorate/backends/internal/simplex"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

// maxFarkasWork ends the separation early on a huge problem, after the surest literals.
const maxFarkasWork = maxNodeWork / 4

// A farkasSeparator rounds the solution of the relaxation to real votes, and finds cuts
// on the way. It takes the literals by falling value, and keeps each that is consistent
// with those kept before. For each that is not, the Farkas certificate names a few
// literals that cannot all hold, which is a clause.
type farkasSeparator struct {
	limits       []simplex.Row
	system       simplex.System
	vertex, last *simplex.Vertex
	tally        split.Tally[float64]
	order        []literal
	clause       []literal
}

// separate adds the violated clauses that it finds, and returns the votes. It returns nil
// if the fixed literals are inconsistent, or if it ends early.
func (w *farkasSeparator) separate(ctx context.Context, s *state, r *relaxation) quorum.Votes {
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
		if ctx.Err() != nil || w.system.Work > maxFarkasWork {
			return nil
		}
		w.last.Set(w.vertex)
		w.system.Prioritize(len(w.system.Rows) - 1)
		outcome := w.system.Solve(w.vertex)
		if outcome == simplex.Feasible {
			w.tally.Load(w.vertex.Point)
			continue
		}
		w.vertex.Set(w.last)
		w.system.Rows = w.system.Rows[:len(w.system.Rows)-1]
		if outcome == simplex.Infeasible {
			w.addConflict(s, w.system.Conflict)
		}
	}
	// Rounding moves a margin by at most n/2, and the margins are at least the scale.
	return w.vertex.Rounded(float64(len(w.vertex.Point)))
}

// rank returns the literal of higher value for each open variable that has a weight or a
// dual, by falling value.
func (w *farkasSeparator) rank(s *state, r *relaxation) []literal {
	for _, l := range s.heavySides {
		if !s.fixed(l) {
			w.order = append(w.order, s.likelier(l))
		}
	}
	for column, v := range s.used() {
		if column < len(r.dualSums) && r.dualSums[column] > 0 && s.objective[v] == 0 && !s.fixed(v) {
			w.order = append(w.order, s.likelier(v))
		}
	}
	slices.SortStableFunc(w.order, func(a, b literal) int { return int(s.levels[b]) - int(s.levels[a]) })
	return w.order
}

// addConflict adds the clause that not all rows of a conflict hold, if the relaxation
// violates it.
func (w *farkasSeparator) addConflict(s *state, conflict []simplex.Row) {
	w.clause = w.clause[:0]
	for _, row := range conflict {
		if row.Tag != simplex.NoTag {
			w.clause = append(w.clause, s.not(literal(row.Tag)))
		}
	}
	if s.violates(w.clause) {
		s.add(w.clause)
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

// likelier returns whichever of l and its negation has the higher value.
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

// row returns l as an inequality on integer votes.
//
// A winning group leads by at least one vote, since the total is odd. A comparison may be
// a tie that only the perturbation breaks, so it guarantees a lead of 0. If votes can be
// scaled freely, the perturbed votes can be scaled until every lead is at least 1.
func (s *space) row(l literal) simplex.Row {
	p := s.halfspace(l)
	row := simplex.Row{Plus: p.plus, Minus: p.minus, Least: 1, Tag: int32(l)}
	if !s.scaleFree && s.compares(l) {
		row.Least = 0
	}
	return row
}

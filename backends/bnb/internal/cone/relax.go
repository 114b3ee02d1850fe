package cone

import (
	"math"

	"quorate/backends/bnb/internal/task"
)

// A relaxation approximately solves the linear relaxation of a state. It finds a dual for
// each clause and a value for each literal.
//
// It is the proximal point method (Rockafellar, "Monotone Operators and the Proximal
// Point Algorithm"). A variable z runs from −½ for false to ½ for true, and each
// subproblem is
//
//	minimize Σ −objective(v)·z(v) + (z(v) − centre(v))² / 2·stepSize(v)  subject to the clauses.
//
// A subproblem gets one pass of coordinate ascent on the duals (Hildreth, "A Quadratic
// Programming Procedure"), and then the centre moves to the new z. The step size of a
// variable is inverse to the weights that act on it, so variables converge at a similar
// rate whatever their weights. Unlike the simplex method this needs no factorization, and
// it can start from a parent's duals after any change of clauses.
type relaxation struct {
	// These have an entry for each column.
	unclipped []float32 // z before it is clipped to its range
	centre    []float32
	stepSize  []float32
	dualSums  []float32 // of the clauses that hold the variable, before the solve

	rows  []row
	steps []float32 // for each clause, the change of its dual that moves its sum by 1
}

// A row is a triple, laid out for [ascend]. Its step is the change of its dual that moves
// its sum by 1.
type row struct {
	// surplus holds the coefficients of z in the three columns, and of the constant ½,
	// that give the step times the amount by which the clause is more than satisfied.
	surplus [4]float32
	moves   [3]float32 // the change of each z for a unit of the dual
	dual    float32
	columns [3]int32
	triple  int32 // its index in the program
}

// The step size of a variable is the inverse of a weighted sum of three terms: its
// penalty, the duals of its clauses, and the geometric mean of those two terms over all
// variables. The last keeps the sum positive. The weights were found by experiment.
const (
	penaltyShare = 0.5
	dualShare    = 0.5
	typicalShare = 0.2
)

const (
	// passes is the number of passes over the clauses in a solve.
	passes = 16
	// trialPasses is the number after which a triple is dropped if its dual is zero.
	trialPasses = 4
)

// solve makes some passes over the clauses, and stores the duals and values in s. No
// variable with a column may be fixed.
func (r *relaxation) solve(s *state) {
	r.start(s)
	r.compile(s)
	for pass := range passes {
		// Most new cuts are satisfied at no cost, which shows after a few passes.
		if pass == trialPasses {
			r.dropSlack()
		}
		ascend(r.rows, r.unclipped)
		r.ascendClauses(s)
		recentre(r.unclipped, r.centre)
		s.work += int64(len(r.rows) + 3*len(s.refs))
	}
	r.store(s)
	s.solved = true
}

// start sets each variable's step size, centre and unclipped value.
func (r *relaxation) start(s *state) {
	count := len(s.columns)
	r.dualSums, r.unclipped = task.Zeroed(r.dualSums, count), task.Zeroed(r.unclipped, count)
	r.centre, r.stepSize = task.Zeroed(r.centre, count), task.Zeroed(r.stepSize, count)
	sums, gradient, centre, stepSize := r.dualSums, r.unclipped, r.centre, r.stepSize
	credit := func(l ref, dual float32) {
		sums[l.column()] += dual
		gradient[l.column()] += l.sign() * dual
	}
	for i := range s.triples {
		t := &s.triples[i]
		if t.dual == 0 {
			break // the rest are new
		}
		credit(t.refs[0], t.dual)
		credit(t.refs[1], t.dual)
		credit(t.refs[2]|spare(t.refs[2], i), t.dual)
	}
	for _, c := range s.clauses {
		for _, l := range s.of(c) {
			credit(l, c.dual)
		}
	}
	// The bits of a float approximate its logarithm, so their mean gives a geometric mean.
	logs, terms := uint64(math.Float32bits(1)), uint64(1)
	for column, v := range s.used() {
		objective := float32(s.objective[v])
		weight := penaltyShare*math.Float32frombits(math.Float32bits(objective)<<1>>1) + dualShare*sums[column]
		bits := uint64(math.Float32bits(weight))
		logs, terms = logs+bits, terms+min(bits, 1)
		stepSize[column], centre[column] = weight, s.value(v)-0.5
		gradient[column] += objective
	}
	typical := typicalShare * max(1, math.Float32frombits(uint32(logs/terms)))
	clear(gradient[:spareColumns])
	for column := range s.used() {
		stepSize[column] = 1 / (stepSize[column] + typical)
		r.unclipped[column] = centre[column] + stepSize[column]*gradient[column]
	}
	s.work += int64(10*len(s.triples) + 8*count + 3*len(s.refs))
}

// spare returns a ref in a spare column if r is noRef, and 0 otherwise. The spare columns
// are used in rotation, so that neighbouring rows do not wait for each other's writes.
// Their z and step size are 0.
func spare(r ref, rotation int) ref { return ref(rotation%spareColumns*2) & ref(int32(r-1)>>31) }

// compile lays the triples out for the passes.
//
// Neighbouring triples mostly share a comparison, so the update of each would depend on
// the one before it. Interleaving distant ones lets the processor overlap the updates.
func (r *relaxation) compile(s *state) {
	const strips = 16
	r.rows = task.Resized(r.rows, len(s.triples))
	rows, stepSize := r.rows, r.stepSize
	count, stride := 0, len(s.triples)/strips+1
	for first := range stride {
		for k := first; k < len(s.triples); k += stride {
			t, row := &s.triples[k], &rows[count]
			a, b, c := t.refs[0], t.refs[1], t.refs[2]|spare(t.refs[2], count)
			sa, sb, sc := stepSize[a.column()], stepSize[b.column()], stepSize[c.column()]
			step := 1 / (sa + sb + sc)
			row.surplus[0], row.surplus[1], row.surplus[2] = a.sign()*step, b.sign()*step, c.sign()*step
			row.surplus[3] = math.Float32frombits(math.Float32bits(step) & uint32(-int32(t.refs[2])>>31))
			row.moves[0], row.moves[1], row.moves[2] = a.sign()*sa, b.sign()*sb, c.sign()*sc
			row.columns[0], row.columns[1], row.columns[2] = a.column(), b.column(), c.column()
			row.dual, row.triple = t.dual, int32(k)
			count++
		}
	}
	r.steps = task.Resized(r.steps, len(s.clauses))
	for i, c := range s.clauses {
		var sum float32
		for _, l := range s.of(c) {
			sum += stepSize[l.column()]
		}
		r.steps[i] = 1 / sum
	}
}

// positive returns 1 if a dual is above zero, and else 0, without a branch.
func positive(dual float32) int { return int(uint64(-int64(int32(math.Float32bits(dual)))) >> 63) }

// dropSlack removes the rows whose dual is zero.
func (r *relaxation) dropSlack() {
	rows, kept := r.rows, 0
	for i := range rows {
		keep := positive(rows[i].dual)
		rows[kept] = rows[i]
		kept += keep
	}
	r.rows = rows[:kept]
}

// ascendClauses is [ascend] for the clauses that are not triples.
func (r *relaxation) ascendClauses(s *state) {
	for i := range s.clauses {
		c := &s.clauses[i]
		violation := 1 - float32(c.size)/2
		for _, l := range s.of(*c) {
			violation -= l.sign() * clip(r.unclipped[l.column()])
		}
		change := max(violation*r.steps[i], -c.dual)
		c.dual += change
		for _, l := range s.of(*c) {
			r.unclipped[l.column()] += l.sign() * r.stepSize[l.column()] * change
		}
	}
}

// store writes the duals and values to s, and drops the triples whose dual is zero.
func (r *relaxation) store(s *state) {
	triples, kept := s.triples, 0
	for i := range triples {
		triples[i].dual = 0
	}
	for i := range r.rows {
		triples[r.rows[i].triple].dual = r.rows[i].dual
	}
	for i := range triples {
		keep := positive(triples[i].dual)
		triples[kept] = triples[i]
		kept += keep
	}
	s.triples = triples[:kept]
	for i := range s.clauses {
		c := &s.clauses[i]
		c.age = min(c.age+1, maxAge) * uint8(1-positive(c.dual))
	}
	for column, v := range s.used() {
		s.setValue(v, r.centre[column]+0.5)
	}
}

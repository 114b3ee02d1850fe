package cone

import "math"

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
	columns
	// These have an entry for each column.
	unclipped []float32 // z before it is clipped to its range
	centre    []float32
	stepSize  []float32
	// dualSums has, for each ref, the sum of the duals of its clauses before the solve.
	dualSums []float32

	triples []triple
	long    []longRow
}

// A triple is a clause of up to three literals, as the row Σ sign·z ≥ rhs.
type triple struct {
	columns [3]int32
	signs   [3]float32
	moves   [3]float32 // sign times step size
	rhs     float32
	step    float32 // the change of dual that moves the sum by 1
	dual    float32
	clause  int32 // its index in the state
}

// A longRow is any other clause.
type longRow struct {
	refs       []ref
	step, dual float32
	clause     int32
}

// The step size of a variable is the inverse of a weighted sum of three terms: its
// penalty, the duals of its clauses, and the geometric mean of those two terms over all
// variables. The last keeps the sum positive. The weights were found by experiment.
const (
	penaltyShare = 0.5
	dualShare    = 0.5
	typicalShare = 0.2
)

// solve makes some passes over the clauses, and stores the duals and values in s.
func (r *relaxation) solve(s *state, passes int) {
	r.assign(s)
	r.start(s)
	r.compile(s)
	for range passes {
		ascend(r.triples, r.unclipped)
		r.ascendLong()
		recentre(r.unclipped, r.centre)
	}
	r.store(s)
	s.work += int64(len(s.clauses) * (3*passes + 60))
}

// dualSum returns the sum of the duals on the variable in a column.
func (r *relaxation) dualSum(column int) float32 {
	return r.dualSums[2*column] + r.dualSums[2*column+1]
}

// start sets each variable's step size, centre and unclipped value.
func (r *relaxation) start(s *state) {
	count := len(r.variables)
	r.dualSums = zeroed(r.dualSums, 2*count)
	for _, c := range s.clauses {
		for _, l := range r.of(c) {
			r.dualSums[l] += c.dual
		}
	}
	r.unclipped, r.centre, r.stepSize = zeroed(r.unclipped, count), zeroed(r.centre, count), zeroed(r.stepSize, count)
	// The bits of a float approximate its logarithm, so their mean gives a geometric
	// mean.
	logs, terms := uint64(math.Float32bits(1)), uint64(1)
	for column, v := range r.used() {
		objective := float32(s.objective[v])
		weight := penaltyShare*math.Float32frombits(math.Float32bits(objective)<<1>>1) + dualShare*r.dualSum(column)
		bits := uint64(math.Float32bits(weight))
		logs, terms = logs+bits, terms+min(bits, 1)
		r.stepSize[column], r.centre[column] = weight, s.value(v)-0.5
		r.unclipped[column] = objective + r.dualSums[2*column] - r.dualSums[2*column+1]
	}
	typical := max(1, math.Float32frombits(uint32(logs/terms)))
	for column := range r.used() {
		r.stepSize[column] = 1 / (r.stepSize[column] + typicalShare*typical)
		r.unclipped[column] = r.centre[column] + r.stepSize[column]*r.unclipped[column]
	}
}

// compile lays the clauses out for the passes.
//
// Neighbouring clauses mostly share a comparison, so the update of each would depend on
// the one before it. Interleaving distant clauses lets the processor overlap the updates.
func (r *relaxation) compile(s *state) {
	const strips = 32
	r.triples, r.long = resized(r.triples, len(s.clauses)), r.long[:0]
	count, gap := 0, len(s.clauses)/strips+1
	for first := range gap {
		for k := first; k < len(s.clauses); k += gap {
			c := s.clauses[k]
			if c.size > 3 {
				r.addLong(c, k)
				continue
			}
			// A clause of two literals is padded with a spare column, whose z and step
			// size are 0.
			l := r.of(c)
			third := [2]ref{ref(count % spareColumns * 2), l[len(l)-1]}[c.size&1]
			t := &r.triples[count]
			t.set(0, l[0], r.stepSize)
			t.set(1, l[1], r.stepSize)
			t.set(2, third, r.stepSize)
			t.step = 1 / (r.stepSize[l[0].column()] + r.stepSize[l[1].column()] + r.stepSize[third.column()])
			t.rhs, t.dual, t.clause = 1-float32(c.size)/2, c.dual, int32(k)
			count++
		}
	}
	r.triples = r.triples[:count]
}

func (t *triple) set(i int, l ref, stepSize []float32) {
	t.columns[i], t.signs[i], t.moves[i] = l.column(), l.sign(), l.sign()*stepSize[l.column()]
}

func (r *relaxation) addLong(c clause, index int) {
	var stepSize float32
	for _, l := range r.of(c) {
		stepSize += r.stepSize[l.column()]
	}
	r.long = append(r.long, longRow{r.of(c), 1 / stepSize, c.dual, int32(index)})
}

// ascendLong is [ascend] for the long rows.
func (r *relaxation) ascendLong() {
	for i := range r.long {
		row := &r.long[i]
		violation := 1 - float32(len(row.refs))/2
		for _, l := range row.refs {
			violation -= l.sign() * clip(r.unclipped[l.column()])
		}
		change := max(violation*row.step, -row.dual)
		row.dual += change
		for _, l := range row.refs {
			r.unclipped[l.column()] += l.sign() * r.stepSize[l.column()] * change
		}
	}
}

func (r *relaxation) store(s *state) {
	for i := range r.triples {
		s.clauses[r.triples[i].clause].setDual(r.triples[i].dual)
	}
	for _, row := range r.long {
		s.clauses[row.clause].setDual(row.dual)
	}
	for column, v := range r.used() {
		s.setValue(v, r.centre[column]+0.5)
	}
}

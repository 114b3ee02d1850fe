package cone

import (
	"iter"
	"math"
)

// A relaxation finds prices for the clauses of a state, and values for its literals.
//
// It is the proximal point method, with each subproblem
//
//	minimize Σ cost(v)·z(v) + (z(v) − centre(v))² / 2·ease(v)  subject to the clauses
//
// attacked by one pass of Hildreth's coordinate ascent over the prices before the
// centre moves. A variable's z runs from −½ for false to ½ for true. Its ease is
// inverse to the weights that act on it, so that weights of any size settle alike.
// Unlike the simplex method it needs no factorization, and starts as well from a
// parent's prices after any change of clauses.
type relaxation struct {
	slots     []int32   // of each variable, or 0 if it is in no clause
	variables []literal // of each slot
	// These are for each slot too.
	target   []float32 // z before it is clipped to its range
	centre   []float32
	ease     []float32
	pressure []float32 // the sum of the prices of the variable's clauses

	triples []triple
	long    []longRow
	terms   []term
}

// A triple is a clause of up to three literals, as the row Σ sign·z ≥ need.
type triple struct {
	slots  [3]int32
	signs  [3]float32 // 1 for the variable itself, -1 for its reverse
	pulls  [3]float32 // sign times ease
	need   float32
	step   float32 // the change of price that moves the sum by 1
	price  float32
	clause int32 // its index in the state
}

// A longRow is any other clause.
type longRow struct {
	terms             []term
	need, step, price float32
	clause            int32
}

type term struct {
	slot       int32
	sign, pull float32
}

// A variable's ease is the inverse of a mix of its penalty, the prices on it, and the
// typical such sum, which stands in where it has neither. The shares are tuned.
const (
	penaltyShare  = 0.5
	pressureShare = 0.5
	typicalShare  = 0.2
)

const (
	strips = 32
	// The first slots have no variable. They take turns to pad clauses of two literals.
	spareSlots = 32
)

// spared empties a list that has an entry for each slot, but for the spare slots.
func spared[T literal | float32](list []T) []T { return append(list[:0], make([]T, spareSlots)...) }

// solve makes some passes over the clauses, and stores the prices and values in s.
func (r *relaxation) solve(s *state, passes int) {
	r.assignSlots(s)
	r.setEase(s)
	r.compile(s)
	for range passes {
		ascend(r.triples, r.target)
		r.ascendLong()
		recentre(r.target, r.centre)
	}
	r.store(s)
}

// assignSlots numbers the variables that are in a clause, and sums the prices on them.
func (r *relaxation) assignSlots(s *state) {
	for _, v := range r.variables {
		r.slots[v] = 0
	}
	r.variables, r.target, r.pressure = spared(r.variables), spared(r.target), spared(r.pressure)
	for _, c := range s.clauses {
		for _, l := range s.of(c) {
			v := s.variable(l)
			slot := r.slots[v]
			if slot == 0 {
				slot = int32(len(r.variables))
				r.slots[v] = slot
				r.variables, r.pressure = append(r.variables, v), append(r.pressure, 0)
				r.target = append(r.target, float32(s.penalty[s.not(v)]-s.penalty[v]))
			}
			r.pressure[slot] += c.price
			r.target[slot] += c.price * sign(l, v) // for now, the net pull towards true
		}
	}
}

func sign(l, variable literal) float32 {
	if l == variable {
		return 1
	}
	return -1
}

// setEase scales each variable, and turns the pull on it into its target.
func (r *relaxation) setEase(s *state) {
	// The typical weight is a geometric mean, read off the floats' exponents.
	var exponents, count uint64
	r.ease, r.centre = spared(r.ease), spared(r.centre)
	for slot, v := range r.used() {
		weight := penaltyShare*float32(s.penalty[v]+s.penalty[s.not(v)]) + pressureShare*r.pressure[slot]
		if weight >= 1 {
			exponents += uint64(math.Float32bits(weight))
			count++
		}
		r.ease, r.centre = append(r.ease, weight), append(r.centre, s.value(v)-0.5)
	}
	typical := float32(1)
	if count > 0 {
		typical = math.Float32frombits(uint32(exponents / count))
	}
	for slot := range r.used() {
		r.ease[slot] = 1 / (r.ease[slot] + typicalShare*typical)
		r.target[slot] = r.centre[slot] + r.ease[slot]*r.target[slot]
	}
}

// compile lays the clauses out for the passes.
//
// Neighbouring clauses mostly share a comparison, and each would wait for the one
// before it. So they are dealt out in strips, which lets the processor overlap them.
func (r *relaxation) compile(s *state) {
	r.triples, r.long, r.terms = r.triples[:0], r.long[:0], r.terms[:0]
	gap := len(s.clauses)/strips + 1
	for first := range gap {
		for k := first; k < len(s.clauses); k += gap {
			if s.clauses[k].size <= 3 {
				r.addTriple(s, k)
			} else {
				r.addLong(s, k)
			}
		}
	}
}

func (r *relaxation) addTriple(s *state, k int) {
	c := s.clauses[k]
	r.triples = append(r.triples, triple{need: 1 - float32(c.size)/2, price: c.price, clause: int32(k)})
	t := &r.triples[len(r.triples)-1]
	t.slots[2] = int32(len(r.triples) % spareSlots)
	var ease float32
	for i, l := range s.of(c) {
		tm := r.term(s, l)
		t.slots[i], t.signs[i], t.pulls[i] = tm.slot, tm.sign, tm.pull
		ease += tm.sign * tm.pull
	}
	t.step = 1 / ease
}

func (r *relaxation) addLong(s *state, k int) {
	c := s.clauses[k]
	var ease float32
	for _, l := range s.of(c) {
		tm := r.term(s, l)
		r.terms = append(r.terms, tm)
		ease += tm.sign * tm.pull
	}
	r.long = append(r.long, longRow{r.terms[len(r.terms)-int(c.size):], 1 - float32(c.size)/2, 1 / ease, c.price, int32(k)})
}

func (r *relaxation) term(s *state, l literal) term {
	v := s.variable(l)
	slot := r.slots[v]
	return term{slot, sign(l, v), sign(l, v) * r.ease[slot]}
}

func (r *relaxation) ascendLong() {
	for i := range r.long {
		row := &r.long[i]
		short := row.need
		for _, t := range row.terms {
			short -= t.sign * clip(r.target[t.slot])
		}
		change := max(short*row.step, -row.price)
		row.price += change
		for _, t := range row.terms {
			r.target[t.slot] += t.pull * change
		}
	}
}

func (r *relaxation) store(s *state) {
	for i := range r.triples {
		s.clauses[r.triples[i].clause].reprice(r.triples[i].price)
	}
	for _, row := range r.long {
		s.clauses[row.clause].reprice(row.price)
	}
	for slot, v := range r.used() {
		s.setValue(v, r.centre[slot]+0.5)
	}
}

// used yields each slot in use, with its variable.
func (r *relaxation) used() iter.Seq2[int, literal] {
	return func(yield func(int, literal) bool) {
		for slot := spareSlots; slot < len(r.variables); slot++ {
			if !yield(slot, r.variables[slot]) {
				return
			}
		}
	}
}

package cone

import "math"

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
	slotting
	// These have an entry for each slot.
	target []float32 // z before it is clipped to its range
	centre []float32
	ease   []float32
	// refunds has, for each ref, the sum of the prices of its clauses before the solve.
	refunds []float32

	triples []triple
	long    []longRow
}

// A triple is a clause of up to three literals, as the row Σ sign·z ≥ need.
type triple struct {
	slots  [3]int32
	signs  [3]float32
	pulls  [3]float32 // sign times ease
	need   float32
	step   float32 // the change of price that moves the sum by 1
	price  float32
	clause int32 // its index in the state
}

// A longRow is any other clause.
type longRow struct {
	refs        []ref
	step, price float32
	clause      int32
}

// A variable's ease is the inverse of a mix of its penalty, the prices on it, and the
// typical such sum, which stands in where it has neither. The shares are tuned.
const (
	penaltyShare  = 0.5
	pressureShare = 0.5
	typicalShare  = 0.2
)

// solve makes some passes over the clauses, and stores the prices and values in s.
func (r *relaxation) solve(s *state, passes int) {
	r.assign(s)
	r.start(s)
	r.compile(s)
	for range passes {
		ascend(r.triples, r.target)
		r.ascendLong()
		recentre(r.target, r.centre)
	}
	r.store(s)
	s.work += int64(len(s.clauses) * (3*passes + 60))
}

// pressure returns the sum of the prices on the variable in a slot.
func (r *relaxation) pressure(slot int) float32 { return r.refunds[2*slot] + r.refunds[2*slot+1] }

// start sets each variable's ease, centre and target.
func (r *relaxation) start(s *state) {
	slots := len(r.variables)
	r.refunds = zeroed(r.refunds, 2*slots)
	for _, c := range s.clauses {
		for _, l := range r.of(c) {
			r.refunds[l] += c.price
		}
	}
	r.target, r.centre, r.ease = zeroed(r.target, slots), zeroed(r.centre, slots), zeroed(r.ease, slots)
	// The typical weight is a geometric mean, read off the bits of the floats.
	logs, count := uint64(math.Float32bits(1)), uint64(1)
	for slot, v := range r.used() {
		lean := float32(s.lean[v])
		weight := penaltyShare*math.Float32frombits(math.Float32bits(lean)<<1>>1) + pressureShare*r.pressure(slot)
		bits := uint64(math.Float32bits(weight))
		logs, count = logs+bits, count+min(bits, 1)
		r.ease[slot], r.centre[slot] = weight, s.value(v)-0.5
		r.target[slot] = lean + r.refunds[2*slot] - r.refunds[2*slot+1]
	}
	typical := max(1, math.Float32frombits(uint32(logs/count)))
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
			// The third literal of a pair is a spare slot, whose z and ease are 0.
			l := r.of(c)
			third := [2]ref{ref(count % spareSlots * 2), l[len(l)-1]}[c.size&1]
			t := &r.triples[count]
			t.set(0, l[0], r.ease)
			t.set(1, l[1], r.ease)
			t.set(2, third, r.ease)
			t.step = 1 / (r.ease[l[0].slot()] + r.ease[l[1].slot()] + r.ease[third.slot()])
			t.need, t.price, t.clause = 1-float32(c.size)/2, c.price, int32(k)
			count++
		}
	}
	r.triples = r.triples[:count]
}

func (t *triple) set(i int, l ref, ease []float32) {
	t.slots[i], t.signs[i], t.pulls[i] = l.slot(), l.sign(), l.sign()*ease[l.slot()]
}

func (r *relaxation) addLong(c clause, index int) {
	var ease float32
	for _, l := range r.of(c) {
		ease += r.ease[l.slot()]
	}
	r.long = append(r.long, longRow{r.of(c), 1 / ease, c.price, int32(index)})
}

// ascendLong is [ascend] for the long rows.
func (r *relaxation) ascendLong() {
	for i := range r.long {
		row := &r.long[i]
		short := 1 - float32(len(row.refs))/2
		for _, l := range row.refs {
			short -= l.sign() * clip(r.target[l.slot()])
		}
		change := max(short*row.step, -row.price)
		row.price += change
		for _, l := range row.refs {
			r.target[l.slot()] += l.sign() * r.ease[l.slot()] * change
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

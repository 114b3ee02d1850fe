package prover

import "math"

// A relaxation finds approximate duals and values for the linear relaxation of a node:
// maximize the objective over values from 0 to 1, subject to the cuts.
//
// It is the proximal point method, with one pass of Hildreth's coordinate ascent on the
// duals for each move of the centre. Errors only make the bound weaker, since [search.price]
// computes it from the duals in integers.
type relaxation struct {
	// The free variables of the cuts each have a column. Column 0 is always false.
	columns   []column
	variables []variable
	columnOf  []int32 // by variable; 0 if it has none
	short     []shortRow
	long      []longRow
}

type column struct {
	point    float32 // the value before it is clipped to its range
	stepSize float32
	centre   float32
	dualSum  float32 // of its cuts, before the solve
}

// An entry is a literal of a row: a column, with the sign -1 if it is negated.
type entry struct {
	column int32
	sign   float32
}

// A row is a cut over its free variables.
type row struct {
	least     float32 // for the sum of sign·value
	dual      float32
	dualScale float32 // the change of the dual that moves that sum by 1
	cut       int32
}

type shortRow struct {
	entries [3]entry
	row
}

type longRow struct {
	entries []entry
	row
}

// positivePart returns max(x, 0), and clip the nearest value from 0 to 1. They work on the bits,
// since the built-in min and max spend most of their time on NaNs and signed zeros.
func positivePart(x float32) float32 { return math.Float32frombits(positiveBits(x)) }

func clip(x float32) float32 {
	const one = 0x3f800000
	excess := int32(positiveBits(x)) - one
	return math.Float32frombits(uint32(one + excess&(excess>>31)))
}

func positiveBits(x float32) uint32 {
	bits := int32(math.Float32bits(x))
	return uint32(bits &^ (bits >> 31))
}

// solve makes some passes over the cuts, none of which may be satisfied by a fixed literal.
// It updates their duals and the trail's values.
func (r *relaxation) solve(t *trail, gains []int64, cuts []cut, passes int) {
	r.load(t, cuts)
	r.scale(t, gains)
	for range passes {
		r.passShort()
		r.passLong()
		for i := range r.columns {
			c := &r.columns[i]
			value := clip(c.point)
			c.point, c.centre = c.point+value-c.centre, value
		}
	}
	for i := range r.short {
		cuts[r.short[i].cut].dual = r.short[i].dual
	}
	for i := range r.long {
		cuts[r.long[i].cut].dual = r.long[i].dual
	}
	for i := 1; i < len(r.columns); i++ {
		t.values[r.variables[i]] = r.columns[i].centre
	}
}

// has reports whether x was a free variable of some cut in the last solve.
func (r *relaxation) has(x variable) bool { return int(x) < len(r.columnOf) && r.columnOf[x] != 0 }

// load makes the rows and columns. Neighbouring cuts tend to share a variable, so they are
// taken in strides, which lets the processor work on several rows at once.
func (r *relaxation) load(t *trail, cuts []cut) {
	for _, x := range r.variables {
		r.columnOf[x] = 0
	}
	r.columnOf = append(r.columnOf, make([]int32, len(t.meanings)-len(r.columnOf))...)
	r.columns, r.variables = append(r.columns[:0], column{}), append(r.variables[:0], 0)
	r.short, r.long = r.short[:0], r.long[:0]
	var entries []entry
	stride := len(cuts)/32 + 1
	for first := range stride {
		for i := first; i < len(cuts); i += stride {
			next := row{least: 1, dual: cuts[i].dual, cut: int32(i)}
			entries = entries[:0]
			for _, l := range cuts[i].members() {
				if t.isTrue[l.not()] {
					continue
				}
				e := entry{r.column(l.variable()), 1}
				if l.negated() {
					e.sign, next.least = -1, next.least-1
				}
				r.columns[e.column].point += e.sign * next.dual
				r.columns[e.column].dualSum += next.dual
				entries = append(entries, e)
			}
			if len(entries) > 3 {
				r.long = append(r.long, longRow{append([]entry(nil), entries...), next})
				continue
			}
			r.short = append(r.short, shortRow{row: next})
			copy(r.short[len(r.short)-1].entries[:], entries)
		}
	}
}

func (r *relaxation) column(x variable) int32 {
	if r.columnOf[x] == 0 {
		r.columnOf[x] = int32(len(r.columns))
		r.columns, r.variables = append(r.columns, column{}), append(r.variables, x)
	}
	return r.columnOf[x]
}

// scale gives each column a step size that is inverse to the weights that act on it, so that
// weights of any size converge alike. A share of their geometric mean is added for the
// columns that have none.
func (r *relaxation) scale(t *trail, gains []int64) {
	const leastMean = 1 << 10 // keeps duals large enough to be rounded to integers
	var logs, count uint64
	for i := 1; i < len(r.columns); i++ {
		c, gain := &r.columns[i], float32(gains[r.variables[i]])
		c.point += gain
		if c.stepSize = (max(gain, -gain) + c.dualSum) / 2; c.stepSize > 0 {
			logs, count = logs+uint64(math.Float32bits(c.stepSize)), count+1
		}
	}
	mean := max(math.Float32frombits(uint32(logs/max(count, 1))), leastMean)
	for i := 1; i < len(r.columns); i++ {
		c := &r.columns[i]
		c.stepSize, c.centre = 1/(c.stepSize+mean/5), t.values[r.variables[i]]
		c.point = c.centre + c.stepSize*c.point
	}
	dualScale := func(entries []entry) (sum float32) {
		for _, e := range entries {
			sum += r.columns[e.column].stepSize
		}
		return 1 / sum
	}
	for i := range r.short {
		r.short[i].dualScale = dualScale(r.short[i].entries[:])
	}
	for i := range r.long {
		r.long[i].dualScale = dualScale(r.long[i].entries)
	}
}

// ascend moves the dual towards the value at which the row is just met, and returns the change.
func (w *row) ascend(sum float32) float32 {
	before := w.dual
	w.dual = positivePart(before + (w.least-sum)*w.dualScale)
	return w.dual - before
}

func (r *relaxation) passShort() {
	columns := r.columns
	for i := range r.short {
		w := &r.short[i]
		x, y, z := w.entries[0], w.entries[1], w.entries[2]
		a, b, c := &columns[x.column], &columns[y.column], &columns[z.column]
		change := w.ascend(x.sign*clip(a.point) + y.sign*clip(b.point) + z.sign*clip(c.point))
		a.point += x.sign * a.stepSize * change
		b.point += y.sign * b.stepSize * change
		c.point += z.sign * c.stepSize * change
	}
}

func (r *relaxation) passLong() {
	for i := range r.long {
		w := &r.long[i]
		var sum float32
		for _, e := range w.entries {
			sum += e.sign * clip(r.columns[e.column].point)
		}
		change := w.ascend(sum)
		for _, e := range w.entries {
			r.columns[e.column].point += e.sign * r.columns[e.column].stepSize * change
		}
	}
}

package simplex

import (
	"math"
	"slices"
)

// A Prober tries many rows, one at a time, against the same system. It is several times as
// fast as a [System], because it looks for violated rows in single precision. So a point
// that it calls feasible may be slightly outside, and need not have the least total. An
// infeasible outcome is proved as ever.
type Prober struct {
	// Vertex is where the last probe ended.
	Vertex *Vertex
	// Pivots counts the pivots of all probes.
	Pivots int64

	start *Vertex
	warm  bool // whether Vertex is from a probe of the present system
	// The first row is the probe. The rest up to hot have been violated before, and are
	// searched first.
	rows      []Row
	hot       int
	matrix    [][lanes]float32 // the coefficients of each row, and −Least
	point     []float32        // ends in 1
	explainer System
}

// batch is the number of rows by which the matrix grows. Spare rows are all zeros.
const batch = 4 * lanes

// NewProber returns a Prober for n servers.
func NewProber(n int) *Prober { return &Prober{Vertex: New(n), point: make([]float32, n+1)} }

// Load sets the rows of the system. The probes start from the given vertex, whose basis
// rows must be among them or be bounds v ≥ 0.
func (p *Prober) Load(rows []Row, start *Vertex) {
	p.start, p.warm, p.hot, p.rows, p.matrix = start, false, 1, p.rows[:0], p.matrix[:0]
	p.add(Row{})
	for i := range start.Point {
		p.add(AtLeast(i, 0))
	}
	for _, row := range rows {
		p.add(row)
	}
}

func (p *Prober) add(row Row) {
	if len(p.rows)%batch == 0 {
		p.matrix = append(p.matrix, make([][lanes]float32, batch/lanes*len(p.point))...)
	}
	p.rows = append(p.rows, row)
	p.set(len(p.rows)-1, row)
}

func (p *Prober) set(k int, row Row) {
	p.rows[k] = row
	block, lane := p.matrix[k/lanes*len(p.point):][:len(p.point)], uint(k)%lanes
	coefficients := [4]float32{0, 1, -1, 0}
	for i, plus, minus := 0, row.Plus, row.Minus; i < len(block); i, plus, minus = i+1, plus>>1, minus>>1 {
		block[i][lane] = coefficients[plus&1|minus&1<<1]
	}
	block[len(block)-1][lane] = float32(-row.Least)
}

// Probe reports whether the system can be satisfied together with one more row. It is
// quickest if that row is like the one before.
func (p *Prober) Probe(row Row) Outcome {
	v := p.Vertex
	if !p.warm || !v.replace(p.rows[0], row) {
		v.Set(p.start)
	}
	p.set(0, row)
	p.warm = true
	for range pivotsPerServer * len(v.Point) {
		k, found := p.violated()
		if !found {
			return Feasible
		}
		p.Pivots++
		if !v.Enter(p.rows[k]) {
			if p.explainer.explain(v, p.rows[k]) {
				return Infeasible
			}
			break
		}
	}
	p.warm = false
	return Undecided
}

// Settle solves the system alone. If it is feasible, its vertex is copied to start, and the
// probes start from there.
func (p *Prober) Settle(start *Vertex) Outcome {
	outcome := p.Probe(Row{})
	if outcome == Feasible {
		start.Set(p.Vertex)
		p.start = start
	}
	return outcome
}

// Conflict returns rows that cannot all be satisfied, after an infeasible outcome. They
// are valid until the next probe.
func (p *Prober) Conflict() []Row { return p.explainer.Conflict }

// violated returns a row that the vertex violates, and makes it a hot one.
func (p *Prober) violated() (k int, found bool) {
	const roundoff = 1e-6 // of a sum in single precision, as a share of its terms
	size := 1.0
	for i, x := range p.Vertex.Point {
		p.point[i], size = float32(x), size+math.Abs(x)
	}
	p.point[len(p.point)-1] = 1
	limit := float32(-roundoff * size)

	cold := (p.hot + batch - 1) / batch * batch
	middle := cold / lanes * len(p.point)
	slack, k := lowest(p.matrix[:middle], p.point)
	if !(slack < limit) {
		if slack, k = lowest(p.matrix[middle:], p.point); !(slack < limit) {
			return 0, false
		}
		k += cold
	}
	if k >= p.hot {
		row := p.rows[k]
		p.set(k, p.rows[p.hot])
		p.set(p.hot, row)
		k = p.hot
		p.hot++
	}
	return k, true
}

// replace puts a row into the basis in place of an old one, if that is there, and reports
// whether the old one is gone. The objective becomes the sum of the basis rows, for which
// the vertex is optimal.
func (v *Vertex) replace(old, row Row) bool {
	if k := slices.Index(v.basis, old); k >= 0 {
		combine(v.alpha, v.inverse, uint64(row.Plus), uint64(row.Minus))
		if v.alpha[k] <= v.zeroTolerance() {
			return false
		}
		v.basis[k], v.least[k] = row, float64(row.Least)
		v.pivot(k)
	}
	copy(v.duals, unitCosts[:len(v.basis)])
	return true
}

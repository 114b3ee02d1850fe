// Package simplex decides whether real votes exist that satisfy some inequalities.
//
// It is the dual simplex method (Lemke, "The Dual Method of Solving the Linear
// Programming Problem") for
//
//	minimize Σ v  subject to  v ≥ 0  and rows  v(Plus) − v(Minus) ≥ Least,
//
// with few variables and very many rows. A [Vertex] holds only the n rows that are tight
// at it, and a [System] searches the other rows for a violated one. The inverse of the
// basis is kept as integers over a common denominator, its determinant, so rounding
// errors do not build up over many pivots. This is the fraction-free elimination of
// Bareiss, "Sylvester's Identity and Multistep Integer-Preserving Gaussian Elimination".
package simplex

import (
	"math"

	"quorate/quorum"
)

// Tolerance is how far below its Least a row may fall and still count as satisfied.
// Rows have integer data, so true violations are far larger.
const Tolerance = 1e-7

// NoTag marks the rows that this package makes, v ≥ 0 among them.
const NoTag = -1

// none is the index of a row that has not been found.
const none = -1

// A Row is the inequality v(Plus) − v(Minus) ≥ Least.
type Row struct {
	Plus, Minus quorum.Set
	Least       int64
	Tag         int32 // identifies the row to the caller
}

// A Vertex is the point of least total that satisfies the n rows of its basis.
type Vertex struct {
	Point []float64

	basis []Row
	det   float64
	// The rest have an entry for each basis row, and zeros up to a multiple of lanes.
	inverse []float64 // det·basis⁻¹, a row for each server
	least   []float64
	duals   []float64 // the dual value of each basis row
	alpha   []float64 // det times the entering row, in terms of the basis rows
}

// New returns the vertex v = 0 for n servers.
func New(n int) *Vertex {
	width := (n + lanes - 1) / lanes * lanes
	v := &Vertex{
		Point:   make([]float64, n),
		basis:   make([]Row, n),
		inverse: make([]float64, n*width),
		least:   make([]float64, width),
		duals:   make([]float64, width),
		alpha:   make([]float64, width),
	}
	v.Reset()
	return v
}

// unitCosts are nearly 1. The perturbation breaks ties in the ratio test, which prevents
// cycling.
var unitCosts = func() (costs [quorum.MaxServers]float64) {
	for i := range costs {
		costs[i] = 1 + 1e-5*math.Sqrt(float64(i+2))
	}
	return costs
}()

// Reset goes back to v = 0.
func (v *Vertex) Reset() {
	clear(v.Point)
	clear(v.inverse)
	clear(v.least)
	copy(v.duals, unitCosts[:len(v.basis)])
	v.det = 1
	for i := range v.basis {
		v.basis[i] = Row{Plus: quorum.SetOf(i), Tag: NoTag}
		v.inverse[i*len(v.alpha)+i] = 1
	}
}

// Set makes v a copy of w.
func (v *Vertex) Set(w *Vertex) {
	copy(v.Point, w.Point)
	copy(v.basis, w.basis)
	copy(v.inverse, w.inverse)
	copy(v.least, w.least)
	copy(v.duals, w.duals)
	v.det = w.det
}

// Clone returns a copy of v.
func (v *Vertex) Clone() *Vertex {
	w := New(len(v.Point))
	w.Set(v)
	return w
}

// Basis returns the rows that are tight at v. The caller must not change them.
func (v *Vertex) Basis() []Row { return v.basis }

// Negative returns the row v ≥ 0 of a server that violates it, if one does.
func (v *Vertex) Negative() (Row, bool) {
	for i, x := range v.Point {
		if x < -Tolerance {
			return Row{Plus: quorum.SetOf(i), Tag: NoTag}, true
		}
	}
	return Row{}, false
}

// Enter brings a violated row into the basis. If the row contradicts the basis, it
// leaves v where it is and returns false.
func (v *Vertex) Enter(row Row) bool {
	combine(v.alpha, v.inverse, uint64(row.Plus), uint64(row.Minus))
	// The ratio test picks the basis row whose dual reaches zero first.
	leaving := leastRatio(v.duals, v.alpha, v.zeroTolerance())
	if leaving == none {
		return false
	}
	v.basis[leaving], v.least[leaving] = row, float64(row.Least)
	v.pivot(leaving)
	return true
}

// zeroTolerance is the size under which an entry counts as zero. It matters only with
// many servers, when the integers are too large for a float64 to hold exactly.
func (v *Vertex) zeroTolerance() float64 { return v.det * 1e-11 }

// pivot updates the inverse, the point and the duals after a basis row has been replaced.
func (v *Vertex) pivot(leaving int) {
	pivot := v.alpha[leaving]
	step := v.duals[leaving] / pivot
	lower(v.duals, v.alpha, step)
	v.duals[leaving] = step * v.det
	// With this entry, the elimination leaves the column of the new row as it is.
	v.alpha[leaving] -= v.det
	eliminate(v.Point, v.inverse, v.alpha, v.least, leaving, pivot, v.det)
	v.det = pivot
}

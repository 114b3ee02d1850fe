package exactlp

import "math/big"

// A row is one row of the inverse of the basis and of the right-hand side, as
// integers over a common scale.
//
// The scale is the basis's absolute determinant at the last pivot that changed the row.
// Every cell is then a minor of the matrix, so the divisions in a pivot leave no
// remainder, no greatest common divisor is ever needed, and a pivot skips the rows
// in which its column is 0 (the fraction-free elimination of Edmonds and Bareiss).
type row struct {
	cells []big.Int // the inverse, then the value, then the perturbation
	scale big.Int
}

func newRow(rows int) *row {
	r := &row{cells: make([]big.Int, rows+2)}
	r.scale.SetInt64(1)
	return r
}

func (r *row) clone() *row {
	c := newRow(len(r.inverse()))
	c.scale.Set(&r.scale)
	for i := range r.cells {
		c.cells[i].Set(&r.cells[i])
	}
	return c
}

func (r *row) negate() {
	for i := range r.cells {
		r.cells[i].Neg(&r.cells[i])
	}
}

func (r *row) inverse() []big.Int { return r.cells[:len(r.cells)-2] }
func (r *row) value() *big.Int    { return &r.cells[len(r.cells)-2] }

// perturbation is the row's share of an infinitely small random addition to the
// right-hand side. It breaks the ties in the ratio test that would let the simplex
// method cycle (the perturbation method of Charnes).
func (r *row) perturbation() *big.Int { return &r.cells[len(r.cells)-1] }

// times sets product to the row's entry in a column, over the row's scale.
func (r *row) times(product *big.Int, c column) { c.times(product, r.cells) }

// rescale writes the same row over another scale, at which it must be whole.
func (r *row) rescale(scale *big.Int) {
	if r.scale.Cmp(scale) == 0 {
		return
	}
	var product big.Int
	for i := range r.cells {
		r.cells[i].Quo(product.Mul(&r.cells[i], scale), &r.scale)
	}
	r.scale.Set(scale)
}

// eliminate subtracts the multiple of the pivot row that makes this row's entry 0.
func (r *row) eliminate(entry *big.Int, pivotRow *row, pivot *big.Int) {
	if entry.Sign() == 0 {
		return
	}
	var own, other, remainder big.Int
	for i := range r.cells {
		if r.cells[i].Sign() == 0 && pivotRow.cells[i].Sign() == 0 {
			continue
		}
		own.Sub(own.Mul(&r.cells[i], pivot), other.Mul(&pivotRow.cells[i], entry))
		r.cells[i].QuoRem(&own, &r.scale, &remainder)
	}
	r.scale.Set(pivot)
}

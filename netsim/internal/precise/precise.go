// Package precise adds and multiplies non-negative numbers to about 30 digits.
//
// An unavailability is found as one minus a sum near 1, so whatever error that sum
// has picked up over many operations is its error too. The method is known as
// double-double arithmetic.
package precise

import "math"

// A Float is the sum of a float64 and that one's rounding error.
type Float struct{ high, low float64 }

// Of returns x.
func Of(x float64) Float { return Float{high: x} }

// OneMinus returns 1 − x exactly, for x from 0 to 1.
func OneMinus(x float64) Float { return normalized(1, -x) }

// normalized returns large + small exactly, given |large| ≥ |small|.
func normalized(large, small float64) Float {
	high := large + small
	return Float{high, small - (high - large)}
}

// Float64 returns the nearest float64.
func (x Float) Float64() float64 { return x.high }

// Add returns x + y.
func (x Float) Add(y Float) Float {
	sum := x.high + y.high
	fromY := sum - x.high
	return normalized(sum, (x.high-(sum-fromY))+(y.high-fromY)+x.low+y.low)
}

// Sub returns x − y. Its error is about 1e-32 of the larger of the two.
func (x Float) Sub(y Float) Float { return x.Add(Float{-y.high, -y.low}) }

// Mul returns x · y.
func (x Float) Mul(y Float) Float {
	product := float64(x.high * y.high) // the conversion forbids fusing it with what follows
	return normalized(product, math.FMA(x.high, y.high, -product)+x.high*y.low+x.low*y.high)
}

// Over returns x / y, rounded.
func (x Float) Over(y Float) float64 {
	quotient := x.high / y.high
	return quotient + (math.FMA(-quotient, y.high, x.high)+x.low-quotient*y.low)/y.high
}

package simplex

import (
	"math"
	"math/bits"
)

// This file has the hot loops in portable Go. Where there are faster versions, these
// are what they are tested against.

// lanes is the number of entries that the loops take at once. The length of a row of the
// inverse is a multiple of it.
const lanes = 8

// combinePortable sets sum to the rows of the inverse in plus, less those in minus.
func combinePortable(sum, inverse []float64, plus, minus uint64) {
	clear(sum)
	for ; plus != 0; plus &= plus - 1 {
		for k, x := range inverse[bits.TrailingZeros64(plus)*len(sum):][:len(sum)] {
			sum[k] += x
		}
	}
	for ; minus != 0; minus &= minus - 1 {
		for k, x := range inverse[bits.TrailingZeros64(minus)*len(sum):][:len(sum)] {
			sum[k] -= x
		}
	}
}

// leastRatioPortable returns the first index with the least ratio of dual to alpha, among
// those where alpha is over zero. It returns none if there are none.
func leastRatioPortable(duals, alpha []float64, zero float64) int {
	best, least := none, math.Inf(1)
	for k, a := range alpha {
		if a > zero && duals[k]/a < least {
			best, least = k, duals[k]/a
		}
	}
	return best
}

// lowerPortable takes a multiple of alpha from the duals, but makes none negative.
func lowerPortable(duals, alpha []float64, step float64) {
	for k, a := range alpha {
		duals[k] = max(0, duals[k]-float64(step*a))
	}
}

// eliminatePortable is one step of Bareiss's elimination, whose divisions are exact. It
// then sets the point to the new inverse times least.
func eliminatePortable(point, inverse, alpha, least []float64, leaving int, pivot, det float64) {
	scale, least := 1/det, least[:len(alpha)]
	for i := range point {
		row := inverse[i*len(alpha):][:len(alpha)]
		kept, sum := row[leaving], 0.0
		for k, a := range alpha {
			row[k] = math.RoundToEven((row[k]*pivot - kept*a) * scale)
			sum += row[k] * least[k]
		}
		point[i] = sum / pivot
	}
}

// lowestPortable multiplies a point by each row of a matrix, and returns the least product
// and its row. The matrix is in blocks of lanes rows, each of which is stored by columns.
// The number of rows is a multiple of [batch].
func lowestPortable(matrix [][lanes]float32, point []float32) (product float32, row int) {
	product = math.MaxFloat32
	for first := 0; len(matrix) > 0; first, matrix = first+lanes, matrix[len(point):] {
		var sums [lanes]float32
		for i, x := range point {
			for lane, a := range &matrix[i] {
				sums[lane] += a * x
			}
		}
		for lane, sum := range sums {
			if sum < product {
				product, row = sum, first+lane
			}
		}
	}
	return product, row
}

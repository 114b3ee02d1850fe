package quorum

import (
	"math"
	"math/big"
	"math/bits"
)

// A Sum adds up probabilities with no rounding at all, so that one minus a sum near 1
// keeps its digits and the order of the terms does not matter. It is a fixed-point
// number wide enough for every float64 up to 1: a Kulisch accumulator. The zero value
// is 0.
type Sum struct {
	words [sumWords]uint64 // least significant first, in units of 2^leastExponent
}

const (
	leastExponent = -1074 // of the last digit of any float64
	sumWords      = 18    // which leaves 78 bits before the point
	fractionBits  = 52
)

// Add adds a probability. A term over 2^32 counts as that, and a negative one or NaN as 0.
func (s *Sum) Add(p float64) {
	if !(p > 0) {
		return
	}
	raw := math.Float64bits(min(p, 1<<32))
	digits, shift := raw&(1<<fractionBits-1), raw>>fractionBits
	if shift > 0 { // a normal number, whose leading 1 is implied
		digits, shift = digits|1<<fractionBits, shift-1
	}
	i, offset := shift/64, shift%64
	var carry uint64
	s.words[i], carry = bits.Add64(s.words[i], digits<<offset, 0)
	s.words[i+1], carry = bits.Add64(s.words[i+1], digits>>(64-offset), carry)
	for i += 2; carry != 0 && i < sumWords; i++ {
		s.words[i], carry = bits.Add64(s.words[i], 0, carry)
	}
}

// Float64 returns the float64 that is nearest to the sum.
func (s *Sum) Float64() float64 {
	sum, _ := s.exact().Float64()
	return sum
}

// Score returns the sum as an availability. Figures that were rounded can add up to
// just over 1, which counts as 1.
func (s *Sum) Score() Score {
	sum := s.exact()
	up, _ := sum.Float64()
	down, _ := sum.Sub(big.NewFloat(1), sum).Float64()
	return Score{Availability: min(up, 1), Unavailability: max(down, 0)}
}

func (s *Sum) exact() *big.Float {
	var bytes [8 * sumWords]byte
	for i := range bytes {
		bytes[len(bytes)-1-i] = byte(s.words[i/8] >> (i % 8 * 8))
	}
	sum := new(big.Float).SetPrec(64 * sumWords).SetInt(new(big.Int).SetBytes(bytes[:]))
	return sum.SetMantExp(sum, leastExponent)
}

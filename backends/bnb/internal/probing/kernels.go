package probing

import "math"

// A scale holds the votes of each subset of each three servers, less some offset in the
// first three.
type scale [(maxServers + 2) / 3][8]float32

// load makes the scale give the votes of a group less an offset. It returns the part in use.
func (s *scale) load(point []float64, offset float64) [][8]float32 {
	var votes [3 * len(s)]float32
	for i, x := range point {
		votes[i] = float32(x)
	}
	used := s[:(len(point)+2)/3]
	start := float32(-offset)
	for k := range used {
		a, b, c := votes[3*k], start+votes[3*k+1], votes[3*k+2]
		used[k], start = [8]float32{start, start + a, b, b + a, start + c, start + a + c, b + c, b + a + c}, 0
	}
	return used
}

// negativePortable sets the bits of the groups whose sum on a scale is negative. There are
// 64 groups for each word.
func negativePortable(bits bitset, groups []uint32, sums [][8]float32) {
	clear(bits)
	for k, g := range groups {
		var sum float32
		for i := range sums {
			sum += sums[i][g&7]
			g >>= 3
		}
		bits[k>>6] |= uint64(math.Float32bits(sum)>>31) << (k & 63)
	}
}

//go:build !purego

package cone

import (
	"math/bits"

	"golang.org/x/sys/cpu"
)

// The scans take 32 or 64 subsets at once: those that differ only in the first five or six
// servers. Some of these are not subsets of rest, and their lanes are masked off.
const lanes = 32

var (
	hasAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	hasAVX512 = cpu.X86.HasAVX512BW
)

// laneBits[rest] has a bit, and laneBytes[rest] a byte of ones, for each subset of rest.
var laneBits, laneBytes = func() (bits [64]uint64, bytes [lanes][lanes]byte) {
	for rest := range 64 {
		for lane := range 64 {
			if lane&^rest == 0 {
				bits[rest] |= 1 << lane
				bytes[rest%lanes][lane%lanes] = 0xff
			}
		}
	}
	return bits, bytes
}()

func ascend(rows []row, unclipped []float32) {
	if !hasAVX2 {
		ascendPortable(rows, unclipped)
		return
	}
	ascendAVX2(rows, unclipped)
}

func recentre(unclipped, centre []float32) {
	done := 0
	if hasAVX2 {
		done = len(unclipped) &^ 7
		recentreAVX2(unclipped[:done], centre[:done])
	}
	recentrePortable(unclipped[done:], centre[done:])
}

// vectorized reports whether whole vectors can be read for a scan.
func (s scan) vectorized(levels []level) bool {
	return hasAVX2 && int(s.rest+max(s.plus, s.minus))+64 <= len(levels)
}

func spread(levels []level, s scan) (over, under int) {
	if !s.vectorized(levels) {
		return spreadPortable(levels, s)
	}
	return spreadAVX2(&levels[s.plus], &levels[s.minus], s.rest&^(lanes-1), &laneBytes[s.rest%lanes])
}

func exceeding(found []block, levels []level, s scan, over, under level) int {
	if !s.vectorized(levels) {
		return exceedingPortable(found, levels, s, over, under)
	}
	rest := s.rest &^ 63
	_ = found[1<<bits.OnesCount32(rest)-1] // the kernels may write a block for each subset of rest
	if hasAVX512 {
		return exceedingAVX512(&found[0], &levels[s.plus], &levels[s.minus], laneBits[s.rest%64], rest, over, under)
	}
	return exceedingAVX2(&found[0], &levels[s.plus], &levels[s.minus], laneBits[s.rest%64], rest, over, under)
}

//go:noescape
func ascendAVX2(rows []row, unclipped []float32)

//go:noescape
func recentreAVX2(unclipped, centre []float32)

//go:noescape
func spreadAVX2(plus, minus *level, rest uint32, wanted *[lanes]byte) (over, under int)

//go:noescape
func exceedingAVX2(found *block, plus, minus *level, wanted uint64, rest uint32, over, under level) int

//go:noescape
func exceedingAVX512(found *block, plus, minus *level, wanted uint64, rest uint32, over, under level) int

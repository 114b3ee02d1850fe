//go:build !purego

package cone

import (
	"math/bits"

	"golang.org/x/sys/cpu"
)

// The scans take 32 subsets at once: those that differ only in the first five servers.
// Some of these are not subsets of rest, and their lanes are masked off.
const lanes = 32

var hasAVX2 = cpu.X86.HasAVX2

// laneBits[rest] has a bit, and laneBytes[rest] a byte of ones, for each subset of rest.
var laneBits, laneBytes = func() (bits [lanes]uint32, bytes [lanes][lanes]byte) {
	for rest := range lanes {
		for lane := range lanes {
			if lane&^rest == 0 {
				bits[rest] |= 1 << lane
				bytes[rest][lane] = 0xff
			}
		}
	}
	return bits, bytes
}()

func ascend(triples []triple, unclipped []float32) {
	if !hasAVX2 {
		ascendPortable(triples, unclipped)
		return
	}
	ascendAVX2(triples, unclipped)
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
	return hasAVX2 && int(s.rest+max(s.plus, s.minus))+lanes <= len(levels)
}

func spread(levels []level, s scan) (over, under int) {
	if !s.vectorized(levels) {
		return spreadPortable(levels, s)
	}
	return spreadAVX2(&levels[s.plus], &levels[s.minus], s.rest&^(lanes-1), &laneBytes[s.rest%lanes])
}

func exceeding(found []uint32, levels []level, s scan, limit level) []uint32 {
	if !s.vectorized(levels) {
		return exceedingPortable(found, levels, s, limit)
	}
	rest, wanted := s.rest&^(lanes-1), laneBits[s.rest%lanes]
	for from := rest; ; from = (from - 1) & rest {
		var hits uint32
		from, hits = nextExceedingAVX2(&levels[s.plus], &levels[s.minus], rest, from, wanted, uint32(limit))
		for hits != 0 {
			lane := uint32(bits.Len32(hits) - 1)
			found, hits = append(found, from+lane), hits&^(1<<lane)
		}
		if from == 0 {
			return found
		}
	}
}

//go:noescape
func ascendAVX2(triples []triple, unclipped []float32)

//go:noescape
func recentreAVX2(unclipped, centre []float32)

//go:noescape
func spreadAVX2(plus, minus *level, rest uint32, wanted *[lanes]byte) (over, under int)

// nextExceedingAVX2 goes down the subsets of rest from start, and stops at the first
// with a hit in a wanted lane, or at 0.
//
//go:noescape
func nextExceedingAVX2(plus, minus *level, rest, start, wanted, limit uint32) (from, hits uint32)

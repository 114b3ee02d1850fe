//go:build !purego

package localsearch

import (
	"golang.org/x/sys/cpu"

	"quorate/quorum"
)

var hasAVX512 = cpu.X86.HasAVX512VL && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VPOPCNTDQ

// vectorized returns how many entries of a list the vector loops take.
func vectorized(length int) int {
	if !hasAVX512 {
		return 0
	}
	return length &^ 7
}

func turning(near *nearSplits, ln line, turns []int32) (count int) {
	done := vectorized(len(near.sides))
	if done > 0 {
		total := int64(ln.up.Len() - ln.down.Len())
		count = turningAVX512(near.sides[:done], near.margins[:done], near.slopes[:done], turns[:done], ln.up, ln.down, total, halfLine*ln.stride)
	}
	return count + turningPortable(near, done, ln, turns[count:])
}

func advance(margins, slopes []int64, step int64) {
	done := vectorized(len(margins))
	if done > 0 {
		advanceAVX512(margins[:done], slopes[:done], step)
	}
	advancePortable(margins[done:], slopes[done:], step)
}

//go:noescape
func turningAVX512(sides []quorum.Set, margins, slopes []int64, turns []int32, up, down quorum.Set, total, span int64) int

//go:noescape
func advanceAVX512(margins, slopes []int64, step int64)

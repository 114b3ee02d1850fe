//go:build !purego

package probing

import "golang.org/x/sys/cpu"

func negative(bits bitset, groups []uint32, sums [][8]float32) {
	if cpu.X86.HasAVX2 {
		negativeAVX2(bits, groups, sums)
	} else {
		negativePortable(bits, groups, sums)
	}
}

//go:noescape
func negativeAVX2(bits bitset, groups []uint32, sums [][8]float32)

//go:build !amd64 || purego

package probing

func negative(bits bitset, groups []uint32, sums [][8]float32) { negativePortable(bits, groups, sums) }

package probing

import (
	"iter"
	"math/bits"
)

// A bitset is a set of small numbers.
type bitset []uint64

func newBitset(size int) bitset { return make(bitset, size/64+1) }

func (b bitset) has(i int) bool { return b[i>>6]>>(i&63)&1 != 0 }

func (b bitset) add(i int) { b[i>>6] |= 1 << (i & 63) }

func (b bitset) remove(i int) { b[i>>6] &^= 1 << (i & 63) }

// addAll adds the members of c, which may be shorter than b.
func (b bitset) addAll(c bitset) {
	b = b[:len(c)]
	for i, word := range c {
		b[i] |= word
	}
}

// members yields the members in ascending order.
func (b bitset) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range b {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

func (b bitset) removeAll(c bitset) {
	b = b[:len(c)]
	for i, word := range c {
		b[i] &^= word
	}
}

// keepOnly removes the members that are not in c, and reports whether there were any.
func (b bitset) keepOnly(c bitset) bool {
	var removed uint64
	c = c[:len(b)]
	for i, word := range b {
		b[i], removed = word&c[i], removed|word&^c[i]
	}
	return removed != 0
}

func (b bitset) intersects(c bitset) bool {
	c = c[:len(b)]
	for i, word := range b {
		if word&c[i] != 0 {
			return true
		}
	}
	return false
}

package split

import "quorate/quorum"

// A Tally adds up the votes of a set with one table look-up for each 8 servers.
type Tally[T int64 | float64] struct {
	sums  [quorum.MaxServers / 8][256]T
	bytes int
	total T
}

// Load makes the tally count the given votes.
func (t *Tally[T]) Load(votes []T) {
	t.bytes, t.total = (len(votes)+7)/8, 0
	for i, v := range votes {
		sums, size := &t.sums[i/8], 1<<(i%8)
		with := sums[size : 2*size]
		for without, sum := range sums[:len(with)] {
			with[without] = sum + v
		}
		t.total += v
	}
}

// Of returns the votes of s.
func (t *Tally[T]) Of(s quorum.Set) T {
	sum := t.sums[0][uint8(s)] + t.sums[1][uint8(s>>8)]
	for b := 2; b < t.bytes; b++ {
		sum += t.sums[b][uint8(s>>(8*b))]
	}
	return sum
}

// OfFew is [Tally.Of] for at most [Few] servers. It is twice as fast, for the hottest loops.
func (t *Tally[T]) OfFew(s quorum.Set) T { return t.sums[0][uint8(s)] + t.sums[1][uint8(s>>8)] }

// Few is the number of servers that fit in two bytes.
const Few = 16

// Margin returns the votes of s less those of all other servers.
func (t *Tally[T]) Margin(s quorum.Set) T { return 2*t.Of(s) - t.total }

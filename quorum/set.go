package quorum

import (
	"iter"
	"math/bits"
)

// MaxServers is the size of the largest cluster: a [Set] is one machine word.
const MaxServers = 64

// A Set is a set of servers. Bit i stands for server i.
type Set uint64

// SetOf returns the set of the given servers.
func SetOf(servers ...int) Set {
	var s Set
	for _, i := range servers {
		s = s.With(i)
	}
	return s
}

// All returns the set of the servers 0 to n-1.
func All(n int) Set { return Set(1)<<n - 1 }

// Has reports whether server i is in s.
func (s Set) Has(i int) bool { return s>>i&1 != 0 }

// With returns s with server i added.
func (s Set) With(i int) Set { return s | 1<<i }

// Without returns s with server i removed.
func (s Set) Without(i int) Set { return s &^ (1 << i) }

// Len returns the number of servers in s.
func (s Set) Len() int { return bits.OnesCount64(uint64(s)) }

// First returns the lowest server in s, or [MaxServers] if s is empty.
func (s Set) First() int { return bits.TrailingZeros64(uint64(s)) }

// SubsetOf reports whether every server of s is in t.
func (s Set) SubsetOf(t Set) bool { return s&^t == 0 }

// Members yields the servers of s in ascending order.
func (s Set) Members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0; rest &= rest - 1 {
			if !yield(rest.First()) {
				return
			}
		}
	}
}

// Names returns the names of the servers of s, given the names of all.
func (s Set) Names(servers []string) []string {
	names := make([]string, 0, s.Len())
	for i := range s.Members() {
		names = append(names, servers[i])
	}
	return names
}

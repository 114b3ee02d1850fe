package quorum

import (
	"iter"
	"math/bits"
)

// MaxElements is the size of the largest universe of a [System].
const MaxElements = 512

// A Subset is a set of the elements of a [System], which can have more of them than
// fit in a [Set]. The zero value is empty, and == compares the members.
type Subset struct {
	words [MaxElements / 64]uint64
}

// SubsetOf returns the set of the given elements.
func SubsetOf(elements ...int) Subset {
	var s Subset
	for _, i := range elements {
		s.words[i/64] |= 1 << (i % 64)
	}
	return s
}

// Span returns the set of the elements from first up to, and without, end.
func Span(first, end int) Subset {
	var s Subset
	for i := first; i < end; i++ {
		s.words[i/64] |= 1 << (i % 64)
	}
	return s
}

// Has reports whether element i is in s.
func (s Subset) Has(i int) bool { return s.words[i/64]>>(i%64)&1 != 0 }

// With returns s with element i added.
func (s Subset) With(i int) Subset {
	s.words[i/64] |= 1 << (i % 64)
	return s
}

// Without returns s with element i removed.
func (s Subset) Without(i int) Subset {
	s.words[i/64] &^= 1 << (i % 64)
	return s
}

// Union returns the elements that are in s or in t.
func (s Subset) Union(t Subset) Subset {
	for w := range s.words {
		s.words[w] |= t.words[w]
	}
	return s
}

// Intersect returns the elements that are in both s and t.
func (s Subset) Intersect(t Subset) Subset {
	for w := range s.words {
		s.words[w] &= t.words[w]
	}
	return s
}

// Minus returns the elements of s that are not in t.
func (s Subset) Minus(t Subset) Subset {
	for w := range s.words {
		s.words[w] &^= t.words[w]
	}
	return s
}

// Within reports whether every element of s is in t.
func (s Subset) Within(t Subset) bool {
	for w := range s.words {
		if s.words[w]&^t.words[w] != 0 {
			return false
		}
	}
	return true
}

// Meets reports whether s and t have an element in common.
func (s Subset) Meets(t Subset) bool { return s.Intersect(t) != Subset{} }

// Len returns the number of elements in s.
func (s Subset) Len() int {
	n := 0
	for _, word := range s.words {
		n += bits.OnesCount64(word)
	}
	return n
}

// Compare orders sets by the lowest element in which they differ: it is negative
// if s has that element, positive if t has it, and 0 if there is none.
func (s Subset) Compare(t Subset) int {
	for w := range s.words {
		switch differ := s.words[w] ^ t.words[w]; {
		case differ&-differ&s.words[w] != 0:
			return -1
		case differ != 0:
			return 1
		}
	}
	return 0
}

// Members yields the elements of s in ascending order.
func (s Subset) Members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range s.words {
			for i := range Set(word).Members() {
				if !yield(64*w + i) {
					return
				}
			}
		}
	}
}

// Names returns the names of the elements of s, given the names of all.
func (s Subset) Names(elements []string) []string {
	names := make([]string, 0, s.Len())
	for i := range s.Members() {
		names = append(names, elements[i])
	}
	return names
}

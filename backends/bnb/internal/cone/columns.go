package cone

import (
	"iter"
	"math/bits"
	"slices"
)

// spareColumns is the number of columns, at the start, that hold no variable. They are
// used in rotation to pad clauses of two literals.
const spareColumns = 32

// A ref is a literal numbered by its column: twice the column, plus 1 for the negation of
// the variable.
type ref uint32

func (r ref) column() int32 { return int32(r >> 1) }

// sign is 1 for the variable itself, and -1 for its negation.
func (r ref) sign() float32 { return [2]float32{1, -1}[r&1] }

// columns numbers the variables that occur in some clause. They are usually a small share
// of all variables.
type columns struct {
	variables []literal // of each column
	refs      []ref     // for each entry in the state's list of literals
	columnOf  []int32   // of each variable in use
	inUse     []uint64  // a bit for each variable
}

func newColumns(variables int) columns {
	return columns{columnOf: make([]int32, variables), inUse: make([]uint64, variables/64+1)}
}

// assign numbers the variables in the clauses of s. Its loops have no branches, as
// those would be mispredicted half the time.
func (n *columns) assign(s *state) {
	last := s.not(0)
	clear(n.inUse)
	for _, l := range s.literals {
		v := uint32(min(l, last-l))
		n.inUse[v/64] |= 1 << (v % 64)
	}
	n.variables = append(n.variables[:0], make([]literal, spareColumns)...)
	for i, word := range n.inUse {
		for ; word != 0; word &= word - 1 {
			v := literal(64*i + bits.TrailingZeros64(word))
			n.columnOf[v] = int32(len(n.variables))
			n.variables = append(n.variables, v)
		}
	}
	n.refs = resized(n.refs, len(s.literals))
	for i, l := range s.literals {
		v := min(l, last-l)
		n.refs[i] = ref(n.columnOf[v])<<1 | ref(v-l)>>31
	}
}

// uses reports whether the variable v has a column.
func (n *columns) uses(v literal) bool { return n.inUse[uint32(v)/64]>>(uint32(v)%64)&1 != 0 }

// of returns the literals of a clause.
func (n *columns) of(c clause) []ref { return n.refs[c.start:][:c.size] }

// used yields each column that holds a variable, with that variable.
func (n *columns) used() iter.Seq2[int, literal] {
	return func(yield func(int, literal) bool) {
		for column := spareColumns; column < len(n.variables); column++ {
			if !yield(column, n.variables[column]) {
				return
			}
		}
	}
}

// resized returns a list of the given length, in the old one's memory if that is enough.
func resized[T any](list []T, length int) []T { return slices.Grow(list[:0], length)[:length] }

// zeroed is [resized] with every entry zero.
func zeroed[T any](list []T, length int) []T {
	list = resized(list, length)
	clear(list)
	return list
}

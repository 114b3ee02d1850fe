package cone

import (
	"iter"
	"math"

	"quorate/backends/bnb/internal/task"
)

// A program is the linear program of a node: its clauses with their duals.
//
// Only a small share of all variables occur in a clause. Those get consecutive numbers,
// their columns, so that the solver's arrays fit in the processor's fastest cache.
type program struct {
	columns []literal // the variable of each column
	triples []triple
	clauses []clause
	refs    []ref // the literals of the clauses
}

// A ref is a literal numbered by its column: twice the column, plus 1 for the negation of
// the variable.
type ref uint32

const (
	// spareColumns is the number of columns, at the start, that hold no variable.
	spareColumns = 32
	// noRef pads a triple of two literals. It counts as false.
	noRef ref = 0
	// trueRef stands for a literal that is fixed as true, while a program is simplified.
	trueRef ref = 1
)

func (r ref) column() int32 { return int32(r >> 1) }

// sign is 1 for the variable itself, and -1 for its negation.
func (r ref) sign() float32 { return math.Float32frombits(math.Float32bits(1) | uint32(r)<<31) }

// A triple is a comparison clause. Only its last literal may be noRef. It is dropped as
// soon as its dual is zero, because it is cheaper to separate again than to keep.
type triple struct {
	refs [3]ref
	dual float32
}

// A clause is any other clause. These are costly to separate, and are kept for longer.
type clause struct {
	start int32 // the index of its first literal in program.refs
	size  uint8
	age   uint8 // the number of solves in a row in which its dual was zero
	dual  float32
}

// maxAge is the age at which a clause is dropped.
const maxAge = 2

func (p *program) of(c clause) []ref { return p.refs[c.start:][:c.size] }

func (p *program) rows() int { return len(p.triples) + len(p.clauses) }

// used yields each column that holds a variable, with that variable.
func (p *program) used() iter.Seq2[int, literal] {
	return func(yield func(int, literal) bool) {
		for column := spareColumns; column < len(p.columns); column++ {
			if !yield(column, p.columns[column]) {
				return
			}
		}
	}
}

// uses reports whether the variable of l has a column.
func (s *state) uses(l literal) bool { return s.refOf[l] != noRef }

// literalOf returns the literal that r stands for.
func (s *state) literalOf(r ref) literal {
	if r&1 == 1 {
		return s.not(s.columns[r.column()])
	}
	return s.columns[r.column()]
}

// refFor returns the ref of l, and gives its variable a column if it has none.
func (s *state) refFor(l literal) ref {
	if r := s.refOf[l]; r != noRef {
		return r
	}
	return s.addColumn(l)
}

func (s *state) addColumn(l literal) ref {
	v, r := s.variable(l), ref(2*len(s.columns))
	s.columns = append(s.columns, v)
	s.refOf[v], s.refOf[s.not(v)] = r, r+1
	return s.refOf[l]
}

// addTriple adds a comparison clause, and reports whether the node has changed.
func (s *state) addTriple(a, b, c literal) bool {
	if s.fixed(a) || s.fixed(b) || s.levels[c] == fixedTrue {
		return s.addReduced(a, b, c)
	}
	t := triple{refs: [3]ref{s.refFor(a), s.refFor(b), noRef}}
	if s.levels[c] != fixedFalse {
		t.refs[2] = s.refFor(c)
	}
	if !s.markSeen(t.hash()) {
		return false
	}
	s.triples = append(s.triples, t)
	return true
}

// addReduced is addTriple for a clause that loses a literal or is satisfied.
func (s *state) addReduced(literals ...literal) bool {
	kept, open := s.reduce(literals)
	if !open {
		return s.changed || s.refuted
	}
	return s.addTriple(kept[0], kept[1], s.not(s.group(s.all)))
}

// add adds any clause, and may overwrite its literals.
func (s *state) add(literals []literal) {
	kept, open := s.reduce(literals)
	if !open {
		return
	}
	c := clause{start: int32(len(s.refs)), size: uint8(len(kept))}
	for _, l := range kept {
		s.refs = append(s.refs, s.refFor(l))
	}
	if s.markSeen(hashOf(s.of(c))) {
		s.clauses = append(s.clauses, c)
	} else {
		s.refs = s.refs[:c.start]
	}
}

// reduce is unit propagation for one clause. It removes the false literals in place, and
// reports whether the clause is still open. If only one literal is left, it is fixed. If
// none is left, the node is refuted.
func (s *state) reduce(literals []literal) (kept []literal, open bool) {
	kept = literals[:0]
	for _, l := range literals {
		switch s.levels[l] {
		case fixedTrue:
			return nil, false
		case fixedFalse:
		default:
			kept = append(kept, l)
		}
	}
	switch len(kept) {
	case 0:
		s.refuted = true
	case 1:
		s.fix(kept[0])
	}
	return kept, len(kept) > 1
}

// hash ignores the order of the first two literals, which are the splits.
func (t *triple) hash() uint64 {
	a, b := min(t.refs[0], t.refs[1]), max(t.refs[0], t.refs[1])
	return (uint64(a) | uint64(b)<<21 | uint64(t.refs[2])<<42) * 0x9e3779b97f4a7c15
}

func hashOf(refs []ref) (hash uint64) {
	for _, r := range refs {
		h := uint64(r+1) * 0x9e3779b97f4a7c15
		hash += (h ^ h>>29) * 0xbf58476d1ce4e5b9
	}
	return hash
}

// markSeen records the fingerprint of a clause, and reports whether it is new. A
// collision can only lose or repeat a cut, so it cannot make a bound wrong.
func (s *state) markSeen(hash uint64) bool {
	slot, fingerprint := &s.seen[hash>>32*uint64(len(s.seen))>>32], uint32(hash>>24)
	isNew := *slot != fingerprint
	*slot = fingerprint
	return isNew
}

// indexClauses records the fingerprints of the current clauses, so that no duplicates
// are added.
func (s *state) indexClauses() {
	s.seen = task.Zeroed(s.seen, 1024+4*s.rows())
	for i := range s.triples {
		s.markSeen(s.triples[i].hash())
	}
	for _, c := range s.clauses {
		s.markSeen(hashOf(s.of(c)))
	}
}

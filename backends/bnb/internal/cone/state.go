package cone

import (
	"math"
	"slices"
)

// A level is the value of a literal in the relaxation, quantized to a byte. The two
// extreme levels mark fixed literals. The level of a negation is the bitwise complement.
type level = uint8

const (
	fixedFalse level = 0
	lowest     level = 1
	highest    level = 254
	fixedTrue  level = 255

	levelsPerUnit = float32(highest - lowest)
)

// A clause says that one of some literals holds.
type clause struct {
	start int32 // the index of its first literal in state.literals
	size  uint8
	age   uint8 // the number of solves in a row in which its dual was zero
	dual  float32
}

func (c *clause) setDual(dual float32) {
	zero := uint8((math.Float32bits(dual) - 1) >> 31) // 1 or 0, without a branch
	c.dual, c.age = dual, (c.age+1)*zero
}

// maxAge is the number of solves with a zero dual after which a clause is dropped.
// Separation finds it again if it is violated again.
const maxAge = 2

// A state is what is known in one node of the search.
type state struct {
	*space
	levels   []level // of each literal
	ceiling  int64   // the weight if the heavier side of every open split wins
	clauses  []clause
	literals []literal
	refuted  bool // whether the node is known to hold no votes that beat the incumbent

	work int64 // done on the node so far, as the tree counts it

	changed bool     // whether a literal was fixed since the clauses were simplified
	seen    []uint32 // fingerprints of the clauses; one may overwrite another
}

func (s *state) fixed(l literal) bool { return s.levels[l]-lowest > highest-lowest }

// value returns the value of l in the relaxation.
func (s *state) value(l literal) float32 {
	return float32(min(max(s.levels[l], lowest), highest)-lowest) / levelsPerUnit
}

func (s *state) setLevel(l literal, to level) { s.levels[l], s.levels[s.not(l)] = to, ^to }

// setValue sets the value of l in the relaxation. It never fixes l, even if x is out of
// range or not a number.
func (s *state) setValue(l literal, x float32) {
	s.setLevel(l, lowest+min(level(x*levelsPerUnit+0.5), highest-lowest))
}

// fix makes l hold in this node and those below it.
func (s *state) fix(l literal) {
	switch s.levels[l] {
	case fixedTrue:
	case fixedFalse:
		s.refuted = true
	default:
		s.setLevel(l, fixedTrue)
		s.ceiling -= s.penalty(l)
		s.changed = true
	}
}

func (s *state) of(c clause) []literal { return s.literals[c.start:][:c.size] }

// add adds a clause, and reports whether the node has changed.
func (s *state) add(literals ...literal) bool {
	start := len(s.literals)
	kept, open := s.reduce(s.literals, literals)
	if open && s.markSeen(kept[start:]) {
		s.literals = kept
		s.clauses = append(s.clauses, clause{start: int32(start), size: uint8(len(kept) - start)})
		return true
	}
	return !open && (s.changed || s.refuted)
}

// reduce is unit propagation for one clause. It appends the literals that are not fixed,
// and reports whether the clause is still open. If only one literal is left, it is fixed.
// If none is left, the node is refuted.
func (s *state) reduce(to, literals []literal) (_ []literal, open bool) {
	start := len(to)
	for _, l := range literals {
		switch s.levels[l] {
		case fixedTrue:
			return to[:start], false
		case fixedFalse:
		default:
			to = append(to, l)
		}
	}
	switch len(to) - start {
	case 0:
		s.refuted = true
	case 1:
		s.fix(to[start])
	default:
		return to, true
	}
	return to[:start], false
}

// markSeen records the fingerprint of a clause, and reports whether it is new. A
// collision can only lose or repeat a cut, so it cannot make a bound wrong.
func (s *state) markSeen(literals []literal) bool {
	var hash uint64
	for _, l := range literals {
		h := uint64(l+1) * 0x9e3779b97f4a7c15
		hash += (h ^ h>>29) * 0xbf58476d1ce4e5b9
	}
	column, fingerprint := &s.seen[hash>>40&uint64(len(s.seen)-1)], uint32(hash>>8)
	if *column == fingerprint {
		return false
	}
	*column = fingerprint
	return true
}

// simplify drops the clauses that have reached maxAge, and runs unit propagation on the
// others until it fixes nothing more.
func (s *state) simplify() {
	young := 0
	for _, c := range s.clauses {
		s.clauses[young] = c
		young += int((c.age - maxAge) >> 7)
	}
	s.clauses = s.clauses[:young]
	for again := true; again && !s.refuted; again = s.changed {
		s.changed = false
		clauses, literals := s.clauses[:0], s.literals[:0]
		for _, c := range s.clauses {
			start, open := len(literals), false
			if literals, open = s.reduce(literals, s.of(c)); open {
				c.start, c.size = int32(start), uint8(len(literals)-start)
				clauses = append(clauses, c)
			}
		}
		s.clauses, s.literals = clauses, literals
	}
}

// indexClauses records the fingerprints of the current clauses, so that add skips
// duplicates.
func (s *state) indexClauses() {
	size := 1 << 10
	for size < 8*len(s.clauses) {
		size *= 2
	}
	s.seen = zeroed(s.seen, size)
	for _, c := range s.clauses {
		s.markSeen(s.of(c))
	}
}

// A snapshot is the saved state of a node, which its children share.
type snapshot struct {
	levels   []level // of each variable
	ceiling  int64
	clauses  []clause
	literals []literal
}

func (s *state) save() *snapshot {
	return &snapshot{slices.Clone(s.levels[:s.variables()]), s.ceiling, slices.Clone(s.clauses), slices.Clone(s.literals)}
}

func (s *state) load(from *snapshot) {
	for v, to := range from.levels {
		s.setLevel(literal(v), to)
	}
	s.ceiling, s.refuted = from.ceiling, false
	s.clauses = append(s.clauses[:0], from.clauses...)
	s.literals = append(s.literals[:0], from.literals...)
}

// bytes returns about how much memory the snapshot takes.
func (s *snapshot) bytes() int { return len(s.levels) + 12*len(s.clauses) + 4*len(s.literals) }

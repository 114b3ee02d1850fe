package cone

import (
	"encoding/binary"
	"math/bits"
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

// A state is what is known in one node of the search.
type state struct {
	*space
	program
	levels  []level // of each literal
	ceiling int64   // the weight if the heavier side of every open split wins
	refuted bool    // whether the node is known to hold no votes that beat the incumbent
	changed bool    // whether a literal was fixed since the program was simplified
	solved  bool    // whether the relaxation was solved since then, which may have aged clauses
	work    int64   // done on the node so far, as the tree counts it

	refOf   []ref    // of each literal, or noRef
	renamed []ref    // scratch for simplify
	seen    []uint32 // fingerprints of the clauses; one may overwrite another
}

func newState(s *space) state {
	return state{space: s, levels: make([]level, s.size), refOf: make([]ref, s.size)}
}

func (s *state) fixed(l literal) bool { return s.levels[l]-lowest > highest-lowest }

// value returns the value of l in the relaxation.
func (s *state) value(l literal) float32 { return valueOfLevel[s.levels[l]] }

var valueOfLevel = func() (values [256]float32) {
	for i := range values {
		values[i] = float32(min(max(level(i), lowest), highest)-lowest) / levelsPerUnit
	}
	return values
}()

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

// A snapshot is the saved state of a node, which its descendants share.
type snapshot struct {
	program
	levels  []level // of each variable
	ceiling int64
	isStart bool // whether it is the parent of the root
}

func (s *state) save() *snapshot {
	p := program{slices.Clone(s.columns), slices.Clone(s.triples), slices.Clone(s.clauses), slices.Clone(s.refs)}
	return &snapshot{program: p, levels: slices.Clone(s.levels[:s.variables()]), ceiling: s.ceiling}
}

// load makes s a copy of a snapshot. It must be simplified before clauses are added.
func (s *state) load(from *snapshot) {
	for _, v := range s.columns {
		s.refOf[v], s.refOf[s.not(v)] = noRef, noRef
	}
	s.columns, s.triples = append(s.columns[:0], from.columns...), append(s.triples[:0], from.triples...)
	s.clauses, s.refs = append(s.clauses[:0], from.clauses...), append(s.refs[:0], from.refs...)
	s.ceiling, s.refuted, s.changed = from.ceiling, false, true

	v := 0
	for copy(s.levels, from.levels); v+8 <= len(from.levels); v += 8 {
		word := binary.LittleEndian.Uint64(from.levels[v:])
		binary.LittleEndian.PutUint64(s.levels[s.size-8-v:], ^bits.ReverseBytes64(word))
	}
	for ; v < len(from.levels); v++ {
		s.setLevel(literal(v), from.levels[v])
	}
}

// bytes returns about how much memory the snapshot takes.
func (s *snapshot) bytes() int {
	return len(s.levels) + 4*len(s.columns) + 16*len(s.triples) + 12*len(s.clauses) + 4*len(s.refs)
}

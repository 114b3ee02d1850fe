package frontier

import (
	"context"
	"math"
	"slices"

	"quorate/netsim/internal/precise"
)

// patternWork is about how many entries can be moved in the time of one pattern.
const patternWork = 32

// An entry is the probability of a pattern together with a key: the set of the inside
// servers, or the sum of their votes.
type entry struct {
	key uint64
	p   precise.Float
}

// A state is a pattern with its entries, which are sorted by key.
type state struct {
	pattern  pattern
	mass     float64 // the sum of the entries
	from, to int32   // where they are in the layer
	moves    int32   // the last move that leads here, or noMove
}

// A layer is all the states between two steps.
type layer struct {
	states  []state
	entries []entry
}

// A move carries the entries of a state to a state of the next layer.
type move struct {
	source   int32
	previous int32 // another move to the same state, or noMove
	factor   precise.Float
	added    uint64
}

const noMove = -1

type sweep struct {
	budget    Budget
	now, next layer
	dropped   float64
	work      int64
	// floor is half of the last cutoff for entries. What is below it would be dropped
	// soon, and is not even stored.
	floor float64
	// least and most are those of the present step.
	least, most uint64

	expander
	index   map[pattern]int32
	moves   []move
	inbound []move
	scratch []entry
}

func newSweep(budget Budget) *sweep {
	s := &sweep{budget: budget, index: map[pattern]int32{}}
	s.restart(0)
	return s
}

// restart goes back to before the first step, and keeps the memory.
func (s *sweep) restart(floor float64) {
	s.now = layer{append(s.now.states[:0], state{mass: 1, to: 1}), append(s.now.entries[:0], entry{p: precise.Of(1)})}
	s.dropped, s.work, s.floor = 0, 0, floor
}

// run takes some steps, for as long as they keep to the budget.
func (s *sweep) run(ctx context.Context, steps []step) error {
	for _, step := range steps {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.advance(step)
		if s.dropped > s.budget.Dropped || s.work > s.budget.Work {
			return ErrTooLarge
		}
	}
	return nil
}

func (s *sweep) advance(step step) {
	s.least, s.most = step.least, step.most
	s.findMoves(step)
	s.dropStates()
	s.carryEntries()
	s.work += int64(patternWork*len(s.now.states) + len(s.next.entries))
	s.dropEntries()
	s.now, s.next = s.next, s.now
}

// findMoves makes the states of the next layer, as yet without entries.
func (s *sweep) findMoves(step step) {
	clear(s.index)
	s.moves, s.next.states = s.moves[:0], s.next.states[:0]
	for i := range s.now.states {
		source := &s.now.states[i]
		for _, b := range s.expand(source.pattern, step) {
			j, known := s.index[b.pattern]
			if !known {
				j = int32(len(s.next.states))
				s.index[b.pattern] = j
				s.next.states = append(s.next.states, state{pattern: b.pattern, moves: noMove})
			}
			target := &s.next.states[j]
			s.moves = append(s.moves, move{int32(i), target.moves, b.factor, b.added})
			target.moves = int32(len(s.moves) - 1)
			target.mass += source.mass * b.factor.Float64()
		}
	}
}

func (s *sweep) carryEntries() {
	s.next.entries = s.next.entries[:0]
	for i := range s.next.states {
		target := &s.next.states[i]
		s.inbound = s.inbound[:0]
		for m := target.moves; m != noMove; m = s.moves[m].previous {
			s.inbound = append(s.inbound, s.moves[m])
		}
		target.from = int32(len(s.next.entries))
		s.next.entries = s.gather(s.next.entries, s.inbound)
		target.to = int32(len(s.next.entries))
	}
	s.next.states = slices.DeleteFunc(s.next.states, func(st state) bool { return st.from == st.to })
}

// carry appends what one move carries.
func (s *sweep) carry(list []entry, m *move) []entry {
	source := &s.now.states[m.source]
	carried := s.now.entries[source.from:source.to]
	for len(carried) > 0 && carried[0].key+m.added < s.least {
		carried = carried[1:]
	}
	if cap(list)-len(list) < len(carried) {
		list = slices.Grow(list, max(len(carried), len(list)))
	}
	for i, e := range carried {
		key := min(e.key+m.added, s.most)
		if key == s.most {
			for _, later := range carried[i+1:] {
				e.p = e.p.Add(later.p)
			}
		}
		if p := e.p.Mul(m.factor); p.Float64() >= s.floor {
			list = append(list, entry{key, p})
		} else {
			s.dropped += p.Float64()
		}
		if key == s.most {
			break
		}
	}
	return list
}

// gather appends what some moves carry, merged into one sorted list.
func (s *sweep) gather(list []entry, moves []move) []entry {
	if len(moves) == 1 {
		return s.carry(list, &moves[0])
	}
	start := len(list)
	list = s.gather(list, moves[:len(moves)/2])
	middle := len(list)
	list = s.gather(list, moves[len(moves)/2:])

	// The result overwrites the left half, and can never catch up with the right one.
	s.scratch = append(s.scratch[:0], list[start:middle]...)
	left, right, merged := s.scratch, list[middle:], list[:start]
	for len(left) > 0 && len(right) > 0 {
		switch a, b := left[0], right[0]; {
		case a.key < b.key:
			merged, left = append(merged, a), left[1:]
		case a.key > b.key:
			merged, right = append(merged, b), right[1:]
		default:
			merged, left, right = append(merged, entry{a.key, a.p.Add(b.p)}), left[1:], right[1:]
		}
	}
	return append(append(merged, left...), right...)
}

// A histogram counts probabilities by their binary exponents.
type histogram [1 << 11]int

func (h *histogram) add(p float64) { h[math.Float64bits(p)>>52&(1<<11-1)]++ }

// cutoff returns the least power of two that at most limit of the probabilities reach.
// Cutting by size, not by rank, treats interchangeable servers alike.
func (h *histogram) cutoff(limit int) float64 {
	for exponent := len(h) - 1; exponent >= 0; exponent-- {
		if limit -= h[exponent]; limit < 0 {
			return math.Float64frombits(uint64(exponent+1) << 52)
		}
	}
	return 0
}

func (s *sweep) dropStates() {
	if len(s.next.states) <= s.budget.Patterns {
		return
	}
	var sizes histogram
	for i := range s.next.states {
		sizes.add(s.next.states[i].mass)
	}
	cutoff := sizes.cutoff(s.budget.Patterns)
	s.next.states = slices.DeleteFunc(s.next.states, func(st state) bool {
		if st.mass < cutoff {
			s.dropped += st.mass
		}
		return st.mass < cutoff
	})
}

func (s *sweep) dropEntries() {
	all := s.next.entries
	if len(all) <= s.budget.Entries {
		return
	}
	var sizes histogram
	for _, e := range all {
		sizes.add(e.p.Float64())
	}
	cutoff := sizes.cutoff(s.budget.Entries)
	s.floor = cutoff / 2
	kept := layer{s.next.states[:0], all[:0]}
	for _, st := range s.next.states {
		entries := all[st.from:st.to]
		st.from, st.mass = int32(len(kept.entries)), 0
		for _, e := range entries {
			if p := e.p.Float64(); p < cutoff {
				s.dropped += p
			} else {
				st.mass += p
				kept.entries = append(kept.entries, e)
			}
		}
		if st.to = int32(len(kept.entries)); st.to > st.from {
			kept.states = append(kept.states, st)
		}
	}
	s.next = kept
}

// finished returns the entries of the complete groups.
func (s *sweep) finished() []entry {
	for _, st := range s.now.states {
		if st.pattern.finished {
			return s.now.entries[st.from:st.to]
		}
	}
	return nil
}

package frontier

import (
	"quorate/netsim/internal/precise"
)

// slotCount is the widest frontier. It makes a pattern 32 bytes.
const slotCount = 30

// A pattern is the state of the frontier.
type pattern struct {
	slots     [slotCount]mark
	hasClient bool // one has been picked
	finished  bool // the group is complete, and nothing else is set
}

// A mark is the state of one slot. For a live vertex it is one more than the lowest
// slot to which it is connected, with the side of the servers that it reaches. So equal
// states have equal patterns.
type mark uint8

const (
	vacant     mark = 0 // also a vertex that is down, and a domain that is up
	domainDown mark = 1<<6 - 1
	inside     mark = 1 << 6
	outside    mark = 1 << 7
	sides           = inside | outside
)

// connect merges two blocks, and reports whether the guess survives.
func (p *pattern) connect(a, b mark) bool {
	merged := min(a&^sides, b&^sides) | (a|b)&sides
	for i, m := range &p.slots {
		if m == a || m == b {
			p.slots[i] = merged
		}
	}
	return merged&sides != sides
}

// leave empties a slot, and reports whether the guess survives.
func (p *pattern) leave(slot uint8, needsClient bool) bool {
	old := p.slots[slot]
	p.slots[slot] = vacant
	if old&^sides != mark(slot+1) {
		return true // it did not give its block its name
	}
	renamed, otherInside := vacant, false
	for i, m := range &p.slots {
		if m != old {
			otherInside = otherInside || m&inside != 0
			continue
		}
		if renamed == vacant {
			renamed = mark(i+1) | old&sides
		}
		p.slots[i] = renamed
	}
	if renamed != vacant || old&inside == 0 {
		return true
	}
	// The inside block can never grow again. It is the group, if it is the only one.
	survives := !otherInside && p.hasClient == needsClient
	*p = pattern{finished: true}
	return survives
}

// A branch is one outcome of the operations applied to a pattern so far.
type branch struct {
	pattern
	factor precise.Float
	added  uint64
}

func (b branch) times(factor precise.Float) branch {
	b.factor = b.factor.Mul(factor)
	return b
}

// decide appends the outcomes of an operation.
func (op *operation) decide(outcomes []branch, b branch) []branch {
	if op.isMoot(&b.pattern) {
		return append(outcomes, b)
	}
	down, up, slot := b.times(op.down), b.times(op.up), op.slots[0]
	switch op.action {
	case meetDomain:
		down.slots[slot] = domainDown
	case meetEdge:
		if !up.connect(up.slots[slot], up.slots[op.slots[1]]) {
			return append(outcomes, down)
		}
	case meetVertex:
		up.slots[slot] = mark(slot + 1)
		in := up
		in.slots[slot] |= inside
		in.added += op.key
		if op.key != 0 {
			up.slots[slot] |= outside
			outcomes = append(outcomes, in)
		}
		if op.share > 0 && !b.hasClient {
			in.hasClient = true
			outcomes = append(outcomes, in.times(precise.Of(op.share)))
		}
	}
	return append(outcomes, down, up)
}

// isMoot reports whether the component's own state makes no difference.
func (op *operation) isMoot(p *pattern) bool {
	for _, slot := range op.domains {
		if p.slots[slot] == domainDown {
			return true
		}
	}
	a, b := p.slots[op.slots[0]], p.slots[op.slots[1]]
	return p.finished || op.action == meetEdge && (a == vacant || b == vacant || a == b)
}

// An expander applies steps to patterns, in memory that it reuses.
type expander struct{ branches, outcomes []branch }

// expand returns the distinct outcomes of a step. The next call overwrites them.
func (x *expander) expand(p pattern, s step) []branch {
	x.branches = append(x.branches[:0], branch{pattern: p, factor: precise.Of(1)})
	for i := range s.operations {
		op := &s.operations[i]
		x.outcomes = x.outcomes[:0]
		for _, b := range x.branches {
			x.outcomes = op.decide(x.outcomes, b)
		}
		x.branches = x.branches[:0]
		for j := range x.outcomes {
			b := &x.outcomes[j]
			alive := b.factor.Float64() > 0
			for _, slot := range op.leaving {
				alive = alive && b.leave(slot, s.clients)
			}
			if alive {
				x.keep(b)
			}
		}
	}
	return x.branches
}

func (x *expander) keep(b *branch) {
	for i := range x.branches {
		if twin := &x.branches[i]; twin.added == b.added && twin.pattern == b.pattern {
			twin.factor = twin.factor.Add(b.factor)
			return
		}
	}
	x.branches = append(x.branches, *b)
}

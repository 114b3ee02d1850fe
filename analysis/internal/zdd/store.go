// Package zdd keeps families of sets as zero-suppressed decision diagrams (Minato,
// Zero-Suppressed BDDs for Set Manipulation in Combinatorial Problems), in which
// equal parts are stored once. The family algebra is that of Knuth, The Art of
// Computer Programming, section 7.1.4. A family can be the quorums of a system, the
// monomials of a Boolean polynomial, or its zeros.
//
// An operation that runs out of time or room returns [Empty], as do all later ones,
// so a caller can chain many and then ask [Store.Err] once.
package zdd

import (
	"context"
	"errors"
	"math"
)

// A Node is a family of sets in a [Store]. Equal families are equal nodes.
type Node uint32

// The two families from which all others are built.
const (
	Empty Node = iota // no set at all
	Unit              // the empty set alone
)

// MaxNodes keeps a store under about 300 MB.
const MaxNodes = 6_000_000

const (
	leafLevel    = math.MaxInt32
	firstSlots   = 1 << 8
	maxMemos     = 1 << 21
	stepsPerMemo = 8       // the memos grow with the work, and a small table is faster
	pollInterval = 1 << 14 // steps between looks at the context
)

// ErrTooLarge is the error of a store that ran out of nodes or steps.
var ErrTooLarge = errors.New("the decision diagram is too large")

// A node stands for the sets of lo, and the sets of hi with the element at level added.
type node struct {
	level  int32
	lo, hi Node
}

// A Store holds diagrams over one order of the elements. It is for one goroutine.
type Store struct {
	order  []int   // the element at each level, from the root down
	levels []int32 // the level of each element
	nodes  []node  // children come before their parents
	slots  []Node  // the unique table: a hash table of the nodes, at most half full
	memos  []memo  // the operation cache: recent results, overwritten on a collision

	ctx             context.Context
	steps, maxSteps int
	err             error
}

// New returns a store for sets of the elements in order, a permutation of 0..n-1.
// All its work ends with ctx.
func New(ctx context.Context, order []int) *Store {
	s := &Store{
		order:    order,
		levels:   make([]int32, len(order)),
		nodes:    []node{Empty: {level: leafLevel}, Unit: {level: leafLevel}},
		slots:    make([]Node, firstSlots),
		memos:    make([]memo, firstSlots),
		ctx:      ctx,
		maxSteps: math.MaxInt,
		err:      ctx.Err(),
	}
	for level, element := range order {
		s.levels[element] = int32(level)
	}
	return s
}

// InOrder returns the order 0..n-1.
func InOrder(n int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	return order
}

// Err returns why the store stopped working: [ErrTooLarge] or its context's error.
func (s *Store) Err() error { return s.err }

// Spend counts steps of work, and reports whether the store still works.
func (s *Store) Spend(steps int) bool {
	before := s.steps
	s.steps += steps
	switch {
	case s.err != nil:
	case s.steps > s.maxSteps:
		s.err = ErrTooLarge
	case before/pollInterval != s.steps/pollInterval:
		s.err = s.ctx.Err()
	}
	return s.err == nil
}

// Try runs work, and reports whether it finished within so many steps. If it was
// too large, the nodes that it made are dropped and the store works again. Counting
// steps rather than seconds makes the outcome the same on every machine.
func (s *Store) Try(steps int, work func()) bool {
	if s.err != nil {
		return false
	}
	kept, outer := len(s.nodes), s.maxSteps
	s.maxSteps = s.steps + min(steps, outer-s.steps)
	work()
	s.maxSteps = outer
	if !errors.Is(s.err, ErrTooLarge) {
		return s.err == nil
	}
	s.err, s.nodes = nil, s.nodes[:kept]
	s.rehash(len(s.slots))
	clear(s.memos)
	return false
}

func hash(a, b, c uint32) uint64 {
	h := (uint64(a)<<32 | uint64(b)) * 0x9e3779b97f4a7c15
	h = (h ^ h>>32 + uint64(c)) * 0xbf58476d1ce4e5b9
	return h >> 32
}

// slot returns where n is in the hash table, or else where it belongs.
func (s *Store) slot(n node) *Node {
	mask := uint64(len(s.slots) - 1)
	for i := hash(uint32(n.lo), uint32(n.hi), uint32(n.level)); ; i++ {
		if at := &s.slots[i&mask]; *at == Empty || s.nodes[*at] == n {
			return at
		}
	}
}

func (s *Store) rehash(size int) {
	s.slots = make([]Node, size)
	for id := int(Unit) + 1; id < len(s.nodes); id++ {
		*s.slot(s.nodes[id]) = Node(id)
	}
}

// branch returns the unique node with the given level and children.
func (s *Store) branch(level int32, lo, hi Node) Node {
	if s.err != nil {
		return Empty
	}
	if hi == Empty {
		return lo
	}
	at := s.slot(node{level, lo, hi})
	if *at != Empty {
		return *at
	}
	if len(s.nodes) == MaxNodes {
		s.err = ErrTooLarge
		return Empty
	}
	id := Node(len(s.nodes))
	*at, s.nodes = id, append(s.nodes, node{level, lo, hi})
	if 2*len(s.nodes) > len(s.slots) {
		s.rehash(2 * len(s.slots))
	}
	return id
}

// split returns the sets of f without the element at a level, and those with it,
// less that element. No set of f may have an earlier one.
func (s *Store) split(f Node, level int32) (lo, hi Node) {
	if n := s.nodes[f]; n.level == level {
		return n.lo, n.hi
	}
	return f, Empty
}

// An operation names a recursive function of two arguments, for its memos.
type operation uint32

const (
	opUnion operation = iota + 1
	opXor
	opIntersect
	opJoin
	opNoSuperset
	opMinimal
	opTransversals
	opWith
	opWithout
	opMul
	opRemainder
	opOnes
	opInterpolate
	opStandard
)

type memo struct {
	op           operation
	a, b, result Node
}

func (s *Store) memoFor(op operation, a, b Node) *memo {
	return &s.memos[hash(uint32(a), uint32(b), uint32(op))&uint64(len(s.memos)-1)]
}

// remember returns what compute does, from a memo if there is one.
func (s *Store) remember(op operation, a, b Node, compute func() Node) Node {
	if m := s.memoFor(op, a, b); m.op == op && m.a == a && m.b == b {
		return m.result
	}
	if !s.Spend(1) {
		return Empty
	}
	if s.steps > stepsPerMemo*len(s.memos) && len(s.memos) < maxMemos {
		s.memos = make([]memo, 2*len(s.memos))
	}
	result := compute()
	*s.memoFor(op, a, b) = memo{op, a, b, result}
	return result
}

// parts are two families, split at the first level of either.
type parts struct {
	level          int32
	a0, a1, b0, b1 Node
}

// apply builds an operation's result from those for the sets without and with the
// first element of a or b.
func (s *Store) apply(op operation, a, b Node, halves func(parts) (lo, hi Node)) Node {
	return s.remember(op, a, b, func() Node {
		p := parts{level: min(s.nodes[a].level, s.nodes[b].level)}
		p.a0, p.a1 = s.split(a, p.level)
		p.b0, p.b1 = s.split(b, p.level)
		lo, hi := halves(p)
		return s.branch(p.level, lo, hi)
	})
}

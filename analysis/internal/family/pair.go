package family

import (
	"context"
	"slices"

	"quorate/analysis/internal/zdd"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// A Pair is the read and the write quorums of a system, in one store.
type Pair struct{ Reads, Writes *Family }

// CompilePair checks a system and returns both its families. Work on them ends with ctx.
func CompilePair(ctx context.Context, rw quorum.ReadWrite) (Pair, error) {
	if err := rw.Validate(); err != nil {
		return Pair{}, err
	}
	// Votes and compositions dictate the order of the elements, and a list takes any.
	first, second := rw.Reads, rw.Writes
	swapped := first == nil || second != nil && listed(first) && !listed(second)
	if swapped {
		first, second = second, first
	}
	one, err := Compile(ctx, first)
	if err != nil {
		return Pair{}, err
	}
	other, err := one.beside(ctx, second)
	if swapped {
		one, other = other, one
	}
	return Pair{one, other}, err
}

func listed(sys *quorum.System) bool { return sys.Votes == nil && sys.Outer == nil }

// beside compiles a second system in the store of f. Nil stands for the dual of f.
func (f *Family) beside(ctx context.Context, sys *quorum.System) (*Family, error) {
	switch {
	case sys == f.System:
		return f, nil
	case sys == nil && f.System.Votes == nil:
		return f.Derived(f.Blocking(len(f.System.Elements))), Err(f.Store)
	case sys == nil:
		dual := *f.System
		dual.Quota = dual.TotalVotes() - dual.Quota + 1
		sys = &dual
	case !listed(sys) && !slices.Equal(Order(sys), Order(f.System)):
		return nil, input.Invalidf("the votes of the read and the write quorums must rank the elements alike; list the quorums of one instead")
	}
	root, err := build(ctx, f.Store, sys, 0, 0)
	return &Family{Diagram: f.Store.Diagram(root), System: sys, Store: f.Store, Root: root}, err
}

// Derived returns another family of the same store and elements. Its System only names those.
func (f *Family) Derived(root zdd.Node) *Family {
	return &Family{Diagram: f.Store.Diagram(root), System: &quorum.System{Elements: f.System.Elements}, Store: f.Store, Root: root}
}

// Disjoint returns a read and a write quorum that do not meet, or nil if there are none.
func (p Pair) Disjoint() []quorum.Subset {
	return p.Reads.Store.Cover(p.Reads.System.Votes, p.Reads.Outside(), p.Writes.Outside())
}

// Outside returns the choice of all the elements outside one quorum.
func (f *Family) Outside() zdd.Choice { return zdd.Choice{From: f.Diagram, Complement: true} }

// Holds reports whether a set contains a quorum. It is safe for concurrent use.
func (f *Family) Holds(set quorum.Subset) bool {
	if sys := f.System; sys.Votes != nil {
		return sys.VotesOf(set) >= sys.Quota
	}
	return !f.Blocks(f.System.All().Minus(set))
}

// Resilient returns the minimal sets that still contain a quorum after any so many of
// their elements have failed. Its root is [zdd.Empty] if there are none.
//
// A set outlives one failure if, for each element, it contains a quorum without that
// element. So each round takes the unions of one such quorum for each element.
func (f *Family) Resilient(failures int) *Family {
	if failures == 0 {
		return f
	}
	s, root := f.Store, f.Minimal()
	for round := 0; round < failures && root != zdd.Empty; round++ {
		next := root
		for element := range f.System.Elements {
			without := s.Without(root, element)
			lacking := s.NoSuperset(next, without)
			next = s.Minimal(s.Union(s.Minus(next, lacking), s.Join(lacking, without)))
		}
		root = next
	}
	return f.Derived(root)
}

// Package family turns a quorum system into a decision diagram, on which the
// analyses work without listing the quorums.
package family

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"quorate/analysis/internal/zdd"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// maxVoteStates bounds the diagram of a voting system. Any votes on 36 servers fit,
// and so do 64 servers with 50,000 votes in all.
const maxVoteStates = 2_000_000

// A Family is the quorums of a system.
type Family struct {
	*zdd.Diagram
	System *quorum.System
	Store  *zdd.Store
	Root   zdd.Node
}

// Compile checks a system and returns its quorums. Work on them ends with ctx.
func Compile(ctx context.Context, sys *quorum.System) (*Family, error) {
	if err := sys.Validate(); err != nil {
		return nil, err
	}
	f, err := compileIn(ctx, sys, Order(sys))
	if err != nil {
		return nil, err
	}
	return f.reordered(ctx), nil
}

func compileIn(ctx context.Context, sys *quorum.System, order []int) (*Family, error) {
	f := &Family{System: sys, Store: zdd.New(ctx, order)}
	var err error
	if f.Root, err = build(ctx, f.Store, sys, 0, 0); err != nil {
		return nil, err
	}
	f.Diagram = f.Store.Diagram(f.Root)
	return f, nil
}

// Order returns an order of the elements that keeps the diagram small: most votes
// first, and the parts of a composition one after another.
func Order(sys *quorum.System) []int {
	if sys.Outer == nil {
		order := zdd.InOrder(len(sys.Elements))
		if sys.Votes != nil {
			slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(sys.Votes[j], sys.Votes[i]) })
		}
		return order
	}
	var order []int
	starts := firstElements(sys)
	for _, part := range Order(sys.Outer) {
		for _, element := range Order(sys.Inner[part]) {
			order = append(order, starts[part]+element)
		}
	}
	return order
}

// firstElements returns where each part of a composition starts, and the last ends.
func firstElements(sys *quorum.System) []int {
	starts := make([]int, len(sys.Inner)+1)
	for i, part := range sys.Inner {
		starts[i+1] = starts[i] + len(part.Elements)
	}
	return starts
}

// build returns the quorums of a part whose elements and levels start as given.
func build(ctx context.Context, store *zdd.Store, sys *quorum.System, element, level int) (zdd.Node, error) {
	switch {
	case sys.Outer != nil:
		return compose(ctx, store, sys, element, level)
	case sys.Votes != nil:
		return Threshold(store, level, sys.Votes, sys.Quota)
	}
	shifted := make([]quorum.Subset, len(sys.Quorums))
	for i, q := range sys.Quorums {
		for member := range q.Members() {
			shifted[i] = shifted[i].With(element + member)
		}
	}
	root := store.Of(shifted...)
	return root, Err(store)
}

func compose(ctx context.Context, store *zdd.Store, sys *quorum.System, element, level int) (zdd.Node, error) {
	outer, err := compileIn(ctx, sys.Outer, Order(sys.Outer))
	if err != nil {
		return zdd.Empty, err
	}
	parts, starts := make([]zdd.Node, len(sys.Inner)), firstElements(sys)
	for _, i := range Order(sys.Outer) {
		if parts[i], err = build(ctx, store, sys.Inner[i], element+starts[i], level); err != nil {
			return zdd.Empty, err
		}
		level += len(sys.Inner[i].Elements)
	}
	root := store.Substitute(outer.Diagram, parts)
	return root, Err(store)
}

// Threshold returns the minimal sets that hold a quota of votes. From level on, the
// store must have their elements in the [Order] of those votes.
func Threshold(store *zdd.Store, level int, votes quorum.Votes, quota int64) (zdd.Node, error) {
	var root zdd.Node
	if !store.Try(maxVoteStates, func() { root = store.Threshold(level, descending(votes), quota) }) && store.Err() == nil {
		return zdd.Empty, input.Invalidf("these votes have too many different sums: the limit is %d, "+
			"which any votes on 36 servers meet, and 50000 votes in all on 64", maxVoteStates)
	}
	return root, Err(store)
}

func descending(votes quorum.Votes) []int64 {
	return slices.SortedFunc(slices.Values(votes), func(a, b int64) int { return cmp.Compare(b, a) })
}

// Err returns the error of a store, with the limit stated if it was reached.
func Err(store *zdd.Store) error {
	if errors.Is(store.Err(), zdd.ErrTooLarge) {
		return input.Invalidf("the system is too large: the limit is %d nodes of decision diagrams", zdd.MaxNodes)
	}
	return store.Err()
}

// Disjoint returns two quorums that do not meet, or nil if there are none.
func (f *Family) Disjoint() []quorum.Subset { return Pair{f, f}.Disjoint() }

// Minimal returns the quorums that contain no other.
func (f *Family) Minimal() zdd.Node {
	if f.System.Votes != nil {
		return f.Root
	}
	return f.Store.Minimal(f.Root)
}

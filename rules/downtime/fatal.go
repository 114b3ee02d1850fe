package downtime

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"quorate/netsim"
	"quorate/rules"
)

const (
	// fatalWork bounds the sets that are tried for the list of fatal sets, at about half a
	// second. It grows with a MaxSets above the default.
	fatalWork = 300_000
	// maxOrdered is the largest set whose orders of failure are searched.
	maxOrdered = 10
)

// trials fail components of a cluster that has nothing down, and see whether it serves.
type trials struct {
	ctx      context.Context
	size     int // the number of components
	observer *netsim.Observer
	voting   *rules.Voting
	start    rules.Memory
	orders   map[string]orders
}

// orders says how the failure of some components ends if they fail one after another.
type orders struct {
	fatal  []netsim.ID // an order that leaves no server serving, or nil
	always bool        // every order does
}

func newTrials(ctx context.Context, c *rules.Cluster, v *rules.Voting) *trials {
	t := &trials{ctx: ctx, size: len(c.Model().Components), observer: netsim.NewObserver(c.Model()), voting: v, orders: map[string]orders{}}
	_, t.start = v.Step(v.Start(), t.observer.State())
	return t
}

func keyOf(ids []netsim.ID) string {
	key := make([]byte, 0, 32)
	for _, id := range ids {
		key = binary.AppendUvarint(key, uint64(id))
	}
	return string(key)
}

// fatalAtOnce reports whether no server serves when some components fail at one moment.
func (t *trials) fatalAtOnce(ids []netsim.ID) bool {
	for _, id := range ids {
		t.observer.Fail(id)
	}
	d, _ := t.voting.Step(t.start, t.observer.State())
	for _, id := range ids {
		t.observer.Repair(id)
	}
	return !d.Serves()
}

// fatalOrder returns an order in which some components can fail one after another so that
// no server serves at the end, or nil if there is none. It also reports whether every order
// is such a one.
func (t *trials) fatalOrder(ids []netsim.ID) (order []netsim.ID, always bool) {
	if len(ids) == 0 || len(ids) > maxOrdered || t.ctx.Err() != nil {
		return nil, false
	}
	if known, found := t.orders[keyOf(ids)]; found {
		return known.fatal, known.always
	}
	// The search is depth first. Orders that reach the same memory with the same
	// components down have the same future.
	type position struct {
		failed uint
		memory rules.Memory
	}
	found, seen := orders{always: true}, map[position]bool{}
	var path []netsim.ID
	var search func(at position)
	search = func(at position) {
		for i, id := range ids {
			if at.failed>>i&1 != 0 || found.fatal != nil && !found.always {
				continue
			}
			t.observer.Fail(id)
			path = append(path, id)
			d, memory := t.voting.Step(at.memory, t.observer.State())
			switch next := (position{at.failed | 1<<i, memory}); {
			case len(path) < len(ids):
				if !seen[next] {
					seen[next] = true
					search(next)
				}
			case d.Serves():
				found.always = false
			case found.fatal == nil:
				found.fatal = slices.Clone(path)
			}
			path = path[:len(path)-1]
			t.observer.Repair(id)
		}
	}
	search(position{memory: t.start})
	t.orders[keyOf(ids)] = found
	return found.fatal, found.always
}

// reduce drops components from a set for as long as the rest stops the service. If order
// matters, the rest must do so in some order, or else at once, as may happen in a log. A
// set that stops the service only with repairs in between is returned as it is.
func (t *trials) reduce(ids []netsim.ID, inOrder bool) []netsim.ID {
	fatal := t.fatalAtOnce
	if t.fatalAtOnce(nil) {
		return nil
	}
	if inOrder {
		inSomeOrder := func(ids []netsim.ID) bool {
			order, _ := t.fatalOrder(ids)
			return order != nil
		}
		if inSomeOrder(ids) {
			fatal = inSomeOrder
		}
	}
	// A further failure can settle Corosync, so a component that was needed may cease to be.
	for before := len(ids) + 1; len(ids) < before; {
		before = len(ids)
		for i := len(ids) - 1; i >= 0; i-- {
			if rest := slices.Delete(slices.Clone(ids), i, i+1); fatal(rest) {
				ids = rest
			}
		}
	}
	return ids
}

// findFatalSets lists the fatal sets by size, for as long as the limits allow, and adds the
// larger ones that the causes hold. It is given how often each component is down.
func (x *Explanation) findFatalSets(t *trials, limits Limits, down []float64) {
	maxSets, maxSize := cmp.Or(limits.MaxSets, defaultMaxSets), cmp.Or(limits.MaxSize, t.size)
	found := x.smallestSets(t, maxSets, maxSize)
	if !x.Complete {
		for _, cause := range x.Causes {
			if len(cause.Components) > x.CompleteUpTo && t.fatalAtOnce(cause.Components) {
				found = append(found, t.reduce(cause.Components, false))
			}
		}
	}
	sets := make([]outage, 0, len(found))
	for _, ids := range found {
		set := outage{down: ids, time: 1}
		for _, id := range ids {
			set.time *= down[id]
		}
		if len(ids) <= maxSize {
			sets = append(sets, set)
		}
	}
	slices.SortFunc(sets, func(a, b outage) int { return cmp.Or(cmp.Compare(len(a.down), len(b.down)), longestFirst(a, b)) })
	sets = slices.CompactFunc(sets, func(a, b outage) bool { return slices.Equal(a.down, b.down) })
	if len(sets) > maxSets {
		x.Complete, x.CompleteUpTo, sets = false, min(x.CompleteUpTo, len(sets[maxSets].down)-1), sets[:maxSets]
	}
	for _, set := range sets {
		x.FatalSets = append(x.FatalSets, set.down)
	}
}

// smallestSets finds the fatal sets size by size, as the Apriori algorithm does (Agrawal and
// Srikant, "Fast Algorithms for Mining Association Rules"): a set is tried only if no part
// of it is fatal. That does not assume that further failures never help.
func (x *Explanation) smallestSets(t *trials, maxSets, maxSize int) [][]netsim.ID {
	if t.fatalAtOnce(nil) {
		x.Complete, x.CompleteUpTo = true, t.size
		return [][]netsim.ID{{}}
	}
	var found [][]netsim.ID
	work := fatalWork * min(max(1, maxSets/defaultMaxSets), 20)
	harmless := [][]netsim.ID{{}}
	for size := 1; len(harmless) > 0; size++ {
		known := make(map[string]bool, len(harmless))
		for _, set := range harmless {
			known[keyOf(set)] = true
		}
		var next [][]netsim.ID
		for _, set := range harmless {
			first := 0
			if size > 1 {
				first = int(set[size-2]) + 1
			}
			for id := first; id < t.size; id++ {
				larger := append(slices.Clip(set), netsim.ID(id))
				if work--; work < 0 || len(found) > maxSets || work%cancelInterval == 0 && t.ctx.Err() != nil {
					return found
				}
				switch {
				case !allPartsIn(larger, known):
				case size > maxSize:
					return found
				case t.fatalAtOnce(larger):
					found = append(found, larger)
				default:
					next = append(next, larger)
				}
			}
		}
		harmless, x.CompleteUpTo = next, min(size, maxSize)
	}
	x.Complete, x.CompleteUpTo = true, t.size
	return found
}

// allPartsIn reports whether every set that lacks one component of a set is known.
func allPartsIn(set []netsim.ID, known map[string]bool) bool {
	var buffer [16]netsim.ID
	for i := range len(set) - 1 {
		if !known[keyOf(append(append(buffer[:0], set[:i]...), set[i+1:]...))] {
			return false
		}
	}
	return true
}

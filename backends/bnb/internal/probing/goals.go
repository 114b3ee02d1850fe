package probing

import (
	"cmp"
	"math"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/quorum"
)

// A goal is that the heavier side of a split wins. Goals are numbered by falling cost.
type goal = int32

// A goalTable describes all the goals of a task.
type goalTable struct {
	groups []uint32 // the heavier sides, padded for [losersAt]
	costs  []int64  // the weight that is lost with each
}

func newGoalTable(t *task.Task) *goalTable {
	type entry struct {
		group quorum.Set
		cost  int64
	}
	entries := make([]entry, 0, len(t.Splits))
	for _, s := range t.Splits {
		if s.Wins > s.Loses {
			entries = append(entries, entry{s.Side, s.Wins - s.Loses})
		} else if s.Wins < s.Loses {
			entries = append(entries, entry{t.Table.All() &^ s.Side, s.Loses - s.Wins})
		}
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(cmp.Compare(b.cost, a.cost), cmp.Compare(a.group, b.group)) })
	table := &goalTable{}
	for _, e := range entries {
		table.groups, table.costs = append(table.groups, uint32(e.group)), append(table.costs, e.cost)
	}
	table.groups = padded(table.groups)
	return table
}

// padded appends groups that always win, until there are 64 for each word of a [bitset].
func padded(groups []uint32) []uint32 {
	for spare := 64 - len(groups)%64; spare > 0; spare-- {
		groups = append(groups, math.MaxUint32)
	}
	return groups
}

// losersAt returns which of some padded groups have no clear majority at a point. It works
// in single precision, so its answer only guides the search.
func losersAt(point []float64, groups []uint32) bitset {
	const clearly = 1 + 2e-6
	var s scale
	losers := make(bitset, len(groups)/64)
	negative(losers, groups, s.load(point, clearly*sum(point)/2))
	return losers
}

func sum(point []float64) (total float64) {
	for _, x := range point {
		total += x
	}
	return total
}

// costliest returns the goals of a set whose cost is near the highest, and the cost of the
// whole set.
func (t *goalTable) costliest(set bitset) (goals []goal, cost int64) {
	const near = 32 // as a ratio
	for g := range set.members() {
		if cost += t.costs[g]; len(goals) == 0 || t.costs[g] >= t.costs[goals[0]]/near {
			goals = append(goals, goal(g))
		}
	}
	return goals, cost
}

// A ledger lists goals that a node must not list again: those that have a row, and the lost
// ones, whose cost is already taken from its ceiling. Nodes share the part that comes from
// their ancestors.
type ledger struct {
	goals   []goal
	earlier *ledger
}

func (l *ledger) removeFrom(set bitset) {
	for ; l != nil; l = l.earlier {
		for _, g := range l.goals {
			set.remove(int(g))
		}
	}
}

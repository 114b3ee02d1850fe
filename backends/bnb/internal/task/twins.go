package task

import (
	"cmp"
	"context"
	"slices"

	"quorate/formulate"
	"quorate/quorum"
)

// FindSymmetry fills in Dominated and Twins. Twins are interchangeable servers: swapping
// any two of a class leaves the problem unchanged, so each dominates those after it.
func (t *Task) FindSymmetry(ctx context.Context) {
	t.Twins, t.Dominated = nil, nil
	// With two servers, the stronger of them is a king, so there is no order to choose.
	if t.Size() <= 2 {
		return
	}
	scenarios := sortedScenarios(t.Survive, func(g quorum.Set) quorum.Set { return g })
	t.findOrder(ctx, func(i, j int) bool { return t.requiredAlike(i, j, scenarios) })
	for rest := t.Table.All(); rest != 0; {
		first := rest.First()
		class := quorum.SetOf(first)
		for other := range (rest & t.Dominated[first]).Members() {
			if ctx.Err() == nil && t.weighedAlike(first, other) {
				class = class.With(other)
			}
		}
		if rest &^= class; class.Len() > 1 {
			t.Twins = append(t.Twins, class)
		}
	}
}

// SortTwins puts the votes of each class of twins in descending order.
func (t *Task) SortTwins(v quorum.Votes) {
	for _, class := range t.Twins {
		for i := range class.Members() {
			for j := range (class &^ quorum.All(i+1)).Members() {
				v[i], v[j] = max(v[i], v[j]), min(v[i], v[j])
			}
		}
	}
}

// swapped returns g with servers i and j swapped.
func swapped(g quorum.Set, i, j int) quorum.Set {
	if g.Has(i) != g.Has(j) {
		return g ^ quorum.SetOf(i, j)
	}
	return g
}

// requiredAlike reports whether swapping two servers leaves the requirements unchanged.
func (t *Task) requiredAlike(i, j int, scenarios [][]quorum.Set) bool {
	leastI, mostI := t.Range(i)
	leastJ, mostJ := t.Range(j)
	if leastI != leastJ || mostI != mostJ {
		return false
	}
	swap := func(g quorum.Set) quorum.Set { return swapped(g, i, j) }
	for _, leader := range t.Leaders {
		mirror := formulate.Leader{Server: swap(quorum.SetOf(leader.Server)).First(), Near: swap(leader.Near)}
		if !slices.Contains(t.Leaders, mirror) {
			return false
		}
	}
	return slices.EqualFunc(scenarios, sortedScenarios(t.Survive, swap), slices.Equal)
}

// weighedAlike reports whether swapping two servers leaves every weight unchanged.
func (t *Task) weighedAlike(i, j int) bool {
	return !slices.ContainsFunc(t.Soft, func(s formulate.Soft) bool {
		g := swapped(s.Group, i, j)
		return g != s.Group && t.weightOf(g) != s.Weight
	})
}

func (t *Task) weightOf(g quorum.Set) int64 {
	i, found := slices.BinarySearchFunc(t.Soft, g, func(s formulate.Soft, g quorum.Set) int { return cmp.Compare(s.Group, g) })
	if !found {
		return 0
	}
	return t.Soft[i].Weight
}

// sortedScenarios returns the renamed groups of each scenario, in a canonical order.
func sortedScenarios(scenarios []formulate.Scenario, rename func(quorum.Set) quorum.Set) [][]quorum.Set {
	sorted := make([][]quorum.Set, len(scenarios))
	for i, s := range scenarios {
		for _, g := range s.Groups {
			sorted[i] = append(sorted[i], rename(g))
		}
		slices.Sort(sorted[i])
	}
	slices.SortFunc(sorted, slices.Compare)
	return slices.CompactFunc(sorted, slices.Equal)
}

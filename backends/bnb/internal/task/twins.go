package task

import (
	"cmp"
	"context"
	"slices"

	"quorate/formulate"
	"quorate/quorum"
)

// FindTwins fills in Twins with the classes of interchangeable servers: swapping any two
// servers of a class leaves the problem unchanged. A search can break this symmetry by
// requiring the votes within a class to descend.
func (t *Task) FindTwins(ctx context.Context) {
	scenarios := sortedScenarios(t.Survive, func(g quorum.Set) quorum.Set { return g })
	t.Twins = nil
	// With two servers, the stronger of them is a king, so there is no order to choose.
	for rest := t.Table.All(); rest != 0 && t.Size() > 2; {
		first := rest.First()
		class := quorum.SetOf(first)
		for other := range rest.Without(first).Members() {
			if ctx.Err() == nil && t.swappable(first, other, scenarios) {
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

// swappable reports whether swapping two servers leaves the problem unchanged.
func (t *Task) swappable(i, j int, scenarios [][]quorum.Set) bool {
	leastI, mostI := t.Range(i)
	leastJ, mostJ := t.Range(j)
	if leastI != leastJ || mostI != mostJ {
		return false
	}
	pair := quorum.SetOf(i, j)
	swap := func(g quorum.Set) quorum.Set {
		if g.Has(i) != g.Has(j) {
			return g ^ pair
		}
		return g
	}
	for _, leader := range t.Leaders {
		mirror := formulate.Leader{Server: swap(quorum.SetOf(leader.Server)).First(), Near: swap(leader.Near)}
		if !slices.Contains(t.Leaders, mirror) {
			return false
		}
	}
	for _, s := range t.Soft {
		if g := swap(s.Group); g != s.Group && t.weightOf(g) != s.Weight {
			return false
		}
	}
	return slices.EqualFunc(scenarios, sortedScenarios(t.Survive, swap), slices.Equal)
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

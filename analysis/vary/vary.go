// Package vary lists the ways in which a model's failure figures could be wrong.
package vary

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"quorate/netsim"
)

const (
	// mixtures is the number of changes in which all figures are off at once.
	mixtures = 10
	// smallModel is the number of components up to which each router and link is
	// changed alone too.
	smallModel = 60
)

// A Change multiplies the ratio of downtime to uptime of each component.
type Change struct {
	Name   string
	factor func(netsim.ID) float64
}

// Apply returns m with the change made. It scales the odds of being down rather than
// the probability, as longer repairs would.
// For small figures that is the same, and large ones stay under 1.
func (c Change) Apply(m *netsim.Model) *netsim.Model {
	return m.WithDown(func(id netsim.ID) float64 {
		down, factor := m.Components[id].Failure.Down, c.factor(id)
		if factor == 1 {
			return down
		}
		return factor * down / (1 - down + factor*down)
	})
}

// Changes returns the ways in which components could be down factor times more or less:
// by kind, all at once at random, and one at a time. The broadest come first, in case
// there is no time for all.
func Changes(m *netsim.Model, factor float64, seed uint64) []Change {
	var changes, singles []Change
	bothWays := func(what string, ids ...netsim.ID) []Change {
		only := func(factor float64) func(netsim.ID) float64 {
			return func(id netsim.ID) float64 {
				if _, found := slices.BinarySearch(ids, id); found {
					return factor
				}
				return 1
			}
		}
		return []Change{
			{fmt.Sprintf("%s down %g times more", what, factor), only(factor)},
			{fmt.Sprintf("%s down %g times less", what, factor), only(1 / factor)},
		}
	}
	for kind := netsim.Server; kind <= netsim.Domain; kind++ {
		ids := slices.DeleteFunc(m.OfKind(kind), func(id netsim.ID) bool { return m.Components[id].Failure.Down == 0 })
		if len(ids) > 1 {
			changes = append(changes, bothWays(fmt.Sprintf("all %ss", kind), ids...)...)
		}
		if len(ids) == 1 || kind == netsim.Server || kind == netsim.Domain || len(m.Components) <= smallModel {
			for _, id := range ids {
				singles = append(singles, bothWays(fmt.Sprintf("%s %s", kind, m.Components[id].Name), id)...)
			}
		}
	}
	rng := rand.New(rand.NewPCG(seed, 0))
	for i := range mixtures {
		factors := make([]float64, len(m.Components))
		for id := range factors {
			factors[id] = math.Pow(factor, 2*rng.Float64()-1)
		}
		changes = append(changes, Change{fmt.Sprintf("all figures off at random, draw %d", i+1), func(id netsim.ID) float64 { return factors[id] }})
	}
	return append(changes, singles...)
}

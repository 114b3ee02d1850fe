package quorate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"quorate/backends"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// DefaultFactor is how far failure figures are commonly off.
const DefaultFactor = 3

const (
	maxFactor = 1e6
	// mixtures is the number of variations in which all figures are off at once.
	mixtures = 10
	// negligible is the relative difference that rounding alone can make.
	negligible = 1e-9
)

// Sensitivity says how much some votes lose if the failure figures are wrong.
type Sensitivity struct {
	Factor float64 `json:"factor"`
	// Variations has the greatest loss first, in proportion to the best downtime.
	Variations []Variation `json:"variations"`
	// Skipped counts the variations for which there was no time.
	Skipped int `json:"skipped"`
}

// A Variation is one way in which the figures could be wrong.
type Variation struct {
	Change string `json:"change"`
	// Unavailability is that of the chosen votes under the changed figures.
	Unavailability float64 `json:"unavailability"`
	// Best is the best votes under the changed figures, or the best that were found
	// if Proved is false. They are the chosen votes unless others do better.
	Best   Rated `json:"best"`
	Proved bool  `json:"proved"`
	// Loss is the unavailability that Best would save, and Share its fraction of
	// that of the chosen votes.
	Loss  float64 `json:"loss"`
	Share float64 `json:"share"`
}

// A change multiplies the ratio of downtime to uptime of each component.
type change struct {
	name   string
	factor func(netsim.ID) float64
}

// Vary tests votes against wrong guesses. It makes components fail factor times
// more and less, by kind, one at a time and all at once, and compares the votes
// with the best that meet the requirements under each change. The input must be a
// model. The time limit of the options is for the whole call.
func Vary(ctx context.Context, in *Input, votes quorum.Votes, factor float64, options Options) (*Sensitivity, error) {
	if err := CheckVary(in, factor); err != nil {
		return nil, err
	}
	if err := checkVotes(in.Servers(), votes); err != nil {
		return nil, err
	}
	ctx, cancel := withTimeLimit(ctx, options.TimeLimit)
	defer cancel()
	changes := plausibleChanges(in.Model, factor, options.Partitions.Seed)
	solver := newVariantSolver(in, options, len(changes))
	variations := make([]Variation, len(changes))
	err := inParallel(ctx, len(changes), options.Partitions.Threads, func(ctx context.Context, i, threads int) error {
		r, err := solver.solve(ctx, changes[i].apply(in.Model), threads)
		if r != nil && r.Status != backends.Infeasible {
			variations[i] = newVariation(changes[i].name, votes, r)
		}
		return err
	})
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	variations = slices.DeleteFunc(variations, func(v Variation) bool { return v.Change == "" })
	slices.SortStableFunc(variations, func(a, b Variation) int { return cmp.Compare(float32(b.Share), float32(a.Share)) })
	return &Sensitivity{Factor: factor, Variations: variations, Skipped: len(changes) - len(variations)}, nil
}

// CheckVary returns the error with which [Vary] would refuse an input or a factor,
// so that a caller can find out before it searches for the votes.
func CheckVary(in *Input, factor float64) error {
	if !(factor > 1 && factor <= maxFactor) {
		return input.Invalidf("the sensitivity factor is %g; it must be above 1 and at most %.0f", factor, maxFactor)
	}
	return in.needModel("varying the figures")
}

func newVariation(name string, votes quorum.Votes, r *Result) Variation {
	chosen := r.Estimate.Table.Score(votes)
	v := Variation{
		Change:         name,
		Unavailability: chosen.Unavailability,
		Best:           Rated{Votes: Assignment{Servers: r.Votes.Servers, Votes: votes}, Score: chosen, Allowed: true},
		Proved:         r.Status == backends.Optimal,
	}
	if loss := chosen.Unavailability - r.Unavailability; loss > negligible*chosen.Unavailability {
		v.Best.Votes, v.Best.Score = r.Votes, r.Score
		v.Loss, v.Share = loss, loss/chosen.Unavailability
	}
	return v
}

// apply scales the odds of being down rather than the probability, as longer repairs
// would. For small figures that is the same, and large ones stay under 1.
func (c change) apply(m *netsim.Model) *netsim.Model {
	return m.WithDown(func(id netsim.ID) float64 {
		down, factor := m.Components[id].Failure.Down, c.factor(id)
		if factor == 1 {
			return down
		}
		return factor * down / (1 - down + factor*down)
	})
}

// plausibleChanges lists the broadest changes first, in case time runs out.
func plausibleChanges(m *netsim.Model, factor float64, seed uint64) []change {
	var changes, singles []change
	bothWays := func(what string, ids ...netsim.ID) []change {
		only := func(factor float64) func(netsim.ID) float64 {
			return func(id netsim.ID) float64 {
				if _, found := slices.BinarySearch(ids, id); found {
					return factor
				}
				return 1
			}
		}
		return []change{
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
		changes = append(changes, change{fmt.Sprintf("all figures off at random, draw %d", i+1), func(id netsim.ID) float64 { return factors[id] }})
	}
	return append(changes, singles...)
}

package quorate

import (
	"cmp"
	"context"
	"slices"

	"quorate/analysis/vary"
	"quorate/backends"
	"quorate/internal/budget"
	"quorate/internal/parallel"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// DefaultFactor is how far failure figures are commonly off.
const DefaultFactor = 3

const (
	maxFactor = 1e6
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
	if err := options.check(in); err != nil {
		return nil, err
	}
	ctx, cancel := budget.Limit(ctx, options.TimeLimit)
	defer cancel()
	changes := vary.Changes(in.Model, factor, options.Partitions.Seed)
	options = options.forVariants(len(changes))
	variations := make([]Variation, len(changes))
	err := parallel.Run(ctx, len(changes), options.Partitions.Threads, func(ctx context.Context, i, threads int) error {
		r, err := solveVariant(ctx, in, changes[i].Apply(in.Model), options, threads)
		if r != nil && r.Status != backends.Infeasible {
			variations[i] = newVariation(changes[i].Name, votes, r)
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
	if loss := chosen.Unavailability - r.Unavailability; loss > max(negligible*chosen.Unavailability, r.Estimate.Dropped) && chosen.Unavailability >= r.Source.Resolution {
		v.Best.Votes, v.Best.Score = r.Votes, r.Score
		v.Loss, v.Share = loss, loss/chosen.Unavailability
	}
	return v
}

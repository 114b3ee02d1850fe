package quorate

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"quorate/analysis/vary"
	"quorate/backends"
	"quorate/internal/budget"
	"quorate/internal/parallel"
	"quorate/internal/read/input"
	"quorate/netsim"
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
	tell := options.tell
	options = options.forVariants(len(changes))
	variations := make([]Variation, len(changes))
	var done atomic.Int64
	err := parallel.Run(ctx, len(changes), options.Partitions.Threads, func(ctx context.Context, i, threads int) error {
		tell(Progress{Stage: "varying the figures", Done: int(done.Load()), Total: len(changes)})
		defer done.Add(1)
		s, err := solveVariant(ctx, in, changes[i].Apply(in.Model), options, threads)
		if s == nil || s.result.Status == backends.Infeasible {
			return err
		}
		chosen, err := s.score(ctx, votes)
		if err == nil {
			variations[i] = newVariation(changes[i].Name, votes, chosen, s.result)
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

func newVariation(name string, votes quorum.Votes, chosen quorum.Score, r *Result) Variation {
	v := Variation{
		Change:         name,
		Unavailability: chosen.Unavailability,
		Best:           Rated{Votes: Assignment{Servers: r.Votes.Servers, Votes: votes}, Score: chosen, Allowed: true},
		Proved:         r.Status == backends.Optimal,
	}
	if loss := chosen.Unavailability - r.Unavailability; loss > max(negligible*chosen.Unavailability, r.Source.Dropped) && chosen.Unavailability >= r.Source.Resolution {
		v.Best.Votes, v.Best.Score = r.Votes, r.Score
		v.Loss, v.Share = loss, loss/chosen.Unavailability
	}
	return v
}

// forVariants returns the options for one of many searches in variants of a model.
func (o Options) forVariants(count int) Options {
	o.TimeLimit = budget.PerSearch(o.TimeLimit, count, parallel.Workers(o.Partitions.Threads))
	o.Detail, o.Current, o.Estimate, o.Progress = VotesOnly, nil, nil, nil
	o.Backend.KeepFiles, o.Certify, o.Frontier = "", false, false
	return o
}

// solveVariant solves the input with another model in place of its own. The time limit
// does not count the making of a table. The solver is nil if there was no time for votes.
func solveVariant(ctx context.Context, in *Input, m *netsim.Model, options Options, threads int) (*solver, error) {
	variant := *in
	variant.Model = m
	options.Partitions.Threads, options.Backend.Threads = threads, threads
	s, err := prepare(&variant, options)
	if err == nil {
		err = s.find(ctx, options.TimeLimit)
	}
	switch {
	case err == nil:
		return s, nil
	case errors.Is(err, backends.ErrNoVotes) || ctx.Err() != nil:
		return nil, nil
	}
	return nil, err
}

// score returns the score of some votes, by the method that the search used.
func (s *solver) score(ctx context.Context, votes quorum.Votes) (quorum.Score, error) {
	switch {
	case s.problem != nil:
		return s.problem.Table.Score(votes), nil
	case s.evaluator != nil:
		figures, err := s.evaluator.Score(ctx, s.set.widen(votes))
		return figures.Score, err
	}
	rater, err := netsim.NewRater(s.in.Model)
	if err != nil {
		return quorum.Score{}, err
	}
	rating, err := rater.Rate(ctx, votes)
	return rating.Score, err
}

package quorate

import (
	"context"
	"errors"
	"slices"
	"time"

	"quorate/analysis/balance"
	"quorate/analysis/conflict"
	"quorate/analysis/recommend"
	"quorate/backends"
	"quorate/formulate"
	"quorate/internal/budget"
	"quorate/netsim"
	"quorate/quorum"
)

const (
	// holdoutShare is the share of the time left for testing the votes on other data.
	holdoutShare = 0.5
	// sideSearchTime is the time that a search which only serves the report always
	// gets. It gets more only if the main search took more.
	sideSearchTime = 2 * time.Second
)

// errNoTime says why a part of the report was left out.
var errNoTime = errors.New("the time ran out")

// recommend chooses the votes to use, and warns if the data does not support the best.
func (s *solver) recommend(ctx context.Context, p *formulate.Problem) {
	r := s.result
	advice := recommend.Votes(ctx, recommend.Question{
		Problem: p, Best: r.Votes.Votes, Current: s.Current, Tolerance: s.Tolerance, Estimate: s.Estimate, Log: s.in.Log,
	})
	rated := &Rated{Votes: r.Votes, Score: r.Score}
	if !slices.Equal(advice.Votes, r.Votes.Votes) {
		rated = s.rate(p.Table, advice.Votes)
	}
	r.Recommended = &Recommendation{Votes: rated.Votes, Score: rated.Score, Reason: Reason(advice.Reason)}
	r.Warnings = append(r.Warnings, advice.Warnings...)
}

// explain adds to the result what puts its votes in context. A part that fails or
// runs out of time becomes a warning, since the votes stand without it.
func (s *solver) explain(ctx context.Context, held *netsim.Holdout) {
	r := s.result
	if r.Status == backends.Infeasible {
		r.Conflict = new(Conflict(conflict.Explain(ctx, s.in.Servers(), s.required)))
		return
	}
	if balanced, known := balance.Perfect(ctx, r.Votes.Votes); known {
		r.Balanced = &balanced
	}
	var err error
	if held != nil {
		ctx, cancel := budget.Share(ctx, holdoutShare)
		defer cancel()
		if r.Holdout, err = s.holdout(ctx, held); err != nil {
			r.warn("the votes were not tested on other data: %v", err)
		}
	}
	if len(s.required) > 0 {
		if r.Cost, err = s.cost(ctx); err != nil {
			r.warn("the cost of the requirements is not known: %v", err)
		}
	}
}

// baselines chooses the baselines from one table and scores them on another.
func (s *solver) baselines(fit, test *quorum.Table) Baselines {
	b := Baselines{
		Equal:    s.rate(test, quorum.EqualVotes(len(test.Servers))),
		AmirWool: s.rate(test, s.Backend.AmirWool.Votes(fit)),
	}
	if s.Current != nil {
		b.Current = s.rate(test, s.Current)
	}
	return b
}

// baselinesOf scores the baselines on a table, under no requirements. Today's votes may be nil.
func baselinesOf(t *quorum.Table, current quorum.Votes) Baselines {
	return (&solver{Options: Options{Current: current}}).baselines(t, t)
}

func (s *solver) rate(t *quorum.Table, v quorum.Votes) *Rated {
	return &Rated{Votes: Assignment{Servers: t.Servers, Votes: v}, Score: t.Score(v), Allowed: s.required.Combined().Allows(v)}
}

// sideSearch runs a search that only serves the report, for a time in proportion to
// that of the main one.
func (s *solver) sideSearch(ctx context.Context, t *quorum.Table, r formulate.Requirements, known recommend.Known) (backends.Solution, error) {
	if err := ctx.Err(); err != nil {
		return backends.Solution{}, errNoTime
	}
	ctx, cancel := context.WithTimeout(ctx, max(sideSearchTime, time.Duration(s.result.Seconds*float64(time.Second))))
	defer cancel()
	p, err := formulate.New(t, r)
	if err != nil {
		return backends.Solution{}, err
	}
	side := *s
	side.Backend.KeepFiles = "" // the files to keep are those of the main search
	if side.backend, err = newBackend(side.Backend); err != nil {
		return backends.Solution{}, err
	}
	return side.search(ctx, p, known)
}

// cost compares the result with the best votes under no requirements.
func (s *solver) cost(ctx context.Context) (*Cost, error) {
	r, t := s.result, s.Estimate.Table
	known := recommend.Known{Preferred: slices.Insert(s.plainVotes(), 0, r.Votes.Votes), Fallback: r.Baselines.AmirWool.Votes.Votes}
	found, err := s.sideSearch(ctx, t, formulate.Requirements{}, known)
	if err != nil {
		return nil, err
	}
	free := s.rate(t, found.Votes)
	return &Cost{
		Unconstrained:  *free,
		Unavailability: max(r.Unavailability-free.Unavailability, 0),
		Proved:         r.Status == backends.Optimal && found.Status == backends.Optimal,
	}, nil
}

// heldOut returns data to test the votes on, if the input is a sample. It is made
// before the search, which may use all the time that is left.
func (s *solver) heldOut(ctx context.Context) *netsim.Holdout {
	if s.Detail != Full {
		return nil
	}
	ctx, cancel := budget.Share(ctx, holdoutShare)
	defer cancel()
	held, err := s.in.Holdout(ctx, s.Partitions, s.Estimate)
	if err != nil {
		if ctx.Err() != nil {
			err = errNoTime
		}
		s.result.warn("the votes were not tested on other data: %v", err)
		return nil
	}
	return held
}

// holdout scores the votes, or those fitted to the earlier data, on the later data.
func (s *solver) holdout(ctx context.Context, held *netsim.Holdout) (*Holdout, error) {
	h := &Holdout{Summary: held.Summary, Refitted: held.Fit != nil, Resolution: s.Estimate.Resolution}
	fit, votes := s.Estimate.Table, s.result.Votes.Votes
	if h.Refitted {
		// The main result has seen the later data, so it must not be a fallback.
		found, err := s.sideSearch(ctx, held.Fit, s.required.Combined(), recommend.Known{Preferred: s.plainVotes()})
		if err != nil {
			return nil, err
		}
		fit, votes = held.Fit, found.Votes
	}
	h.Rated = *s.rate(held.Test, votes)
	h.Baselines = s.baselines(fit, held.Test)
	return h, nil
}

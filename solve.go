package quorate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"quorate/analysis/recommend"
	"quorate/backends"
	"quorate/formulate"
	"quorate/formulate/require"
	"quorate/internal/budget"
	"quorate/internal/parallel"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// mainShare is the share of the time left that the search for the votes gets, when
// other searches follow it.
const mainShare = 0.8

// Solve finds the votes that meet the requirements and give the input the highest
// availability, and recommends the votes to use.
//
// If the time limit or the end of ctx cuts the search short, the result holds the
// best votes so far and a true bound. Requirements that cannot be met are no error
// either: the result then has the status [backends.Infeasible].
func Solve(ctx context.Context, in *Input, options Options) (*Result, error) {
	s, err := prepare(in, options)
	if err != nil {
		return nil, err
	}
	ctx, cancel := budget.Limit(ctx, options.TimeLimit)
	defer cancel()
	if s.Estimate, err = in.table(ctx, options.Partitions, options.Estimate); err != nil {
		return nil, err
	}
	return s.solve(ctx)
}

// A solver holds what the searches for one [Result] share.
type solver struct {
	Options
	in       *Input
	backend  backends.Backend
	required require.List
	result   *Result
}

// prepare checks the input and the options. It does no lengthy work.
func prepare(in *Input, options Options) (s *solver, err error) {
	if err := options.check(in); err != nil {
		return nil, err
	}
	s = &solver{Options: options, in: in}
	if s.backend, err = newBackend(s.Backend); err != nil {
		return nil, err
	}
	if s.required, err = s.Requirements.list(in); err != nil {
		return nil, err
	}
	if s.Current == nil {
		s.Current = in.network().Votes
	} else if err := checkVotes(in.Servers(), s.Current); err != nil {
		return nil, fmt.Errorf("today's votes: %w", err)
	}
	return s, nil
}

func (s *solver) solve(ctx context.Context) (*Result, error) {
	start, est := time.Now(), s.Estimate
	r := &Result{
		Backend:      s.Backend.name(),
		Source:       sourceOf(est),
		Requirements: s.required.Names(),
		Warnings:     slices.Concat(s.in.Warnings, est.Warnings),
		Estimate:     est,
	}
	s.result = r
	p, err := formulate.New(est.Table, s.required.Combined())
	if err != nil {
		return nil, err
	}
	if s.Detail != VotesOnly {
		r.Baselines = s.baselines(est.Table, est.Table)
	}
	// On a large table, tidying and scoring the votes takes up to three times as long
	// as the set-up did.
	ctx, cancel := budget.Reserve(ctx, 3*time.Since(start))
	defer cancel()

	held := s.heldOut(ctx)
	found, err := s.mainSearch(ctx, p, held)
	if err != nil {
		return nil, err
	}
	if found.Votes != nil {
		// A reader cannot try all votes, so only now may a table turn out to be impossible.
		if err := est.CheckVotes(found.Votes); err != nil {
			return nil, input.Errorf(s.in.Name, 0, "%w", err)
		}
	}
	r.record(p, found)
	if s.Detail != VotesOnly && r.Status != backends.Infeasible {
		s.recommend(ctx, p)
	}
	if s.Detail == Full {
		s.explain(ctx, held)
	}
	return r, nil
}

// mainSearch runs the backend, and leaves time for any further searches.
func (s *solver) mainSearch(ctx context.Context, p *formulate.Problem, held *netsim.Holdout) (backends.Solution, error) {
	if s.Detail == Full && (len(s.required) > 0 || held != nil && held.Fit != nil) {
		var cancel context.CancelFunc
		ctx, cancel = budget.Share(ctx, mainShare)
		defer cancel()
	}
	known := recommend.Known{Preferred: s.plainVotes()}
	if b := s.result.Baselines.AmirWool; b != nil {
		known.Fallback = b.Votes.Votes
	}
	start := time.Now()
	found, err := s.search(ctx, p, known)
	s.result.Seconds = time.Since(start).Seconds()
	return found, err
}

// plainVotes returns the votes that win a tie, in order: today's, and then equal ones.
func (s *solver) plainVotes() []quorum.Votes {
	plain := recommend.Equal(len(s.Estimate.Table.Servers))
	if s.Current != nil {
		plain = slices.Insert(plain, 0, s.Current)
	}
	return plain
}

// search runs the backend on a problem, and checks its answer against known votes. Those
// may take the place of the backend's.
func (s *solver) search(ctx context.Context, p *formulate.Problem, known recommend.Known) (backends.Solution, error) {
	found, err := s.backend.Solve(ctx, p)
	switch {
	case errors.Is(err, backends.ErrNoVotes):
		found = backends.Solution{Status: backends.Feasible, Bound: p.TotalWeight()}
	case err != nil:
		return found, err
	default:
		if err := recommend.Check(p, found, known); err != nil {
			return found, fmt.Errorf("the backend %s is wrong: %w", s.Backend.name(), err)
		}
	}
	if found.Status == backends.Infeasible {
		return found, nil
	}
	if s.Backend.Name != "amir-wool" {
		found.Votes = recommend.BreakTies(p, found.Votes, known, s.Estimate.Fitted())
	}
	if found.Votes == nil {
		return found, err
	}
	return found, nil
}

// forVariants returns the options for one of many searches in variants of a model.
func (o Options) forVariants(count int) Options {
	o.TimeLimit = budget.PerSearch(o.TimeLimit, count, parallel.Workers(o.Partitions.Threads))
	o.Detail, o.Current, o.Backend.KeepFiles = VotesOnly, nil, ""
	return o
}

// solveVariant solves the input with another model in place of its own. The time limit
// does not count the making of the table. The result is nil if there was no time for one.
func solveVariant(ctx context.Context, in *Input, m *netsim.Model, options Options, threads int) (r *Result, err error) {
	variant := *in
	variant.Model = m
	options.Partitions.Threads, options.Backend.Threads = threads, threads
	if options.Estimate, err = variant.Partitions(ctx, options.Partitions); err == nil {
		r, err = Solve(ctx, &variant, options)
	}
	if errors.Is(err, backends.ErrNoVotes) || err != nil && ctx.Err() != nil {
		return nil, nil
	}
	return r, err
}

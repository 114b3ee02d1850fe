package quorate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"quorate/backends"
	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// Options steer [Solve]. The zero value searches until it has proved the best of
// all votes, which may never happen with over 15 servers.
type Options struct {
	Partitions   netsim.Options
	Backend      BackendOptions
	Requirements Requirements
	// TimeLimit bounds the whole call, as a deadline of its context would. Zero is
	// no limit.
	TimeLimit time.Duration
	// Current is today's votes, if not those of the model.
	Current quorum.Votes
	// Estimate is the input's partition table, if the caller has it already.
	Estimate *netsim.Estimate
	Detail   Detail
}

// Detail says how much of a [Result] is worked out.
type Detail int

// The levels of detail.
const (
	Full          Detail = iota // all of it, which may take further searches
	WithBaselines               // the votes, their bound and the baselines
	VotesOnly                   // the votes and their bound
)

// Solve finds the votes that meet the requirements and give the input the highest
// availability.
//
// If the time limit or the end of ctx cuts the search short, the result holds the
// best votes so far and a true bound. Requirements that cannot be met are no error
// either: the result then has the status [backends.Infeasible].
func Solve(ctx context.Context, in *Input, options Options) (*Result, error) {
	if options.TimeLimit < 0 {
		return nil, input.Invalidf("the time limit is %v; it must not be negative", options.TimeLimit)
	}
	if options.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, options.TimeLimit)
		defer cancel()
	}
	s, err := newSolver(ctx, in, options)
	if err != nil {
		return nil, err
	}
	return s.solve(ctx)
}

// A solver holds what the searches for one [Result] share.
type solver struct {
	Options
	in      *Input
	backend backends.Backend
	rules   []rule
	result  *Result
}

// newSolver checks the options, and only then spends time on the table.
func newSolver(ctx context.Context, in *Input, options Options) (s *solver, err error) {
	s = &solver{Options: options, in: in}
	if s.backend, err = newBackend(s.Backend); err != nil {
		return nil, err
	}
	if s.rules, err = s.Requirements.rules(in); err != nil {
		return nil, err
	}
	if s.Current == nil {
		s.Current = in.network().Votes
	} else if err := checkVotes(in.Servers(), s.Current); err != nil {
		return nil, fmt.Errorf("today's votes: %w", err)
	}
	if s.Estimate == nil {
		s.Estimate, err = in.Partitions(ctx, s.Partitions)
	}
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("the time limit ended before the partition table was ready; raise --time-limit: %w", err)
	}
	return s, err
}

func (s *solver) solve(ctx context.Context) (*Result, error) {
	start, est := time.Now(), s.Estimate
	r := &Result{
		Backend:      s.Backend.name(),
		Source:       Source{Method: est.Method, Summary: est.Summary, Dropped: est.Dropped},
		Requirements: ruleNames(s.rules),
		Warnings:     slices.Clone(est.Warnings),
		Estimate:     est,
	}
	s.result = r
	p, err := formulate.New(est.Table, combine(s.rules))
	if err != nil {
		return nil, err
	}
	if s.Detail != VotesOnly {
		r.Baselines = s.baselines(est.Table, est.Table)
	}
	ctx, cancel := sparing(ctx, time.Since(start))
	defer cancel()

	held := s.heldOut(ctx)
	found, err := s.mainSearch(ctx, p, held)
	if err != nil {
		return nil, err
	}
	r.record(p, found)
	if s.Detail == Full {
		s.explain(ctx, held)
	}
	return r, nil
}

// mainSearch runs the backend, and leaves time for any further searches.
func (s *solver) mainSearch(ctx context.Context, p *formulate.Problem, held *netsim.Holdout) (backends.Solution, error) {
	if s.Detail == Full && (len(s.rules) > 0 || held != nil && held.Fit != nil) {
		var cancel context.CancelFunc
		ctx, cancel = share(ctx, mainShare)
		defer cancel()
	}
	start := time.Now()
	found, err := s.search(ctx, p, s.result.Baselines.all())
	s.result.Seconds = time.Since(start).Seconds()
	return found, err
}

// search runs the backend on a problem, given some votes with their scores on its table.
func (s *solver) search(ctx context.Context, p *formulate.Problem, known []*Rated) (backends.Solution, error) {
	found, err := s.backend.Solve(ctx, p)
	switch {
	case errors.Is(err, backends.ErrNoVotes):
		found = backends.Solution{Status: backends.Feasible, Bound: p.TotalWeight()}
	case err != nil || found.Status == backends.Infeasible:
		return found, err
	case len(found.Votes) != p.Size() || !p.Allows(found.Votes):
		return found, fmt.Errorf("the backend gave the votes %v, which do not meet the requirements", found.Votes)
	}
	if s.Backend.Name != "amir-wool" {
		found.Votes = bestOf(p, found.Votes, known)
	}
	if found.Votes == nil {
		return found, err
	}
	return found, nil
}

// bestOf returns the votes that a backend found, unless known ones are allowed and
// clearly better. They can be if the search was cut short, or if the unavailability is
// so small that it is lost in the rounding of the weights.
func bestOf(p *formulate.Problem, found quorum.Votes, known []*Rated) quorum.Votes {
	const clearly = 1 - 1e-9
	least := math.Inf(1)
	if found != nil && len(known) > 0 {
		least = p.Table.Score(found).Unavailability
	}
	for _, k := range known {
		if k.Unavailability < clearly*least && p.Allows(k.Votes.Votes) {
			found, least = k.Votes.Votes, k.Unavailability
		}
	}
	return found
}

// record scores a backend's solution on the table itself, and turns its bound from
// a weight into an availability.
func (r *Result) record(p *formulate.Problem, found backends.Solution) {
	if r.Status = found.Status; r.Status == backends.Infeasible {
		r.Unavailability = 1
		return
	}
	r.Votes = Assignment{Servers: p.Table.Servers, Votes: found.Votes}
	r.Score = p.Table.Score(found.Votes)
	r.Conditional = p.Table.Conditional(r.Score)
	r.Bound, r.Source.Margin = r.Availability, r.Estimate.Margin(found.Votes)
	if r.Status != backends.Optimal && r.Unavailability > 0 {
		// The room is worked out apart from the availability, beside whose leading
		// nines its digits would be lost.
		room := float64(max(found.Bound-p.Weight(found.Votes), 0))/p.Scale + p.Rounding
		r.Bound = min(math.Nextafter(r.Availability+room, 1), 1)
		r.Gap = min(room/r.Unavailability, 1)
	}
	if caution := r.Estimate.Caution(found.Votes); caution != "" {
		r.Warnings = append(r.Warnings, caution)
	}
}

func (r *Result) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

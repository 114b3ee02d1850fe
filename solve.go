// Package quorate finds the votes that keep a replicated cluster up the most.
//
// A cluster works while one connected group of its servers holds over half of the
// votes. [Load] reads a model of the network, a log of its outages or a partition
// table. [Solve] finds the best votes for it, within any [Requirements], and says
// whether they are proved best. A product's own quorum rule takes the place of the
// textbook's once [Requirements.Target] names it.
// [Export] writes them as a product's configuration.
//
// These calls join stages that can also be used alone: package netsim makes the
// partition table, formulate states the problem, and the backends solve it.
//
// Every error that is caused by bad input or bad options matches
// [quorate/quorum.ErrInvalid].
package quorate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"quorate/analysis/recommend"
	"quorate/backends"
	"quorate/backends/bnb"
	"quorate/backends/rooms"
	"quorate/backends/rulesearch"
	"quorate/formulate"
	"quorate/formulate/require"
	"quorate/internal/budget"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules/downtime"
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
	limited, cancel := budget.Limit(ctx, options.TimeLimit)
	defer cancel()
	if err := s.findAll(limited); err != nil {
		return nil, err
	}
	if err := s.describe(limited); err != nil {
		return nil, err
	}
	if options.Certify {
		if err := s.certify(ctx); err != nil {
			return nil, err
		}
	}
	return s.result, nil
}

// A solver holds what the searches for one [Result] share. Its votes have an entry for the
// host of a quorum device, even where the result has none.
type solver struct {
	Options
	set      *setting
	in       *Input // that of the setting
	backend  backends.Backend
	required require.List
	result   *Result

	// The problem and its solution are set if the votes were found on a table, and the
	// evaluator if they were found under a rule that no table answers.
	problem   *formulate.Problem
	solution  backends.Solution
	evaluator *downtime.Evaluator
}

// prepare checks the input and the options. It does no lengthy work.
func prepare(in *Input, options Options) (s *solver, err error) {
	if err := options.check(in); err != nil {
		return nil, err
	}
	s = &solver{Options: options}
	if s.backend, err = newBackend(s.Backend); err != nil {
		return nil, err
	}
	if s.set, err = in.under(s.Requirements); err != nil {
		return nil, err
	}
	if s.required, err = s.set.required(s.Requirements); err != nil {
		return nil, err
	}
	if s.Current == nil && s.Requirements.Config != nil {
		if s.Current, _, err = s.Requirements.Config.Votes(in.Servers()); err != nil {
			return nil, err
		}
	}
	if s.Current == nil {
		s.Current = in.network().Votes
	} else if err := checkVotes(in.Servers(), s.Current); err != nil {
		return nil, fmt.Errorf("today's votes: %w", err)
	}
	rule := s.set.Cluster.Rule()
	s.in, s.Current = s.set.Input, s.set.widen(s.Current)
	s.result = &Result{
		Backend: s.Backend.name(), Rule: rule.Name, RuleOptions: rule.Options(), Under: rule, Target: s.set.Target,
		Requirements: s.required.Names(), Warnings: slices.Clone(s.in.Warnings),
	}
	if s.Frontier {
		return s, s.checkFrontier()
	}
	return s, nil
}

// findAll finds the best votes, and then the frontier if that is asked for.
func (s *solver) findAll(ctx context.Context) error {
	if !s.Frontier {
		return s.find(ctx, 0)
	}
	first, cancel := budget.Share(ctx, frontierMainShare)
	defer cancel()
	if err := s.find(first, 0); err != nil {
		return err
	}
	return s.frontier(ctx)
}

// find searches for the votes in the way that suits the rule and the size of the cluster.
// The limit, unless it is 0, bounds the search without the making of a table.
func (s *solver) find(ctx context.Context, limit time.Duration) error {
	if !rulesearch.Reduces(s.set.Cluster) {
		return s.findUnderRule(ctx, limit)
	}
	if found, err := s.findForRooms(ctx); found || err != nil {
		return err
	}
	if err := s.makeTable(ctx); err != nil {
		return err
	}
	ctx, cancel := budget.Limit(ctx, limit)
	defer cancel()
	return s.findOnTable(ctx)
}

func (s *solver) makeTable(ctx context.Context) (err error) {
	s.tell(Progress{Stage: "making the partition table"})
	s.Estimate, err = s.in.table(ctx, s.Partitions, s.Estimate)
	return err
}

// findOnTable gives the backend the problem that the rule reduces to.
func (s *solver) findOnTable(ctx context.Context) (err error) {
	start, est, r := time.Now(), s.Estimate, s.result
	r.Estimate, r.Source, r.Warnings = est, sourceOf(est), append(r.Warnings, est.Warnings...)
	if s.problem, err = s.formulate(est.Table, s.required); err != nil {
		return err
	}
	p := s.problem
	if s.Detail != VotesOnly {
		r.Baselines = s.baselines(p.Table, p.Table)
	}
	// On a large table, tidying and scoring the votes takes up to three times as long
	// as the set-up did.
	ctx, cancel := budget.Reserve(ctx, 3*time.Since(start))
	defer cancel()

	held := s.heldOut(ctx)
	if s.solution, err = s.mainSearch(ctx, p, held); err != nil {
		return err
	}
	if votes := s.solution.Votes; votes != nil {
		// A reader cannot try all votes, so only now may a table turn out to be impossible.
		if err := est.CheckVotes(votes); err != nil {
			return input.Errorf(s.in.Name, 0, "%w", err)
		}
	}
	r.record(p, s.solution)
	if s.Detail != VotesOnly && r.Status != backends.Infeasible {
		s.recommend(ctx, p)
	}
	if s.Detail == Full {
		s.explain(ctx, held)
	}
	return nil
}

// formulate states the problem for a table and some requirements, under the rule.
func (s *solver) formulate(t *quorum.Table, list require.List) (*formulate.Problem, error) {
	t, requirements, err := rulesearch.Reduce(s.set.Cluster, t, s.set.constraints(list))
	if err != nil {
		return nil, err
	}
	return formulate.New(t, requirements)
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
	watched := *s
	if b, ok := s.backend.(bnb.Backend); ok && s.Progress != nil {
		b.Observer = s.observer(p)
		watched.backend = b
	}
	s.tell(Progress{Stage: searching})
	start := time.Now()
	found, err := watched.search(ctx, p, known)
	s.result.Seconds = time.Since(start).Seconds()
	return found, err
}

// searching is the stage of the main search.
const searching = "searching"

// observer passes the progress of bnb on. It scores only votes that are new.
func (s *solver) observer(p *formulate.Problem) bnb.Observer {
	var votes quorum.Votes
	var weight int64
	unsettled := 1 - p.Table.P(p.Table.All())
	return bnb.ObserverFunc(func(sofar backends.Solution) {
		if sofar.Votes == nil {
			return
		}
		if !slices.Equal(votes, sofar.Votes) {
			votes, weight = slices.Clone(sofar.Votes), p.Weight(sofar.Votes)
		}
		if down := unsettled - float64(weight)/p.Scale; down > 0 {
			s.tell(Progress{Stage: searching, Unavailability: down, Gap: min(float64(sofar.Bound-weight)/p.Scale/down, 1)})
		}
	})
}

func (s *solver) tellBest(down, gap float64) {
	s.tell(Progress{Stage: searching, Unavailability: down, Gap: gap})
}

// plainVotes returns the votes that win a tie, in order: today's, and then equal ones.
func (s *solver) plainVotes() []quorum.Votes {
	plain := recommend.Equal(len(s.set.servers()))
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

// findForRooms searches a large model of a few rooms without making its table. It reports
// whether that suits the model and the options.
func (s *solver) findForRooms(ctx context.Context) (bool, error) {
	method := s.Partitions.Method
	if s.in.Model == nil || s.Estimate != nil || !s.set.Cluster.Textbook() || s.Backend.name() != BackendNames()[0] ||
		s.Partitions.Duration > 0 || method == netsim.Simulate || method == netsim.Sample {
		return false, nil
	}
	start, r := time.Now(), s.result
	found, err := s.searchRooms(ctx, s.required, s.plainVotes(), s.tellBest)
	if found == nil || err != nil {
		return false, outOfTime("any votes were scored", err)
	}
	r.Backend, r.Seconds = "rooms", time.Since(start).Seconds()
	r.Estimate, r.Source, r.Warnings = found.Estimate, sourceOfRating(found.Rating), append(r.Warnings, found.Estimate.Warnings...)
	status := backends.Feasible
	if found.Proved {
		status = backends.Optimal
	}
	r.recordBound(status, s.set.assignment(found.Votes), found.Score, found.Least)
	if s.Detail == VotesOnly {
		return true, nil
	}
	return true, s.compareRooms(ctx, found)
}

func (s *solver) searchRooms(ctx context.Context, list require.List, starts []quorum.Votes, progress func(down, gap float64)) (*rooms.Result, error) {
	return rooms.Solve(ctx, s.in.Model, rooms.Options{
		Requirements: s.set.constraints(list), Backend: bnb.Backend{Threads: s.Backend.Threads},
		Gap: s.Backend.Gap, Tolerance: s.Tolerance, Starts: starts, Progress: progress,
	})
}

// findUnderRule searches under a rule that does not reduce to a problem on a table.
func (s *solver) findUnderRule(ctx context.Context, limit time.Duration) (err error) {
	if s.Backend.Custom == nil && s.Backend.name() != BackendNames()[0] {
		return s.set.checkReduces()
	}
	s.tell(Progress{Stage: "making the partition table"})
	if s.evaluator, err = downtime.New(ctx, s.set.Cluster, s.set.source(s.Estimate, s.Partitions)); err == nil {
		s.Estimate, err = s.evaluator.Table(ctx)
	}
	if err != nil {
		return outOfTime("the partition table was ready", err)
	}
	ctx, stop := budget.Limit(ctx, limit)
	defer stop()
	searchCtx, cancel := budget.Share(ctx, mainShare)
	defer cancel()
	start, r, options := time.Now(), s.result, s.ruleOptions(s.required)
	options.Progress = s.tellBest
	found, err := rulesearch.Best(searchCtx, s.evaluator, options)
	if err != nil {
		return err
	}
	r.Backend, r.Seconds, r.Estimate = found.Search, time.Since(start).Seconds(), s.set.narrow(s.Estimate)
	if found.Status == backends.Infeasible {
		r.Status, r.Unavailability, r.Source = found.Status, 1, sourceOf(s.Estimate)
	} else {
		r.Source, r.Warnings = sourceOfFigures(found.Figures), append(r.Warnings, found.Warnings...)
		r.recordBound(found.Status, s.set.assignment(found.Votes), found.Score, found.Least)
	}
	if s.Detail == VotesOnly {
		return nil
	}
	return s.compareUnderRule(ctx, found)
}

func (s *solver) ruleOptions(list require.List) rulesearch.Options {
	options := rulesearch.Options{Requirements: list.Combined(), Survive: list.Failures(), Backend: s.backend, Tolerance: s.Tolerance, Gap: s.Backend.Gap}
	if s.settles {
		options.Gap = max(options.Gap, s.Tolerance/2)
	}
	if s.Current != nil {
		options.Starts = []quorum.Votes{s.Current}
	}
	return options
}

// certify derives the proof of the result, or warns that there can be none.
func (s *solver) certify(ctx context.Context) (err error) {
	r := s.result
	switch {
	case s.evaluator != nil:
		r.warn("there is no certificate, since the rule %s does not reduce to an integer program; the answer stands without it", s.set.Cluster.Rule())
		return nil
	case s.problem == nil:
		r.warn("there is no certificate, since %d servers are too many for a partition table to be searched; the answer stands without it", len(s.set.given))
		return nil
	}
	s.tell(Progress{Stage: "deriving the certificate"})
	ctx, cancel := budget.Limit(ctx, s.TimeLimit)
	defer cancel()
	var warning string
	if r.Certificate, warning, err = certify(ctx, s.problem, s.solution, r.Requirements); warning != "" {
		r.Warnings = append(r.Warnings, warning)
	}
	return err
}

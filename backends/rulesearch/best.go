package rulesearch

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
	"quorate/rules"
	"quorate/rules/downtime"
)

// Options say which votes are allowed, and where to start.
type Options struct {
	// Requirements limit the votes. Their Survive is ignored, since groups alone do not
	// tell whether a cluster serves.
	Requirements formulate.Requirements
	// Survive lists failures, each of some components at once, after which a server must serve.
	Survive [][]netsim.ID
	// Allowed is a further test that votes must pass, if it is not nil.
	Allowed func(quorum.Votes) bool
	// Starts are votes to begin from, such as today's. The result is no worse than any of
	// them that is allowed.
	Starts []quorum.Votes
	// Backend, if it is not nil, solves the textbook problem for a further start. Under
	// some rules its optimum is also a bound.
	Backend backends.Backend
	// Tolerance is the share of the least downtime that [Result.Simpler] may add to it.
	Tolerance float64
	// Progress, if it is not nil, is told the unavailability of each new best votes, and
	// the share of it that better ones could still save.
	Progress func(unavailability, gap float64)
}

// The ways in which votes are found.
const (
	Enumeration = "enumeration"  // all allowed votes were tried
	Relaxation  = "relaxation"   // the textbook optimum bounds the rule's, and the votes attain it
	LocalSearch = "local search" // better votes may exist
)

// A Result is the best votes that were found, with their figures.
type Result struct {
	Status backends.Status
	Votes  quorum.Votes // nil if the status is Infeasible
	downtime.Figures
	// Least is an unavailability that no allowed votes fall below.
	Least float64
	// Search is [Enumeration], [Relaxation] or [LocalSearch].
	Search string
	// Simpler has the smallest largest vote among the votes that were seen to be within the
	// tolerance. Those are the best votes themselves if no others were.
	Simpler Scored
}

// Scored is votes with their figures.
type Scored struct {
	Votes quorum.Votes
	downtime.Figures
}

const (
	// noise is the relative difference up to which two downtimes count as the same.
	noise = 1e-9
	// startTime bounds the textbook search where it gives only a start.
	startTime = 3 * time.Second
)

// A search holds what the stages of [Best] share.
type search struct {
	Options
	evaluator *downtime.Evaluator
	cluster   *rules.Cluster
	screen    *downtime.Screen
	servers   int
	intact    *netsim.State
	failures  []*netsim.State // the different states that Survive leaves
	best      Result
	smallest  map[int64]point // by their largest vote: the best votes on the screen
	sampled   bool            // some votes were scored on a sample of their own, which proves nothing
}

// Best finds the allowed votes with the least downtime under the evaluator's rule.
//
// The end of ctx is no error once some allowed votes have been scored: the result then has
// the best so far. If it found none, and did not prove that there are none, the error is
// [backends.ErrNoVotes]. Unless ctx ends, the same input gives the same votes.
func Best(ctx context.Context, e *downtime.Evaluator, options Options) (*Result, error) {
	if e == nil {
		return nil, input.Invalidf("there is no evaluator")
	}
	s := &search{Options: options, evaluator: e, cluster: e.Cluster(), servers: len(e.Cluster().Model().Servers())}
	s.Requirements.Survive = nil
	if err := s.check(); err != nil {
		return nil, err
	}
	var agree bool
	if s.Requirements, agree = restrict(s.cluster, s.Requirements); !agree {
		return infeasible(Enumeration), nil
	}
	s.observeFailures()
	err := s.run(ctx)
	switch {
	case s.best.Status == backends.Infeasible:
		return &s.best, nil
	case s.best.Votes != nil && (err == nil || ctx.Err() != nil):
		s.best.Simpler = s.simpler(ctx)
		return &s.best, nil
	case err != nil && ctx.Err() == nil:
		return nil, err
	}
	return nil, errors.Join(backends.ErrNoVotes, ctx.Err())
}

func infeasible(search string) *Result {
	return &Result{Status: backends.Infeasible, Figures: downtime.Figures{Score: quorum.Score{Unavailability: 1}}, Least: 1, Search: search}
}

func (s *search) check() error {
	if !(s.Tolerance >= 0) {
		return input.Invalidf("the tolerance is %v; it must not be negative", s.Tolerance)
	}
	m := s.cluster.Model()
	for _, failed := range s.Survive {
		if slices.ContainsFunc(failed, func(id netsim.ID) bool { return id < 0 || int(id) >= len(m.Components) }) {
			return input.Invalidf("a failure to survive has a component that the model lacks")
		}
	}
	_, err := formulate.New(&quorum.Table{Servers: m.Servers()}, s.Requirements)
	return err
}

func (s *search) run(ctx context.Context) (err error) {
	s.best = Result{Status: backends.Feasible, Search: LocalSearch}
	s.smallest = map[int64]point{}
	starts := s.allowedOf(append(slices.Clone(s.Starts), s.plainVotes()...))
	candidates, listed := s.list(ctx)
	switch {
	case listed && len(candidates) == 0:
		s.best = *infeasible(Enumeration)
		return nil
	case len(starts) == 0 && len(candidates) > 0:
		starts = candidates[:1]
	}
	// One answer comes first, in case time runs out.
	if len(starts) > 0 {
		if err := s.offer(ctx, starts[0]); err != nil {
			return err
		}
	}
	if listed && len(candidates) == 1 {
		s.proved(Enumeration)
		return nil
	}
	like := quorum.EqualVotes(s.servers)
	if len(starts) > 0 {
		like = starts[0]
	}
	if s.screen, err = s.evaluator.Screen(ctx, like); err != nil {
		return err
	}
	if listed {
		if candidates = s.distinct(candidates); len(candidates) <= fewCandidates {
			return s.enumerate(ctx, candidates, starts)
		}
	}

	textbook, err := s.solveTextbook(ctx)
	if err != nil || s.best.Status != backends.Feasible {
		return err
	}
	if err := s.anneal(ctx, append(starts, textbook...)); err != nil || s.attained() || !listed {
		return err
	}
	return s.enumerate(ctx, candidates, nil)
}

// offer scores some allowed votes in full, and keeps them if they are the best so far.
func (s *search) offer(ctx context.Context, votes quorum.Votes) error {
	if slices.Equal(votes, s.best.Votes) {
		return nil
	}
	score := s.evaluator.Score
	if s.screen != nil {
		score = s.screen.Score
	}
	f, err := score(ctx, votes)
	if err != nil {
		return err
	}
	s.sampled = s.sampled || f.Method == netsim.Sample && s.cluster.NeedsStates()
	now, was := f.Unavailability, s.best.Unavailability
	doubt := was * noise
	if s.cluster.NeedsStates() { // a table drops the same for all votes
		doubt += max(f.Dropped, s.best.Dropped)
	}
	if s.best.Votes == nil || now < was-doubt || now <= was+doubt && simplerFirst(votes, s.best.Votes) < 0 {
		s.best.Votes, s.best.Figures = slices.Clone(votes), f
		if s.Progress != nil {
			s.Progress(now, max(0, 1-s.best.Least/max(now, math.SmallestNonzeroFloat64)))
		}
	}
	return nil
}

func (s *search) proved(search string) {
	s.best.Status, s.best.Search, s.best.Least = backends.Optimal, search, s.best.Unavailability-s.best.Dropped
}

// attained reports whether the best votes meet the bound of the relaxation, and notes it.
func (s *search) attained() bool {
	const roundingError = 2e-16 // of a table's sum
	if s.best.Votes == nil || s.best.Least == 0 || s.best.Unavailability > s.best.Least*(1+noise)+roundingError {
		return false
	}
	s.proved(Relaxation)
	return true
}

// solveTextbook returns the allowed votes that come of the textbook optimum.
//
// If a group serves only with over half of the votes, the textbook problem is a relaxation.
// Where a table also answers the rule, its bound is noted, and votes that attain it are
// proved best.
func (s *search) solveTextbook(ctx context.Context) ([]quorum.Votes, error) {
	if s.Backend == nil {
		return nil, nil
	}
	_, _, relaxes := s.cluster.Threshold()
	bounds := relaxes && !s.cluster.NeedsStates()
	limit := time.Duration(math.MaxInt64)
	if deadline, ok := ctx.Deadline(); ok {
		limit = time.Until(deadline) / 3 * 2
	}
	if !bounds {
		limit = min(limit/3, startTime)
	}
	within, cancel := context.WithTimeout(ctx, limit)
	defer cancel()

	p, err := s.textbookProblem(within)
	var found backends.Solution
	if err == nil {
		found, err = s.Backend.Solve(within, p)
	}
	switch {
	case errors.Is(err, backends.ErrNoVotes) || err != nil && within.Err() != nil:
		return nil, nil
	case err != nil:
		return nil, fmt.Errorf("the textbook problem: %w", err)
	case found.Status == backends.Infeasible:
		// A failure at once leaves Galera primary just as it leaves a textbook majority.
		if relaxes || s.cluster.Rule().Name == rules.Galera {
			s.best = *infeasible(Relaxation)
		}
		return nil, nil
	case s.cluster.Check(found.Votes) != nil:
		return nil, fmt.Errorf("the backend gave the votes %v, which do not suit the servers", found.Votes)
	}

	starts := s.allowedOf([]quorum.Votes{found.Votes, s.withLeaders(found.Votes)})
	if bounds {
		s.best.Least = p.Table.Score(found.Votes).Unavailability
		if found.Status != backends.Optimal {
			s.best.Least = max(s.best.Least-float64(found.Bound-p.Weight(found.Votes))/p.Scale-p.Rounding, 0)
		}
		for _, votes := range starts {
			if err := s.offer(ctx, votes); err != nil || s.attained() {
				return nil, err
			}
		}
	}
	return starts, nil
}

func (s *search) textbookProblem(ctx context.Context) (*formulate.Problem, error) {
	est, err := s.evaluator.Table(ctx)
	if err != nil {
		return nil, err
	}
	if len(est.Table.Servers) != s.servers {
		return nil, backends.ErrNoVotes // a log lacks the host of a device
	}
	r := s.Requirements
	for _, state := range s.failures {
		var scenario formulate.Scenario
		for _, part := range state.Parts {
			scenario.Groups = append(scenario.Groups, part.Servers)
		}
		r.Survive = append(r.Survive, scenario)
	}
	return formulate.New(relax(s.cluster, est.Table, r))
}

// withLeaders gives a vote to each server that may lead and has none. It first multiplies
// the votes by enough that every winning group still wins.
func (s *search) withLeaders(votes quorum.Votes) quorum.Votes {
	lacking := s.cluster.Model().WithRole(netsim.Data) &^ votes.Voters()
	wider := make(quorum.Votes, len(votes))
	for server, vote := range votes {
		if wider[server] = vote * int64(lacking.Len()+1); lacking.Has(server) {
			wider[server] = 1
		}
	}
	return wider
}

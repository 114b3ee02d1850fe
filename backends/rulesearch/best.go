package rulesearch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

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
	// them that is allowed. A tie goes to the first of them, and then to equal votes.
	Starts []quorum.Votes
	// Backend, if it is not nil, solves the textbook problem for a further start. Under
	// some rules its optimum is also a bound.
	Backend backends.Backend
	// Tolerance is the share of the least downtime that [Result.Simpler] may add to it.
	Tolerance float64
	// Gap is a share of the downtime that is not worth searching for. The search ends once
	// a bound shows that no votes save more, or a round of local search has saved less.
	Gap float64
	// Solved is for [Compare]. If it is not nil, it is the result under the cluster's own
	// rule, which is then not sought again.
	Solved *Result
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

// noise is the relative difference up to which two downtimes count as the same.
const noise = 1e-9

// A search holds what the stages of [Best] share.
type search struct {
	Options
	evaluator *downtime.Evaluator
	cluster   *rules.Cluster
	screen    *downtime.Screen
	servers   int
	work      int64 // the most for local search
	intact    *netsim.State
	failures  []*netsim.State // the different states that Survive leaves
	preferred []quorum.Votes  // the allowed starts and equal votes, which win ties in this order
	best      Result
	smallest  map[int64]point // by their largest vote: the best votes on the screen
	offered   map[string]bool // the votes that have been scored in full
	relaxed   *quorum.Table   // the relaxation that has set best.Least, if any has
	sampled   bool            // some votes were scored on a sample of their own, which proves nothing
	sole      bool            // only one list of votes is allowed
}

// Best finds the allowed votes with the least downtime under the evaluator's rule.
//
// The end of ctx is no error once some allowed votes have been scored: the result then has
// the best so far. If it found none, and did not prove that there are none, the error is
// [backends.ErrNoVotes]. Unless ctx ends, the same input gives the same votes.
func Best(ctx context.Context, e *downtime.Evaluator, options Options) (*Result, error) {
	s, agree, err := newSearch(e, options)
	if err != nil {
		return nil, err
	}
	if !agree {
		return infeasible(Enumeration), nil
	}
	err = s.find(ctx)
	if err == nil && s.best.Votes != nil {
		err = s.breakTies(ctx)
	}
	switch {
	case s.best.Status == backends.Infeasible:
		return &s.best, nil
	case s.best.Votes != nil && (err == nil || ctx.Err() != nil):
		s.best.Simpler = s.simpler(ctx)
		s.doubtProof()
		return &s.best, nil
	case err != nil && ctx.Err() == nil:
		return nil, err
	}
	return nil, errors.Join(backends.ErrNoVotes, ctx.Err())
}

// newSearch checks the options, and reports whether they agree with what the rule dictates.
func newSearch(e *downtime.Evaluator, options Options) (s *search, agree bool, _ error) {
	if e == nil {
		return nil, false, input.Invalidf("there is no evaluator")
	}
	s = &search{
		Options: options, work: annealWork, evaluator: e, cluster: e.Cluster(), servers: len(e.Cluster().Model().Servers()),
		best: Result{Status: backends.Feasible, Search: LocalSearch}, smallest: map[int64]point{}, offered: map[string]bool{},
	}
	s.Requirements.Survive = nil
	if err := s.check(); err != nil {
		return nil, false, err
	}
	s.Requirements, agree = restrict(s.cluster, s.Requirements)
	s.observeFailures()
	s.preferred = s.allowedOf(append(slices.Clone(s.Starts), s.plainVotes()...))
	return s, agree, nil
}

func infeasible(search string) *Result {
	return &Result{Status: backends.Infeasible, Figures: downtime.Figures{Score: quorum.Score{Unavailability: 1}}, Least: 1, Search: search}
}

func (s *search) check() error {
	if !(s.Tolerance >= 0 && s.Gap >= 0) {
		return input.Invalidf("the tolerance is %v and the gap %v; neither may be negative", s.Tolerance, s.Gap)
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

// find takes the quickest way to the best votes: trying a few, a bound that some votes
// attain, local search, and at last trying many.
func (s *search) find(ctx context.Context) (err error) {
	// One answer comes first, in case time runs out.
	if err := s.offerAll(ctx, s.preferred[:min(1, len(s.preferred))]); err != nil {
		return err
	}
	count := s.countWithin(s.enough())
	relaxesFirst := s.cluster.NeedsMajority() && count > fewCandidates || count > maxListed && s.cluster.Groups() == nil
	var starts []quorum.Votes
	if relaxesFirst {
		if starts, err = s.solveRelaxation(ctx); err != nil || s.done() {
			return err
		}
		if starts != nil && Reduces(s.cluster) && s.Allowed == nil {
			return nil // the backend has searched the very problem
		}
	}
	candidates, listed := s.list(ctx)
	if listed && len(candidates) == 0 {
		s.best = *infeasible(Enumeration)
		return nil
	}
	if listed && s.best.Votes == nil {
		if err := s.offer(ctx, candidates[0]); err != nil {
			return err
		}
	}
	if listed && len(candidates) == 1 {
		err := s.offer(ctx, candidates[0])
		if s.sole = true; err == nil {
			s.proved(Enumeration)
		}
		return err
	}

	like := s.best.Votes
	if like == nil {
		like = quorum.EqualVotes(s.servers)
	}
	if s.screen, err = s.evaluator.Screen(ctx, like); err != nil {
		return err
	}
	if listed {
		if candidates = s.distinct(candidates); len(candidates) <= fewCandidates {
			return s.enumerate(ctx, candidates)
		}
	}
	if !relaxesFirst {
		if starts, err = s.solveRelaxation(ctx); err != nil || s.done() {
			return err
		}
	}
	starts = s.allowedOf(slices.Concat(s.preferred, starts, []quorum.Votes{s.best.Votes}))
	if err := s.anneal(ctx, starts); err != nil || s.done() || !listed || s.Gap > 0 {
		return err
	}
	return s.enumerate(ctx, candidates)
}

// done reports whether the search is over, or the bound leaves no more than the gap. It
// notes votes that attain the bound as proved.
func (s *search) done() bool {
	const roundingError = 4e-16 // of a table's sum
	b := &s.best
	if b.Status != backends.Feasible || b.Votes == nil || s.relaxed == nil {
		return b.Status != backends.Feasible
	}
	known := b.Unavailability
	if s.cluster.NeedsStates() { // what was dropped is not in the bound, as it is in a table's
		known -= b.Dropped
	}
	if known <= b.Least*(1+2*noise)+roundingError {
		s.proved(Relaxation)
		return true
	}
	return known-b.Least <= s.Gap*known
}

// breakTies offers the preferred votes, in case one of them is as good as the best.
func (s *search) breakTies(ctx context.Context) error {
	for _, votes := range s.preferred {
		tied := s.best.Unavailability*(1+2*noise) + s.best.Dropped
		if s.screen != nil && s.screen.Bounds && s.screen.Downtime(ctx, votes, tied) > tied {
			continue
		}
		if err := s.offer(ctx, votes); err != nil {
			return err
		}
	}
	return nil
}

// order ranks votes that are equally good: the preferred ones first, then those of which
// the rule does not warn, and then the simplest.
func (s *search) order(a, b quorum.Votes) int {
	rank := func(votes quorum.Votes) uint {
		return uint(slices.IndexFunc(s.preferred, func(p quorum.Votes) bool { return slices.Equal(p, votes) })) // none is last
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(len(s.cluster.Warnings(a)), len(s.cluster.Warnings(b))), simplerFirst(a, b))
}

// offer scores some allowed votes in full, and keeps them if they are the best so far.
func (s *search) offer(ctx context.Context, votes quorum.Votes) error {
	key := fmt.Sprint(votes)
	if s.offered[key] {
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
	s.offered[key] = true
	s.sampled = s.sampled || f.Method == netsim.Sample && s.cluster.NeedsStates()
	now, was := f.Unavailability, s.best.Unavailability
	doubt := was * noise
	if s.cluster.NeedsStates() { // a table drops the same for all votes
		doubt += max(f.Dropped, s.best.Dropped)
	}
	if s.best.Votes == nil || now < was-doubt || now <= was+doubt && s.order(votes, s.best.Votes) < 0 {
		s.best.Votes, s.best.Figures = slices.Clone(votes), f
		if s.Progress != nil {
			s.Progress(now, max(0, 1-s.best.Least/max(now, math.SmallestNonzeroFloat64)))
		}
	}
	return nil
}

func (s *search) offerAll(ctx context.Context, all []quorum.Votes) error {
	for _, votes := range all {
		if err := s.offer(ctx, votes); err != nil {
			return err
		}
	}
	return nil
}

func (s *search) proved(search string) {
	s.best.Status, s.best.Search, s.best.Least = backends.Optimal, search, s.best.Unavailability-s.best.Dropped
}

// provedShare is the most of the downtime that the states which were left out may amount
// to, in figures that a proof rests on.
const provedShare = 1e-4

// doubtProof withdraws a proof whose figures are too coarse. Votes within the dropped
// probability of the best count as tied, and their own figure may be that much too high.
func (s *search) doubtProof() {
	b := &s.best
	if b.Status == backends.Optimal && !s.sole && s.cluster.NeedsStates() && b.Dropped > provedShare*b.Unavailability {
		b.Status, b.Least = backends.Feasible, max(b.Unavailability-2*b.Dropped, 0)
	}
}

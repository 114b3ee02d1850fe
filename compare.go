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
	"quorate/backends/amirwool"
	"quorate/backends/bnb"
	"quorate/backends/rooms"
	"quorate/backends/rulesearch"
	"quorate/formulate"
	"quorate/formulate/require"
	"quorate/internal/budget"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
	"quorate/rules/downtime"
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
	s.advise(advice, rated.Score)
}

func (s *solver) advise(advice recommend.Advice, score quorum.Score) {
	r := s.result
	r.Recommended = &Recommendation{Votes: s.set.assignment(advice.Votes), Score: score, Reason: Reason(advice.Reason), Rule: s.set.Cluster.Rule()}
	r.Warnings = append(r.Warnings, advice.Warnings...)
}

// adviseAmong recommends one of a few votes that were scored without a table. The
// baselines must be set.
func (s *solver) adviseAmong(simpler recommend.Option, evidence func(v, other quorum.Votes) netsim.Evidence) {
	r := s.result
	option := func(rated *Rated) recommend.Option {
		if rated == nil || !rated.Allowed {
			return recommend.Option{}
		}
		return recommend.Option{Votes: s.set.widen(rated.Votes.Votes), Score: rated.Score}
	}
	s.advise(recommend.Among(recommend.Shortlist{
		Best: option(&Rated{Votes: r.Votes, Score: r.Score, Allowed: true}), Simpler: simpler,
		Current: option(r.Baselines.Current), Equal: option(r.Baselines.Equal), CurrentKnown: s.Current != nil,
		Tolerance: s.Tolerance, Method: r.Source.Method, Evidence: evidence,
	}))
}

// compareRooms adds the baselines, the recommendation and the cost of the requirements
// for a large model. Scoring is quick there, so it goes on after ctx has ended.
func (s *solver) compareRooms(ctx context.Context, found *rooms.Result) error {
	r := s.result
	rating, baselines, err := rateOnModel(context.WithoutCancel(ctx), s.in.Model, found.Votes, s.Current)
	if err != nil {
		return err
	}
	r.Baselines, r.Source = baselines, sourceOfRating(rating)
	for _, b := range []*Rated{baselines.Current, baselines.Equal, baselines.AmirWool} {
		if b != nil {
			b.Allowed = s.set.allows(s.required, b.Votes.Votes)
		}
	}
	s.adviseAmong(recommend.Option{Votes: found.Simpler.Votes, Score: found.Simpler.Score}, nil)
	if s.Detail != Full || len(s.required) == 0 {
		return nil
	}
	if free, err := s.searchRooms(ctx, nil, []quorum.Votes{found.Votes}, nil); err == nil && free != nil {
		r.Cost = s.costBeside(free.Votes, free.Score, backends.Feasible)
	}
	return nil
}

// compareUnderRule is like compareRooms for a rule that no table answers. It also explains
// a conflict.
func (s *solver) compareUnderRule(ctx context.Context, found *rulesearch.Result) (err error) {
	r, scoring := s.result, context.WithoutCancel(ctx)
	if found.Status == backends.Infeasible {
		if s.Detail == Full {
			r.Conflict = s.conflict(ctx)
		}
		return nil
	}
	rate := func(v quorum.Votes) *Rated {
		if v == nil || err != nil {
			return nil
		}
		f := found.Figures
		if !slices.Equal(v, found.Votes) {
			f, err = s.evaluator.Score(scoring, v)
		}
		return &Rated{Votes: s.set.assignment(v), Score: f.Score, Allowed: s.set.allows(s.required, v)}
	}
	r.Baselines = Baselines{Equal: rate(s.set.equalVotes()), Current: rate(s.Current), AmirWool: rate(s.set.widen(s.Backend.AmirWool.Votes(r.Estimate.Table)))}
	if err != nil {
		return err
	}
	s.adviseAmong(recommend.Option{Votes: found.Simpler.Votes, Score: found.Simpler.Score}, func(v, other quorum.Votes) (e netsim.Evidence) {
		if err == nil {
			e, err = s.evaluator.Evidence(scoring, v, other)
		}
		return e
	})
	if err != nil || s.Detail != Full || len(s.required) == 0 {
		return err
	}
	limits, others := s.splitRequired()
	if len(others) == 0 {
		r.Cost = s.costBeside(found.Votes, found.Score, found.Status)
		return nil
	}
	// This search bounds its own work. If it were cut short, it might find no cost where there is one.
	options := s.ruleOptions(limits)
	options.Starts, options.Gap = append(options.Starts, found.Votes), max(options.Gap, s.Tolerance/2)
	if free, err := rulesearch.Best(ctx, s.evaluator, options); err == nil && ctx.Err() == nil {
		r.Cost = s.costBeside(free.Votes, free.Score, free.Status)
	} else {
		r.warn("the cost of the requirements is not known: %v", errNoTime)
	}
	return nil
}

// splitRequired parts the limits of the product, which go with its rule, from the other
// requirements, which the user could drop.
func (s *solver) splitRequired() (limits, others require.List) {
	for _, each := range s.required {
		if each.Name == targetName(s.set.Target) {
			limits = append(limits, each)
		} else {
			others = append(others, each)
		}
	}
	return limits, others
}

// conflict explains why no votes meet the requirements.
func (s *solver) conflict(ctx context.Context) *Conflict {
	if s.set.Cluster.Textbook() && len(s.set.Cluster.Fixed()) == 0 {
		return new(Conflict(conflict.Explain(ctx, s.set.servers(), s.required)))
	}
	limits, others := s.splitRequired()
	if len(others) == 0 {
		limits, others = nil, limits
	}
	return new(Conflict(conflict.UnderRule(ctx, s.set.Cluster, limits, others)))
}

// describe adds what does not depend on how the votes were found: the product's other
// setups, what its rule makes of the votes, and their latency.
func (s *solver) describe(ctx context.Context) (err error) {
	r := s.result
	if s.Detail == Full {
		s.compareSetups(ctx)
	}
	if r.Status == backends.Infeasible || s.Detail == VotesOnly {
		return nil
	}
	if rec := r.Recommended; rec.Setup == "" {
		votes := s.set.widen(rec.Votes.Votes)
		r.Warnings = append(r.Warnings, s.set.Cluster.Warnings(votes)...)
		if a, b, ok := s.set.Cluster.Tie(votes); ok {
			r.Tie = [][]string{a.Names(s.set.given), b.Names(s.set.given)}
		}
	}
	if r.Latency, err = s.set.latency(s.set.widen(r.Votes.Votes), s.Requirements.Leader); r.Latency != nil {
		r.Warnings = append(r.Warnings, r.Latency.Warnings...)
	}
	return err
}

// maxSetupServers is the most servers for which a product's other setups are tried. Each
// needs a search on states of the network, which takes too long beyond that.
const maxSetupServers = 16

// compareSetups finds the best votes for the other ways to set the product up, and
// recommends one if it is clearly better and needs no new machine.
func (s *solver) compareSetups(ctx context.Context) {
	r := s.result
	// A limit on latency cannot be stated for ZooKeeper's groups.
	onlyFlat := r.Rule == rules.ZooKeeper && s.required.Combined().Leaders != nil
	if len(s.set.given) > maxSetupServers || s.Backend.name() != BackendNames()[0] || onlyFlat {
		return
	}
	s.tell(Progress{Stage: "comparing the product's options"})
	options := s.ruleOptions(s.required)
	options.Backend = bnb.Backend{Threads: s.Backend.Threads, Gap: s.untilTolerance(len(s.set.given)).Backend.Gap}
	options.Solved = &rulesearch.Result{
		Status: r.Status, Votes: s.set.widen(r.Votes.Votes), Figures: downtime.Figures{Score: r.Score, Margin: r.Source.Margin},
	}
	variants, err := rulesearch.Compare(ctx, s.set.Cluster, s.set.source(s.Estimate, s.Partitions), options)
	if err != nil {
		r.warn("the product's other options were not compared: %v", err)
	}
	for _, v := range variants {
		r.Alternatives = append(r.Alternatives, Alternative{
			Label: v.Label, Votes: s.set.assignment(v.Votes), Score: v.Score, Status: v.Status,
			Rule: v.Rule, RuleOptions: v.Rule.Options(), AddsHost: v.AddsHost, Caution: recommend.Caution(v),
		})
	}
	if r.Recommended == nil || s.in.Model == nil {
		return
	}
	if v := recommend.Setup(s.set.Cluster.Rule(), r.Score, r.Source.Margin, s.Tolerance, variants); v != nil {
		r.Recommended = &Recommendation{Votes: s.set.assignment(v.Simpler.Votes), Score: v.Simpler.Score, Reason: Best, Setup: v.Label, Rule: v.Rule}
	}
}

// explain adds to the result what puts its votes in context. A part that fails or
// runs out of time becomes a warning, since the votes stand without it.
func (s *solver) explain(ctx context.Context, held *netsim.Holdout) {
	r := s.result
	if r.Status == backends.Infeasible {
		r.Conflict = s.conflict(ctx)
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
		Equal:    s.rate(test, s.set.equalVotes()),
		AmirWool: s.rate(test, s.Backend.AmirWool.Votes(fit)),
	}
	if s.Current != nil {
		b.Current = s.rate(test, s.Current)
	}
	return b
}

// baselinesOf scores the baselines on a table, under no requirements. Today's votes may be nil.
func baselinesOf(t *quorum.Table, current quorum.Votes) Baselines {
	rate := func(v quorum.Votes) *Rated {
		if v == nil {
			return nil
		}
		return &Rated{Votes: Assignment{Servers: t.Servers, Votes: v}, Score: t.Score(v), Allowed: true}
	}
	return Baselines{Equal: rate(quorum.EqualVotes(len(t.Servers))), AmirWool: rate(amirwool.Backend{}.Votes(t)), Current: rate(current)}
}

func (s *solver) rate(t *quorum.Table, v quorum.Votes) *Rated {
	return &Rated{Votes: Assignment{Servers: t.Servers, Votes: v}, Score: t.Score(v), Allowed: s.set.allows(s.required, v)}
}

// sideTime bounds a search that only serves the report, in proportion to the main one.
func (s *solver) sideTime(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, max(sideSearchTime, time.Duration(s.result.Seconds*float64(time.Second))))
}

// sideSearch runs the backend for such a search.
func (s *solver) sideSearch(ctx context.Context, t *quorum.Table, list require.List, known recommend.Known) (backends.Solution, error) {
	if err := ctx.Err(); err != nil {
		return backends.Solution{}, errNoTime
	}
	ctx, cancel := s.sideTime(ctx)
	defer cancel()
	p, err := s.formulate(t, list)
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
	r, t := s.result, s.problem.Table
	known := recommend.Known{Preferred: slices.Insert(s.plainVotes(), 0, r.Votes.Votes), Fallback: r.Baselines.AmirWool.Votes.Votes}
	found, err := s.sideSearch(ctx, t, nil, known)
	if err != nil {
		return nil, err
	}
	return s.costBeside(found.Votes, t.Score(found.Votes), found.Status), nil
}

// costBeside compares the result with votes that were found under no requirements.
func (s *solver) costBeside(free quorum.Votes, score quorum.Score, status backends.Status) *Cost {
	return &Cost{
		Unconstrained:  Rated{Votes: s.set.assignment(free), Score: score, Allowed: s.set.allows(s.required, free)},
		Unavailability: max(s.result.Unavailability-score.Unavailability, 0),
		Proved:         s.result.Status == backends.Optimal && status == backends.Optimal,
	}
}

// heldOut returns data to test the votes on, if the input is a sample. It is made
// before the search, which may use all the time that is left.
func (s *solver) heldOut(ctx context.Context) *netsim.Holdout {
	if s.Detail != Full {
		return nil
	}
	s.tell(Progress{Stage: "making data to test the votes on"})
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
		found, err := s.sideSearch(ctx, held.Fit, s.required, recommend.Known{Preferred: s.plainVotes()})
		if err != nil {
			return nil, err
		}
		fit, votes = held.Fit, found.Votes
	}
	test, _, err := rulesearch.Reduce(s.set.Cluster, held.Test, formulate.Requirements{})
	if err != nil {
		return nil, err
	}
	h.Rated, h.Baselines = *s.rate(test, votes), s.baselines(fit, test)
	return h, nil
}

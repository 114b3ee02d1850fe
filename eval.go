package quorate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"quorate/analysis"
	"quorate/analysis/latency"
	"quorate/backends/amirwool"
	"quorate/export"
	"quorate/internal/budget"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
	"quorate/rules/downtime"
)

// EvalOptions steer [Evaluate]. The zero value suits most inputs.
type EvalOptions struct {
	Partitions netsim.Options
	// Estimate is the input's partition table, if the caller has it already.
	Estimate *netsim.Estimate
	// Limits bound the list of fatal sets.
	Limits analysis.Limits

	// Target, Rule and Config select the quorum rule, as they do in [Requirements].
	Target export.Target
	Rule   rules.Name
	Config *export.Config
	// Setup, if not nil, is the rule with all its options, in place of the one that those
	// three select. [Recommendation.Rule] and [Alternative.Rule] are such rules.
	Setup *rules.Rule

	// Fail asks what happens if these components fail at once. Each entry is a name, or
	// several parted by commas.
	Fail []string
	// Events asks who serves after each of some failures and repairs, in order, as in
	// "fail a,b--c; repair a".
	Events string
	// Leader names the server whose commit latency is wanted, if not the quickest.
	Leader string

	// TimeLimit bounds the whole call; zero is no limit. If it ends during the search for
	// causes, the result has those found so far, and a warning.
	TimeLimit time.Duration
	// Progress, if not nil, is told of each stage as it begins.
	Progress func(stage string)
}

func (o EvalOptions) report(stage string) {
	if o.Progress != nil {
		o.Progress(stage)
	}
}

// An Evaluation says how good some votes are, and what brings them down.
type Evaluation struct {
	Rule        rules.Name        `json:"rule"`
	RuleOptions map[string]string `json:"rule_options,omitempty"`
	// RuleText is the rule with its options, for people. ByVotes says that under it a
	// group needs over half of Votes, whatever else it needs.
	RuleText string `json:"-"`
	ByVotes  bool   `json:"-"`

	Votes Assignment `json:"votes,omitzero"`
	// Survival says who serves when each site, server or link between sites fails alone.
	Survival []Loss `json:"survival"`
	quorum.Score
	// ElectUnavailability is, under MongoDB's rule, the probability that there is no
	// primary. The score itself is that of majority writes.
	ElectUnavailability *float64 `json:"elect_unavailability,omitempty"`
	// Unsettled is, under Corosync's rule, the part of the unavailability in which nodes
	// have the votes but do not all reach each other. SplitBrain is the probability that
	// two sides have quorum, which counts as available.
	Unsettled  *float64 `json:"unsettled,omitempty"`
	SplitBrain *float64 `json:"split_brain,omitempty"`
	// Latency is nil unless the model has round trips.
	Latency *latency.Report `json:"latency,omitempty"`

	Baselines Baselines `json:"baselines,omitzero"`
	Source    Source    `json:"source"`
	Flaws

	// FatalSets lists the minimal sets of components whose failure leaves no
	// quorum, smallest first. Unless Complete is true it is cut short: it then has
	// all the sets of up to CompleteUpTo components, and some likely larger ones.
	FatalSets    [][]string `json:"fatal_sets"`
	Complete     bool       `json:"fatal_sets_complete"`
	CompleteUpTo int        `json:"fatal_sets_complete_up_to"`

	// Causes are the fatal sets with the greatest shares of the downtime. No other
	// set has a share above UnlistedShare.
	Causes        []Cause `json:"causes"`
	UnlistedShare float64 `json:"unlisted_share"`
	// Independent says that the shares take failures to be independent, although
	// the input does not promise so.
	Independent bool `json:"causes_assume_independence"`
	// Stranded is the share of the downtime in which there is a quorum that clients
	// cannot reach. It is nil unless the model has clients and the method is exact.
	Stranded *float64 `json:"stranded_share,omitempty"`

	// Improvements ranks components by what would be gained if they never failed.
	Improvements []Improvement `json:"improvements"`

	WhatIf   *Outcome `json:"what_if,omitempty"`
	Timeline []Moment `json:"timeline,omitempty"`
	Warnings []string `json:"warnings,omitempty"`

	// Model is the input's network, with the figures that were used, or nil if the
	// input has none.
	Model *netsim.Model `json:"-"`
}

// Flaws are the traits of votes that are seldom intended.
type Flaws struct {
	// King holds over half of the votes alone, among several servers.
	King string `json:"deciding_server,omitempty"`
	// Idle servers have votes that never change an outcome.
	Idle []string `json:"never_matter,omitempty"`
	// Tie is a split of the voters into two sides with equal votes.
	Tie [][]string `json:"tie,omitempty"`
	// SurvivorsTie is, under Galera's rule, two sets of equal weight that can be left as the
	// whole primary component.
	SurvivorsTie [][]string `json:"survivors_tie,omitempty"`
}

// A Cause is a minimal fatal set with its part in the downtime.
type Cause struct {
	Components []string `json:"components"`
	// Probability is the fraction of the time that all of them are down.
	Probability float64 `json:"probability"`
	// Share is the fraction of the downtime that all of them are down. Several sets
	// can be down at once, so shares can add up to more than 1.
	Share float64 `json:"share"`
	// Sequence is a fatal order of their failures, if some other order is not fatal.
	Sequence []string `json:"sequence,omitempty"`
}

// An Improvement is what would be gained if one component never failed.
type Improvement struct {
	Component string `json:"component"`
	Kind      string `json:"kind"`
	// Saves is the fall in unavailability, and Share its fraction of the whole.
	Saves float64 `json:"saves"`
	Share float64 `json:"share"`
	// Estimated says that the figure comes from the likeliest fatal sets or from a
	// sample, and is not exact.
	Estimated bool `json:"estimated"`
}

// Evaluate scores votes under the input's quorum rule, and explains their downtime. Nil
// votes stand for those of the configuration or the model, or else for one vote on each
// server.
func Evaluate(ctx context.Context, in *Input, votes quorum.Votes, options EvalOptions) (*Evaluation, error) {
	if options.TimeLimit < 0 {
		return nil, input.Invalidf("EvalOptions.TimeLimit is %v; it must not be negative", options.TimeLimit)
	}
	if err := cmp.Or(options.Limits.Validate(), options.Partitions.Validate()); err != nil {
		return nil, err
	}
	c, err := in.voting(votes, options)
	if err != nil {
		return nil, err
	}
	e, err := c.describe(options)
	if err != nil {
		return nil, err
	}
	ctx, cancel := budget.Limit(ctx, options.TimeLimit)
	defer cancel()
	measure := c.measureUnderRule
	if c.Cluster.Textbook() || len(c.votes) > tabledServers && c.Input.Model != nil && c.actsAsMajority(c.votes) {
		measure = c.measureMajority
	}
	options.report("finding the downtime")
	attribution, err := measure(ctx, e, options)
	if errors.Is(err, context.DeadlineExceeded) {
		// The verb %.0w wraps the error and prints none of it.
		return nil, fmt.Errorf("the time ran out before the downtime was known; raise EvalOptions.TimeLimit%.0w", context.DeadlineExceeded)
	} else if err != nil {
		return nil, err
	}
	if !strings.Contains(e.Source.Summary, in.withTopology("")) { // a table may say so already
		e.Source.Summary = in.withTopology(e.Source.Summary)
	}
	c.findFlaws(e)
	e.record(attribution)
	return e, nil
}

// describe starts an evaluation with all that needs no failure figures.
func (c *voting) describe(options EvalOptions) (*Evaluation, error) {
	story, err := c.story(options)
	if err != nil {
		return nil, err
	}
	e := &Evaluation{
		Rule: story.Rule, RuleOptions: story.RuleOptions, RuleText: story.RuleText, Votes: c.assignment(c.votes),
		WhatIf: story.WhatIf, Timeline: story.Timeline, Warnings: slices.Clone(story.Warnings), Model: c.observedModel(),
	}
	_, _, e.ByVotes = c.Cluster.Threshold()
	if e.Survival, err = c.survival(); err != nil {
		return nil, err
	}
	if e.Latency, err = c.latency(c.votes, options.Leader); e.Latency != nil {
		e.Warnings = append(e.Warnings, e.Latency.Warnings...)
	}
	return e, err
}

// observedModel returns the input's network with its failure figures, which for a log
// are the measured ones. It is nil if the input has no network.
func (c *voting) observedModel() *netsim.Model {
	log := c.Input.Log
	if log == nil || log.Model() == nil {
		return c.Input.Model
	}
	down := map[string]float64{}
	for id, fraction := range log.Down() {
		down[log.Model().Components[id].Name] = fraction
	}
	m := c.Cluster.Model()
	return m.WithDown(func(id netsim.ID) float64 { return down[m.Components[id].Name] })
}

// actsAsMajority reports whether, with some votes, the rule comes to the plain majority. It
// can do so in spite of witnesses, if they are too few to be a majority among themselves.
func (c *voting) actsAsMajority(v quorum.Votes) bool {
	canServe, exact, ok := c.Cluster.Threshold()
	if name := c.Cluster.Rule().Name; name == rules.Etcd || name == rules.ZooKeeper {
		exact = !c.Cluster.NeedsStates() // all they ask beyond a majority is a leader with a vote
	}
	return ok && exact && !v.Wins(quorum.All(len(v))&^canServe)
}

// measureMajority scores the votes, and finds their causes of downtime, where the rule
// comes to the plain majority.
func (c *voting) measureMajority(ctx context.Context, e *Evaluation, options EvalOptions) (_ *analysis.Attribution, err error) {
	in := c.Input
	cluster := analysis.Cluster{Votes: c.votes, Model: e.Model, Observed: e.Model != nil && in.Log != nil}
	if cluster.Rating, err = e.scoreWithoutTable(ctx, in, options); err != nil {
		return nil, err
	}
	if cluster.Rating == nil {
		if cluster.Estimate, err = in.table(ctx, options.Partitions, options.Estimate); err != nil {
			return nil, err
		}
		e.score(cluster.Estimate, in.network().Votes)
	}
	screen := func(baseline *Rated) *Rated {
		if baseline == nil || !c.actsAsMajority(baseline.Votes.Votes) {
			return nil
		}
		baseline.Allowed = c.productTakes(baseline.Votes.Votes)
		return baseline
	}
	e.Baselines = Baselines{Equal: screen(e.Baselines.Equal), AmirWool: screen(e.Baselines.AmirWool), Current: screen(e.Baselines.Current)}
	e.noteProduct(downtime.Figures{ElectUnavailability: e.Unavailability})
	options.report("finding the causes of downtime")
	return analysis.Attribute(ctx, cluster, options.Limits)
}

// measureUnderRule does the same for any other rule. The baselines come last, since they
// matter least if the time runs out.
func (c *voting) measureUnderRule(ctx context.Context, e *Evaluation, options EvalOptions) (*analysis.Attribution, error) {
	evaluator, err := downtime.New(ctx, c.Cluster, c.source(options.Estimate, options.Partitions))
	if err != nil {
		return nil, err
	}
	f, err := evaluator.Score(ctx, c.votes)
	if err != nil {
		return nil, err
	}
	e.Score, e.Source, e.Warnings = f.Score, sourceOfFigures(f), append(e.Warnings, f.Warnings...)
	e.noteProduct(f)

	options.report("finding the causes of downtime")
	a, err := analysis.AttributeUnderRule(ctx, evaluator, c.votes, f, options.Limits)
	if err != nil {
		return nil, err
	}
	a.Independent = c.Input.Model == nil && c.Input.Log == nil

	options.report("scoring other votes")
	if err := c.rateBaselines(ctx, e, evaluator); errors.Is(err, context.DeadlineExceeded) {
		e.warn("the time ran out before other votes were scored for comparison; raise EvalOptions.TimeLimit")
	} else if err != nil {
		return nil, err
	}
	return a, nil
}

// rateBaselines scores the baselines under the rule, each distinct one once.
func (c *voting) rateBaselines(ctx context.Context, e *Evaluation, evaluator *downtime.Evaluator) (err error) {
	scores := map[string]quorum.Score{fmt.Sprint(c.votes): e.Score}
	rate := func(v quorum.Votes) *Rated {
		if v = c.widen(v); err != nil || c.Cluster.Check(v) != nil {
			return nil
		}
		key := fmt.Sprint(v)
		if _, known := scores[key]; !known {
			var f downtime.Figures
			if f, err = evaluator.Score(ctx, v); err != nil {
				return nil
			}
			scores[key] = f.Score
		}
		return &Rated{Votes: c.assignment(v), Score: scores[key], Allowed: c.productTakes(v)}
	}
	e.Baselines.Equal = rate(c.equalVotes())
	if current := c.Input.network().Votes; current != nil && !slices.Equal(c.widen(current), c.votes) {
		e.Baselines.Current = rate(current)
	}
	if err != nil {
		return err
	}
	alive, err := c.alive(ctx, evaluator)
	if err != nil {
		return err
	}
	// A rule with a memory takes a Markov chain, which is not worth it for votes that cannot be used.
	if votes := c.widen(amirwool.Backend{}.Votes(alive)); c.productTakes(votes) || !c.Cluster.Remembers() {
		e.Baselines.AmirWool = rate(votes)
	}
	return err
}

// alive returns a table that is right at least about how often each server is up. For a
// model that is much quicker to make than its partition table.
func (c *voting) alive(ctx context.Context, evaluator *downtime.Evaluator) (*quorum.Table, error) {
	if m := c.Input.Model; m != nil {
		if rater, err := netsim.NewRater(m); err == nil {
			return rater.Alive(ctx)
		}
	}
	est, err := evaluator.Table(ctx)
	if err != nil {
		return nil, err
	}
	return est.Table, nil
}

// noteProduct keeps the figures that only one product has.
func (e *Evaluation) noteProduct(f downtime.Figures) {
	switch e.Rule {
	case rules.MongoDB:
		e.ElectUnavailability = &f.ElectUnavailability
	case rules.Corosync:
		e.Unsettled, e.SplitBrain = &f.Unsettled, &f.SplitBrain
	}
}

// record puts an attribution in terms of names.
func (e *Evaluation) record(a *analysis.Attribution) {
	e.Complete, e.CompleteUpTo = a.Complete, a.CompleteUpTo
	e.UnlistedShare, e.Independent, e.Stranded = a.UnlistedShare, a.Independent, a.Stranded
	e.FatalSets, e.Causes, e.Improvements = [][]string{}, []Cause{}, []Improvement{}
	for _, set := range a.Sets {
		e.FatalSets = append(e.FatalSets, a.Model.Names(set.Components))
	}
	for _, c := range a.Causes {
		e.Causes = append(e.Causes, Cause{Components: a.Model.Names(c.Components), Probability: c.P, Share: c.Share})
		if c.Sequence != nil {
			e.Causes[len(e.Causes)-1].Sequence = a.Model.Names(c.Sequence)
		}
	}
	for _, g := range a.Gains {
		c := a.Model.Components[g.Component]
		e.Improvements = append(e.Improvements, Improvement{c.Name, c.Noun(), g.Saves, g.Share, !a.ExactGains})
	}
	if len(a.Sets) == 1 && len(a.Sets[0].Components) == 0 {
		e.warn("there is no quorum even when nothing has failed")
	}
	if a.TimedOut {
		e.warn("the time ran out in the search for causes of downtime, so some may be missing; raise EvalOptions.TimeLimit")
	}
	if len(a.Missed) > 0 {
		e.warn("the figures are too low: they miss the loss of %s, which alone leaves no quorum for %.2g of the time",
			input.List(a.Model.Names(a.Missed[0].Components)), a.Missed[0].P)
	}
}

func (e *Evaluation) score(est *netsim.Estimate, current quorum.Votes) {
	votes := e.Votes.Votes
	e.Score, e.Source = est.Table.Score(votes), sourceOf(est)
	e.Source.Margin = est.Margin(votes)
	if slices.Equal(current, votes) {
		current = nil
	}
	e.Baselines = baselinesOf(est.Table, current)
	e.Warnings = append(e.Warnings, est.Warnings...)
	if caution := est.Caution(votes); caution != "" {
		e.Warnings = append(e.Warnings, caution)
	}
}

// tabledServers is the most servers for which a whole partition table is quickly made.
const tabledServers = 16

// scoreWithoutTable scores the votes and the baselines exactly, if the input is a model
// of many servers and the exact method is wanted and fits. Otherwise it returns nil.
func (e *Evaluation) scoreWithoutTable(ctx context.Context, in *Input, options EvalOptions) (*netsim.Rating, error) {
	method, votes := options.Partitions.Method, e.Votes.Votes
	if options.Estimate != nil {
		if err := options.Estimate.CheckServers(in.Servers()); err != nil {
			return nil, err
		}
		method = options.Estimate.Method
	}
	if in.Model == nil || len(votes) <= tabledServers || options.Partitions.Duration > 0 || !slices.Contains([]netsim.Method{"", netsim.Auto, netsim.Exact}, method) {
		return nil, nil
	}
	current := in.Model.Votes
	if slices.Equal(current, votes) {
		current = nil
	}
	rating, baselines, err := rateOnModel(ctx, in.Model, votes, current)
	if errors.Is(err, netsim.ErrTooLarge) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	e.Score, e.Baselines, e.Source = rating.Score, baselines, sourceOfRating(rating)
	e.Warnings = append(e.Warnings, in.Model.Warnings()...)
	return &rating, nil
}

func sourceOfRating(r netsim.Rating) Source {
	return Source{Method: netsim.Exact, Summary: r.Summary(), Dropped: r.Dropped, Resolution: r.Resolution}
}

// rateOnModel scores some votes and the baselines with no partition table. The rating's
// Dropped and Resolution hold for all of them. Today's votes may be nil.
func rateOnModel(ctx context.Context, m *netsim.Model, votes, current quorum.Votes) (rating netsim.Rating, b Baselines, err error) {
	rater, err := netsim.NewRater(m)
	if err != nil {
		return rating, b, err
	}
	if rating, err = rater.Rate(ctx, votes); err != nil {
		return rating, b, err
	}
	alive, err := rater.Alive(ctx)
	rate := func(v quorum.Votes) *Rated {
		r := rating
		if v == nil || err != nil {
			return nil
		} else if !slices.Equal(v, votes) {
			r, err = rater.RateNear(ctx, v, rating.Unavailability)
		}
		rating.Dropped, rating.Resolution = max(rating.Dropped, r.Dropped), max(rating.Resolution, r.Resolution)
		return &Rated{Votes: Assignment{Servers: m.Servers(), Votes: v}, Score: r.Score, Allowed: true}
	}
	if err == nil {
		b = Baselines{Equal: rate(quorum.EqualVotes(len(votes))), AmirWool: rate(amirwool.Backend{}.Votes(alive)), Current: rate(current)}
	}
	return rating, b, err
}

func (e *Evaluation) warn(format string, args ...any) {
	e.Warnings = append(e.Warnings, fmt.Sprintf(format, args...))
}

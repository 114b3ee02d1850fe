package quorate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"quorate/analysis"
	"quorate/backends/amirwool"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// EvalOptions steer [Evaluate]. The zero value suits most inputs.
type EvalOptions struct {
	Partitions netsim.Options
	// Estimate is the input's partition table, if the caller has it already.
	Estimate *netsim.Estimate
	// Limits bound the list of fatal sets.
	Limits analysis.Limits
	// Fail asks what happens if these components fail, as [WhatIf] does.
	Fail []string
}

// An Evaluation says how good some votes are, and what brings them down.
type Evaluation struct {
	Votes Assignment `json:"votes"`
	quorum.Score
	Baselines Baselines `json:"baselines"`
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
}

// A Cause is a minimal fatal set with its part in the downtime.
type Cause struct {
	Components []string `json:"components"`
	// Probability is the fraction of the time that all of them are down.
	Probability float64 `json:"probability"`
	// Share is the fraction of the downtime that all of them are down. Several sets
	// can be down at once, so shares can add up to more than 1.
	Share float64 `json:"share"`
}

// An Improvement is what would be gained if one component never failed.
type Improvement struct {
	Component string `json:"component"`
	Kind      string `json:"kind"`
	// Saves is the fall in unavailability, and Share its fraction of the whole.
	Saves float64 `json:"saves"`
	Share float64 `json:"share"`
	// Estimated says that the figure comes from the likeliest fatal sets, rather
	// than from a table in which the component is perfect.
	Estimated bool `json:"estimated"`
}

// Evaluate scores votes, and explains their downtime. Nil votes stand for those of
// the model, or else for one vote on each server.
func Evaluate(ctx context.Context, in *Input, votes quorum.Votes, options EvalOptions) (*Evaluation, error) {
	if err := errors.Join(in.check(), options.Limits.Validate(), options.Partitions.Validate()); err != nil {
		return nil, err
	}
	votes, warnings, err := in.votesOrDefault(votes)
	if err != nil {
		return nil, err
	}
	e := &Evaluation{Votes: Assignment{Servers: in.Servers(), Votes: votes}, Warnings: warnings}
	if len(options.Fail) > 0 {
		if e.WhatIf, err = WhatIf(in, votes, options.Fail); err != nil {
			return nil, err
		}
	}
	cluster := in.cluster(votes)
	if cluster.Rating, err = e.scoreWithoutTable(ctx, in, options); err != nil {
		return nil, err
	}
	if cluster.Rating == nil {
		if cluster.Estimate, err = in.table(ctx, options.Partitions, options.Estimate); err != nil {
			return nil, err
		}
		e.score(cluster.Estimate, in.network().Votes)
	}
	attribution, err := analysis.Attribute(ctx, cluster, options.Limits)
	if err != nil {
		return nil, err
	}
	e.Model = cluster.Model
	e.findFlaws()
	e.record(attribution)
	return e, nil
}

// cluster returns what the input tells of the failures that some votes meet.
func (in *Input) cluster(votes quorum.Votes) analysis.Cluster {
	c := analysis.Cluster{Votes: votes, Model: in.Model}
	if in.Log != nil && in.Log.Model() != nil {
		down := in.Log.Down()
		c.Model, c.Observed = in.Log.Model().WithDown(func(id netsim.ID) float64 { return down[id] }), true
	}
	return c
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
		e.Causes = append(e.Causes, Cause{a.Model.Names(c.Components), c.P, c.Share})
	}
	for _, g := range a.Gains {
		c := a.Model.Components[g.Component]
		e.Improvements = append(e.Improvements, Improvement{c.Name, c.Noun(), g.Saves, g.Share, !a.ExactGains})
	}
	if len(a.Sets) == 1 && len(a.Sets[0].Components) == 0 {
		e.warn("there is no quorum even when nothing has failed: the network is in pieces")
	}
	if len(a.Missed) > 0 {
		e.warn("the figures are too low: they miss the loss of %s, which alone leaves no quorum for %.2g of the time",
			input.List(a.Model.Names(a.Missed[0].Components)), a.Missed[0].P)
	}
}

// votesOrDefault checks the votes, or for nil finds the ones in force.
func (in *Input) votesOrDefault(votes quorum.Votes) (_ quorum.Votes, warnings []string, _ error) {
	warnings = slices.Clone(in.Warnings)
	if votes == nil {
		votes = in.network().Votes
	}
	if votes == nil {
		votes = slices.Repeat(quorum.Votes{1}, len(in.Servers()))
		warnings = append(warnings, "no votes were given, so each server is taken to have one")
	}
	return votes, warnings, checkVotes(in.Servers(), votes)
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

func (e *Evaluation) findFlaws() {
	servers, votes := e.Votes.Servers, e.Votes.Votes
	if king, ok := votes.King(); ok && len(servers) > 1 {
		e.King = servers[king]
		e.warn("a single server decides: %q holds over half of the votes, so there is no quorum without it", e.King)
	}
	relevant, sureOfIdle := analysis.Relevant(votes)
	if idle := votes.Voters() &^ relevant; idle != 0 {
		e.Idle = idle.Names(servers)
		e.warn("the votes of %s never matter: they change no outcome", input.List(e.Idle))
	}
	side, sureOfTie := analysis.Tie(votes)
	if side != 0 {
		other := votes.Voters() &^ side
		if other.First() < side.First() {
			side, other = other, side
		}
		e.Tie = [][]string{side.Names(servers), other.Names(servers)}
		e.warn("a tie is possible: a split of %s from %s leaves each side %d of %d votes, and neither a quorum",
			input.List(e.Tie[0]), input.List(e.Tie[1]), votes.Of(side), votes.Total())
	}
	if !sureOfIdle || !sureOfTie {
		e.warn("there are too many large, uneven votes to rule out a tie or an idle vote")
	}
}

func (e *Evaluation) warn(format string, args ...any) {
	e.Warnings = append(e.Warnings, fmt.Sprintf(format, args...))
}

package quorate

import (
	"cmp"
	"fmt"
	"time"

	"quorate/analysis/latency"
	"quorate/backends"
	"quorate/backends/amirwool"
	"quorate/backends/bnb"
	"quorate/backends/catalog"
	"quorate/export"
	"quorate/formulate"
	"quorate/formulate/require"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// DefaultTolerance is the command's tolerance: 1% of the downtime.
const DefaultTolerance = 0.01

// Options steer [Solve]. The zero value searches until it has proved the best of
// all votes, which may never happen with over 13 servers.
type Options struct {
	Partitions   netsim.Options
	Backend      BackendOptions
	Requirements Requirements
	// TimeLimit bounds the whole call, as a deadline of its context would. Zero is
	// no limit.
	TimeLimit time.Duration
	// Current is today's votes, if not those of the configuration or the model.
	Current quorum.Votes
	// Estimate is the input's partition table, if the caller has it already.
	Estimate *netsim.Estimate
	Detail   Detail
	// Tolerance is a share of the least downtime that is not worth a change of votes,
	// or larger ones. It decides [Result.Recommended]. Zero recommends the optimum,
	// even where that may fit chance, so give [DefaultTolerance] for votes to be used.
	Tolerance float64
	// Frontier asks for [Result.Frontier]. The input must have round trips.
	Frontier bool
	// Certify asks for [Result.Certificate]. Deriving it gets a time limit of its own, of
	// the same length.
	Certify bool
	// Progress, if not nil, is told how the call is getting on. It may be called very
	// often, and from several goroutines.
	Progress func(Progress)

	// settles says that votes within the tolerance of the best will do.
	settles bool
}

// Progress says how far a call has come.
type Progress struct {
	// Stage says in a few words what is being done.
	Stage string
	// Unavailability is that of the best votes so far, or 0 if there are none yet. Gap is
	// the share of it that better votes might still save.
	Unavailability, Gap float64
	// Done counts the finished searches of a call that makes many, out of Total.
	Done, Total int
}

func (o Options) tell(p Progress) {
	if o.Progress != nil {
		o.Progress(p)
	}
}

// provedAtOnce is the most servers for which a proof takes no time worth saving.
const provedAtOnce = 12

// untilTolerance returns the options for a call that needs no proof of the optimum, only
// votes within the tolerance of it. Half of the tolerance is left for simpler votes.
func (o Options) untilTolerance(servers int) Options {
	o.settles = !o.Certify
	if o.settles && servers > provedAtOnce {
		o.Backend.Gap = max(o.Backend.Gap, o.Tolerance/2)
	}
	return o
}

// check refuses an input or options that cannot be right, before any lengthy work.
func (o Options) check(in *Input) error {
	if err := in.check(); err != nil {
		return err
	}
	if o.Estimate != nil {
		if err := o.Estimate.CheckServers(in.Servers()); err != nil {
			return err
		}
	}
	switch {
	case o.TimeLimit < 0:
		return input.Invalidf("Options.TimeLimit is %v; it must not be negative", o.TimeLimit)
	case !(o.Tolerance >= 0 && o.Tolerance <= 1):
		return input.Invalidf("Options.Tolerance is %g; it must be from 0 to 1, as in 0.01 for 1%%", o.Tolerance)
	case !(o.Backend.Gap >= 0):
		return input.Invalidf("BackendOptions.Gap is %g; it must not be negative", o.Backend.Gap)
	}
	return o.Partitions.Validate()
}

// Detail says how much of a [Result] is worked out.
type Detail int

// The levels of detail.
const (
	Full          Detail = iota // all of it, which may take further searches
	WithBaselines               // the votes, their bound, the baselines and the recommendation
	VotesOnly                   // the votes and their bound
)

// BackendOptions choose and tune the solver. The zero value is the default backend.
type BackendOptions struct {
	Name    string  // one of [BackendNames]; empty for that of Solver, or else the first
	Solver  string  // for sat, smt and ilp: the name or path of the program to run
	Threads int     // for bnb; 0 for every core
	Gap     float64 // for bnb: stop once the relative gap is this small
	// KeepFiles names a folder in which sat, smt and ilp leave what they give to
	// their solver and what it answers.
	KeepFiles string
	// AmirWool holds the constants of the amir-wool backend and baseline.
	AmirWool amirwool.Backend
	// Custom is a backend of the caller's own, to be used in place of a named one.
	// Name is then only what results call it. Its votes are checked against the
	// requirements, and its bound against the baselines.
	Custom backends.Backend
}

// BackendNames returns the names of the backends, the default first.
func BackendNames() []string { return catalog.Names() }

func (o BackendOptions) choice() catalog.Choice {
	return catalog.Choice{
		Name: o.Name, Solver: o.Solver, KeepFiles: o.KeepFiles,
		BnB: bnb.Backend{Threads: o.Threads, Gap: o.Gap}, AmirWool: o.AmirWool,
	}
}

// name returns the name of the chosen backend.
func (o BackendOptions) name() string {
	if o.Custom != nil {
		return cmp.Or(o.Name, "custom")
	}
	return o.choice().Chosen()
}

func newBackend(o BackendOptions) (backends.Backend, error) {
	if o.Custom != nil {
		return o.Custom, o.AmirWool.Check()
	}
	return o.choice().Backend()
}

// Requirements are hard constraints on votes, by the names of an input's parts. The
// zero value allows any votes.
type Requirements struct {
	MaxVote   int64      // the most votes on one server; 0 for no limit
	MaxVoters int        // the most servers with a vote; 0 for no limit
	Fixed     Assignment // the votes of some servers
	// Survive lists failures that must leave a quorum. Each is "any-server",
	// "servers:K", "any-router", "any-link", "any-site", "any-domain", or the names of
	// components that fail together, parted by commas.
	Survive []string
	// MaxLatency bounds the commit latency with everything up; 0 for no limit. Leader
	// names the server that must be able to lead, if not just any.
	MaxLatency time.Duration
	Leader     string

	// Target is a product whose limits and quorum rule apply. If it is empty, that is the
	// product of Config, or else that of the input, if any.
	Target export.Target
	// Rule names the quorum rule, if not that of the product. With neither it is
	// [rules.Majority].
	Rule rules.Name
	// Config is the cluster's present configuration. It gives the product, the options of
	// its rule, the servers' roles and today's votes.
	Config *export.Config
}

// Resolve states the requirements by the numbers of the input's servers, as the
// backends take them.
func (r Requirements) Resolve(in *Input) (formulate.Requirements, error) {
	if err := in.check(); err != nil {
		return formulate.Requirements{}, err
	}
	set, err := in.under(r)
	if err != nil {
		return formulate.Requirements{}, err
	}
	list, err := set.required(r)
	return list.Combined(), err
}

// targetName is the name of a product's limits as a requirement.
func targetName(t export.Target) string { return "--target " + string(t) }

// list returns the requirements one by one, under their names.
func (r Requirements) list(in *Input) (require.List, error) {
	servers := in.Servers()
	var list require.List
	switch {
	case r.MaxVote < 0 || r.MaxVote > quorum.MaxVote:
		return nil, input.Invalidf("Requirements.MaxVote is %d; it must be from 1 to %d", r.MaxVote, int64(quorum.MaxVote))
	case r.MaxVote > 0:
		list = append(list, require.MaxVote(r.MaxVote))
	}
	switch {
	case r.MaxVoters < 0:
		return nil, input.Invalidf("Requirements.MaxVoters is %d; it must be at least 1", r.MaxVoters)
	case r.MaxVoters > 0:
		list = append(list, require.MaxVoters(r.MaxVoters, len(servers)))
	}
	if r.Target != "" {
		limits, err := r.Target.Limits()
		if err != nil {
			return nil, err
		}
		if limits != (export.Limits{}) {
			list = append(list, require.Requirement{
				Name:         targetName(r.Target),
				Requirements: formulate.Requirements{MaxVote: limits.MaxVote, MaxVoters: limits.MaxVoters, MaxTotal: limits.MaxTotal},
			})
		}
	}
	places, err := r.Fixed.places(servers)
	if err != nil {
		return nil, fmt.Errorf("in Requirements.Fixed: %w", err)
	}
	for i, server := range places {
		list = append(list, require.Requirement{
			Name:         "--fix " + Assignment{Servers: servers[server : server+1], Votes: r.Fixed.Votes[i : i+1]}.String(),
			Requirements: formulate.Requirements{Fixed: []formulate.Fixed{{Server: server, Votes: r.Fixed.Votes[i]}}},
		})
	}
	for _, what := range r.Survive {
		survive, err := require.Survive(in.Name, in.network(), what)
		if err != nil {
			return nil, fmt.Errorf("in Requirements.Survive %s: %w", input.Printable(what), err)
		}
		list = append(list, survive)
	}
	if r.MaxLatency != 0 || r.Leader != "" {
		quick, err := latency.Require(in.network(), r.MaxLatency, r.Leader)
		if err != nil {
			return nil, input.Errorf(in.Name, 0, "%w", err)
		}
		list = append(list, quick)
	}
	return list, nil
}

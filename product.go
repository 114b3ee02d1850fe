package quorate

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"quorate/analysis/latency"
	"quorate/backends/rulesearch"
	"quorate/export"
	"quorate/formulate"
	"quorate/formulate/require"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
	"quorate/rules/downtime"
)

// A setting is an input under a product's rule.
type setting struct {
	// Input is a copy of the input. Its model has the roles that a configuration gives,
	// and as its last server the host of a quorum device that it lacked.
	Input   *Input
	Cluster *rules.Cluster
	Target  export.Target
	// Config is the configuration that the rule came from, if any.
	Config *export.Config

	given []string // the servers, without an added host
}

// under settles the product and the rule. Those that the requirements name come first,
// then that of a configuration, and then the model's. The options of the rule come from
// the configuration or the model, if that is for the same product.
func (in *Input) under(r Requirements) (*setting, error) {
	m, config, copied := in.network(), cmp.Or(r.Config, in.Config), *in
	set := &setting{Input: &copied, Target: r.Target, given: in.Servers()}
	if set.Target == "" && config != nil {
		set.Target = config.Target
	}
	if set.Target = cmp.Or(set.Target, export.Target(m.Target)); set.Target != "" {
		if _, err := set.Target.Limits(); err != nil {
			return nil, err
		}
	}
	rule, err := rules.Parse(cmp.Or(string(r.Rule), string(set.Target), string(rules.Majority)))
	if err != nil {
		return nil, err
	}
	var warnings []string
	switch {
	case config != nil && string(config.Target) == string(rule.Name):
		set.Config = config
		if rule, err = config.Rule(set.given); err == nil {
			m, warnings, err = config.ApplyRoles(m)
		}
	case m.Target == string(rule.Name):
		if rule, err = rules.FromOptions(m.Target, m.Options, m); err != nil {
			err = input.Errorf(in.Name, m.OptionsLine, "%w", err)
		}
	}
	if err != nil {
		return nil, err
	}
	m, added, err := rules.WithDeviceHost(m, rule)
	if err != nil {
		return nil, err
	}
	if added != "" {
		warnings = append(warnings, added)
	}
	copied.Warnings = slices.Concat(in.Warnings, warnings)
	if in.Model != nil {
		copied.Model = m
	}
	set.Cluster, err = rules.New(rule, m)
	return set, err
}

// servers returns the names of the servers, with an added host.
func (set *setting) servers() []string { return set.Cluster.Model().Servers() }

// widen returns votes for all servers, with none for the host of a quorum device, whether
// that was added or not. The device's own votes are the rule's. Nil stays nil.
func (set *setting) widen(v quorum.Votes) quorum.Votes {
	device := set.Cluster.Rule().Corosync.Device
	if v == nil || device == nil {
		return v
	}
	servers := set.servers()
	votes := make(quorum.Votes, len(servers))
	copy(votes, v)
	votes[slices.Index(servers, device.Host)] = 0
	return votes
}

// assignment names the votes. It leaves out an added host, which the user never named.
func (set *setting) assignment(v quorum.Votes) Assignment {
	if v == nil {
		return Assignment{}
	}
	return Assignment{Servers: set.given, Votes: v[:len(set.given):len(set.given)]}
}

// source returns what is known of the cluster's failures. The estimate is the input's
// partition table, if the caller has it already.
func (set *setting) source(est *netsim.Estimate, options netsim.Options) downtime.Source {
	in := set.Input
	if len(in.Servers()) != len(set.given) {
		est = nil // it lacks the added host
	}
	return downtime.Source{Model: in.Model, Log: in.Log, Estimate: cmp.Or(est, in.Estimate), Options: options}
}

// narrow returns an estimate of the servers that the user named, from one that may also
// have an added host.
func (set *setting) narrow(est *netsim.Estimate) *netsim.Estimate {
	if len(est.Table.Servers) == len(set.given) {
		return est
	}
	groups := slices.Clone(est.Table.Groups)
	for i := range groups {
		groups[i].Set &= quorum.All(len(set.given))
	}
	return withTable(est, quorum.NewTable(set.given, groups))
}

// withTable returns an estimate of the same origin, with a table that is derived from its own.
func withTable(est *netsim.Estimate, t *quorum.Table) *netsim.Estimate {
	if t == est.Table {
		return est
	}
	return &netsim.Estimate{Table: t, Method: est.Method, Summary: est.Summary, Dropped: est.Dropped, Resolution: est.Resolution, Warnings: est.Warnings}
}

// required returns the requirements one by one, under their names.
func (set *setting) required(r Requirements) (require.List, error) {
	r.Target = set.Target
	m, rule := set.Cluster.Model(), set.Cluster.Rule()
	list, err := r.list(&Input{Name: set.Input.Name, Model: m})
	if err != nil {
		return nil, err
	}
	if r.MaxLatency != 0 && len(rule.Groups) > 0 {
		return nil, input.Invalidf("Requirements.MaxLatency cannot be used with ZooKeeper's groups")
	}
	dictated := set.Cluster.Fixed()
	for _, f := range list.Combined().Fixed {
		if votes, ok := dictated[f.Server]; ok && votes != f.Votes {
			return nil, input.Invalidf("under the rule %s, %q must have %d votes, and Requirements.Fixed gives it %d", rule, m.Servers()[f.Server], votes, f.Votes)
		}
	}
	return list, nil
}

// constraints combines requirements with the votes that the rule dictates.
func (set *setting) constraints(list require.List) formulate.Requirements {
	all, dictated := list.Combined(), set.Cluster.Fixed()
	for _, server := range slices.Sorted(maps.Keys(dictated)) {
		if f := (formulate.Fixed{Server: server, Votes: dictated[server]}); !slices.Contains(all.Fixed, f) {
			all.Fixed = append(all.Fixed, f)
		}
	}
	return all
}

// allows reports whether votes meet some requirements, with the rule deciding whether the
// cluster outlives a failure.
func (set *setting) allows(list require.List, v quorum.Votes) bool {
	limits := set.constraints(list)
	if set.Cluster.Textbook() {
		return limits.Allows(v)
	}
	limits.Survive = nil
	leads := func(l formulate.Leader) bool { return v[l.Server] > 0 && set.Cluster.Commits(v, l.Near) }
	return limits.Allows(v) && (limits.Leaders == nil || slices.ContainsFunc(limits.Leaders, leads)) && !slices.ContainsFunc(list.Failures(), func(failed []netsim.ID) bool {
		return !set.Cluster.After(v, failed).Serves()
	})
}

// equalVotes returns the baseline of equal votes, as far as the rule allows them.
func (set *setting) equalVotes() quorum.Votes {
	votes, dictated := quorum.EqualVotes(len(set.servers())), set.Cluster.Fixed()
	if len(dictated) > 0 || len(set.Cluster.Rule().Groups) > 0 {
		votes[0] = 1
	}
	for server, fixed := range dictated {
		votes[server] = fixed
	}
	return votes
}

// latency returns the commit latency of votes with its warnings, or nil if the model has
// no round trips.
func (set *setting) latency(v quorum.Votes, leader string) (*latency.Report, error) {
	options := latency.Options{Leader: leader, Wins: func(near quorum.Set) bool { return set.Cluster.Commits(v, near) }}
	report, err := latency.Of(set.Cluster.Model(), v, options)
	if rule := set.Cluster.Rule(); report != nil && (rule.Name == rules.Galera || rule.Name == rules.Corosync) {
		report.Warnings = append(report.Warnings, fmt.Sprintf(
			"the latency is that of a leader that waits for a quorum; %s orders messages among all members, so votes do not make it faster", rule.Name))
	}
	return report, err
}

// pose states the search for an input's best votes as a table with requirements, for a
// solver. It refuses a rule that does not reduce to that, before it makes the table.
func pose(ctx context.Context, in *Input, options netsim.Options, r Requirements) (_ *netsim.Estimate, _ formulate.Requirements, _ rules.Rule, warnings []string, _ error) {
	s, err := prepare(in, Options{Partitions: options, Requirements: r})
	if err != nil {
		return nil, formulate.Requirements{}, rules.Rule{}, nil, err
	}
	return s.pose(ctx)
}

// pose is like the function of that name, for a caller that has prepared the search.
func (s *solver) pose(ctx context.Context) (_ *netsim.Estimate, _ formulate.Requirements, _ rules.Rule, warnings []string, _ error) {
	err := s.set.checkReduces()
	if err == nil {
		err = s.makeTable(ctx)
	}
	if err != nil {
		return nil, formulate.Requirements{}, rules.Rule{}, nil, err
	}
	t, requirements, err := rulesearch.Reduce(s.set.Cluster, s.Estimate.Table, s.set.constraints(s.required))
	if err != nil {
		return nil, formulate.Requirements{}, rules.Rule{}, nil, err
	}
	return withTable(s.Estimate, t), requirements, s.set.Cluster.Rule(), slices.Concat(s.in.Warnings, s.Estimate.Warnings), nil
}

// checkReduces returns the reason why the rule is no problem for a solver, if it is none.
func (set *setting) checkReduces() error {
	_, _, err := rulesearch.Reduce(set.Cluster, &quorum.Table{Servers: set.servers()}, formulate.Requirements{})
	return err
}

// A Scorer scores votes under a product's rule. It explains nothing, and so is much quicker
// than [Evaluate] for many votes. It is not safe for concurrent use.
type Scorer struct {
	set       *setting
	required  require.List
	evaluator *downtime.Evaluator
}

// NewScorer returns a scorer for an input. Of the options it uses the requirements, which
// choose the rule, and the partition table or the way to make it.
func NewScorer(ctx context.Context, in *Input, options Options) (*Scorer, error) {
	s, err := prepare(in, options)
	if err != nil {
		return nil, err
	}
	evaluator, err := downtime.New(ctx, s.set.Cluster, s.set.source(options.Estimate, options.Partitions))
	if err != nil {
		return nil, err
	}
	return &Scorer{set: s.set, required: s.required, evaluator: evaluator}, nil
}

// Rule returns the rule that the scores are for.
func (s *Scorer) Rule() rules.Rule { return s.set.Cluster.Rule() }

// Score returns how well some votes do, how that was found, and any warnings.
func (s *Scorer) Score(ctx context.Context, votes quorum.Votes) (_ Rated, _ Source, warnings []string, _ error) {
	if err := checkVotes(s.set.given, votes); err != nil {
		return Rated{}, Source{}, nil, err
	}
	votes = s.set.widen(votes)
	figures, err := s.evaluator.Score(ctx, votes)
	if err != nil {
		return Rated{}, Source{}, nil, err
	}
	rated := Rated{Votes: s.set.assignment(votes), Score: figures.Score, Allowed: s.set.allows(s.required, votes)}
	fresh := slices.DeleteFunc(slices.Clone(figures.Warnings), func(w string) bool { return slices.Contains(s.set.Input.Warnings, w) })
	return rated, sourceOfFigures(figures), slices.Concat(s.set.Input.Warnings, fresh), nil
}

package quorate

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"quorate/analysis/latency"
	"quorate/backends"
	"quorate/export"
	"quorate/formulate"
	"quorate/internal/budget"
	"quorate/internal/read/input"
	"quorate/quorum"
	"quorate/rules"
)

// ExportOptions steer [Export]. The product is the Target of the requirements, or else that
// of a configuration or of the model.
type ExportOptions struct {
	Options
	// Votes are the votes to write. If they are nil, they are searched for.
	Votes quorum.Votes
	// VotesRule has the groups or options that go with Votes, if it is the product's rule.
	VotesRule rules.Rule
	// Config is the cluster's present configuration, to be given the new votes. One in the
	// requirements is read but not edited. With neither, that of the input is edited, or
	// else the file that the model names.
	Config *export.Config
	// IDs gives the servers' ids in the configuration, as [export.Config.Name] does.
	IDs Assignment
}

// Exported is the answer of [Export]. If no votes meet the requirements, it has
// only a Target, a Rule, a Result that says why, and any warnings.
type Exported struct {
	Target export.Target `json:"target"`
	Votes  Assignment    `json:"votes"`
	// Rule is the quorum rule by which the votes and the steps were judged, and RuleOptions
	// its options after the change, as a model would state them. Under is both together.
	Rule        rules.Name        `json:"rule"`
	RuleOptions map[string]string `json:"rule_options,omitempty"`
	Under       rules.Rule        `json:"-"`
	// Before is the product's rule with today's groups or options.
	Before rules.Rule `json:"-"`
	// Config is the text of the configuration, or the commands that set it.
	Config string `json:"config"`
	// Steps lead from today's votes to the new ones. Every quorum before a step
	// shares a server with every quorum after it, unless the step stops the cluster.
	Steps    []Step   `json:"steps"`
	Warnings []string `json:"warnings,omitempty"`
	// Result is that of the search, if there was one. Today is then the votes that the
	// steps start from, scored under today's groups or options, unless time ran out.
	Result *Result `json:"result,omitempty"`
	Today  *Rated  `json:"today,omitempty"`
	// Latency is that of Votes. It is nil unless the model has round trips.
	Latency *latency.Report `json:"latency,omitempty"`
}

// A Step is one thing for the operator to do, and the votes in force after it.
type Step struct {
	Action string     `json:"action"`
	Votes  Assignment `json:"votes"`
	// Groups are ZooKeeper's groups after the step, if there are several.
	Groups [][]string `json:"groups,omitempty"`
	// Warnings say where the step loses the quorum or breaks a requirement.
	Warnings []string `json:"warnings,omitempty"`
}

// Export writes votes as the configuration of a cluster product, and lists the steps
// that put them in force. It changes no file.
//
// Unless votes are given, it writes what [Solve] recommends, with any groups or options
// that go with the votes. With the zero tolerance they are the best votes. A configuration
// tells what runs today, so if the model states other options, those are written.
func Export(ctx context.Context, in *Input, options ExportOptions) (*Exported, error) {
	if err := options.check(in); err != nil {
		return nil, err
	}
	x := &exporter{ExportOptions: options, in: in, out: &Exported{Steps: []Step{}}}
	// What does not fit the input is refused before any time goes into a search.
	for _, stage := range []func() error{x.findConfig, x.findToday, x.findWanted, x.findRequirements} {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	if err := x.findVotes(ctx); err != nil {
		return nil, err
	}
	if err := x.plan(ctx); err != nil {
		return nil, err
	}
	return x.out, nil
}

// An exporter gathers the parts of an [Exported].
type exporter struct {
	ExportOptions
	in     *Input // with the options that are to be written, once they are known
	change export.Change
	out    *Exported
	// today is the cluster as it runs, own is as it is to run, and set is the latter under
	// the rule that judges, which need not be the product's.
	today, own, set *setting
	// asked says that the model's options are to replace those of the configuration.
	asked bool
}

func (x *exporter) warn(warnings ...string) {
	for _, w := range warnings {
		if !slices.Contains(x.out.Warnings, w) {
			x.out.Warnings = append(x.out.Warnings, w)
		}
	}
}

// findConfig settles the product, and its present configuration if there is one.
func (x *exporter) findConfig() (err error) {
	m, c := x.in.network(), &x.change
	*c = export.Change{Target: x.Requirements.Target, Servers: x.in.Servers(), Votes: x.Votes, Config: x.Config, Current: x.Current}
	for _, config := range []*export.Config{x.Config, x.Requirements.Config, x.in.Config} {
		if config != nil {
			c.Target = cmp.Or(c.Target, config.Target)
		}
		if c.Config == nil && config != nil && config.Target == c.Target {
			c.Config, c.NewText = config, config == x.Requirements.Config
		}
	}
	c.Target = cmp.Or(c.Target, export.Target(x.VotesRule.Name), export.Target(m.Target))
	if c.Config == nil && m.Config != "" && (m.Target == "" || m.Target == string(c.Target)) {
		if c.Config, err = export.LoadConfig(m.Config); err != nil {
			return fmt.Errorf("the config of %s: %w; ExportOptions.Config can name another file", x.in.Name, err)
		}
		c.Target = cmp.Or(c.Target, c.Config.Target)
	}
	if c.Target == "" {
		return input.Invalidf("name the product with Requirements.Target: one of %s", input.List(export.Targets()))
	}
	if len(x.IDs.Servers) != len(x.IDs.Votes) {
		return input.Invalidf("ExportOptions.IDs needs a name for each id, as in a=1,b=2")
	}
	for i := 0; err == nil && c.Config != nil && i < len(x.IDs.Servers); i++ {
		err = c.Config.Name(x.IDs.Votes[i], x.IDs.Servers[i])
	}
	x.out.Target, x.Requirements.Target, x.Requirements.Config = c.Target, c.Target, c.Config
	return err
}

// findToday settles the votes and the rule that are in force.
func (x *exporter) findToday() (err error) {
	c, stated := &x.change, x.in.network().Votes
	if x.today, err = x.in.under(Requirements{Target: c.Target, Config: c.Config}); err != nil {
		return err
	}
	if c.CurrentRule = x.today.Cluster.Rule(); c.Config == nil {
		if c.Current == nil {
			c.Current = stated
		}
		return nil
	}
	if c.Current, _, err = c.Config.Votes(c.Servers); err != nil { // the plan repeats the warnings
		return err
	}
	switch current := x.today.assignment(c.Current); {
	case x.Current != nil && !slices.Equal(x.Current, c.Current):
		return input.Invalidf("today's votes in the configuration are %s, and Options.Current gives others; leave that out", current)
	case stated != nil && x.Votes == nil && !slices.Equal(stated, c.Current):
		x.warn(fmt.Sprintf("today's votes are those of the configuration, %s, and not the model's; to write the model's, give them as ExportOptions.Votes", current))
	}
	return nil
}

// findWanted settles the groups or options to be written, unless a search finds better.
func (x *exporter) findWanted() (err error) {
	m, c := x.in.Model, &x.change
	if m != nil && m.Options != nil && m.Target == string(c.Target) && x.today.Config != nil {
		rule, err := rules.FromOptions(m.Target, m.Options, m)
		if err == nil {
			rule, err = c.Config.Adopt(rule, c.Servers)
		}
		if err != nil {
			return input.Errorf(x.in.Name, 0, "%w", err)
		}
		if !c.Config.Follows(rule, c.Servers) {
			in, model := *x.in, *m
			in.Model, in.Config, model.Options = &model, nil, rule.Options()
			x.in, x.Requirements.Config, x.asked = &in, nil, true
		}
	}
	if x.own, err = x.in.under(Requirements{Target: c.Target, Config: x.Requirements.Config}); err != nil {
		return err
	}
	if x.set, err = x.in.under(x.Requirements); err != nil {
		return err
	}
	c.Model, c.Rule, c.JudgedBy = x.set.Cluster.Model(), x.own.Cluster.Rule(), x.set.Cluster.Rule().Name
	switch {
	case x.Votes != nil && x.VotesRule.Name == c.Rule.Name:
		c.Rule = x.VotesRule
	case c.JudgedBy != c.Rule.Name:
		c.Rule.Groups = nil // no other rule knows of them
	}
	x.warn(x.set.Input.Warnings...)
	return nil
}

// findRequirements gives the plan the user's requirements. It checks the product's limits
// itself, and can say more about them.
func (x *exporter) findRequirements() error {
	if _, err := x.fixVotes(new(x.Requirements)); err != nil { // which knows the reasons for a refusal
		return err
	}
	set := *x.set
	set.Target = ""
	required, err := set.required(x.Requirements)
	for _, r := range required {
		x.change.Requirements = append(x.change.Requirements, export.Requirement{Name: r.Name, Requirements: r.Requirements, Failures: r.Failures})
	}
	return err
}

// findVotes checks the votes that were given, or else searches among those that the
// configuration allows.
func (x *exporter) findVotes(ctx context.Context) error {
	c := &x.change
	if x.Votes != nil {
		if err := checkVotes(c.Servers, x.Votes); err != nil {
			return err
		}
		unmet, err := c.Unmet()
		if unmet != "" {
			return input.Invalidf("the votes do not meet %s", unmet)
		}
		return err
	}
	options := x.untilTolerance(len(c.Servers))
	if options.Current = c.Current; options.Detail == VotesOnly && options.Tolerance > 0 {
		options.Detail = WithBaselines
	}
	reasons, err := x.fixVotes(&options.Requirements)
	if err != nil {
		return err
	}
	r, err := Solve(ctx, x.in, options)
	if err == nil && x.asked && r.Recommended != nil && r.Recommended.Setup != "" {
		options.Detail = WithBaselines // which keeps to the options that were asked for
		r, err = Solve(ctx, x.in, options)
	}
	if err != nil {
		return err
	}
	x.out.Result, c.Votes = r, r.Votes.Votes
	x.warn(slices.Concat(r.Warnings, reasons)...)
	switch {
	case r.Status != backends.Feasible || r.Gap < options.Tolerance:
	case r.Gap > 0.99:
		x.warn("these are the best votes that were found; nothing is proved about better votes")
	default:
		x.warn(fmt.Sprintf("the search ended without a proof; other votes might save up to %.3g%% of the downtime", 100*r.Gap))
	}
	if r.Recommended == nil {
		return nil
	}
	if c.Votes = r.Recommended.Votes.Votes; r.Recommended.Setup != "" {
		c.Rule = r.Recommended.Rule
	}
	return nil
}

// fixVotes adds the votes that the configuration and the product leave no choice about to
// those that the user fixed, and returns the reasons.
func (x *exporter) fixVotes(r *Requirements) (reasons []string, err error) {
	servers := x.change.Servers
	fixed, reasons, err := x.change.Fixed()
	if err != nil {
		return nil, err
	}
	own, known := x.own.Cluster.Fixed(), x.set.Cluster.Fixed()
	for _, server := range slices.Sorted(maps.Keys(own)) {
		fixed = append(fixed, formulate.Fixed{Server: server, Votes: own[server]})
	}
	places, err := r.Fixed.places(servers)
	if err != nil {
		return nil, fmt.Errorf("in Requirements.Fixed: %w", err)
	}
	all := Assignment{Servers: make([]string, len(places)), Votes: slices.Clone(r.Fixed.Votes)}
	for i, server := range places {
		all.Servers[i] = servers[server]
	}
	for _, f := range fixed {
		_, dictated := known[f.Server]
		switch i := slices.Index(places, f.Server); {
		case i >= 0 && all.Votes[i] != f.Votes:
			why := cmp.Or(strings.Join(reasons, "; "), fmt.Sprintf("under the rule %s it must have %d", x.change.Rule, f.Votes))
			return nil, input.Invalidf("Requirements.Fixed cannot give %q %d votes: %s", servers[f.Server], all.Votes[i], why)
		case i < 0 && !dictated && f.Server < len(servers):
			places, all.Servers, all.Votes = append(places, f.Server), append(all.Servers, servers[f.Server]), append(all.Votes, f.Votes)
		}
	}
	r.Fixed = all
	return reasons, nil
}

// scoreToday scores the votes that the steps start from, in a tenth of the time limit.
func (x *exporter) scoreToday(ctx context.Context, votes quorum.Votes) (*Rated, error) {
	ctx, cancel := budget.Limit(ctx, x.TimeLimit/10)
	defer cancel()
	r, options := x.out.Result, Options{Partitions: x.Partitions, Requirements: x.Requirements}
	switch {
	case x.asked: // the search was for other options than today's
		options.Requirements = Requirements{Config: x.change.Config, Rule: x.Requirements.Rule}
	case r.Baselines.Current != nil:
		return r.Baselines.Current, nil
	case r.Backend == "rooms":
		_, baselines, err := rateOnModel(ctx, x.set.Input.Model, r.Votes.Votes, votes)
		return baselines.Current, err
	default:
		options.Estimate = r.Estimate
	}
	scorer, err := NewScorer(ctx, x.in, options)
	if err != nil {
		return nil, err
	}
	today, _, _, err := scorer.Score(ctx, votes)
	return &today, err
}

// compareWithToday adds today's downtime. The change stands without it.
func (x *exporter) compareWithToday(ctx context.Context, votes quorum.Votes) {
	today, err := x.scoreToday(ctx, votes)
	if err != nil {
		return
	}
	x.out.Today = today
	if chosen := x.out.Result.Recommended; x.asked && chosen.Unavailability > today.Unavailability*(1+max(x.Tolerance, DefaultTolerance)) {
		x.warn("on this model the cluster would be down longer with the model's options than with today's")
	}
}

// plan writes the configuration and the steps, if there are votes.
func (x *exporter) plan(ctx context.Context) error {
	c, e := x.change, x.out
	if e.Before, e.Under = c.CurrentRule, c.Rule; c.JudgedBy != c.Rule.Name {
		e.Under = rules.Rule{Name: c.JudgedBy}
	}
	if e.Rule, e.RuleOptions = e.Under.Name, e.Under.Options(); c.Votes == nil {
		return nil
	}
	plan, err := c.Plan()
	if err != nil {
		return err
	}
	e.Votes, e.Config = x.set.assignment(c.Votes), plan.Text
	x.warn(plan.Warnings...)
	for _, step := range plan.Steps {
		e.Steps = append(e.Steps, Step{Action: step.Action, Votes: x.set.assignment(step.Votes), Groups: step.Groups, Warnings: step.Warnings})
	}
	if e.Result != nil && e.Result.Recommended != nil {
		x.compareWithToday(ctx, plan.Current)
	}
	set := *x.set
	if e.Under.Name == rules.ZooKeeper { // whose groups may be new
		if set.Cluster, err = rules.New(e.Under, c.Model); err != nil {
			return err
		}
	}
	if e.Latency, err = set.latency(set.widen(c.Votes), x.Requirements.Leader); e.Latency != nil {
		x.warn(e.Latency.Warnings...)
	}
	return err
}

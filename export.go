package quorate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"quorate/backends"
	"quorate/export"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// ExportOptions steer [Export]. The product is the Target of the requirements.
type ExportOptions struct {
	Options
	// Votes are the votes to write. If they are nil, they are searched for.
	Votes quorum.Votes
	// Config is the cluster's present configuration, to be given the new votes.
	Config *export.Config
}

// Exported is the answer of [Export]. If no votes meet the requirements, it has
// only a Target, a Result that says why, and any warnings.
type Exported struct {
	Target export.Target `json:"target"`
	Votes  Assignment    `json:"votes"`
	// Config is the text of the configuration, or the commands that set it.
	Config string `json:"config"`
	// Steps lead from today's votes to the new ones. Every quorum before a step
	// shares a server with every quorum after it, unless the step stops the cluster.
	Steps    []Step   `json:"steps"`
	Warnings []string `json:"warnings,omitempty"`
	// Result is that of the search, if there was one.
	Result *Result `json:"result,omitempty"`
}

// A Step is one thing for the operator to do, and the votes in force after it.
type Step struct {
	Action string     `json:"action"`
	Votes  Assignment `json:"votes"`
	// Warnings say where the step loses the quorum or breaks a requirement.
	Warnings []string `json:"warnings,omitempty"`
}

// Export writes votes as the configuration of a cluster product, and lists the steps
// that put them in force. It changes no file.
//
// Unless votes are given, it writes those that [Solve] recommends. With the zero
// tolerance they are the best votes.
func Export(ctx context.Context, in *Input, options ExportOptions) (*Exported, error) {
	if err := in.check(); err != nil {
		return nil, err
	}
	change, err := options.change(in)
	if err != nil {
		return nil, err
	}
	e := &Exported{Target: change.Target, Steps: []Step{}, Warnings: slices.Clone(in.Warnings)}
	if change.Votes == nil {
		if err := e.search(ctx, in, options, &change); err != nil {
			return nil, err
		}
		if e.Result.Status == backends.Infeasible {
			return e, nil
		}
	}
	plan, err := change.Plan()
	if err != nil {
		return nil, err
	}
	e.Votes = Assignment{Servers: change.Servers, Votes: change.Votes}
	e.Config, e.Warnings = plan.Text, append(e.Warnings, plan.Warnings...)
	for _, step := range plan.Steps {
		e.Steps = append(e.Steps, Step{step.Action, Assignment{Servers: change.Servers, Votes: step.Votes}, step.Warnings})
	}
	return e, nil
}

// change returns all that is known of the change before a search. A configuration that
// does not fit the input is thus refused before any time goes into one.
func (o ExportOptions) change(in *Input) (change export.Change, err error) {
	change = export.Change{Target: o.Requirements.Target, Servers: in.Servers(), Votes: o.Votes, Config: o.Config, Current: o.Current}
	switch {
	case o.Config != nil:
		change.Target = cmp.Or(change.Target, o.Config.Target)
		if change.Current, _, err = o.Config.Votes(change.Servers); err != nil { // the plan repeats the warnings
			return change, err
		}
		if o.Current != nil && !slices.Equal(o.Current, change.Current) {
			return change, input.Invalidf("today's votes in the configuration are %s, and Options.Current gives others; leave that out",
				Assignment{Servers: change.Servers, Votes: change.Current})
		}
	case change.Target == "":
		return change, input.Invalidf("name the product with Requirements.Target: one of %s", input.List(export.Targets()))
	case o.Current == nil:
		change.Current = in.network().Votes
	}
	if o.Votes != nil {
		if err := checkVotes(change.Servers, o.Votes); err != nil {
			return change, err
		}
	}
	o.Requirements.Target = "" // the plan checks the target's limits, and can say more
	required, err := o.Requirements.list(in)
	for _, r := range required {
		if o.Votes != nil && !r.Allows(o.Votes) {
			return change, input.Invalidf("the votes do not meet %s", r.Name)
		}
		change.Requirements = append(change.Requirements, export.Requirement{Name: r.Name, Requirements: r.Requirements})
	}
	return change, err
}

// search finds the votes for a change, among those that its configuration allows.
func (e *Exported) search(ctx context.Context, in *Input, options ExportOptions, change *export.Change) error {
	options.Current, options.Requirements.Target = change.Current, change.Target
	if options.Detail == VotesOnly && options.Tolerance > 0 {
		options.Detail = WithBaselines
	}
	reasons, err := options.fixByConfig(change.Servers)
	if err != nil {
		return err
	}
	r, err := Solve(ctx, in, options.Options)
	if err != nil {
		return err
	}
	e.Result, e.Warnings, change.Votes = r, slices.Concat(r.Warnings, reasons), r.Votes.Votes
	if r.Recommended != nil {
		change.Votes = r.Recommended.Votes.Votes
	}
	if r.Status == backends.Feasible && r.Gap >= options.Tolerance {
		e.Warnings = append(e.Warnings, fmt.Sprintf("the search ended without a proof; other votes might save up to %.3g%% of the downtime", 100*r.Gap))
	}
	return nil
}

// fixByConfig adds the votes that the configuration fixes to those that the user fixed,
// and returns the reasons.
func (o *ExportOptions) fixByConfig(servers []string) (reasons []string, err error) {
	if o.Config == nil {
		return nil, nil
	}
	fixed, reasons, err := o.Config.Fixed(servers)
	if err != nil || fixed == nil {
		return nil, err
	}
	places, err := o.Requirements.Fixed.places(servers)
	if err != nil {
		return nil, fmt.Errorf("in Requirements.Fixed: %w", err)
	}
	all := Assignment{Servers: make([]string, len(places)), Votes: slices.Clone(o.Requirements.Fixed.Votes)}
	for i, server := range places {
		all.Servers[i] = servers[server]
	}
	for _, f := range fixed {
		if i := slices.Index(places, f.Server); i < 0 {
			all.Servers, all.Votes = append(all.Servers, servers[f.Server]), append(all.Votes, f.Votes)
		} else if all.Votes[i] != f.Votes {
			return nil, input.Invalidf("Requirements.Fixed cannot give %q %d votes: %s", servers[f.Server], all.Votes[i], strings.Join(reasons, "; "))
		}
	}
	o.Requirements.Fixed = all
	return reasons, nil
}

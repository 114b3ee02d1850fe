package quorate

import (
	"context"
	"fmt"

	"quorate/backends"
	"quorate/export"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// ExportOptions steer [Export]. The product is the Target of the requirements.
type ExportOptions struct {
	Options
	// Votes are the votes to write. If they are nil, the best are searched for.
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
}

// Export writes votes as the configuration of a cluster product, and lists the steps
// that put them in force. It changes no file.
func Export(ctx context.Context, in *Input, options ExportOptions) (*Exported, error) {
	change := export.Change{
		Target:  options.Requirements.Target,
		Servers: in.Servers(),
		Votes:   options.Votes,
		Config:  options.Config,
		Current: options.Current,
	}
	if err := options.settle(in, &change); err != nil {
		return nil, err
	}
	e := &Exported{Target: change.Target, Steps: []Step{}}
	if change.Votes == nil {
		options.Current, options.Requirements.Target = change.Current, change.Target
		r, err := Solve(ctx, in, options.Options)
		if err != nil {
			return nil, err
		}
		e.Result, e.Warnings, change.Votes = r, r.Warnings, r.Votes.Votes
		switch r.Status {
		case backends.Infeasible:
			return e, nil
		case backends.Feasible:
			e.Warnings = append(e.Warnings, fmt.Sprintf("these votes are the best found, but not proved optimal; the gap is %.3g%%", 100*r.Gap))
		}
	} else if err := options.Requirements.check(in, change.Votes); err != nil {
		return nil, err
	}

	plan, err := change.Plan()
	if err != nil {
		return nil, err
	}
	e.Votes = Assignment{Servers: change.Servers, Votes: change.Votes}
	e.Config, e.Warnings = plan.Text, append(e.Warnings, plan.Warnings...)
	for _, step := range plan.Steps {
		e.Steps = append(e.Steps, Step{Action: step.Action, Votes: Assignment{Servers: change.Servers, Votes: step.Votes}})
	}
	return e, nil
}

// settle fills in the target and today's votes, so that a configuration that does not
// fit the input is refused before any time goes into a search.
func (o ExportOptions) settle(in *Input, change *export.Change) (err error) {
	switch {
	case o.Config != nil && o.Current != nil:
		return input.Invalidf("today's votes come from --config, so --current cannot be given too")
	case o.Config != nil:
		if change.Target == "" {
			change.Target = o.Config.Target
		}
		change.Current, _, err = o.Config.Votes(change.Servers) // the plan repeats the warnings
	case change.Target == "":
		return input.Invalidf("name the product with --target: one of %s", input.List(export.Targets()))
	case o.Current == nil:
		change.Current = in.network().Votes
	}
	return err
}

// check returns an error if given votes break a requirement. The target's limits are
// left to the target, which can say more.
func (r Requirements) check(in *Input, votes quorum.Votes) error {
	if err := checkVotes(in.Servers(), votes); err != nil {
		return err
	}
	r.Target = ""
	rules, err := r.rules(in)
	for _, rule := range rules {
		if !rule.Allows(votes) {
			return input.Invalidf("the votes do not meet %s", rule.name)
		}
	}
	return err
}

package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/export"
	"quorate/internal/read/input"
	"quorate/rules"
)

// requirementFlags put hard constraints on the votes.
type requirementFlags struct {
	given quorate.Requirements
	fixed []string
}

func (f *requirementFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Int64Var(&f.given.MaxVote, "max-vote", 0, "give no server more than `K` votes; 1 means choosing voters (0: no limit)")
	flags.IntVar(&f.given.MaxVoters, "max-voters", 0, "give votes to at most `K` servers (0: no limit)")
	flags.StringArrayVar(&f.fixed, "fix", nil, "give these servers exactly these `votes`, as in a=1,b=0 (repeatable)")
	flags.StringArrayVar(&f.given.Survive, "survive", nil,
		"keep a quorum when `WHAT` fails: any-server, servers:K, any-router, any-link, any-site, any-domain, or components as in a,b (repeatable)")
	flags.DurationVar(&f.given.MaxLatency, "max-latency", 0, "with everything up, let some leader hear from a quorum within this `time`, such as 80ms")
	flags.StringVar(&f.given.Leader, "leader", "", "the `server` that must be able to lead")
	registerRule(cmd, &f.given.Target, &f.given.Rule)
}

// registerRule adds the flags that choose a product and its quorum rule.
func registerRule(cmd *cobra.Command, target *export.Target, rule *rules.Name) {
	choiceFlag(cmd, target, "target", "use the limits and the quorum rule of this product", export.Targets()...)
	choiceFlag(cmd, rule, "rule", "use this quorum rule alone, where majority is the textbook's", rules.Names()...)
}

func (f *requirementFlags) requirements() (quorate.Requirements, error) {
	r := f.given
	if len(f.fixed) == 0 {
		return r, nil
	}
	text := strings.Join(f.fixed, ",")
	if !strings.Contains(text, "=") {
		return r, input.Invalidf("--fix: expected NAME=VOTES, as in a=1,b=0, not %q", text)
	}
	var err error
	if r.Fixed, err = quorate.ParseAssignment(text); err != nil {
		return r, fmt.Errorf("--fix: %w", err)
	}
	return r, nil
}

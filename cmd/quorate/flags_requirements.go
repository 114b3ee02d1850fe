package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/export"
	"quorate/internal/read/input"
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
		"keep a quorum when `WHAT` fails: any-server, servers:K, any-router, any-link, any-domain, or components as in a,b (repeatable)")
	choiceFlag(cmd, &f.given.Target, "target", "keep to the limits of this product", export.Targets()...)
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

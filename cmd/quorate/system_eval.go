package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/internal/app/report"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// evalSystemFlags make eval score a quorum system in the place of a majority of votes.
type evalSystemFlags struct {
	cmd        *cobra.Command
	name       string
	thresholds thresholdFlags
}

func (f *evalSystemFlags) register(cmd *cobra.Command) {
	f.cmd = cmd
	cmd.Flags().StringVar(&f.name, "system", "", "score the quorum system in this `file`, or a construction such as fpp:2")
	f.thresholds.register(cmd)
}

func (f *evalSystemFlags) given() bool {
	return f.cmd.Flags().Changed("system") || f.thresholds.given()
}

// run evaluates the system. The votes are nil unless --votes gave some.
func (f *evalSystemFlags) run(cmd *cobra.Command, output *outputFlags, in *quorate.Input, votes quorum.Votes, options quorate.EvalOptions) error {
	if output.format == "html" {
		return input.Invalidf("the web page is for a majority of votes; for a quorum system use --format text or json")
	}
	file, err := f.load(cmd, in, votes)
	if err != nil {
		return err
	}
	if err := f.thresholds.apply(file); err != nil {
		return err
	}
	options.Config = nil // a configuration as --votes gives only its votes
	options.Progress = func(stage string) { status(cmd, "%s", stage) }
	e, err := quorate.EvaluateSystem(cmd.Context(), in, file.Families(), options)
	if err != nil {
		return err
	}
	return writeResult(cmd, output, e, report.System)
}

// load returns the system of --system, or else that of the votes in force.
func (f *evalSystemFlags) load(cmd *cobra.Command, in *quorate.Input, votes quorum.Votes) (*quorate.SystemFile, error) {
	if !cmd.Flags().Changed("system") {
		if votes == nil && in.Model != nil {
			votes = in.Model.Votes
		}
		if votes == nil {
			votes = slices.Repeat(quorum.Votes{1}, len(in.Servers()))
		}
		return &quorate.SystemFile{System: quorum.VotingSystem(in.Servers(), votes)}, nil
	}
	if votes != nil {
		return nil, usageError(cmd, errors.New("give either --system or --votes"))
	}
	return namedSystem(cmd, f.name)
}

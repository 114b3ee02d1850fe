package main

import (
	"io"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/analysis"
	"quorate/internal/app/report"
)

func evalCommand() *cobra.Command {
	var (
		source     inputFlags
		partitions partitionFlags
		given      votesFlags
		options    quorate.EvalOptions
		output     outputFlags
	)
	cmd := &cobra.Command{
		Use:   "eval INPUT",
		Short: "Say how good given votes are, and what brings them down",
		Long: `Score given votes: those of --votes, else the model's, else one on each server.

It lists the minimal sets of servers, routers, links and domains whose failure
leaves no quorum, by their share of the downtime, and says which component's
improvement would help most. It warns of a single deciding server, of votes that
never matter and of possible ties. A model needs no failure figures.

With --fail it says whether a quorum is left when exactly those components fail.`,
		Example: `  quorate eval network.yaml --votes a=2,b=1,c=1,d=1
  quorate eval network.yaml --votes zoo.cfg --fail east,core
  quorate eval network.yaml --format html --out report.html`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			in, err := source.load(cmd, args[0])
			if err != nil {
				return err
			}
			votes, err := given.votes(cmd, in.Servers())
			if err != nil {
				return err
			}
			if len(options.Fail) > 0 && output.format == "text" {
				outcome, err := quorate.WhatIf(in, votes, options.Fail)
				if err != nil {
					return err
				}
				return writeResult(cmd, &output, outcome, report.WhatIf)
			}
			options.Partitions = partitions.options()
			evaluation, err := quorate.Evaluate(cmd.Context(), in, votes, options)
			if err != nil {
				return err
			}
			if output.format == "html" {
				return writeResult(cmd, &output, evaluation, func(w io.Writer, e *quorate.Evaluation) error { return report.EvalHTML(w, in, e) })
			}
			return writeResult(cmd, &output, evaluation, report.Eval)
		},
	}
	source.register(cmd)
	partitions.register(cmd)
	given.register(cmd, "votes", "the votes to score")
	flags := cmd.Flags()
	flags.StringArrayVar(&options.Fail, "fail", nil, "say what is left when these `components` fail, as in a,b")
	flags.IntVar(&options.Limits.MaxSets, "max-sets", analysis.DefaultMaxSets, "list at most this `number` of fatal sets; more than the default also searches longer")
	flags.IntVar(&options.Limits.MaxSize, "max-size", 0, "list only the fatal sets of up to this `number` of components (0: no limit)")
	output.register(cmd, "text", "json", "html")
	return cmd
}

// writeSolvePage writes a result as a web page, with an evaluation of its votes.
// After Ctrl-C the page does without one.
func writeSolvePage(cmd *cobra.Command, output *outputFlags, in *quorate.Input, options quorate.Options, result *quorate.Result) error {
	var evaluation *quorate.Evaluation
	if ctx := cmd.Context(); result.Votes.Votes != nil {
		var err error
		evaluation, err = quorate.Evaluate(ctx, in, result.Votes.Votes, quorate.EvalOptions{Partitions: options.Partitions, Estimate: result.Estimate})
		if err != nil && ctx.Err() == nil {
			return err
		}
	}
	return writeResult(cmd, output, result, func(w io.Writer, r *quorate.Result) error { return report.SolveHTML(w, in, r, evaluation) })
}

package main

import (
	"io"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/internal/app/report"
)

// writeSolvePage writes a result as a web page, with an evaluation of its votes.
// After Ctrl-C the page does without one.
func writeSolvePage(cmd *cobra.Command, output *outputFlags, in *quorate.Input, options quorate.Options, result *quorate.Result) error {
	var evaluation *quorate.Evaluation
	if ctx := cmd.Context(); result.Votes.Votes != nil {
		var err error
		r := options.Requirements
		evaluation, err = quorate.Evaluate(ctx, in, result.Votes.Votes, quorate.EvalOptions{
			Partitions: options.Partitions, Estimate: result.Estimate, Target: r.Target, Rule: r.Rule, Config: r.Config, Leader: r.Leader,
		})
		if err != nil && ctx.Err() == nil {
			return err
		}
	}
	return writeResult(cmd, output, result, func(w io.Writer, r *quorate.Result) error { return report.SolveHTML(w, in, r, evaluation) })
}

package main

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/backends"
	"quorate/internal/app/report"
	"quorate/quorum"
)

// writeSolvePage writes a result as a web page, with what its recommended votes survive.
func writeSolvePage(cmd *cobra.Command, output *outputFlags, in *quorate.Input, options quorate.Options, result *quorate.Result) (err error) {
	var found report.Findings
	if rec := result.Recommended; rec != nil {
		eval := pageEvalOptions(cmd, options)
		eval.Estimate, eval.Config = result.Estimate, options.Requirements.Config
		var today []quorate.Loss
		if current := result.Baselines.Current; current != nil {
			if today, err = quorate.Survival(in, current.Votes.Votes, eval); err != nil {
				return err
			}
		}
		if rec.Setup != "" {
			eval.Setup = &rec.Rule
		}
		if found, err = findings(cmd.Context(), in, rec.Votes.Votes, eval); err != nil {
			return err
		}
		found.Today = today
	}
	return writeResult(cmd, output, result, func(w io.Writer, r *quorate.Result) error { return report.SolveHTML(w, in, r, found) })
}

// writePlacePage writes placements as a web page, with what the best of them survives.
func writePlacePage(cmd *cobra.Command, output *outputFlags, in *quorate.Input, options quorate.Options, placements *quorate.Placements) (err error) {
	var found report.Findings
	if best := placements.Ranking[0]; best.Status != backends.Infeasible {
		eval := pageEvalOptions(cmd, options)
		eval.Target, eval.Setup = placements.Target, &placements.Under
		if found, err = findings(cmd.Context(), &quorate.Input{Name: in.Name, Model: placements.Model}, best.Votes.Votes, eval); err != nil {
			return err
		}
	}
	return writeResult(cmd, output, placements, func(w io.Writer, r *quorate.Placements) error { return report.PlaceHTML(w, in, r, found) })
}

// leastPageTime is the time that the search for a page's causes of outage always gets.
const leastPageTime = 5 * time.Second

// pageEvalOptions returns the options for evaluating what a search found. The search may
// have used all of its time, so the evaluation gets a quarter as much again.
func pageEvalOptions(cmd *cobra.Command, options quorate.Options) quorate.EvalOptions {
	r := options.Requirements
	eval := quorate.EvalOptions{
		Partitions: options.Partitions, Target: r.Target, Rule: r.Rule, Leader: r.Leader,
		Progress: func(stage string) { status(cmd, "for the page, %s", stage) },
	}
	if options.TimeLimit > 0 {
		eval.TimeLimit = max(options.TimeLimit/4, leastPageTime)
	}
	return eval
}

// findings evaluates votes for a page. After Ctrl-C, or when the time has run out, the page
// still gets the table of single failures, which takes no search.
func findings(ctx context.Context, in *quorate.Input, votes quorum.Votes, options quorate.EvalOptions) (found report.Findings, err error) {
	found.Evaluation, err = quorate.Evaluate(ctx, in, votes, options)
	switch {
	case err == nil:
		found.Survival = found.Evaluation.Survival
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		found.Warnings = []string{"the run ended before the causes of outage were found, so this page leaves them out"}
		found.Survival, err = quorate.Survival(in, votes, options)
	}
	return found, err
}

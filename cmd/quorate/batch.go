package main

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"quorate/internal/app/batch"
	"quorate/internal/app/report"
	"quorate/internal/read/input"
)

func batchCommand() *cobra.Command {
	var (
		results resultsFlags
		shard   string
		jobs    int
		list    bool
	)
	cmd := &cobra.Command{
		Use:   "batch PLAN --out FILE",
		Short: "Make many runs from a plan, one JSON line each",
		Long: `Make many runs from a plan, and write one JSON line for each.

A plan is a YAML file that crosses inputs with settings:

  inputs:
    - models/*.yaml
    - generate: {routers: 10, servers: 3..7, seeds: 1..20}
  backends: [bnb, smt/z3]
  requirements: [{}, {max_vote: 1}]
  limits: {time_limit: 10s}

After an interruption of any kind, the same command resumes. It keeps finished
runs, and makes again those that failed or whose input has changed. A run that
fails does not stop the others, but the exit status is then 1.`,
		Example: `  quorate batch examples/batch/sweep.yaml --out results.jsonl
  quorate batch examples/batch/sweep.yaml --shard 1/4 --out part1.jsonl
  quorate batch summary results.jsonl`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			part, err := batch.ParseShard(shard)
			if err != nil {
				return err
			}
			if jobs < 1 {
				return input.Invalidf("--jobs is %d; it must be at least 1", jobs)
			}
			plan, err := batch.LoadPlan(args[0])
			if err != nil {
				return err
			}
			if list {
				return writeResult(cmd, &results.printed, slices.AppendSeq([]batch.Run{}, plan.Runs(part)), report.Runs)
			}
			return executePlan(cmd, plan, &results, batch.Options{Shard: part, Jobs: jobs})
		},
	}
	results.register(cmd)
	cmd.Flags().StringVar(&shard, "shard", "1/1", "make only part I of N, given as `I/N`")
	cmd.Flags().IntVarP(&jobs, "jobs", "j", runtime.GOMAXPROCS(0), "runs to make at once")
	cmd.Flags().BoolVar(&list, "list", false, "print the runs, and make none")
	cmd.AddCommand(batchMergeCommand(), batchSummaryCommand(), batchPlotCommand())
	return cmd
}

func executePlan(cmd *cobra.Command, plan *batch.Plan, results *resultsFlags, options batch.Options) error {
	if err := cmp.Or(results.check(cmd), spareInputs(cmd, plan.Files()...)); err != nil {
		return err
	}
	progress := report.NewBatchProgress(cmd.ErrOrStderr(), plan.Len(options.Shard))
	options.Progress, options.Warnings = progress.Step, new(batch.Warnings)
	tally, err := plan.Execute(cmd.Context(), results.path, options)
	progress.Clear()
	warn(cmd, options.Warnings.List())
	if err != nil {
		return err
	}
	if err := writeResult(cmd, &results.printed, tally, report.Tally); err != nil {
		return err
	}
	if tally.Failed > 0 {
		return fmt.Errorf("%d of %d runs failed; the same command tries them again", tally.Failed, tally.Runs)
	}
	return nil
}

func batchMergeCommand() *cobra.Command {
	var results resultsFlags
	cmd := &cobra.Command{
		Use:   "merge PLAN RESULTS... --out FILE",
		Short: "Join the results of shards, and name the runs that are missing",
		Long: `Join the results of shards, and name the runs that are missing.

The results are added to FILE, in the plan's order. If a run has no result, because
it was never made, failed, or its input has changed, the exit status is 1.
"quorate batch PLAN --out FILE" then makes just those runs.`,
		Example: "  quorate batch merge examples/batch/sweep.yaml part*.jsonl --out results.jsonl",
		Args:    arguments(2, manyFiles),
		// The merge only adds to --out, so that file may be among the results to join.
		PersistentPreRunE: func(cmd *cobra.Command, args []string) error { return guardOutputs(cmd, args[:1]) },
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := results.check(cmd); err != nil {
				return err
			}
			plan, err := batch.LoadPlan(args[0])
			if err != nil {
				return err
			}
			if err := spareInputs(cmd, plan.Files()...); err != nil {
				return err
			}
			merged, err := plan.Merge(cmd.Context(), results.path, args[1:])
			if err != nil {
				return err
			}
			if err := writeResult(cmd, &results.printed, merged, report.Merged); err != nil {
				return err
			}
			if len(merged.Missing) > 0 {
				return fmt.Errorf("no result for %d of %d runs", len(merged.Missing), merged.Runs)
			}
			return nil
		},
	}
	results.register(cmd)
	return cmd
}

// manyFiles is more arguments than a command line holds.
const manyFiles = 1_000_000

// resultsFlags are the output flags of a command that adds to a file of results.
// There --out names that file, and --format is for what is printed about it.
type resultsFlags struct {
	path    string
	printed outputFlags
}

func (f *resultsFlags) register(cmd *cobra.Command) {
	f.printed.format = "text"
	cmd.Flags().StringVarP(&f.path, "out", "o", "", "the `file` of results, which is added to if it exists")
	choiceFlag(cmd, &f.printed.format, "format", "form of what is printed", "text", "json")
}

func (f *resultsFlags) check(cmd *cobra.Command) error {
	if f.path == "" || f.path == "-" {
		return usageError(cmd, input.Invalidf("--out must name a file for the results"))
	}
	return nil
}

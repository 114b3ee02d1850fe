package main

import (
	"io"
	"time"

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
		system     evalSystemFlags
		options    quorate.EvalOptions
		output     outputFlags
	)
	cmd := &cobra.Command{
		Use:   "eval INPUT",
		Short: "Say how good given votes are, and what brings them down",
		Long: `Score given votes: those of --votes, else the input's, else one on each server.

It opens with what happens when each site, server or link between sites fails. It
then gives the downtime, its main causes, and what would help most. A model needs no
failure figures.

--target, or a configuration file as INPUT or --votes, selects a product's own quorum
rule. --fail and --events say who serves after failures of your choosing.

--system scores any quorum system in place of votes. --read-quorum and --write-quorum
give the votes a threshold for each.`,
		Example: `  quorate eval corosync.conf
  quorate eval network.yaml --votes a=2,b=1,c=1,d=1 --target galera
  quorate eval network.yaml --votes zoo.cfg --events 'fail east; fail a; repair east'
  quorate eval network.yaml --out report.html`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			start := time.Now()
			in, err := source.load(cmd, args[0])
			if err != nil {
				return err
			}
			votes, err := given.votes(cmd, in.Servers())
			if err != nil {
				return err
			}
			options.Config, options.Partitions, options.TimeLimit = given.config, partitions.options(), timeLeft(options.TimeLimit, start)
			options.Progress = func(stage string) { status(cmd, "%s", stage) }
			if system.given() {
				return system.run(cmd, &output, in, votes, options)
			}
			if (len(options.Fail) > 0 || options.Events != "") && output.format == "text" {
				story, err := quorate.Play(in, votes, options)
				if err != nil {
					return err
				}
				return writeResult(cmd, &output, story, report.Story)
			}
			evaluation, err := quorate.Evaluate(cmd.Context(), in, votes, options)
			if err != nil {
				return err
			}
			if options.Leader != "" && evaluation.Latency == nil {
				warn(cmd, []string{"--leader has no effect: a latency needs a model with round trips, and a leader that reaches a quorum"})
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
	registerRule(cmd, &options.Target, &options.Rule)
	system.register(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&options.Fail, "fail", nil, "say what is left when these `components` fail, as in a,b")
	flags.StringVar(&options.Events, "events", "", "say who serves after each of these `events`, as in 'fail a,b--c; repair a'")
	flags.StringVar(&options.Leader, "leader", "", "give the latency with this `server` as the leader (default the quickest)")
	flags.DurationVar(&options.TimeLimit, "time-limit", 0, "stop after this `time`, with the causes found so far (0: no limit)")
	flags.IntVar(&options.Limits.MaxSets, "max-sets", analysis.DefaultMaxSets, "list at most this `number` of fatal sets; more than the default also searches longer")
	flags.IntVar(&options.Limits.MaxSize, "max-size", 0, "list only the fatal sets of up to this `number` of components (0: no limit)")
	output.register(cmd, "text", "json", "html")
	return cmd
}

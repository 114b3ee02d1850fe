package main

import (
	"github.com/spf13/cobra"

	"quorate"
	"quorate/backends"
	"quorate/internal/app/report"
)

func solveCommand() *cobra.Command {
	var (
		flags   solveFlags
		current votesFlags
		vary    sensitivityFlags
		output  outputFlags

		frontier bool
	)
	cmd := &cobra.Command{
		Use:   "solve INPUT",
		Short: "Find the best votes",
		Long: `Find the votes that give the highest availability, and compare them with equal
votes, those of Amir and Wool, and today's. It recommends a change only if that
saves more than --tolerance of the downtime, and the data supports it.

The answer says whether it is proved optimal. At the time limit, or on Ctrl-C, it
is the best votes so far with a bound on how much better any could be. If no votes
meet the requirements, it says which conflict, and the exit status is 3.`,
		Example: `  quorate solve network.yaml
  quorate solve network.yaml --survive any-domain --target mongodb
  quorate solve outages.csv --current zoo.cfg --format json`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			in, options, err := flags.load(cmd, args[0])
			if err != nil {
				return err
			}
			if options.Current, err = current.votes(cmd, in.Servers()); err != nil {
				return err
			}
			options.Requirements.Config = current.config
			search, err := vary.reserve(cmd, in, options)
			if err != nil {
				return err
			}
			search.Frontier = frontier
			result, err := quorate.Solve(cmd.Context(), in, search)
			if err != nil {
				return err
			}
			if err := vary.add(cmd, in, options, result); err != nil {
				return err
			}
			if output.format == "html" {
				err = writeSolvePage(cmd, &output, in, options, result)
			} else {
				err = writeResult(cmd, &output, result, report.Solve)
			}
			if err != nil {
				return err
			}
			if result.Status == backends.Infeasible {
				return errNo
			}
			return nil
		},
	}
	flags.register(cmd)
	current.register(cmd, "current", "today's votes, if not the model's")
	vary.register(cmd)
	cmd.Flags().BoolVar(&frontier, "frontier", false, "also list the votes whose downtime cannot fall without their latency rising")
	output.register(cmd, "text", "json", "html")
	return cmd
}

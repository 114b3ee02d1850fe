package main

import (
	"context"

	"github.com/spf13/cobra"

	"quorate/analysis/balance"
	"quorate/internal/app/report"
)

func balanceCommand() *cobra.Command {
	var system systemFlags
	var output outputFlags
	cmd := &cobra.Command{
		Use:   "balance [FILE | --system NAME:ARG | --votes LIST]",
		Short: "Tell how evenly a quorum system can spread its load",
		Long: `Tell how evenly a quorum system can spread its load, how often to pick each quorum
for that, and what structure the system has. The exit status is 3 if two of its
quorums do not meet.

` + systemHelp,
		Example: `  quorate balance --system nucleus:3
  quorate balance --votes a=2,b=1,c=1,d=1
  quorate balance examples/systems/sites.yaml --format json`,
		Args: arguments(0, 1),
	}
	system.register(cmd)
	output.register(cmd, "text", "json")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		file, err := system.load(cmd, args)
		if err != nil {
			return err
		}
		return system.within(cmd, func(ctx context.Context) error {
			result, err := balance.Analyze(ctx, file.System)
			if err != nil {
				return err
			}
			if err := writeResult(cmd, &output, result, report.Balance); err != nil || result.Intersecting {
				return err
			}
			return errNo
		})
	}
	return cmd
}

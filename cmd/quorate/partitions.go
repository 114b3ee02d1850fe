package main

import (
	"github.com/spf13/cobra"

	"quorate/netsim"
)

func partitionsCommand() *cobra.Command {
	var (
		in         inputFlags
		partitions partitionFlags
		out        outputFlags
	)
	cmd := &cobra.Command{
		Use:   "partitions INPUT",
		Short: "Write the partition table of a model or an outage log",
		Long: `Write the partition table of a model or an outage log.

For each group of servers, the table gives the probability that they are exactly
the live servers of one connected part of the network. Other commands take it as
their INPUT. Comments at its top say how it was made and how far it can be off.

A model's table is exact wherever that fits, and is else sampled in a way that
sees rare outages. --duration asks for a simulation, event by event.`,
		Example: `  quorate partitions examples/three-servers.yaml
  quorate partitions examples/three-sites.yaml --duration 10000y --out table.csv`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			input, err := in.load(cmd, args[0])
			if err != nil {
				return err
			}
			estimate, err := input.Partitions(cmd.Context(), partitions.options())
			if err != nil {
				return err
			}
			warn(cmd, estimate.Warnings)
			return writeResult(cmd, &out, estimate, netsim.WriteTable)
		},
	}
	in.register(cmd)
	partitions.register(cmd)
	out.register(cmd, "csv", "text", "json")
	return cmd
}

package main

import (
	"io"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/internal/read/input"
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
sees rare outages. --duration asks for a simulation, event by event.
--format log writes its events, as an outage log, in place of the table.`,
		Example: `  quorate partitions examples/three-servers.yaml
  quorate partitions examples/three-sites.yaml --duration 10000y --out table.csv`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			loaded, err := in.load(cmd, args[0])
			if err != nil {
				return err
			}
			if out.format == "log" {
				return writeOutages(cmd, &out, loaded, partitions.options())
			}
			estimate, err := loaded.Partitions(cmd.Context(), partitions.options())
			if err != nil {
				return err
			}
			warn(cmd, estimate.Warnings)
			return writeResult(cmd, &out, estimate, netsim.WriteTable)
		},
	}
	in.register(cmd)
	partitions.register(cmd)
	out.register(cmd, "csv", "text", "json", "log")
	return cmd
}

// writeOutages writes the events of a simulation.
func writeOutages(cmd *cobra.Command, out *outputFlags, in *quorate.Input, options netsim.Options) error {
	if in.Model == nil {
		return input.Invalidf("--format log writes the events of a simulation, and needs a model")
	}
	warn(cmd, in.Model.Warnings())
	return out.write(cmd, func(w io.Writer) error { return netsim.WriteOutages(cmd.Context(), w, in.Model, options) })
}

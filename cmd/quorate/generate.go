package main

import (
	"io"

	"github.com/spf13/cobra"

	"quorate/internal/read/yamldoc"
	"quorate/netsim"
)

func generateCommand() *cobra.Command {
	var (
		recipe = netsim.Recipe{Units: "minutes"}
		out    outputFlags
	)
	cmd := &cobra.Command{
		Use:   "generate",
		Short: "Write a random Barabási–Albert model",
		Long: `Write a random Barabási–Albert model, as in §4 of Matsui, Kojima and Tsuchiya.

Every server, router and link fails at the rate 0.0318443 an hour, and is repaired
in a Pareto(60, 2.3) time. The paper gives no units, so --units picks a reading:
with repairs in minutes a component is down 5.33% of the time, in seconds 0.094%,
and in the same unit as failures 77%.`,
		Example: `  quorate generate --routers 10 --servers 7 --seed 3 --out model.yaml
  quorate generate --routers 20 --servers 9 --links 1 --spread 10 | quorate solve -`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			file, err := netsim.Generate(recipe)
			if err == nil && out.format == "json" {
				file, err = yamldoc.ToJSON(file)
			}
			if err != nil {
				return err
			}
			return out.write(cmd, func(w io.Writer) error {
				_, err := w.Write(file)
				return err
			})
		},
	}
	flags := cmd.Flags()
	flags.IntVar(&recipe.Routers, "routers", 10, "number of routers")
	flags.IntVar(&recipe.Servers, "servers", 5, "number of servers")
	flags.IntVar(&recipe.Links, "links", 2, "links that each new router brings; 1 makes a tree")
	flags.Float64Var(&recipe.Spread, "spread", 1, "give each component its own failure rate, up to this `factor` above or below the paper's")
	flags.Uint64Var(&recipe.Seed, "seed", 1, "seed of the random numbers")
	choiceFlag(cmd, &recipe.Units, "units", "unit of the repair times", "minutes", "seconds", "same")
	out.register(cmd, "text", "json")
	return cmd
}

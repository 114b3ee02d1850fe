package main

import (
	"github.com/spf13/cobra"

	"quorate"
	"quorate/backends"
	"quorate/internal/app/report"
)

func placeCommand() *cobra.Command {
	var (
		search  solveFlags
		options quorate.PlaceOptions
		output  outputFlags
	)
	cmd := &cobra.Command{
		Use:   "place MODEL",
		Short: "Find where more servers or a witness should go",
		Long: `Try where more servers could attach, find the best votes for each placement, and
rank them. A new server has the model's default figures, and joins the failure
domains of the place where it attaches. A new site is among the places.

If there are more placements than --max-trials, it searches them and says so. If
none meets the requirements, the exit status is 3.`,
		Example: `  quorate place network.yaml --servers 2
  quorate place network.yaml --witness --survive any-domain
  quorate place network.yaml --candidates Denver,Chicago --target etcd`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			in, solving, err := search.load(cmd, args[0])
			if err != nil {
				return err
			}
			options.Options = solving
			placements, err := quorate.Place(cmd.Context(), in, options)
			if err != nil {
				return err
			}
			if output.format == "html" {
				err = writePlacePage(cmd, &output, in, solving, placements)
			} else {
				err = writeResult(cmd, &output, placements, report.Place)
			}
			if err != nil {
				return err
			}
			if placements.Ranking[0].Status == backends.Infeasible {
				return errNo
			}
			return nil
		},
	}
	search.registerSearch(cmd)
	search.input.registerEncoding(cmd)
	flags := cmd.Flags()
	flags.IntVar(&options.Servers, "servers", 1, "the `number` of servers to add")
	flags.BoolVar(&options.Witness, "witness", false, "the new servers hold no data, so the present ones must keep a quorum without them")
	flags.StringArrayVar(&options.Candidates, "candidates", nil, "the sites, routers, servers or domains to try, as a `list` such as a,b (default every site and router, and \"(new site)\")")
	flags.IntVar(&options.MaxTrials, "max-trials", quorate.DefaultMaxTrials, "try at most this `number` of placements")
	output.register(cmd, "text", "json", "html")
	return cmd
}

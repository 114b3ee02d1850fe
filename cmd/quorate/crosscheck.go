package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/internal/app/report"
)

func crosscheckCommand() *cobra.Command {
	var (
		flags   problemFlags
		options quorate.CrosscheckOptions
		chosen  []string
		output  outputFlags
	)
	cmd := &cobra.Command{
		Use:   "crosscheck INPUT",
		Short: "Solve with every backend, and check that they agree",
		Long: `Solve one problem with every backend and solver that is installed, and show the
results side by side with the votes of Amir and Wool.

Proved results must agree and no votes may beat a bound; otherwise the exit status
is 3. A backend that is missing or out of time is shown as that. If one fails, the
exit status is 1.`,
		Example: `  quorate crosscheck network.yaml
  quorate crosscheck table.csv --backend bnb,smt:z3,ilp --time-limit 2m`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			in, requirements, err := flags.load(cmd, args[0])
			if err != nil {
				return err
			}
			options.Partitions, options.Requirements = flags.partitions.options(), requirements
			if epsilon := flags.input.epsilon(); epsilon != nil {
				options.AmirWool.Epsilon = *epsilon
			}
			for _, word := range chosen {
				name, solver, _ := strings.Cut(word, ":")
				options.Backends = append(options.Backends, quorate.BackendOptions{Name: name, Solver: solver})
			}
			comparison, err := quorate.Crosscheck(cmd.Context(), in, options)
			if err != nil {
				return err
			}
			if err := writeResult(cmd, &output, comparison, report.Crosscheck); err != nil {
				return err
			}
			return verdictOf(comparison)
		},
	}
	flags.register(cmd)
	cmd.Flags().StringSliceVar(&chosen, "backend", nil, "run only these, each a `NAME[:SOLVER]` as in smt or smt:z3 (default all)")
	cmd.Flags().DurationVar(&options.TimeLimit, "time-limit", 10*time.Second, "give each backend this `time` (0: no limit)")
	cmd.Flags().Float64Var(&options.AmirWool.M, "amir-wool-m", 0, "Amir and Wool's `M`, the votes for each bit of log-odds (0: the paper's)")
	output.register(cmd, "text", "json")
	return cmd
}

// verdictOf returns the error that gives a comparison its exit status.
func verdictOf(c *quorate.Comparison) error {
	if !c.Agree {
		return errNo
	}
	for _, r := range c.Runs {
		if r.Status == quorate.Failed {
			return fmt.Errorf("a backend failed: %s", r.Note)
		}
	}
	return nil
}

package main

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/formulate/forms"
	"quorate/internal/read/input"
)

func emitCommand() *cobra.Command {
	var (
		flags   problemFlags
		options = quorate.EmitOptions{Options: forms.Options{Form: forms.SMTLib}}
		output  outputFlags
	)
	cmd := &cobra.Command{
		Use:   "emit INPUT --to FORM",
		Short: "Write the problem as a file for another solver",
		Long: `Write the search for the best votes, with its requirements, as a file for another
solver. Comments at the top say how to read that solver's answer, and the most that
rounding the probabilities to integer weights can cost.

  smtlib        MAX-SMT as in Matsui, Kojima and Tsuchiya, for Z3
  smtlib-plain  standard SMT-LIB: can --at-least be reached? For Yices 2 and cvc5
  yices1        MAX-SMT for Yices 1; not tested against that solver
  lp            an integer program, for CBC, GLPK and others
  lp-strong     the same with our cuts, which such solvers prove far sooner
  wcnf          MAX-SAT with a header, for Sat4j, toulbar2 and others
  wcnf-2022     MAX-SAT as in the MaxSAT Evaluations since 2022
  opb           pseudo-Boolean optimization`,
		Example: `  quorate emit table.csv --to smtlib --scale 10000 | z3 -in
  quorate emit network.yaml --to smtlib-plain --at-least 99.99% --out question.smt2
  quorate emit network.yaml --to lp --max-vote 3 --out votes.lp`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("scale") && options.Scale == 0 {
				return input.Invalidf("--scale is 0; it must be at least 1")
			}
			in, requirements, err := flags.load(cmd, args[0])
			if err != nil {
				return err
			}
			options.Partitions, options.Requirements = flags.partitions.options(), requirements
			return writeEmission(cmd, &output, in, options)
		},
	}
	flags.register(cmd)
	choiceFlag(cmd, &options.Form, "to", "form of the file", forms.Names()...)
	cmd.Flags().Float64Var(&options.Scale, "scale", 0, "the `weight` of probability 1 (default as fine as the form's solvers take)")
	cmd.Flags().Func("at-least", "for smtlib-plain: the `availability` to ask for, as 0.999 or 99.9%", func(text string) error {
		availability, ok := input.Number(text)
		if !ok {
			return input.Invalidf("it is not a number")
		}
		options.AtLeast = &availability
		return nil
	})
	output.register(cmd, "text", "json")
	return cmd
}

// writeEmission writes the file as it is made, or in JSON as the field "text".
func writeEmission(cmd *cobra.Command, output *outputFlags, in *quorate.Input, options quorate.EmitOptions) error {
	var result struct {
		*quorate.Emission
		Text string `json:"text"`
	}
	emit := func(w io.Writer) (err error) {
		if result.Emission, err = quorate.Emit(cmd.Context(), w, in, options); err == nil {
			warn(cmd, result.Warnings)
		}
		return err
	}
	if output.format != "json" {
		return output.write(cmd, emit)
	}
	var text strings.Builder
	if err := emit(&text); err != nil {
		return err
	}
	result.Text = text.String()
	return writeResult(cmd, output, result, nil)
}

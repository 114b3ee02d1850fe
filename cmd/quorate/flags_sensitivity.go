package main

import (
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/backends"
)

// sensitivityFlags ask solve to test its votes against wrong figures.
type sensitivityFlags struct {
	factor float64
	start  time.Time // of the search for the votes
}

func (f *sensitivityFlags) register(cmd *cobra.Command) {
	cmd.Flags().Float64Var(&f.factor, "sensitivity", 0, "vary the model's figures by this `factor`, and say how much the votes then lose")
	cmd.Flags().Lookup("sensitivity").NoOptDefVal = strconv.Itoa(quorate.DefaultFactor)
}

// reserve checks the flag before any search, and returns the options for the search for
// the votes. If the flag was given, they keep half of the time limit for the variations.
func (f *sensitivityFlags) reserve(cmd *cobra.Command, in *quorate.Input, options quorate.Options) (quorate.Options, error) {
	if !cmd.Flags().Changed("sensitivity") {
		return options, nil
	}
	f.start = time.Now()
	options.TimeLimit -= options.TimeLimit / 2
	return options, quorate.CheckVary(in, f.factor)
}

// add tests the votes of a result if the flag was given, in the time that is left.
func (f *sensitivityFlags) add(cmd *cobra.Command, in *quorate.Input, options quorate.Options, result *quorate.Result) (err error) {
	if !cmd.Flags().Changed("sensitivity") || result.Status == backends.Infeasible {
		return nil
	}
	options.TimeLimit = timeLeft(options.TimeLimit, f.start)
	result.Sensitivity, err = quorate.Vary(cmd.Context(), in, result.Votes.Votes, f.factor, options)
	return err
}

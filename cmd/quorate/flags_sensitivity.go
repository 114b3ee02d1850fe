package main

import (
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/backends"
)

// sensitivityFlags ask solve to test its votes against wrong figures.
type sensitivityFlags struct{ factor float64 }

func (f *sensitivityFlags) register(cmd *cobra.Command) {
	cmd.Flags().Float64Var(&f.factor, "sensitivity", 0, "vary the model's figures by this `factor`, and say how much the votes then lose")
	cmd.Flags().Lookup("sensitivity").NoOptDefVal = strconv.Itoa(quorate.DefaultFactor)
}

// solve is [quorate.Solve], followed by [quorate.Vary] if the flag was given. The
// search for the votes then gets half of the time limit.
func (f *sensitivityFlags) solve(cmd *cobra.Command, in *quorate.Input, options quorate.Options) (*quorate.Result, error) {
	ctx := cmd.Context()
	if !cmd.Flags().Changed("sensitivity") {
		return quorate.Solve(ctx, in, options)
	}
	if err := quorate.CheckVary(in, f.factor); err != nil {
		return nil, err
	}
	start, first := time.Now(), options
	first.TimeLimit -= options.TimeLimit / 2
	result, err := quorate.Solve(ctx, in, first)
	if err != nil || result.Status == backends.Infeasible {
		return result, err
	}
	if options.TimeLimit > 0 {
		options.TimeLimit = max(options.TimeLimit-time.Since(start), time.Nanosecond)
	}
	result.Sensitivity, err = quorate.Vary(ctx, in, result.Votes.Votes, f.factor, options)
	return result, err
}

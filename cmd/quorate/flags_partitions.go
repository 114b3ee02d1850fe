package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"quorate/netsim"
)

// partitionFlags say how a model becomes a partition table.
type partitionFlags struct {
	chosen netsim.Options
}

// register adds --method, --duration, --seed and --threads.
func (f *partitionFlags) register(cmd *cobra.Command) {
	f.chosen.Method = netsim.Auto
	choiceFlag(cmd, &f.chosen.Method, "method", "how to find a model's probabilities", "auto", "exact", "simulate", "sample")
	cmd.Flags().Var((*hours)(&f.chosen.Duration), "duration", "simulate a model for this `time`, such as 1000y; a bare number is in hours")
	cmd.Flags().Uint64Var(&f.chosen.Seed, "seed", 1, "seed of the random numbers")
	cmd.Flags().IntVar(&f.chosen.Threads, "threads", 0, "use at most this many cores (default all)")
}

func (f *partitionFlags) options() netsim.Options { return f.chosen }

// hours is a flag for a time that can be far longer than a time.Duration.
type hours float64

func (h *hours) Type() string { return "time" }

func (h *hours) String() string {
	if *h == 0 {
		return ""
	}
	return fmt.Sprintf("%gh", float64(*h))
}

func (h *hours) Set(text string) error {
	value, err := netsim.ParseDuration(text)
	if err == nil && value == 0 {
		return errors.New("the time must be above 0")
	}
	*h = hours(value)
	return err
}

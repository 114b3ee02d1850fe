package main

import (
	"github.com/spf13/cobra"

	"quorate"
)

// problemFlags state a problem, for the commands that do not choose one backend for it.
type problemFlags struct {
	input        inputFlags
	partitions   partitionFlags
	requirements requirementFlags
}

func (f *problemFlags) register(cmd *cobra.Command) {
	f.input.register(cmd)
	f.partitions.register(cmd)
	f.requirements.register(cmd)
}

// load reads INPUT and the requirements.
func (f *problemFlags) load(cmd *cobra.Command, path string) (*quorate.Input, quorate.Requirements, error) {
	requirements, err := f.requirements.requirements()
	if err != nil {
		return nil, requirements, err
	}
	in, err := f.input.load(cmd, path)
	return in, requirements, err
}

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
	current      votesFlags
}

func (f *problemFlags) register(cmd *cobra.Command) {
	f.input.register(cmd)
	f.partitions.register(cmd)
	f.requirements.register(cmd)
	f.current.register(cmd, "current", "as for solve, where a configuration gives the product, its rule and the roles")
}

// load reads INPUT and the requirements.
func (f *problemFlags) load(cmd *cobra.Command, path string) (*quorate.Input, quorate.Requirements, error) {
	requirements, err := f.requirements.requirements()
	if err != nil {
		return nil, requirements, err
	}
	in, err := f.input.load(cmd, path)
	if err != nil {
		return nil, requirements, err
	}
	_, err = f.current.votes(cmd, in.Servers())
	requirements.Config = f.current.config
	return in, requirements, err
}

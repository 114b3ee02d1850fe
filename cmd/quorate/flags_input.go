package main

import (
	"github.com/spf13/cobra"

	"quorate"
)

// inputFlags say how to read a command's INPUT.
type inputFlags struct {
	options quorate.LoadOptions
}

func (f *inputFlags) register(*cobra.Command) {}

// load reads the file at path, or standard input if that is "-".
func (f *inputFlags) load(cmd *cobra.Command, path string) (*quorate.Input, error) {
	if path == "-" {
		return quorate.Read("standard input", cmd.InOrStdin(), f.options)
	}
	return quorate.Load(path, f.options)
}

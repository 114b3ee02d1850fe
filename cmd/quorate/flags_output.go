package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"quorate/internal/atomicfile"
	"quorate/internal/read/input"
)

// outputFlags say where a command's result goes, and in what form.
type outputFlags struct {
	path   string
	format string
}

// register adds --out and --format. The first format is the default.
func (f *outputFlags) register(cmd *cobra.Command, formats ...string) {
	f.format = formats[0]
	cmd.Flags().StringVarP(&f.path, "out", "o", "", "write the result to this `file`, atomically, instead of standard output")
	choiceFlag(cmd, &f.format, "format", "form of the result", formats...)
	cmd.PreRunE = f.spareInputs
}

// spareInputs refuses an --out that is one of the files that the command is given.
func (f *outputFlags) spareInputs(cmd *cobra.Command, args []string) error {
	paths := slices.Clone(args)
	for _, name := range []string{"model", "votes", "current"} {
		if flag := cmd.Flags().Lookup(name); flag != nil {
			paths = append(paths, flag.Value.String())
		}
	}
	if slices.ContainsFunc(paths, f.replaces) {
		return input.Errorf(f.path, 0, "--out would overwrite this input; write to another file")
	}
	return nil
}

// replaces reports whether --out is the regular file at path, under any name.
func (f *outputFlags) replaces(path string) bool {
	out, errOut := os.Stat(f.path)
	in, errIn := os.Stat(path)
	return errOut == nil && errIn == nil && out.Mode().IsRegular() && os.SameFile(out, in)
}

// write sends what fill writes to --out or standard output.
func (f *outputFlags) write(cmd *cobra.Command, fill func(io.Writer) error) error {
	if f.path != "" && f.path != "-" {
		return atomicfile.Write(f.path, fill)
	}
	w := bufio.NewWriter(cmd.OutOrStdout())
	if err := fill(w); err != nil {
		return err
	}
	return w.Flush()
}

// writeResult writes a result as JSON if that was asked for, and else with render.
func writeResult[T any](cmd *cobra.Command, f *outputFlags, result T, render func(io.Writer, T) error) error {
	return f.write(cmd, func(w io.Writer) error {
		if f.format != "json" {
			return render(w, result)
		}
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(result)
	})
}

// warn prints warnings on standard error.
func warn(cmd *cobra.Command, warnings []string) {
	for _, w := range warnings {
		cmd.PrintErrln("warning:", w)
	}
}

// choiceFlag adds a flag that takes one of a few words, which shells can complete.
func choiceFlag[T ~string](cmd *cobra.Command, value *T, name, usage string, words ...string) {
	cmd.Flags().Var(choice[T]{value, words}, name, usage+": "+strings.Join(words, ", "))
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

type choice[T ~string] struct {
	value *T
	words []string
}

func (c choice[T]) String() string { return string(*c.value) }
func (c choice[T]) Type() string   { return "string" }

func (c choice[T]) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("choose one of %s", strings.Join(c.words, ", "))
	}
	*c.value = T(word)
	return nil
}

package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"quorate/export"
	"quorate/internal/read/input"
)

// outputFlagNames are the flags, of any command, that name a file to write.
var outputFlagNames = []string{"out", "certificate"}

// largestConfig is the size above which a file is not taken for a cluster's configuration.
const largestConfig = 1 << 20

// guardOutputs refuses to write over a cluster's
// configuration, standard input, or a file that an argument or another flag names.
func guardOutputs(cmd *cobra.Command, args []string) error {
	named := slices.Clone(args)
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		// The word of a choice, as in --format json, is never a path.
		if _, isChoice := flag.Value.(chooser); !isChoice && flag.Value.Type() == "string" && !slices.Contains(outputFlagNames, flag.Name) {
			named = append(named, flag.Value.String())
		}
	})
	outputs := outputsOf(cmd)
	for i, out := range outputs {
		if slices.ContainsFunc(outputs[:i], out.sameAs) {
			return input.Errorf(out.path, 0, "--%s and --%s name the same file", outputs[0].flag, out.flag)
		}
		if !out.isConfig() || out.mayOverwrite(cmd) {
			continue
		}
		advice := "write to another file"
		if overwrite := cmd.Flags().Lookup("overwrite"); overwrite != nil && !overwrite.Changed {
			advice += ", or add --overwrite"
		}
		return input.Errorf(out.path, 0, "this is a cluster's configuration; %s", advice)
	}
	if stdin, ok := cmd.InOrStdin().(fs.File); ok && slices.Contains(named, "-") {
		if info, err := stdin.Stat(); err == nil {
			if err := spare(cmd, info); err != nil {
				return err
			}
		}
	}
	return spareInputs(cmd, named...)
}

// spareInputs refuses a run that would write over one of the given files, under any
// name. [guardOutputs] covers the files on the command line; a command calls this for
// those that they lead to, such as a model's topology or the inputs of a plan.
func spareInputs(cmd *cobra.Command, paths ...string) error {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			if err := spare(cmd, info); err != nil {
				return err
			}
		}
	}
	return nil
}

func spare(cmd *cobra.Command, read fs.FileInfo) error {
	for _, out := range outputsOf(cmd) {
		if out.old != nil && os.SameFile(out.old, read) && !out.mayOverwrite(cmd) {
			return input.Errorf(out.path, 0, "--%s would overwrite this input; write to another file", out.flag)
		}
	}
	return nil
}

// An outputFile is a file that a flag tells a command to write.
type outputFile struct {
	flag, path string
	old        fs.FileInfo // of the regular file that is there now, or nil
}

func outputsOf(cmd *cobra.Command) []outputFile {
	var outputs []outputFile
	for _, name := range outputFlagNames {
		flag := cmd.Flags().Lookup(name)
		if flag == nil || flag.Value.String() == "" || flag.Value.String() == "-" {
			continue
		}
		out := outputFile{flag: name, path: flag.Value.String()}
		if info, err := os.Stat(out.path); err == nil {
			if !info.Mode().IsRegular() {
				continue // writing to a device or a pipe replaces nothing
			}
			out.old = info
		}
		outputs = append(outputs, out)
	}
	return outputs
}

func (o outputFile) sameAs(other outputFile) bool {
	if o.old != nil && other.old != nil {
		return os.SameFile(o.old, other.old)
	}
	a, errA := filepath.Abs(o.path)
	b, errB := filepath.Abs(other.path)
	return errA == nil && errB == nil && a == b
}

// isConfig reports whether the file is a cluster's configuration, by its name, the
// name that it links to, or its content.
func (o outputFile) isConfig() bool {
	if o.old == nil || o.old.Size() == 0 {
		return false
	}
	target, _ := filepath.EvalSymlinks(o.path) // on failure the other two tests remain
	for _, path := range []string{o.path, target} {
		if name := filepath.Base(path); name == "zoo.cfg" || name == "corosync.conf" {
			return true
		}
	}
	if o.old.Size() > largestConfig {
		return false
	}
	data, err := input.ReadFile(o.path)
	return err == nil && export.IsConfig(data)
}

// mayOverwrite reports whether the user has asked for a configuration to be replaced by
// its own new version. Only export has --overwrite, and only its text is a configuration.
func (o outputFile) mayOverwrite(cmd *cobra.Command) bool {
	overwrite, err := cmd.Flags().GetBool("overwrite")
	return err == nil && overwrite && o.flag == "out" && cmd.Flag("format").Value.String() == "text" && o.isConfig()
}

package main

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/analysis/verify"
	"quorate/internal/app/report"
	"quorate/internal/read/input"
	"quorate/quorum"
)

func verifyCommand() *cobra.Command {
	var system systemFlags
	var faults failProneFlags
	var output outputFlags
	options := verify.Options{Kind: verify.Classical, Method: verify.Direct}
	cmd := &cobra.Command{
		Use:   "verify [FILE | --system NAME:ARG | --votes LIST]",
		Short: "Check a quorum system against the sets that may fail",
		Long: `Check that a quorum system is consistent and available when the elements of any one
fail-prone set crash (classical) or lie (dissemination, masking). Every "no" has
a witness. The exit status is 3 if the system is not both.

` + systemHelp,
		Example: `  quorate verify examples/systems/sites.yaml --kind dissemination
  quorate verify --system threshold:7,5 --faults 2 --kind dissemination --method groebner
  quorate verify --votes a=2,b=1,c=1,d=1 --fail-prone a --fail-prone b,c`,
		Args: arguments(0, 1),
	}
	system.register(cmd)
	faults.register(cmd)
	choiceFlag(cmd, &options.Kind, "kind", "what two quorums must share", "classical", "dissemination", "masking")
	choiceFlag(cmd, &options.Method, "method", "how to decide", "direct", "groebner")
	cmd.Flags().BoolVar(&options.Bases, "print-bases", false, "write out the bases of --method groebner")
	output.register(cmd, "text", "json")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if options.Bases && options.Method != verify.Groebner {
			return usageError(cmd, errors.New("--print-bases needs --method groebner"))
		}
		file, err := system.load(cmd, args)
		if err != nil {
			return err
		}
		failProne, err := faults.load(cmd, file, options.Kind)
		if err != nil {
			return err
		}
		return system.within(cmd, func(ctx context.Context) error {
			result, err := verify.Check(ctx, file.System, failProne, options)
			if err != nil {
				return err
			}
			if err := writeResult(cmd, &output, result, report.Verify); err != nil || result.Sound() {
				return err
			}
			return errNo
		})
	}
	return cmd
}

// failProneFlags give fail-prone sets in the place of the file's.
type failProneFlags struct {
	threshold int
	sets      []string
	model     string
}

func (f *failProneFlags) register(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.threshold, "faults", 0, "any `K` elements may fail")
	cmd.Flags().StringArrayVar(&f.sets, "fail-prone", nil, "these `elements`, as in a,b, may fail together; repeat it for each set")
	cmd.Flags().StringVar(&f.model, "model", "", "the servers of any one domain of this model `file` may fail")
}

func (f *failProneFlags) load(cmd *cobra.Command, file *quorate.SystemFile, kind verify.Kind) (quorum.FailProne, error) {
	switch threshold, sets, model := cmd.Flags().Changed("faults"), f.sets != nil, f.model != ""; {
	case threshold && sets, threshold && model, sets && model:
		return quorum.FailProne{}, usageError(cmd, errors.New("give only one of --faults, --fail-prone and --model"))
	case threshold:
		return quorum.FailProne{Threshold: f.threshold}, nil
	case sets:
		names := make([][]string, len(f.sets))
		for i, list := range f.sets {
			for name := range strings.SplitSeq(list, ",") {
				names[i] = append(names[i], strings.TrimSpace(name))
			}
		}
		return quorate.FailProneSets(file.System, names)
	case model:
		return f.domains(cmd, file.System)
	case file.FailProne != nil:
		return *file.FailProne, nil
	}
	const sources = "give fail_prone in the file, or --faults, --fail-prone or --model"
	if kind != verify.Classical {
		return quorum.FailProne{}, input.Invalidf("a %s system needs fail-prone sets: %s", kind, sources)
	}
	warn(cmd, []string{"nothing is taken to fail; " + sources})
	return quorum.FailProne{}, nil
}

func (f *failProneFlags) domains(cmd *cobra.Command, sys *quorum.System) (quorum.FailProne, error) {
	in, err := new(inputFlags).load(cmd, f.model)
	if err != nil {
		return quorum.FailProne{}, err
	}
	if in.Model == nil {
		return quorum.FailProne{}, input.Errorf(in.Name, 0, "this is not a model, so it has no domains")
	}
	failProne, warnings, err := quorate.FailProneDomains(sys, in.Model)
	warn(cmd, warnings)
	return failProne, err
}

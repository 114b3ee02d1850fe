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

Given fail-prone sets alone, in FILE or by --model, it tells whether any such system
exists, and gives one.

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
		var file *quorate.SystemFile
		var err error
		if len(args) == 0 && system.name == "" && !system.votes.given() && faults.model != "" {
			file, err = faults.servers(cmd)
		} else {
			file, err = system.load(cmd, args)
		}
		if err != nil {
			return err
		}
		failProne, err := faults.load(cmd, file, options.Kind)
		if err != nil {
			return err
		}
		return system.within(cmd, func(ctx context.Context) (err error) {
			var result *verify.Result
			switch sys := file.System; {
			case file.ReadWrite != nil:
				result, err = verify.CheckReadWrite(ctx, *file.ReadWrite, failProne, options)
			case sys.Quorums != nil || sys.Votes != nil || sys.Outer != nil:
				result, err = verify.Check(ctx, sys, failProne, options)
			case options.Method != verify.Direct:
				return usageError(cmd, errors.New("--method groebner checks a given system, and there are no quorums here"))
			default:
				existence, err := verify.Exists(ctx, sys.Elements, failProne, options.Kind)
				if err != nil {
					return err
				}
				return answer(writeResult(cmd, &output, existence, report.Existence), existence.Exists)
			}
			if err != nil {
				return err
			}
			return answer(writeResult(cmd, &output, result, report.Verify), result.Sound())
		})
	}
	return cmd
}

// failProneFlags give fail-prone sets in the place of the file's.
type failProneFlags struct {
	threshold int
	sets      []string
	model     string
	loaded    *quorate.Input // of model
}

func (f *failProneFlags) register(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.threshold, "faults", 0, "any `K` elements may fail")
	cmd.Flags().StringArrayVar(&f.sets, "fail-prone", nil, "these `elements`, as in a,b, may fail together; repeat it for each set")
	cmd.Flags().StringVar(&f.model, "model", "", "the servers of any one domain of this model `file` may fail")
}

func (f *failProneFlags) load(cmd *cobra.Command, file *quorate.SystemFile, kind verify.Kind) (quorum.FailProne, error) {
	// The sets need only the elements, which every kind of file has.
	everyone := &quorum.System{Elements: file.System.Elements, Quorums: []quorum.Subset{file.System.All()}}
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
		return quorate.FailProneSets(everyone, names)
	case model:
		return f.domains(cmd, everyone)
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

func (f *failProneFlags) loadModel(cmd *cobra.Command) (err error) {
	if f.loaded == nil {
		f.loaded, err = new(inputFlags).load(cmd, f.model)
	}
	if err == nil && f.loaded.Model == nil {
		err = input.Errorf(f.loaded.Name, 0, "this is not a model, so it has no domains")
	}
	return err
}

// servers returns the model's servers, as the elements of a system that has no quorums.
func (f *failProneFlags) servers(cmd *cobra.Command) (*quorate.SystemFile, error) {
	if err := f.loadModel(cmd); err != nil {
		return nil, err
	}
	return &quorate.SystemFile{System: &quorum.System{Elements: f.loaded.Servers()}}, nil
}

func (f *failProneFlags) domains(cmd *cobra.Command, sys *quorum.System) (quorum.FailProne, error) {
	if err := f.loadModel(cmd); err != nil {
		return quorum.FailProne{}, err
	}
	failProne, warnings, err := quorate.FailProneDomains(sys, f.loaded.Model)
	warn(cmd, warnings)
	return failProne, err
}

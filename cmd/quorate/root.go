package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"quorate/internal/read/input"
	"quorate/internal/version"
)

// The help lists the commands in the order in which one uses them.
func init() { cobra.EnableCommandSorting = false }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "quorate",
		Short: "Find the votes that keep a replicated cluster up the most",
		Long: `Find the votes that keep a replicated cluster up the most.

INPUT is a cluster's configuration, a model, an outage log or a partition table;
- is standard input. Exit status: 0 an answer, 1 a failure, 2 bad usage or input,
3 the answer is no.`,
		Example: `  quorate eval corosync.conf
  quorate solve network.yaml
  quorate help solve`,
		Version:           version.String(),
		Args:              cobra.ArbitraryArgs,
		RunE:              helpOrUnknown,
		PersistentPreRunE: prepare,
		SilenceErrors:     true,
		SilenceUsage:      true,
	}
	root.SetFlagErrorFunc(flagError)
	root.SetHelpFunc(printHelp)
	addGroup(root, "Votes for a cluster:", evalCommand(), initCommand(), solveCommand(), placeCommand(), exportCommand())
	addGroup(root, "Models, solvers and experiments:", partitionsCommand(), generateCommand(), emitCommand(), crosscheckCommand(), checkCommand(), batchCommand())
	addGroup(root, "Quorum systems:", balanceCommand(), verifyCommand())
	root.AddCommand(manCommand())
	eachCommand(root, acceptHumanSpellings)
	return root
}

// prepare runs before every command, once its flags are parsed.
func prepare(cmd *cobra.Command, args []string) error {
	if err := settleFormat(cmd); err != nil {
		return err
	}
	if err := guardOutputs(cmd, args); err != nil {
		return err
	}
	consoleOf(cmd).startStatus(cmd, args)
	return nil
}

// addGroup adds commands that the help lists under one title.
func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, c := range commands {
		c.GroupID = title
		root.AddCommand(c)
	}
}

// helpOrUnknown runs when no command is recognised.
func helpOrUnknown(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return root.Help()
	}
	var names []string
	for _, c := range root.Commands() {
		if !c.Hidden {
			names = append(names, c.Name())
		}
	}
	return input.Invalidf("unknown command %q%s", args[0], input.Suggest(args[0], names))
}

func usageError(cmd *cobra.Command, err error) error {
	return input.Invalidf("%w\nusage: %s", err, cmd.UseLine())
}

// arguments accepts from least to most arguments, and calls anything else bad usage.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return usageError(cmd, errors.New("a file to read is missing"))
		case len(args) > most:
			return usageError(cmd, fmt.Errorf("unexpected argument %q", args[most]))
		}
		return nil
	}
}

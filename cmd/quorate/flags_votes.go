package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/export"
	"quorate/quorum"
)

// votesFlags are a flag that takes votes, as a list or a file, and --ids.
type votesFlags struct {
	name, value string
	// config is set by votes, if the flag named a cluster's configuration.
	config *export.Config
}

// register adds the flag. The usage says what the votes are for.
func (f *votesFlags) register(cmd *cobra.Command, name, usage string) {
	f.name = name
	cmd.Flags().StringVar(&f.value, name, "", usage+": a `list` such as a=2,b=1, a cluster's configuration, or the JSON of solve")
	if cmd.Flags().Lookup("ids") == nil {
		cmd.Flags().String("ids", "", "the servers' `ids` in a configuration, as in a=1,b=2, if their hosts have other names; 0 is a quorum device's")
	}
}

func (f *votesFlags) given() bool { return f.value != "" }

// votes returns the votes for the given servers, or nil if the flag was not given.
func (f *votesFlags) votes(cmd *cobra.Command, servers []string) (quorum.Votes, error) {
	if !f.given() {
		return nil, nil
	}
	file, err := f.file(cmd)
	if err != nil {
		return nil, err
	}
	votes, warnings, err := file.For(servers)
	if f.config = file.Config; followsRule(cmd, f.config) {
		moot := f.config.MajorityWarnings()
		warnings = slices.DeleteFunc(warnings, func(w string) bool { return slices.Contains(moot, w) })
	}
	warn(cmd, warnings)
	return votes, err
}

// followsRule reports whether a command decides by the rule of a configuration, which may
// be nil. Those that have --rule do, unless that names another.
func followsRule(cmd *cobra.Command, config *export.Config) bool {
	rule := cmd.Flags().Lookup("rule")
	return config != nil && rule != nil && (rule.Value.String() == "" || rule.Value.String() == string(config.Target))
}

// assignment returns the votes under their own names, for a command with no INPUT.
func (f *votesFlags) assignment(cmd *cobra.Command) (quorate.Assignment, error) {
	file, err := f.file(cmd)
	if err != nil {
		return quorate.Assignment{}, err
	}
	votes, warnings, err := file.For(file.Servers())
	warn(cmd, warnings)
	return quorate.Assignment{Servers: file.Servers(), Votes: votes}, err
}

// file reads the flag's value, which is a path unless it looks like a list.
func (f *votesFlags) file(cmd *cobra.Command) (*quorate.VotesFile, error) {
	a, listErr := quorate.ParseAssignment(f.value)
	if listErr == nil {
		return &quorate.VotesFile{Name: "--" + f.name, Assignment: a}, nil
	}
	if _, err := os.Stat(f.value); err != nil && strings.ContainsAny(f.value, "=,") {
		return nil, fmt.Errorf("--%s: %w", f.name, listErr)
	}
	return readVotes(cmd, f.value)
}

// readVotes reads a file of votes, or standard input for "-", and applies --ids.
func readVotes(cmd *cobra.Command, path string) (*quorate.VotesFile, error) {
	name, data, err := readArgument(cmd, path)
	if err != nil {
		return nil, err
	}
	file, err := quorate.ReadVotes(name, data)
	if err != nil || file.Config == nil {
		return file, err
	}
	named, err := idsOf(cmd)
	if err != nil {
		return nil, err
	}
	for i := 0; err == nil && i < len(named.Servers); i++ {
		err = file.Config.Name(named.Votes[i], named.Servers[i])
	}
	if err != nil {
		return nil, fmt.Errorf("--ids: %w", err)
	}
	return file, nil
}

// idsOf returns the value of --ids, with each id in the place of a server's votes.
func idsOf(cmd *cobra.Command) (ids quorate.Assignment, err error) {
	if text := cmd.Flag("ids").Value.String(); text != "" {
		if ids, err = quorate.ParseAssignment(text); err != nil {
			return ids, fmt.Errorf("--ids: %w", err)
		}
	}
	return ids, nil
}

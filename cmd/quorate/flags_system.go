package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/analysis/construct"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// systemHelp ends the help of the commands that take a quorum system.
const systemHelp = `FILE is YAML or JSON with quorums, or reads and writes (see docs/systems.md), or the
JSON of solve; - is standard input. --system takes one of these, or A*B for A with a copy
of B in the place of each element:

  majority:N   threshold:N,K   star:N   wheel:N   fpp:Q   ext-fpp:Q,A/B
  nucleus:R    triangular:R    grid:RxC   row-grid:RxC`

// systemFlags choose a quorum system, and how long to work on it.
type systemFlags struct {
	name       string
	votes      votesFlags
	thresholds thresholdFlags
	timeLimit  time.Duration
}

func (f *systemFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.name, "system", "", "a named `construction`, such as fpp:2")
	f.votes.register(cmd, "votes", "the system in which a quorum has over half of these votes")
	f.thresholds.register(cmd)
	cmd.Flags().DurationVar(&f.timeLimit, "time-limit", time.Minute, "give up after this `time` (0: no limit)")
}

// load returns the system that the flags or the one argument give.
func (f *systemFlags) load(cmd *cobra.Command, args []string) (*quorate.SystemFile, error) {
	file, err := f.source(cmd, args)
	if err != nil {
		return nil, err
	}
	return file, f.thresholds.apply(file)
}

func (f *systemFlags) source(cmd *cobra.Command, args []string) (*quorate.SystemFile, error) {
	switch file, name, votes := len(args) > 0, f.name != "", f.votes.given(); {
	case file && !name && !votes:
		return loadSystem(cmd, args[0])
	case name && !file && !votes:
		return namedSystem(cmd, f.name)
	case votes && !file && !name:
		a, err := f.votes.assignment(cmd)
		return &quorate.SystemFile{System: quorum.VotingSystem(a.Servers, a.Votes)}, err
	}
	return nil, usageError(cmd, errors.New("give one of FILE, --system and --votes"))
}

// thresholdFlags give votes one threshold for reads and another for writes.
type thresholdFlags struct {
	cmd         *cobra.Command
	read, write int64
}

func (f *thresholdFlags) register(cmd *cobra.Command) {
	f.cmd = cmd
	cmd.Flags().Int64Var(&f.read, "read-quorum", 0, "a read needs this `number` of votes (default: enough to meet every write)")
	cmd.Flags().Int64Var(&f.write, "write-quorum", 0, "a write needs this `number` of votes (default: enough to meet every read)")
}

func (f *thresholdFlags) given() bool {
	return f.cmd.Flags().Changed("read-quorum") || f.cmd.Flags().Changed("write-quorum")
}

// apply gives a voting system the thresholds, if there are any.
func (f *thresholdFlags) apply(file *quorate.SystemFile) error {
	if !f.given() {
		return nil
	}
	sys := file.System
	if sys.Votes == nil {
		return input.Invalidf("--read-quorum and --write-quorum count votes, and this system is not given by one set of votes")
	}
	var families [2]*quorum.System
	for i, flag := range []string{"read-quorum", "write-quorum"} {
		switch quota := [...]int64{f.read, f.write}[i]; {
		case !f.cmd.Flags().Changed(flag):
		case quota < 1 || quota > sys.TotalVotes():
			return input.Invalidf("--%s is %d; it must be from 1 to the total of the votes, %d", flag, quota, sys.TotalVotes())
		default:
			families[i] = &quorum.System{Elements: sys.Elements, Votes: sys.Votes, Quota: quota}
		}
	}
	file.System, file.ReadWrite = &quorum.System{Elements: sys.Elements}, &quorum.ReadWrite{Reads: families[0], Writes: families[1]}
	return nil
}

// namedSystem returns the system of a file, or else of a construction. A name with an
// extension and no colon is taken for a file even if there is none, for the sake of the message.
func namedSystem(cmd *cobra.Command, name string) (*quorate.SystemFile, error) {
	_, err := os.Stat(name)
	if err == nil || name == "-" || !strings.Contains(name, ":") && filepath.Ext(name) != "" {
		return loadSystem(cmd, name)
	}
	sys, err := construct.System(name)
	return &quorate.SystemFile{System: sys}, err
}

func loadSystem(cmd *cobra.Command, path string) (*quorate.SystemFile, error) {
	name, data, err := readArgument(cmd, path)
	if err != nil {
		return nil, err
	}
	file, err := quorate.ReadSystem(name, data)
	if err == nil {
		warn(cmd, file.Warnings)
	}
	return file, err
}

// readArgument reads a file, or standard input for "-", and returns its name for messages.
func readArgument(cmd *cobra.Command, path string) (name string, data []byte, err error) {
	if path == "-" {
		name = "standard input"
		data, err = input.ReadAll(name, cmd.InOrStdin())
		return name, data, err
	}
	data, err = input.ReadFile(path)
	return path, data, err
}

// within runs work under --time-limit.
func (f *systemFlags) within(cmd *cobra.Command, work func(context.Context) error) error {
	switch {
	case f.timeLimit < 0:
		return input.Invalidf("--time-limit is %v; it must not be negative", f.timeLimit)
	case f.timeLimit == 0:
		return work(cmd.Context())
	}
	ctx, cancel := context.WithTimeout(cmd.Context(), f.timeLimit)
	defer cancel()
	err := work(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("no answer within the time limit of %v; --time-limit allows more", f.timeLimit)
	}
	return err
}

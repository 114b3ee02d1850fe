package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/internal/app/report"
	"quorate/internal/read/input"
)

// solveFlags are all that a command needs to search for votes.
type solveFlags struct {
	input        inputFlags
	partitions   partitionFlags
	requirements requirementFlags
	backend      quorate.BackendOptions
	timeLimit    time.Duration
	tolerance    float64
}

func (f *solveFlags) register(cmd *cobra.Command) {
	f.input.register(cmd)
	f.registerSearch(cmd)
}

// registerSearch adds all the flags but those for reading INPUT.
func (f *solveFlags) registerSearch(cmd *cobra.Command) {
	f.partitions.register(cmd)
	f.requirements.register(cmd)
	flags := cmd.Flags()
	flags.DurationVar(&f.timeLimit, "time-limit", time.Minute, "give the best answer so far after this `time`, counted from the start (0: no limit)")
	flags.Float64Var(&f.tolerance, "tolerance", quorate.DefaultTolerance, "the `share` of the downtime that is not worth a change, or larger votes (0: always the optimum)")
	flags.Float64Var(&f.backend.Gap, "gap", 0, "stop once better votes could save at most this `share` of the downtime")
	choiceFlag(cmd, &f.backend.Name, "backend", "how to search, if not with bnb or the backend of --solver", quorate.BackendNames()...)
	flags.StringVar(&f.backend.Solver, "solver", "", "the `name` or path of the program that the sat, smt or ilp backend runs")
	flags.StringVar(&f.backend.KeepFiles, "keep-files", "", "keep what that program reads and answers in this `folder`")
	flags.Float64Var(&f.backend.AmirWool.M, "amir-wool-m", 0, "Amir and Wool's `M`, the votes for each bit of log-odds (0: the paper's)")
}

// load reads INPUT and returns it with the options, whose time limit is what is left
// after reading.
func (f *solveFlags) load(cmd *cobra.Command, path string) (*quorate.Input, quorate.Options, error) {
	start := time.Now()
	options := quorate.Options{Partitions: f.partitions.options(), Backend: f.backend, Tolerance: f.tolerance, Progress: showProgress(cmd)}
	options.Backend.Threads = options.Partitions.Threads
	if epsilon := f.input.epsilon(); epsilon != nil {
		options.Backend.AmirWool.Epsilon = *epsilon
	}
	switch gap := f.backend.Gap; {
	case f.timeLimit < 0:
		return nil, options, input.Invalidf("--time-limit is %v; it must not be negative", f.timeLimit)
	case !(gap >= 0 && gap <= 1):
		return nil, options, input.Invalidf("--gap is %g; it must be from 0 to 1, as in 0.05 for 5%%", gap)
	}
	var err error
	if options.Requirements, err = f.requirements.requirements(); err != nil {
		return nil, options, err
	}
	in, err := f.input.load(cmd, path)
	options.TimeLimit = timeLeft(f.timeLimit, start)
	return in, options, err
}

// timeLeft returns what is left of a time limit since its start. No limit stays none.
func timeLeft(limit time.Duration, start time.Time) time.Duration {
	if limit <= 0 {
		return limit
	}
	return max(limit-time.Since(start), time.Nanosecond)
}

// showProgress returns a function that puts a call's progress on the status line.
func showProgress(cmd *cobra.Command) func(quorate.Progress) {
	return func(p quorate.Progress) {
		text := p.Stage
		if p.Total > 0 {
			text += fmt.Sprintf(": %d of %d", p.Done, p.Total)
		}
		if p.Unavailability > 0 {
			text += fmt.Sprintf(", best so far down %s a year", report.Downtime(p.Unavailability))
		}
		if p.Unavailability > 0 && p.Total == 0 {
			text += fmt.Sprintf(", gap %.3g%%", 100*p.Gap)
		}
		status(cmd, "%s", text)
	}
}

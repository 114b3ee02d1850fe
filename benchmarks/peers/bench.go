//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// A bench holds what all runs share.
type bench struct {
	program, dir, maxVote string
	limits                []time.Duration
}

// An answer is where a solver stood when it stopped.
type answer struct {
	proved         bool
	unavailability float64 // of its best votes; NaN if it has none
	floor          float64 // an unavailability that it has shown no votes go under
}

// A trial is one solver on one table.
type trial struct {
	table, solver string
	answers       []answer      // at each limit, up to the first proof
	time          time.Duration // of the last run
	bytes         int64         // the peak over all runs
}

func (t trial) last() answer { return t.answers[len(t.answers)-1] }

// try runs a solver at each limit in turn.
func (b bench) try(ctx context.Context, s solver, table string) (trial, error) {
	t := trial{table: strings.TrimSuffix(filepath.Base(table), ".csv"), solver: s.name}
	j, err := b.prepare(ctx, s, table)
	if err != nil {
		return t, err
	}
	for _, limit := range b.limits {
		output, err := t.measure(ctx, s.command(j, limit), limit)
		if err != nil {
			return t, err
		}
		if t.answers = append(t.answers, s.read(j, output)); t.last().proved {
			return t, t.settle(ctx, s.command(j, limit), limit)
		}
	}
	return t, nil
}

// settle replaces the time of a quick run, which is mostly noise, by the median of several.
func (t *trial) settle(ctx context.Context, command []string, limit time.Duration) error {
	const quick, runs = 250 * time.Millisecond, 9
	times := []time.Duration{t.time}
	for times[0] < quick && len(times) < runs {
		if _, err := t.measure(ctx, command, limit); err != nil {
			return err
		}
		times = append(times, t.time)
	}
	slices.Sort(times)
	t.time = times[len(times)/2]
	return nil
}

// measure runs a command and returns its output. One that overruns its limit by far
// is stopped, and has no output.
func (t *trial) measure(ctx context.Context, command []string, limit time.Duration) (string, error) {
	overrun, cancel := context.WithTimeout(ctx, 2*limit+3*time.Second)
	defer cancel()
	cmd := exec.CommandContext(overrun, command[0], command[1:]...)
	start := time.Now()
	output, err := cmd.Output()
	t.time = time.Since(start)
	if cmd.ProcessState == nil || ctx.Err() != nil {
		return "", errors.Join(err, ctx.Err())
	}
	if usage, ok := cmd.ProcessState.SysUsage().(*syscall.Rusage); ok {
		unit := int64(1 << 10)
		if runtime.GOOS == "darwin" {
			unit = 1
		}
		t.bytes = max(t.bytes, int64(usage.Maxrss)*unit) //nolint:unconvert // it is an int32 on some systems
	}
	if overrun.Err() != nil || len(output) > 0 { // Z3 fails after a time-out, yet has answered
		return string(output), nil
	}
	return "", withStderr(err)
}

// quorate runs the program, untimed.
func (b bench) quorate(ctx context.Context, args ...string) ([]byte, error) {
	output, err := exec.CommandContext(ctx, b.program, args...).Output()
	return output, withStderr(err)
}

func withStderr(err error) error {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return fmt.Errorf("%w: %s", err, exit.Stderr)
	}
	return err
}

// Quorate finds the votes that keep a replicated cluster up the most.
//
// Run "quorate help" for its commands, and see docs/ for the manual.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"quorate/internal/app/optionname"
	"quorate/quorum"
)

// The exit statuses.
const (
	exitAnswer  = 0
	exitFailure = 1
	exitInvalid = 2
	exitNo      = 3
)

// errNo is returned by a command that has printed its answer, when that answer is no.
var errNo = errors.New("the answer is no")

func main() {
	// The first signal ends the work, so that the best result so far is printed.
	// A second one has its usual effect.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run runs one command line and returns its exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(joinValues(args))
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	c := &console{stdout: stdout, stderr: stderr}
	err := root.ExecuteContext(c.attach(ctx))
	c.line.Close()
	switch {
	case err == nil:
		return exitAnswer
	case errors.Is(err, errNo):
		return exitNo
	case errors.Is(err, context.Canceled):
		err = errors.New("interrupted")
	}
	_, _ = fmt.Fprint(stderr, c.message("quorate", optionname.Flags(err.Error()))) // there is nowhere left to report to
	if errors.Is(err, quorum.ErrInvalid) {
		return exitInvalid
	}
	return exitFailure
}

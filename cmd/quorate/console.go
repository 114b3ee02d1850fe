package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"quorate/internal/app/report"
)

// A console is what one command line knows of its user's terminal, and has told the user.
type console struct {
	stdout, stderr io.Writer          // the real ones, to ask whether they are terminals
	line           *report.StatusLine // nil unless standard error is a terminal
	// warnings come from the input, from files of votes and from the result. Each is
	// here once, in the order in which they arose.
	warnings []string
}

// usualWidth stands in for the width of a terminal that is absent, or does not tell it.
const usualWidth = 80

type consoleKey struct{}

func (c *console) attach(ctx context.Context) context.Context {
	return context.WithValue(ctx, consoleKey{}, c)
}

func consoleOf(cmd *cobra.Command) *console { return cmd.Context().Value(consoleKey{}).(*console) }

// terminalWidth returns the columns of the terminal that w is, or else otherwise.
func terminalWidth(w io.Writer, otherwise int) int {
	if !isTerminal(w) {
		return otherwise
	}
	if width, _, err := term.GetSize(int(w.(*os.File).Fd())); err == nil && width > 0 {
		return width
	}
	return usualWidth
}

func isTerminal[T any](stream T) bool {
	f, ok := any(stream).(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// message returns a warning or an error as it goes to standard error. On a terminal it is
// wrapped at words; in a log each line stays whole, for grep.
func (c *console) message(label, text string) string {
	text = label + ": " + text
	width := terminalWidth(c.stderr, 0)
	if width == 0 {
		return text + "\n"
	}
	var wrapped strings.Builder
	for line := range strings.Lines(text) {
		indent := line[:len(line)-len(strings.TrimLeft(line, " "))]
		wrapped.WriteString(report.Wrap(indent, indent+"  ", line, width) + "\n")
	}
	return wrapped.String()
}

// startStatus opens the status line, and routes the command's output past it. batch has
// a progress bar of its own, and the line must not disturb a user who is typing the input.
func (c *console) startStatus(cmd *cobra.Command, args []string) {
	width := terminalWidth(c.stderr, 0)
	if width == 0 || os.Getenv("TERM") == "dumb" || cmd.Name() == "batch" || slices.Contains(args, "-") && isTerminal(cmd.InOrStdin()) {
		return
	}
	c.line = report.StartStatusLine(c.stderr, width, "working")
	cmd.SetErr(c.line.Above(c.stderr))
	cmd.SetOut(c.line.After(c.stdout))
}

// status says what a long command is doing, on the status line if there is one. It may be
// called often, and from any goroutine.
func status(cmd *cobra.Command, format string, args ...any) {
	if line := consoleOf(cmd).line; line != nil {
		line.Set(fmt.Sprintf(format, args...))
	}
}

package report

import (
	"io"

	"quorate"
	"quorate/internal/read/input"
)

// Steps writes what to do to put exported votes in force.
func Steps(w io.Writer, e *quorate.Exported) error {
	var p page
	if len(e.Steps) == 0 {
		p.line("These votes are in force already.")
		return p.writeTo(w)
	}
	p.line("To change to these votes:")
	p.votes(e.Votes)
	for i, step := range e.Steps {
		// An action is not wrapped, so that a command in it can be copied.
		p.line("%d. %s", i+1, input.Printable(step.Action))
	}
	return p.writeTo(w)
}

// Package input is the one place where users' files become text, and where what is
// wrong with them becomes an error.
package input

import (
	"fmt"

	"quorate/quorum"
)

// An Error is a fault in a user's file or options. It matches [quorum.ErrInvalid].
type Error struct {
	File  string // empty if the fault is in an option
	Line  int    // from 1; 0 if the fault is in no one line
	Cause error
}

// Errorf returns an [Error] at a line of a file.
func Errorf(file string, line int, format string, args ...any) error {
	return &Error{File: file, Line: line, Cause: fmt.Errorf(format, args...)}
}

// Invalidf returns an [Error] that belongs to no file.
func Invalidf(format string, args ...any) error { return Errorf("", 0, format, args...) }

func (e *Error) Error() string {
	switch {
	case e.File == "":
		return e.Cause.Error()
	case e.Line == 0:
		return fmt.Sprintf("%s: %v", e.File, e.Cause)
	}
	return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Cause)
}

func (e *Error) Unwrap() []error { return []error{e.Cause, quorum.ErrInvalid} }

// Package input decodes users' files into text, rows and JSON values, and makes the
// errors that say where a file is wrong.
package input

import (
	"fmt"

	"quorate/quorum"
)

// An Error is a fault in a user's file or options. It matches [quorum.ErrInvalid].
type Error = quorum.InputError

// Errorf returns an [Error] at a line of a file.
func Errorf(file string, line int, format string, args ...any) error {
	return &Error{File: file, Line: line, Cause: fmt.Errorf(format, args...)}
}

// Invalidf returns an [Error] that belongs to no file.
func Invalidf(format string, args ...any) error { return Errorf("", 0, format, args...) }

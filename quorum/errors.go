package quorum

import "fmt"

// An InputError is a fault in a user's file or in a caller's options. [errors.As]
// finds it in the errors of this module's readers, and it matches [ErrInvalid].
type InputError struct {
	File  string // the name of the file; empty if the fault is in an option
	Line  int    // counted from 1; 0 if the fault is not on one line
	Cause error  // what is wrong, without the file and the line
}

// Error returns "file:line: cause", leaving out the parts that are not known.
func (e *InputError) Error() string {
	switch {
	case e.File == "":
		return fmt.Sprint(e.Cause)
	case e.Line == 0:
		return fmt.Sprintf("%s: %v", e.File, e.Cause)
	}
	return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Cause)
}

// Unwrap returns the cause and [ErrInvalid].
func (e *InputError) Unwrap() []error { return []error{e.Cause, ErrInvalid} }

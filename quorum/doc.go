// Package quorum holds the values that the rest of quorate works on: sets of
// servers, votes, partition tables and set systems. It does no I/O.
//
// Servers are numbered from 0, in the order in which their table or model names
// them.
package quorum

import "errors"

// ErrInvalid is matched, through [errors.Is], by every error in this module that
// is caused by bad input or bad options rather than by a failure.
var ErrInvalid = errors.New("invalid input")

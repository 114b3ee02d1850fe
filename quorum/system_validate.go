package quorum

import (
	"fmt"
	"slices"
)

// maxParts bounds the systems in a composition, each counted wherever it is used. It
// is far more than [MaxElements] elements need, and it ends the check of a
// composition that contains itself.
const maxParts = 1 << 16

// invalidSystem is an error that matches [ErrInvalid] without repeating its text.
type invalidSystem string

func (e invalidSystem) Error() string { return string(e) }
func (e invalidSystem) Unwrap() error { return ErrInvalid }

func invalidSystemf(format string, args ...any) error {
	return invalidSystem(fmt.Sprintf(format, args...))
}

// Validate returns an error that matches [ErrInvalid] unless s is given in exactly
// one way, has a quorum, and keeps to the limits on elements and votes.
func (s *System) Validate() error {
	parts := 0
	return s.validate(&parts)
}

func (s *System) validate(parts *int) error {
	if s == nil {
		return invalidSystemf("the system, or a part of it, is nil")
	}
	*parts++
	switch composed, voting, listed := s.Outer != nil, s.Votes != nil, len(s.Quorums) > 0; {
	case *parts > maxParts:
		return invalidSystemf("the composition contains itself, or has over %d parts", maxParts)
	case len(s.Elements) > MaxElements:
		return invalidSystemf("%d elements are too many: the limit is %d", len(s.Elements), MaxElements)
	case composed && (voting || listed), voting && listed:
		return invalidSystemf("a system has only one of System.Quorums, System.Votes and System.Outer")
	case composed:
		return s.validateParts(parts)
	case voting:
		return s.validateVotes()
	case !listed:
		return invalidSystemf("the system has no quorums")
	}
	all := s.All()
	if slices.ContainsFunc(s.Quorums, func(q Subset) bool { return q.Len() == 0 || !q.Within(all) }) {
		return invalidSystemf("a quorum must have one or more of the system's elements, and no others")
	}
	return nil
}

func (s *System) validateParts(parts *int) error {
	if err := s.Outer.validate(parts); err != nil {
		return err
	}
	elements := 0
	for _, part := range s.Inner {
		if err := part.validate(parts); err != nil {
			return err
		}
		elements += len(part.Elements)
	}
	if len(s.Inner) != len(s.Outer.Elements) || elements != len(s.Elements) {
		return invalidSystemf("a composition needs an inner system for each outer element, and a name for each inner one")
	}
	return nil
}

func (s *System) validateVotes() error {
	switch {
	case len(s.Votes) != len(s.Elements):
		return invalidSystemf("there are %d votes for %d elements", len(s.Votes), len(s.Elements))
	case slices.ContainsFunc(s.Votes, func(v int64) bool { return v < 0 || v > MaxVote }):
		return invalidSystemf("votes must be from 0 to %d", int64(MaxVote))
	case s.Quota < 1 || s.Quota > s.TotalVotes():
		return invalidSystemf("the system has no quorums: one needs %d of %d votes", s.Quota, s.TotalVotes())
	}
	return nil
}

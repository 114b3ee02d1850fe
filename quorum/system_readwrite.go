package quorum

import (
	"math/big"
	"slices"
)

// A ReadWrite system has one family of quorums for reads and another for writes, over
// the same elements. It is correct if every read quorum meets every write quorum. Two
// read quorums need not meet.
//
// One of the two may be nil, and is then the dual of the other: the minimal sets that
// meet all of the other's quorums.
type ReadWrite struct {
	Reads, Writes *System
}

// Elements returns the names of the elements of a valid system.
func (rw ReadWrite) Elements() []string {
	if rw.Reads == nil {
		return rw.Writes.Elements
	}
	return rw.Reads.Elements
}

// Validate returns an error that matches [ErrInvalid] unless there is a family, those
// that are given are valid, and they have the same elements.
func (rw ReadWrite) Validate() error {
	if rw.Reads == nil && rw.Writes == nil {
		return invalidSystemf("the system has neither read nor write quorums")
	}
	for _, sys := range []*System{rw.Reads, rw.Writes} {
		if sys == nil {
			continue
		}
		if err := sys.Validate(); err != nil {
			return err
		}
		if !slices.Equal(sys.Elements, rw.Elements()) {
			return invalidSystemf("the read and write quorums must have the same elements, in the same order")
		}
	}
	return nil
}

// A Capacity is how many reads, or writes, an element can serve in a second.
type Capacity struct{ Read, Write *big.Rat }

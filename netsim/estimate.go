package netsim

import "quorate/quorum"

// A Method is a way to obtain a partition table.
type Method string

// The methods. Auto only asks for one; an [Estimate] names the one that was used.
const (
	Auto     Method = "auto"
	Exact    Method = "exact"
	Simulate Method = "simulate" // failures and repairs, one after another
	Sample   Method = "sample"   // steady states, drawn so that rare outages are seen
	Replay   Method = "log"      // from an outage log
	Given    Method = "table"    // read from a file
)

// An Estimate is a partition table together with where it came from and how far
// it can be trusted.
type Estimate struct {
	Table  *quorum.Table
	Method Method
	// Summary says in one line, for people, how the table was made.
	Summary string
	// Dropped bounds the probability that the exact method left out: the true
	// availability of any votes is at most this much above the table's.
	Dropped float64
	// Resolution is the least unavailability that the method can tell from none. It
	// comes from rounding, from the dropped probability, or from the length of a
	// simulation or a log. Of a smaller figure, only "under Resolution" is known.
	Resolution float64
	// Unseen is the fraction of the time that rare components are down beyond what a
	// simulation saw of them. Any unavailability may be too low by this much.
	Unseen float64
	// Margins holds, for a sampled table, the half-width of the 95% confidence
	// interval of each of Table.Groups.
	Margins []float64
	// Warnings are things that a user should know before relying on the table.
	Warnings []string

	runs []*quorum.Table // the independent runs of which Table is the mean
}

// A Holdout is data on which to score votes without the flattery of the noise that
// they were fitted to.
type Holdout struct {
	// Fit is the table to which votes are to be fitted anew, or nil if those that
	// were fitted to the estimate will do.
	Fit *quorum.Table
	// Test is the table on which to score them.
	Test *quorum.Table
	// Summary says in a few words what Test is.
	Summary string
}

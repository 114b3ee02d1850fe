package bnb

import (
	"math"
	"slices"

	"quorate/backends"
	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/split"
)

// An Observer follows a search.
type Observer interface {
	// Improved is called when the search has better votes or a lower bound, which may
	// be hundreds of times a second. The search waits for it, on the goroutine that
	// called Solve. The status is Feasible, the bound is true, and the votes are allowed
	// but not yet made small.
	Improved(sofar backends.Solution)
}

// ObserverFunc makes a function an [Observer].
type ObserverFunc func(sofar backends.Solution)

// Improved calls f.
func (f ObserverFunc) Improved(sofar backends.Solution) { f(sofar) }

// reportTo returns a [task.Task.Report] that passes improvements on to an observer.
func reportTo(o Observer, t *task.Task) func(bound int64) {
	lastWeight, lastBound := split.NoWeight, int64(math.MaxInt64)
	return func(bound int64) {
		weight := t.Incumbent.Weight
		bound = max(min(bound, lastBound), weight)
		if t.Incumbent.Votes != nil && (weight > lastWeight || bound < lastBound) {
			lastWeight, lastBound = weight, bound
			o.Improved(backends.Solution{Status: backends.Feasible, Votes: slices.Clone(t.Incumbent.Votes), Bound: bound})
		}
	}
}

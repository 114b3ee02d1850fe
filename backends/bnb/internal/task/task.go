// Package task holds what the searches of the bnb backend share: the problem in the
// form that they work on, and the best votes so far.
package task

import (
	"quorate/backends/internal/localsearch"
	"quorate/backends/internal/split"
	"quorate/formulate"
	"quorate/quorum"
)

// A Task asks for allowed votes that weigh more than Best.
//
// A search may leave out three kinds of votes:
//
//   - Those that have a king, which are scored beforehand.
//   - Those that differ from others only by swapping twins.
//   - Those with an even total, and so all ties. Under an even total each winner leads
//     by two, so any server that is not fixed can gain or lose a vote at no cost.
type Task struct {
	*formulate.Problem
	Landscape *localsearch.Landscape
	Splits    []split.Split // without kings
	Twins     []quorum.Set  // classes of interchangeable servers
	Best      localsearch.Best
	Threads   int
	// Gap is the share of the unavailability by which a search may miss the optimum.
	Gap float64

	perfect float64 // the weight of an availability of 1
}

// New returns the task for a problem. It has no votes yet, and knows of no twins.
func New(p *formulate.Problem, threads int, gap float64) *Task {
	splits := split.Of(p)
	landscape := localsearch.NewLandscape(p, splits)
	return &Task{
		Problem: p, Landscape: landscape, Splits: landscape.WithoutKings(), Best: landscape.NewBest(),
		Threads: threads, Gap: gap, perfect: (1 - p.Table.P(p.Table.All())) * p.Scale,
	}
}

// Enough returns the highest bound at which a search may stop.
func (t *Task) Enough() int64 {
	if t.Best.Weight < 0 || t.Gap == 0 {
		return t.Best.Weight
	}
	slack := t.Gap * (t.perfect - float64(t.Best.Weight))
	return t.Best.Weight + int64(min(max(slack, 0), 1<<61))
}

// Flawless reports whether the best votes have an availability of 1, to all the digits
// of a float64. No votes have more, whatever the rounding of the table suggests.
func (t *Task) Flawless() bool {
	return t.Best.Votes != nil && t.Table.Score(t.Best.Votes).Availability == 1
}

// Scalable reports whether every multiple of allowed votes is allowed, so that real
// votes are as good as whole ones.
func (t *Task) Scalable() bool { return t.Landscape.Scalable() }

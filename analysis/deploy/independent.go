package deploy

import (
	"cmp"
	"slices"

	"quorate/analysis"
	"quorate/analysis/internal/zdd"
	"quorate/netsim"
	"quorate/quorum"
)

const (
	// diagramSteps bounds the work on the availability, and on each size of fatal sets, at
	// about a second.
	diagramSteps = 20_000_000
	// These are the lengths of an attribution's lists of causes and gains.
	maxCauses, maxGains = 100, 10
)

// Independent scores the quorums and explains their downtime, exactly and with no partition
// table, if the model is only data servers that fail independently on a perfect network.
// Otherwise, or if the diagrams grow too large or their context ends, the attribution is nil.
//
// It is not safe for concurrent use with the other family of a deployment.
func (q Quorums) Independent(m *netsim.Model, limits analysis.Limits) (quorum.Score, *analysis.Attribution) {
	plain := func(c netsim.Component) bool {
		return c.Kind == netsim.Server && c.Role == netsim.Data && c.Demand == 0
	}
	if m == nil || slices.ContainsFunc(m.Components, func(c netsim.Component) bool { return !plain(c) }) {
		return quorum.Score{}, nil
	}
	down := make([]float64, len(q.serverOf))
	for element, server := range q.serverOf {
		down[element] = m.Components[server].Failure.Down
	}
	var p float64
	var importance []float64
	if store := q.family.Store; !store.Try(diagramSteps, func() { p, importance = store.Unreliability(q.family.Minimal(), down) }) {
		return quorum.Score{}, nil
	}

	a := &analysis.Attribution{Model: m, ExactGains: true, Fatal: q.fatalSets(down, limits)}
	a.TimedOut = q.family.Store.Err() != nil
	unlisted := a.Unlisted
	for i, set := range a.Likeliest {
		if i == maxCauses {
			unlisted = max(unlisted, set.P)
			break
		}
		a.Causes = append(a.Causes, analysis.Cause{FatalSet: set, Share: min(set.P/p, 1)})
	}
	if p > 0 {
		a.UnlistedShare = min(unlisted/p, 1)
	}
	for element, server := range q.serverOf {
		if saves := down[element] * importance[element]; saves > 0 {
			a.Gains = append(a.Gains, analysis.Gain{Component: netsim.ID(server), Saves: saves, Share: saves / p})
		}
	}
	// Single precision lets equal servers tie, and so stay in order.
	slices.SortFunc(a.Gains, func(x, y analysis.Gain) int {
		return cmp.Or(cmp.Compare(float32(y.Saves), float32(x.Saves)), cmp.Compare(x.Component, y.Component))
	})
	a.Gains = a.Gains[:min(len(a.Gains), maxGains)]
	return quorum.Score{Availability: 1 - p, Unavailability: p}, a
}

// fatalSets lists the minimal blocking sets size by size, for as long as the limits allow.
func (q Quorums) fatalSets(down []float64, limits analysis.Limits) *analysis.Fatal {
	store, f := q.family.Store, &analysis.Fatal{}
	maxSets, maxSize := cmp.Or(limits.MaxSets, analysis.DefaultMaxSets), min(cmp.Or(limits.MaxSize, len(down)), len(down))
	minimal, listed := q.family.Minimal(), zdd.Empty
	for size := 1; size <= maxSize; size++ {
		var upTo, larger zdd.Node
		found := store.Try(diagramSteps, func() {
			upTo = store.Transversals(minimal, size)
			larger = store.Minus(upTo, listed)
		})
		if !found || !q.list(f, store.Diagram(larger), down, maxSets) {
			break
		}
		listed, f.CompleteUpTo = upTo, size
	}
	if f.Complete = f.CompleteUpTo == len(down); !f.Complete {
		f.Unlisted = 1
		for _, p := range slices.Sorted(slices.Values(down))[len(down)-f.CompleteUpTo-1:] {
			f.Unlisted *= p
		}
	}
	f.Likeliest = slices.DeleteFunc(slices.Clone(f.Sets), func(s analysis.FatalSet) bool { return s.P == 0 })
	slices.SortStableFunc(f.Likeliest, likelierFirst)
	return f
}

// list adds fatal sets of one size to f, and reports whether all of them fit.
func (q Quorums) list(f *analysis.Fatal, sets *zdd.Diagram, down []float64, maxSets int) bool {
	first, fit := len(f.Sets), true
	for set := range sets.Sets() {
		if len(f.Sets) == maxSets {
			fit = false
			break
		}
		fatal := analysis.FatalSet{P: 1}
		for element := range set.Members() {
			fatal.Components, fatal.P = append(fatal.Components, netsim.ID(q.serverOf[element])), fatal.P*down[element]
		}
		slices.Sort(fatal.Components)
		f.Sets = append(f.Sets, fatal)
	}
	slices.SortFunc(f.Sets[first:], likelierFirst)
	return fit
}

// likelierFirst orders sets by probability. Those that differ only by rounding go by their servers.
func likelierFirst(a, b analysis.FatalSet) int {
	const rounding = 1e-12
	if max(a.P, b.P)-min(a.P, b.P) > rounding*a.P {
		return cmp.Compare(b.P, a.P)
	}
	return slices.Compare(a.Components, b.Components)
}

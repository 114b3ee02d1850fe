package downtime

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

const (
	defaultMaxSets = 10_000
	maxCauses      = 100
	// reducedOutages is how many of the longest outages are reduced to their causes.
	reducedOutages = 3000
	// maxCandidates bounds the causes whose shares are worked out.
	maxCandidates = 4 * maxCauses
)

// Limits keep a list of fatal sets, which can be exponentially long, within bounds.
type Limits struct {
	MaxSets int // 0 for 10,000
	MaxSize int // the most components in a set; 0 for no limit
}

// An Explanation says what brings a cluster down under its rule.
type Explanation struct {
	// FatalSets lists the minimal sets of components whose failure at one moment leaves no
	// server serving, by size and then the likeliest first. Unless Complete is true, it has
	// all the sets of up to CompleteUpTo components, and some likely larger ones.
	FatalSets    [][]netsim.ID
	Complete     bool
	CompleteUpTo int

	// Causes are the sets with the greatest shares of the downtime.
	Causes []Cause
	// UnlistedShare is the share of the first cause that is not listed, or that of the
	// outages that no listed cause explains, whichever is greater.
	UnlistedShare float64
	// Stranded is the share of the downtime in which servers serve, but clients cannot
	// reach them.
	Stranded float64

	// Gains holds, by component, the unavailability that would be saved if it never
	// failed. Unless GainsExact is true they are estimates from the outages that it is in.
	Gains      []float64
	GainsExact bool
}

// A Cause is a minimal set of components whose failure stops the service. Under a rule with
// memory they fail one after another, so it need not be among the fatal sets.
type Cause struct {
	Components []netsim.ID // ascending
	// Sequence is an order of failure that is fatal, if some other order is not.
	Sequence []netsim.ID
	// Probability is the fraction of the time in which no server serves and all of them are
	// down. Under a rule with memory it is that of outages which began with them all down.
	Probability float64
	// Share is Probability as a fraction of the downtime. Shares can add up to more than 1.
	Share float64
}

// An outage is a set of components, in ascending order, with its time.
type outage struct {
	down []netsim.ID
	hint uint64 // has the bit id%64 of each component
	time float64
}

func newOutage(down []netsim.ID, time float64) outage {
	o := outage{down: down, time: time}
	for _, id := range down {
		o.hint |= 1 << (id % 64)
	}
	return o
}

func (o outage) includes(part outage) bool {
	return part.hint&^o.hint == 0 && isSubset(part.down, o.down)
}

// isSubset reports whether one ascending list is part of another.
func isSubset(part, whole []netsim.ID) bool {
	for _, id := range whole {
		if len(part) > 0 && part[0] == id {
			part = part[1:]
		}
	}
	return len(part) == 0
}

// Explain finds the fatal sets and the causes of the downtime of some votes. For a bare
// table it takes the servers to fail independently, on a perfect network.
//
// If the deadline of ctx passes once the downtime is known, the fatal sets are incomplete
// and the gains are estimates.
func (e *Evaluator) Explain(ctx context.Context, votes quorum.Votes, limits Limits) (*Explanation, error) {
	if limits.MaxSets < 0 || limits.MaxSize < 0 {
		return nil, input.Invalidf("the limits on fatal sets must not be negative")
	}
	if err := e.cluster.Check(votes); err != nil {
		return nil, err
	}
	if e.network == nil {
		table := e.source.Estimate.Table
		m := e.cluster.Model().WithDown(func(id netsim.ID) float64 {
			if int(id) < len(table.Servers) {
				return table.Alive(int(id)).Unavailability
			}
			return 0
		})
		x, err := (&Evaluator{cluster: e.cluster, source: Source{Model: m}, network: newNetwork(m)}).Explain(ctx, votes, limits)
		if x != nil {
			x.GainsExact = false
		}
		return x, err
	}

	v := e.cluster.With(votes)
	m, err := e.measureOnce(ctx, votes)
	if err != nil {
		return nil, err
	}
	down, err := e.timesDown()
	if err != nil {
		return nil, err
	}
	x, outages := &Explanation{}, collect(m.outages)
	trials := newTrials(ctx, e.cluster, v)
	x.findCauses(trials, outages, m.Unavailability-m.Dropped, e.cluster.Remembers())
	x.findFatalSets(trials, limits, down)
	e.findGains(ctx, x, votes, m, outages, down)
	if errors.Is(ctx.Err(), context.Canceled) {
		return nil, ctx.Err()
	}
	return x, nil
}

// timesDown returns the fraction of the time for which each component is down.
func (e *Evaluator) timesDown() ([]float64, error) {
	down := make([]float64, len(e.network.down))
	if e.source.Model != nil {
		for id, c := range e.source.Model.Components {
			down[id] = c.Failure.Down
		}
		return down, nil
	}
	ids, err := e.loggedComponents()
	if err != nil {
		return nil, err
	}
	for i, time := range e.source.Log.Down() {
		down[ids[i]] = time
	}
	return down, nil
}

// collect adds up the outages with the same components, and returns the longest first.
func collect(outages func(outageVisitor)) []outage {
	var all []outage
	var sorted []netsim.ID
	index := map[string]int{}
	outages(func(down []netsim.ID, time float64) {
		sorted = append(sorted[:0], down...)
		slices.Sort(sorted)
		key := keyOf(sorted)
		i, known := index[key]
		if !known {
			i, all = len(all), append(all, newOutage(slices.Clone(sorted), 0))
			index[key] = i
		}
		all[i].time += time
	})
	slices.SortFunc(all, longestFirst)
	return all
}

// longestFirst orders outages by time. Times that differ only by rounding count as equal.
func longestFirst(a, b outage) int {
	return cmp.Or(cmp.Compare(float32(b.time), float32(a.time)), cmp.Compare(len(a.down), len(b.down)), slices.Compare(a.down, b.down))
}

func (x *Explanation) findCauses(t *trials, outages []outage, downtime float64, remembers bool) {
	var candidates []outage
	for _, o := range outages[:min(len(outages), reducedOutages)] {
		if len(candidates) < maxCandidates && !slices.ContainsFunc(candidates, o.includes) {
			candidates = append(candidates, newOutage(t.reduce(o.down, remembers), 0))
		}
	}
	var stopped float64
	for _, o := range outages {
		stopped += o.time
		for i := range candidates {
			if o.includes(candidates[i]) {
				candidates[i].time += o.time
			}
		}
	}
	if downtime = max(downtime, stopped); downtime == 0 {
		return
	}
	if stranded := 1 - stopped/downtime; stranded > 1e-6 {
		x.Stranded = stranded
	}

	slices.SortFunc(candidates, longestFirst)
	if len(candidates) > maxCauses {
		x.UnlistedShare, candidates = candidates[maxCauses].time/downtime, candidates[:maxCauses]
	}
	var unexplained float64
	for _, o := range outages {
		if !slices.ContainsFunc(candidates, o.includes) {
			unexplained += o.time
		}
	}
	x.UnlistedShare = max(x.UnlistedShare, unexplained/downtime)
	for _, c := range candidates {
		cause := Cause{Components: c.down, Probability: c.time, Share: min(c.time/downtime, 1)}
		if remembers {
			if order, always := t.fatalOrder(c.down); !always {
				cause.Sequence = order
			}
		}
		x.Causes = append(x.Causes, cause)
	}
}

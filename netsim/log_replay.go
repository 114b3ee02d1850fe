package netsim

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"quorate/internal/read/input"
	"quorate/quorum"
)

const (
	// fittedShare is the earlier part of a log's window, to which a holdout fits votes.
	fittedShare = 2.0 / 3
	// fewLoggedOutages is the count under which the 95% interval for the rate of outages
	// is wider than about a third of the rate on either side.
	fewLoggedOutages = 30
	// These limits bound the memory that a very irregular log can take.
	maxLogStates = 1 << 20
	maxLogGroups = 1 << 22
)

// Partitions returns the share of the window for which each group existed, so
// servers that failed together in the log fail together in the table.
//
// A clean record does not make a server perfect. Amir and Wool ("Optimal
// Availability Quorum Systems", §4) therefore replace a measured failure
// probability p by (1 − 2ε)p + ε. Reversing the server's logged state with
// probability ε has the same effect, and is applied here to every logged state.
func (l *Log) Partitions(ctx context.Context) (*Estimate, error) {
	if err := l.check(); err != nil {
		return nil, err
	}
	from, until := l.record.From, l.record.Until
	table, err := l.tabulate(ctx, from, until, l.epsilon)
	if err != nil {
		return nil, err
	}
	if len(table.Groups) == 0 {
		return nil, input.Errorf(l.name, 0, "no server is up at any time of the window; widen it with LogOptions.From and LogOptions.Until")
	}
	count := l.count(from, until)
	e := &Estimate{Table: table, Method: Replay, Summary: "a log of " + l.describe(from, until), Warnings: slices.Clone(l.warnings)}
	e.Resolution = l.resolution()
	e.Summary += ", read as " + l.record.How
	if l.replayed {
		e.Summary += ", replayed over the model"
	}
	if l.epsilon > 0 {
		e.Summary += fmt.Sprintf(", epsilon %v", l.epsilon)
	}
	if count < fewLoggedOutages {
		e.Warnings = append(e.Warnings, fmt.Sprintf("with under %d outages in the log, its figures are rough, and votes fitted to it may fit chance", fewLoggedOutages))
	}
	return e, nil
}

// resolution returns the least unavailability that the log can show: the share of the
// window that one short loss of quorum would take. Such a loss is most often an overlap
// of two outages, so it is taken as half of a short outage, the one at the tenth
// percentile. A smaller figure comes from the correction ε and not from the record.
func (l *Log) resolution() float64 {
	var lengths []float64
	for _, list := range l.outages {
		for _, o := range list {
			lengths = append(lengths, o.End-o.Start)
		}
	}
	if len(lengths) == 0 {
		return defaultEpsilon
	}
	slices.Sort(lengths)
	const rounding = 1e-15
	return max(lengths[len(lengths)/10]/2/(l.record.Until-l.record.From), rounding)
}

// Holdout splits the window in time: votes fitted to the first two thirds are to be
// scored on the last third, as it happened and with no correction. It returns nil
// if no server was ever up in the earlier part.
func (l *Log) Holdout(ctx context.Context) (*Holdout, error) {
	if err := l.check(); err != nil {
		return nil, err
	}
	from, until := l.record.From, l.record.Until
	split := from + (until-from)*fittedShare
	fit, err := l.tabulate(ctx, from, split, l.epsilon)
	if err != nil || len(fit.Groups) == 0 {
		return nil, err
	}
	test, err := l.tabulate(ctx, split, until, 0)
	if err != nil {
		return nil, err
	}
	return &Holdout{Fit: fit, Test: test, Summary: "the last third of the log (" + l.describe(split, until) + ")"}, nil
}

// Down returns the fraction of the window for which the log has each component down
// in its own right, with no correction. It is indexed by [ID] if there is a
// [Log.Model], and else by server.
func (l *Log) Down() []float64 {
	if l.check() != nil {
		return nil
	}
	down := make([]float64, len(l.outages))
	for id, list := range l.outages {
		for _, o := range list {
			down[id] += o.End - o.Start
		}
		down[id] = min(down[id]/(l.record.Until-l.record.From), 1)
	}
	return down
}

// count returns the number of outages that reach into a window.
func (l *Log) count(from, until float64) int {
	count := 0
	for _, list := range l.outages {
		for _, o := range list {
			if o.Start < until && o.End > from {
				count++
			}
		}
	}
	return count
}

func (l *Log) describe(from, until float64) string {
	count, noun := l.count(from, until), "outages"
	if count == 1 {
		noun = "outage"
	}
	return fmt.Sprintf("%d %s from %s until %s", count, noun, l.record.Clock.Format(from), l.record.Clock.Format(until))
}

// A loggedState is a set of components with the total time for which exactly they
// were down.
type loggedState struct {
	down []ID
	time float64
}

// distinctStates returns the different states within a window, in the order in which
// they first occur.
func (l *Log) distinctStates(from, until float64) ([]loggedState, error) {
	var states []loggedState
	var key []byte
	index := map[string]int{}
	for s := range l.sweep(from, until) {
		key = key[:0]
		for _, id := range s.Down {
			key = binary.AppendUvarint(key, uint64(id))
		}
		i, known := index[string(key)]
		if !known {
			if i = len(states); i == maxLogStates {
				return nil, input.Errorf(l.name, 0, "the log has over %d different states; choose fewer servers or a shorter window", maxLogStates)
			}
			index[string(key)] = i
			states = append(states, loggedState{down: slices.Clone(s.Down)})
		}
		states[i].time += s.Length
	}
	return states, nil
}

// tabulate returns the partition table of a window.
func (l *Log) tabulate(ctx context.Context, from, until, epsilon float64) (*quorum.Table, error) {
	states, err := l.distinctStates(from, until)
	if err != nil {
		return nil, err
	}
	servers := l.Servers()
	weights, err := reversalWeights(len(servers), len(states), epsilon)
	if err != nil {
		return nil, err
	}
	r := reversals{network: NewConnectivity(l.model), servers: len(servers), weights: weights, times: map[quorum.Set]float64{}}
	for _, s := range states {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if r.add(s); len(r.times) > maxLogGroups {
			return nil, input.Errorf(l.name, 0, "the log gives over %d groups; choose fewer servers, a shorter window, or LogOptions.Epsilon 0", maxLogGroups)
		}
	}
	groups := make([]quorum.Group, 0, len(r.times))
	for set, time := range r.times {
		groups = append(groups, quorum.Group{Set: set, P: min(time/(until-from), 1)})
	}
	return quorum.NewTable(servers, groups), nil
}

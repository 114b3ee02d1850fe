package downtime

import (
	"context"
	"maps"
	"slices"

	"quorate/netsim"
	"quorate/quorum"
)

// A Relaxation is a table for the textbook rule that stands in for the cluster's rule.
type Relaxation struct {
	Table *quorum.Table
	// Bounds says that no votes have more downtime on the table than under the rule.
	// Otherwise the table is only a guide.
	Bounds bool
	// Omitted is the probability of the states that were not looked at. They count as served.
	Omitted float64
}

// Relax returns the table that comes closest to the cluster's rule. If the rule needs a
// majority, it holds the rule's contenders in place of the connected parts. It is then made
// of the states on which votes have been scored so far, so it may gain from a later call.
func (e *Evaluator) Relax(ctx context.Context) (Relaxation, error) {
	c, n := e.cluster, e.network
	switch {
	case !c.NeedsMajority() || !c.NeedsStates():
	case e.source.Model == nil:
		if err := e.readLog(ctx); err != nil {
			return Relaxation{}, err
		}
		return e.relaxViews(e.replay.timeByView(len(n.views.encoded), 1), 0), nil
	case e.last.Method == netsim.Exact:
		list := n.lists[slices.Max(slices.Collect(maps.Keys(n.lists)))]
		return e.relaxViews(list.timeByView(len(n.views.encoded)), list.omitted), nil
	}
	est, err := e.Table(ctx)
	if err != nil {
		return Relaxation{}, err
	}
	return Relaxation{Table: est.Table, Bounds: c.NeedsMajority() && !c.NeedsStates()}, nil
}

func (e *Evaluator) relaxViews(views []viewTime, omitted float64) Relaxation {
	var groups []quorum.Group
	var seen quorum.Sum
	for _, w := range views {
		seen.Add(w.time)
		for _, part := range e.cluster.Contenders(e.network.views.decode(w.view)) {
			groups = append(groups, quorum.Group{Set: part.Servers, P: part.Share * w.time})
		}
	}
	// The group of all servers wins under any votes. It takes the rounding errors too.
	servers := e.cluster.Model().Servers()
	groups = append(groups, quorum.Group{Set: quorum.All(len(servers)), P: seen.Score().Unavailability})
	return Relaxation{Table: quorum.NewTable(servers, groups), Bounds: true, Omitted: omitted}
}

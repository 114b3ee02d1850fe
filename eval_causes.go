package quorate

import (
	"cmp"
	"context"
	"slices"

	"quorate/analysis"
	"quorate/netsim"
	"quorate/quorum"
)

const (
	// maxCauses is the length of [Evaluation.Causes].
	maxCauses = 100
	// unsplitSlack allows for rounding in a table that sums to 1.
	unsplitSlack = 1e-9
	// tableReads bounds the groups that are read to work out shares from a table.
	tableReads = 1 << 29
)

// A Cause is a minimal fatal set with its part in the downtime.
type Cause struct {
	Components []string `json:"components"`
	// Probability is the fraction of the time that all of them are down.
	Probability float64 `json:"probability"`
	// Share is the fraction of the downtime that all of them are down. Several sets
	// can be down at once, so shares can add up to more than 1.
	Share float64 `json:"share"`
}

// An explainer fills in the reasons for an evaluation's downtime.
type explainer struct {
	*Evaluation
	est     *netsim.Estimate
	options netsim.Options
	// model has the input's components, with the input's figures for them.
	model *netsim.Model
	// joint says that the input has servers only, and one group at a time. Its
	// table is then the joint distribution of their failures.
	joint bool
	// recompute says that the model can be solved again with other figures, and
	// with no noise to drown the difference.
	recompute bool
	likeliest []analysis.FatalSet
}

func newExplainer(in *Input, est *netsim.Estimate, e *Evaluation, options netsim.Options) *explainer {
	x := &explainer{Evaluation: e, est: est, options: options, model: in.network()}
	switch {
	case in.Model != nil:
		x.recompute, x.Model = est.Method == netsim.Exact, x.model
	case in.Log != nil && in.Log.Model() != nil:
		down := in.Log.Down()
		x.model = x.model.WithDown(func(id netsim.ID) float64 { return down[id] })
		x.Independent, x.Model = true, x.model
	default:
		x.model = x.model.WithDown(func(server netsim.ID) float64 { return x.untouched(quorum.SetOf(int(server))) })
		x.joint = x.mass(func(quorum.Set) bool { return true }) <= 1+unsplitSlack
		x.Independent = !x.joint
	}
	return x
}

// mass returns the probability of the chosen groups.
func (x *explainer) mass(chosen func(quorum.Set) bool) float64 {
	var sum, lost float64 // Kahan's sum, since callers subtract it from 1
	for _, g := range x.est.Table.Groups {
		if chosen(g.Set) {
			term := g.P - lost
			next := sum + term
			sum, lost = next, next-sum-term
		}
	}
	return sum
}

// untouched returns the probability that none of the servers is in a group. For
// several servers that holds only if the table is a joint distribution.
func (x *explainer) untouched(servers quorum.Set) float64 {
	return max(0, 1-x.mass(func(g quorum.Set) bool { return g&servers != 0 }))
}

func (x *explainer) findCauses(ctx context.Context, limits analysis.Limits) error {
	fatal, err := analysis.FatalSets(ctx, x.model, x.Votes.Votes, limits)
	if err != nil {
		return err
	}
	x.Complete, x.CompleteUpTo = fatal.Complete, fatal.CompleteUpTo
	x.FatalSets = make([][]string, len(fatal.Sets))
	for i, set := range fatal.Sets {
		x.FatalSets[i] = x.names(set.Components)
	}
	if len(fatal.Sets) == 1 && len(fatal.Sets[0].Components) == 0 {
		x.warn("there is no quorum even when nothing has failed: the network is in pieces")
	}

	unlisted := fatal.Unlisted
	if x.likeliest = fatal.Likeliest; x.joint && (x.reweigh() || unlisted > 0) {
		unlisted = 1 // the search went by independent failures, so it bounds nothing
	}
	x.Causes = []Cause{}
	for i, set := range x.likeliest {
		if i == maxCauses {
			unlisted = max(unlisted, set.P)
			break
		}
		x.Causes = append(x.Causes, Cause{Components: x.names(set.Components), Probability: set.P, Share: x.share(set.P)})
	}
	x.UnlistedShare = x.share(unlisted)
	return nil
}

// reweigh gives the likeliest sets their probabilities in the table, which keeps the
// correlation between servers. It reports whether it had to drop some for time.
func (x *explainer) reweigh() (dropped bool) {
	most := max(maxCauses, tableReads/(1+len(x.est.Table.Groups)))
	dropped = len(x.likeliest) > most
	x.likeliest = x.likeliest[:min(len(x.likeliest), most)]
	for i, set := range x.likeliest {
		var servers quorum.Set
		for _, id := range set.Components {
			servers = servers.With(int(id))
		}
		x.likeliest[i].P = x.untouched(servers)
	}
	x.likeliest = slices.DeleteFunc(x.likeliest, func(s analysis.FatalSet) bool { return s.P == 0 })
	slices.SortStableFunc(x.likeliest, func(a, b analysis.FatalSet) int { return cmp.Compare(b.P, a.P) })
	return dropped
}

// share returns a probability as a fraction of the downtime. A sampled downtime can
// be below that of one set, or 0; the sum over the sets then stands in for it.
func (x *explainer) share(p float64) float64 {
	if p == 0 {
		return 0
	}
	whole := x.Unavailability
	if len(x.likeliest) > 0 && whole < x.likeliest[0].P*(1-negligible) && x.est.Method != netsim.Exact {
		whole = 0
		for _, set := range x.likeliest {
			whole += set.P
		}
	}
	return p / max(whole, p)
}

func (x *explainer) names(ids []netsim.ID) []string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = x.model.Components[id].Name
	}
	return names
}

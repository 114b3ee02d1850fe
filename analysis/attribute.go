package analysis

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
	// maxCauses is the length of [Attribution.Causes].
	maxCauses = 100
	// unsplitSlack allows for rounding in a table that sums to 1.
	unsplitSlack = 1e-9
	// tableReads bounds the groups that are read to work out shares from a table.
	tableReads = 1 << 29
	// noiseFactor is how far one cause can exceed a sampled downtime by chance alone.
	noiseFactor = 1.5
)

// A Cluster is votes, with what is known of the failures that they meet.
type Cluster struct {
	Votes quorum.Votes
	// Estimate is the partition table. It may be nil if there are a Model and a Rating.
	Estimate *netsim.Estimate
	// Rating is the exact score of the votes on the model, if it was found without a table.
	Rating *netsim.Rating
	// Model is the network, or nil if only the table is known.
	Model *netsim.Model
	// Observed says that the model's figures were measured in a log, in which
	// failures need not have been independent.
	Observed bool
}

// An Attribution says what the downtime of some votes is owed to.
type Attribution struct {
	*Fatal
	// Model names the components that the IDs refer to. For a bare table it has only servers.
	Model *netsim.Model
	// Causes are the fatal sets with the greatest shares of the downtime. No other set
	// has a share above UnlistedShare.
	Causes        []Cause
	UnlistedShare float64
	// Missed are the fatal sets that a simulated or sampled table cannot have counted,
	// since each alone is down for longer than the table's whole downtime.
	Missed []FatalSet
	// Independent says that the shares take failures to be independent, although the
	// input does not promise so.
	Independent bool
	// Stranded is the share of the downtime in which there is a quorum that clients
	// cannot reach. It is nil unless the model has clients and the table is exact.
	Stranded *float64
	// Gains ranks the components by what would be saved if they never failed. They are
	// estimated from the likeliest fatal sets, unless ExactGains is set.
	Gains      []Gain
	ExactGains bool
	// TimedOut says that the deadline ended the searches early.
	TimedOut bool
}

// A Cause is a minimal fatal set with its share of the downtime: the fraction of it in
// which all of the set is down. Several sets can be down at once, so shares can add
// up to more than 1.
type Cause struct {
	FatalSet
	Share float64
	// Sequence is a fatal order of failure, under a rule for which some other is not.
	Sequence []netsim.ID
}

// An attributor works out an [Attribution].
type attributor struct {
	Attribution
	votes quorum.Votes
	est   *netsim.Estimate // with no table, if the cluster has a rating
	down  float64          // the unavailability of the votes
	// joint says that the input has servers only, and one group at a time. Its
	// table is then the joint distribution of their failures.
	joint bool
	// recompute says that the model can be solved again with other figures, and
	// with no noise to hide the difference.
	recompute bool
	likeliest []FatalSet
	whole     float64 // what shares are fractions of
}

// Attribute finds the fatal sets of a cluster, their shares of its downtime, and the
// components whose improvement would save most. If the deadline of ctx passes, it returns
// what it has found so far.
func Attribute(ctx context.Context, c Cluster, limits Limits) (*Attribution, error) {
	if err := cmp.Or(c.validate(), limits.Validate()); err != nil {
		return nil, err
	}
	x := newAttributor(c)
	x.findCauses(ctx, limits)
	x.findGains(ctx)
	if x.TimedOut = errors.Is(ctx.Err(), context.DeadlineExceeded); ctx.Err() != nil && !x.TimedOut {
		return nil, ctx.Err()
	}
	return &x.Attribution, nil
}

func (c Cluster) validate() error {
	if c.Rating != nil {
		return check(c.Model, c.Votes)
	}
	if err := c.Estimate.Validate(); err != nil {
		return err
	}
	if c.Model == nil && c.Observed {
		return input.Invalidf("Cluster.Observed needs a Model")
	}
	if c.Model != nil {
		if err := c.Model.Validate(); err != nil {
			return err
		}
		if err := c.Estimate.CheckServers(c.Model.Servers()); err != nil {
			return err
		}
	}
	return c.Estimate.CheckVotes(c.Votes)
}

func newAttributor(c Cluster) *attributor {
	if r := c.Rating; r != nil {
		est := &netsim.Estimate{Method: netsim.Exact, Dropped: r.Dropped, Resolution: r.Resolution}
		return &attributor{Attribution: Attribution{Model: c.Model}, votes: c.Votes, est: est, down: r.Unavailability, recompute: true}
	}
	table := c.Estimate.Table
	x := &attributor{votes: c.Votes, est: c.Estimate, down: table.Score(c.Votes).Unavailability}
	if c.Model != nil {
		x.Model, x.Independent = c.Model, c.Observed
		x.recompute = !c.Observed && x.est.Method == netsim.Exact
		return x
	}
	x.Model = &netsim.Model{}
	for i, name := range table.Servers {
		x.Model.Components = append(x.Model.Components, netsim.Component{Name: name, Failure: netsim.Failure{Down: x.untouched(quorum.SetOf(i))}})
	}
	x.joint = table.Sum(func(quorum.Set) bool { return true }).Float64() <= 1+unsplitSlack
	x.Independent = !x.joint
	return x
}

// untouched returns the probability that none of the servers is in a group. For
// several servers that holds only if the table is a joint distribution.
func (x *attributor) untouched(servers quorum.Set) float64 {
	return x.est.Table.Sum(func(g quorum.Set) bool { return g&servers != 0 }).Score().Unavailability
}

func (x *attributor) findCauses(ctx context.Context, limits Limits) {
	x.Fatal = fatalSets(ctx, x.Model, x.votes, limits)
	unlisted := x.Unlisted
	if x.likeliest = slices.Clone(x.Likeliest); x.joint && (x.reweigh() || unlisted > 0) {
		unlisted = 1 // the search went by independent failures, so it bounds nothing
	}
	x.reconcile()
	for i, set := range x.likeliest {
		if i == maxCauses {
			unlisted = max(unlisted, set.P)
			break
		}
		share := x.share(set.P)
		set.P = x.capped(set.P)
		x.Causes = append(x.Causes, Cause{FatalSet: set, Share: share})
	}
	x.UnlistedShare = x.share(unlisted)
}

// reweigh gives the likeliest sets their probabilities in the table, which keeps the
// correlation between servers. It reports whether it had to drop some for time.
func (x *attributor) reweigh() (dropped bool) {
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
	x.likeliest = slices.DeleteFunc(x.likeliest, func(s FatalSet) bool { return s.P == 0 })
	slices.SortStableFunc(x.likeliest, func(a, b FatalSet) int { return cmp.Compare(b.P, a.P) })
	return dropped
}

// reconcile makes the causes agree with the downtime, which was found in another way.
// It sets aside those that a sample has missed. Where the downtime is too small to
// tell, or still below one cause, shares are of the sum over the causes.
func (x *attributor) reconcile() {
	sampled := !x.Independent && (x.est.Method == netsim.Simulate || x.est.Method == netsim.Sample)
	for sampled && len(x.likeliest) > 0 && x.likeliest[0].P > noiseFactor*max(x.down, x.est.Resolution) {
		x.Missed, x.likeliest = append(x.Missed, x.likeliest[0]), x.likeliest[1:]
	}
	const rounding = 1 - 1e-9
	x.whole = x.down
	if len(x.likeliest) > 0 && (x.down < x.est.Resolution || x.down < rounding*x.likeliest[0].P) {
		x.whole = 0
		for _, set := range x.likeliest {
			x.whole += set.P
		}
	}
}

// capped keeps a part of the downtime from exceeding the most that the whole can be.
func (x *attributor) capped(p float64) float64 { return min(p, max(x.down, x.est.Resolution)) }

// share returns a probability as a fraction of the downtime.
func (x *attributor) share(p float64) float64 {
	if p == 0 {
		return 0
	}
	return p / max(x.whole, p)
}

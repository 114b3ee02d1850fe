package downtime

import (
	"context"
	"fmt"
	"slices"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// A Source is what is known of a cluster's failures: a model, a log, or only a table.
type Source struct {
	// Model has the failure figures. Its components are those of the cluster's model.
	Model *netsim.Model
	// Log is used if there is no Model. Its components are found in the cluster's model by name.
	Log *netsim.Log
	// Estimate is the partition table. Beside a Model or a Log it only saves making one.
	Estimate *netsim.Estimate
	Options  netsim.Options
}

// Figures say how well some votes do under a rule.
type Figures struct {
	quorum.Score
	Method netsim.Method
	// Summary says in one line, for people, how the figures were found.
	Summary string
	// Dropped is the probability that an exact method left out and counted as downtime.
	Dropped float64
	// Margin is half the width of the 95% confidence interval of a sampled figure.
	Margin float64
	// Resolution is the least unavailability that the method can tell from none.
	Resolution float64

	// ElectUnavailability is the probability that there is no leader and no quorum. Under
	// MongoDB's rule that can be far below the unavailability of majority writes.
	ElectUnavailability float64
	// Unsettled is the part of the unavailability in which Corosync is unsettled.
	Unsettled float64
	// SplitBrain is the probability that two sides have quorum. It counts as available.
	SplitBrain float64
	// MayStall is the probability that ZooKeeper has a possible leader that its election may
	// never choose. It counts as available, with a warning if it is large.
	MayStall float64

	Warnings []string
}

// An Evaluator scores votes under one rule and one source. It keeps what does not depend
// on the votes, so later calls are quicker. It is not safe for concurrent use.
type Evaluator struct {
	cluster *rules.Cluster
	source  Source
	network *network  // nil for a bare table
	replay  *episodes // of a log, once it is needed
	twins   [][]int   // the classes of interchangeable servers

	last      measurement
	lastVotes quorum.Votes
}

// New returns an evaluator. It refuses a bare table if the rule needs more.
func New(ctx context.Context, c *rules.Cluster, source Source) (*Evaluator, error) {
	if c == nil {
		return nil, input.Invalidf("there is no cluster to evaluate")
	}
	if err := source.Options.Validate(); err != nil {
		return nil, err
	}
	e := &Evaluator{cluster: c, source: source}
	switch {
	case source.Model != nil:
		if err := source.Model.Validate(); err != nil {
			return nil, err
		}
		if !slices.EqualFunc(source.Model.Components, c.Model().Components, sameName) {
			return nil, input.Invalidf("the model with the failure figures has other components than the cluster")
		}
		e.network = newNetwork(source.Model)
	case source.Log != nil:
		e.network = newNetwork(c.Model().WithDown(func(netsim.ID) float64 { return 0 }))
	case source.Estimate == nil:
		return nil, input.Invalidf("the source has no model, log or table")
	case c.NeedsStates():
		return nil, input.Invalidf("a partition table cannot answer the rule %s, since it does not tell which groups exist together, nor in which order; "+
			"give a model or a log, or set Requirements.Rule to majority", c.Rule())
	}
	if c.NeedsStates() {
		e.twins = twins(source.Model, c)
		return e, ctx.Err()
	}
	est, err := e.Table(ctx)
	if err != nil {
		return nil, err
	}
	if est.Method == netsim.Exact { // in a sample, like servers differ by chance
		e.twins = twins(source.Model, c)
	}
	return e, est.CheckServers(c.Model().Servers())
}

func sameName(a, b netsim.Component) bool { return a.Name == b.Name }

// Cluster returns the cluster that is evaluated.
func (e *Evaluator) Cluster() *rules.Cluster { return e.cluster }

// Table returns the source's partition table, which it makes at the first call.
func (e *Evaluator) Table(ctx context.Context) (_ *netsim.Estimate, err error) {
	switch s := &e.source; {
	case s.Estimate != nil:
	case s.Model != nil:
		s.Estimate, err = netsim.Partitions(ctx, s.Model, s.Options)
	default:
		s.Estimate, err = s.Log.Partitions(ctx)
	}
	return e.source.Estimate, err
}

// Score returns the downtime of some votes. The same source, seed and votes always give
// the same figures.
func (e *Evaluator) Score(ctx context.Context, votes quorum.Votes) (Figures, error) {
	m, err := e.score(ctx, votes)
	return m.Figures, err
}

func (e *Evaluator) score(ctx context.Context, votes quorum.Votes) (measurement, error) {
	if err := e.cluster.Check(votes); err != nil {
		return measurement{}, err
	}
	if est := e.source.Estimate; !e.cluster.NeedsStates() {
		return measurement{Figures: scoreTable(est, e.cluster.With(votes)), work: len(est.Table.Groups)}, nil
	}
	return e.measureOnce(ctx, votes)
}

// notable is the share of the downtime from which a doubt about it is warned of.
const notable = 0.1

// measureOnce is measure, but keeps its last result, since votes that were scored are often
// explained next.
func (e *Evaluator) measureOnce(ctx context.Context, votes quorum.Votes) (measurement, error) {
	if e.last.outages == nil || !slices.Equal(votes, e.lastVotes) {
		e.last, e.lastVotes = measurement{}, slices.Clone(votes)
		m, err := e.measure(ctx, e.cluster.With(e.lastVotes))
		if err != nil {
			return m, err
		}
		if m.MayStall > notable*m.Unavailability {
			m.Warnings = append(m.Warnings, fmt.Sprintf("the unavailability may be up to %.2g higher: where not all servers reach each other, "+
				"ZooKeeper may keep electing one that reaches no quorum", m.MayStall))
		}
		e.last = m
	}
	m := e.last
	m.Warnings = slices.Clone(m.Warnings)
	return m, nil
}

// A measurement is the figures for some votes, with the outages that make them up.
type measurement struct {
	Figures
	outages func(visit outageVisitor)
	list    *likelyStates // the states that were used, if the method is exact
	work    int           // in steps of about 300 ns
}

// An outageVisitor is told a share of the time, and the components that are down in it.
// Under a rule with memory they are those that were down when the outage began. Only
// time in which no server serves is told, and the slice may be overwritten.
type outageVisitor func(down []netsim.ID, time float64)

// measure finds the downtime from states of the network, and never from a table.
func (e *Evaluator) measure(ctx context.Context, v *rules.Voting) (measurement, error) {
	if e.source.Model == nil {
		return e.measureLog(ctx, v)
	}
	m, err := e.measureModel(ctx, v)
	m.Warnings = append(e.source.Model.Warnings(), m.Warnings...)
	return m, err
}

func (e *Evaluator) measureModel(ctx context.Context, v *rules.Voting) (measurement, error) {
	o, remembers := e.source.Options, e.cluster.Remembers()
	if e.wantsSample() {
		m, _, err := e.network.sample(ctx, v, remembers, o.Seed)
		if o.Duration > 0 {
			m.Warnings = append(m.Warnings, fmt.Sprintf("netsim.Options.Duration is not used for the rule %s, whose episodes are sampled so as to see rare outages", e.cluster.Rule()))
		}
		return m, err
	}
	m, _, err := e.network.exact(ctx, v, remembers, fine)
	switch {
	case err != nil:
		return m, err
	case m.Dropped <= tolerable*m.Unavailability:
		if remembers && !e.network.exponential() {
			m.Warnings = append(m.Warnings, "under this rule the shapes of the distributions matter, and they were taken to be exponential; set netsim.Options.Method to sample to follow them")
		}
		return m, nil
	case o.Method == netsim.Exact:
		return m, fmt.Errorf("the model is too large for the exact method under the rule %s; set netsim.Options.Method to auto or sample", e.cluster.Rule())
	}
	m, _, err = e.network.sample(ctx, v, remembers, o.Seed)
	m.Summary += " (too large for the exact method)"
	return m, err
}

func (e *Evaluator) wantsSample() bool {
	o := e.source.Options
	return o.Method == netsim.Sample || o.Method == netsim.Simulate || o.Duration > 0
}

// A tally adds up time by what the cluster does in it.
type tally struct {
	down, leaderless, unsettled, splitBrain, mayStall float64
}

// An outcome is the part of a [rules.Decision] that is tallied.
type outcome struct {
	loss                                            float64 // the share of the demand that is not served
	serves, elects, unsettled, splitBrain, mayStall bool
}

func outcomeOf(d rules.Decision) outcome {
	return outcome{1 - d.Share, d.Serves(), d.Elects, !d.Serves() && d.Unsettled != 0, d.SplitBrain, d.MayStall}
}

func (t *tally) add(o outcome, time float64) {
	t.down += o.loss * time
	if !o.elects {
		t.leaderless += time
	}
	if o.unsettled {
		t.unsettled += time
	}
	if o.splitBrain {
		t.splitBrain += time
	}
	if o.mayStall {
		t.mayStall += time
	}
}

// figures returns the tally as figures, with some dropped probability counted as downtime.
func (t tally) figures(method netsim.Method, dropped float64) Figures {
	down := min(t.down+dropped, 1)
	return Figures{
		Score:  quorum.Score{Availability: 1 - down, Unavailability: down},
		Method: method, Dropped: dropped, Resolution: min(2*dropped, 1),
		ElectUnavailability: min(t.leaderless+dropped, down), Unsettled: min(t.unsettled, down), SplitBrain: min(t.splitBrain, 1), MayStall: min(t.mayStall, 1),
	}
}

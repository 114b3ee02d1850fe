// Package latency tells how quickly votes commit, and states a limit on that as a
// requirement on votes.
//
// A leader sends a request to all servers at once, and commits when those that have
// answered, itself included, hold a quorum. The commit latency is therefore the round
// trip to the farthest member of its nearest quorum. This is the measure by which WHEAT
// and AWARE choose weights, for a protocol with one round.
package latency

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// Options steer [Of]. The zero value takes the best leader and a majority of the votes.
type Options struct {
	// Leader names the server that leads for as long as it can.
	Leader string
	// Wins tells whether some servers are a quorum, if not by over half of the votes.
	Wins func(quorum.Set) bool
}

// A Commit is a leader with its commit latency.
type Commit struct {
	Leader string  `json:"leader"`
	MS     float64 `json:"ms"`
	// Quorum lists the voters that the leader waits for, the nearest first.
	Quorum []string `json:"quorum"`
}

// A Report gives the commit latency with everything up, and what else a user would ask.
type Report struct {
	Commit
	// Source says where the round trips come from, and Estimated that they were not all measured.
	Source    string `json:"source"`
	Estimated bool   `json:"estimated"`
	// Worst is the single failure after which commits are slowest, among those that
	// leave a leader. It is nil if none of those slows them.
	Worst *Failure `json:"worst_failure,omitempty"`
	// Fatal lists the components whose failure leaves no leader at all.
	Fatal []string `json:"fatal,omitempty"`
	// Clients has an entry for each place with demand that reaches the leader, and
	// ClientMS is their mean, weighted by demand.
	Clients  []Client `json:"clients,omitempty"`
	ClientMS float64  `json:"client_ms,omitempty"`
	Warnings []string `json:"-"`
}

// A Failure is the commit latency after one component has failed.
type Failure struct {
	Fails string `json:"fails"`
	Commit
}

// A Client is what the clients at one place wait for a write: the round trip to the
// leader, plus the commit.
type Client struct {
	At string  `json:"at"`
	MS float64 `json:"ms"`
}

// Milliseconds returns a duration in the unit of reports.
func Milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// Of returns the commit latency of votes. It returns nil if the model says nothing of
// round trips, or if no data server with a vote reaches a quorum.
func Of(m *netsim.Model, votes quorum.Votes, options Options) (*Report, error) {
	n, err := New(m, options.Leader)
	if err != nil || n == nil {
		return nil, err
	}
	if err := votes.Validate(len(n.servers)); err != nil {
		return nil, err
	}
	c := cluster{n, votes, options.Wins}
	if c.wins == nil {
		c.wins = votes.Wins
	}
	usual := c.commit(nil)
	if usual.latency == netsim.Never {
		return nil, nil
	}
	r := &Report{Commit: c.describe(usual), Source: n.trips.Source, Estimated: n.trips.Estimated, Warnings: slices.Clone(n.trips.Warnings)}
	if options.Leader != "" && r.Leader != options.Leader {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%q cannot lead with these votes, so the latency is that of %q", options.Leader, r.Leader))
	}
	c.addFailures(r, usual)
	c.addClients(r, usual)
	return r, nil
}

// A Network is the round trips of a model, with the servers that may lead.
type Network struct {
	// Commits tells [Network.Frontier] whether the answers of some servers commit a write,
	// if that is not decided by over half of the votes.
	Commits func(votes quorum.Votes, heard quorum.Set) bool

	model   *netsim.Model
	servers []string
	trips   *netsim.RoundTrips
	data    quorum.Set // the servers whose role lets them lead
	chosen  quorum.Set // the named leader, or else all of data
	leader  string
	whole   []*netsim.Paths // from each server of data, with everything up
}

// New returns the network of a model, or nil if the model says nothing of round trips.
// The leader may be empty, for any data server.
func New(m *netsim.Model, leader string) (*Network, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	n := &Network{model: m, servers: m.Servers(), trips: m.RoundTrips(), data: m.WithRole(netsim.Data), leader: leader}
	if n.chosen = n.data; leader != "" {
		switch i := slices.Index(n.servers, leader); {
		case i < 0:
			return nil, input.Invalidf("Requirements.Leader: unknown server %.60q%s", leader, input.Suggest(leader, n.servers))
		case !n.data.Has(i):
			return nil, input.Invalidf("Requirements.Leader: %q is a %s, and only a data server can lead", leader, m.Components[i].Role)
		default:
			n.chosen = quorum.SetOf(i)
		}
	}
	if n.trips == nil {
		return nil, nil
	}
	n.whole = make([]*netsim.Paths, len(n.servers))
	for i := range n.data.Members() {
		n.whole[i] = n.trips.From(netsim.ID(i), nil)
	}
	return n, nil
}

// A cluster is a network with votes.
type cluster struct {
	*Network
	votes quorum.Votes
	wins  func(quorum.Set) bool
}

// A commit is a leader's wait for its nearest quorum.
type commit struct {
	leader  int
	latency time.Duration // Never if the leader reaches no quorum
	voters  []int
	paths   *netsim.Paths
}

// commit returns the best commit with some components down. A named leader keeps its
// place while it reaches a quorum.
func (c cluster) commit(failed []netsim.ID) commit {
	best := c.bestOf(c.chosen, failed)
	if best.latency == netsim.Never {
		best = c.bestOf(c.data&^c.chosen, failed)
	}
	return best
}

func (c cluster) bestOf(leaders quorum.Set, failed []netsim.ID) commit {
	best := commit{latency: netsim.Never}
	for leader := range (leaders & c.votes.Voters()).Members() {
		own := c.nearestQuorum(leader, c.whole[leader])
		if own.latency < best.latency && failed != nil { // a failure never makes a leader quicker
			own = c.nearestQuorum(leader, c.trips.From(netsim.ID(leader), failed))
		}
		if own.latency < best.latency {
			best = own
		}
	}
	return best
}

// nearestQuorum adds voters in the order of their round trips until they win.
func (c cluster) nearestQuorum(leader int, paths *netsim.Paths) commit {
	order := slices.AppendSeq([]int{leader}, c.votes.Voters().Without(leader).Members())
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(paths.To(netsim.ID(a)), paths.To(netsim.ID(b))) })
	var heard quorum.Set
	for i, server := range order {
		if heard = heard.With(server); c.wins(heard) {
			return commit{leader, paths.To(netsim.ID(server)), order[:i+1], paths}
		}
	}
	return commit{latency: netsim.Never}
}

func (c cluster) describe(x commit) Commit {
	d := Commit{Leader: c.servers[x.leader], MS: Milliseconds(x.latency)}
	for _, server := range x.voters {
		d.Quorum = append(d.Quorum, c.servers[server])
	}
	return d
}

// addFailures tries each single failure that cuts a route of the usual commit. Any other
// failure leaves that commit as it is.
func (c cluster) addFailures(r *Report, usual commit) {
	var suspects []netsim.ID
	for _, server := range usual.voters {
		suspects = append(suspects, usual.paths.Route(netsim.ID(server))...)
	}
	slices.Sort(suspects)
	worst := usual.latency
	for _, id := range slices.Compact(suspects) {
		switch after, name := c.commit([]netsim.ID{id}), c.model.Components[id].Name; {
		case after.latency == netsim.Never:
			r.Fatal = append(r.Fatal, name)
		case after.latency > worst:
			worst, r.Worst = after.latency, &Failure{name, c.describe(after)}
		}
	}
}

func (c cluster) addClients(r *Report, usual commit) {
	var demand, sum float64
	var unknown []string
	for id, at := range c.model.Components {
		if at.Demand <= 0 {
			continue
		}
		rtt := usual.paths.To(netsim.ID(id))
		if rtt == netsim.Never {
			unknown = append(unknown, at.Name)
			continue
		}
		ms := Milliseconds(rtt + usual.latency)
		r.Clients = append(r.Clients, Client{at.Name, ms})
		demand, sum = demand+at.Demand, sum+at.Demand*ms
	}
	if demand > 0 {
		r.ClientMS = sum / demand
	}
	if unknown != nil {
		r.Warnings = append(r.Warnings, "the clients' latency leaves out "+input.List(unknown)+", for want of a round trip to the leader")
	}
}

package netsim

import (
	"math"
	"slices"

	"quorate/internal/read/input"
	"quorate/internal/read/tablefile"
	"quorate/quorum"
)

var errNoModel = input.Invalidf("there is no model")

// Validate checks a model that a program has built, or changed, for all that
// [ReadModel] ensures. Its error matches [quorum.ErrInvalid].
//
// Every function of this package that returns an error calls it. The others, such as
// [NewConnectivity], expect a valid model.
func (m *Model) Validate() error {
	if m == nil {
		return errNoModel
	}
	servers := m.OfKind(Server)
	if n := len(servers); n == 0 || n > quorum.MaxServers || servers[n-1] != ID(n-1) {
		return input.Invalidf("a model needs from 1 to %d servers, before its other components", quorum.MaxServers)
	}
	if err := checkNames(m.Servers()); err != nil {
		return err
	}
	for id := range m.Components {
		if flaw := m.flaw(&m.Components[id]); flaw != "" {
			return input.Invalidf("component %d of the model, %.60q, %s", id, m.Components[id].Name, flaw)
		}
	}
	if m.Votes != nil {
		return m.Votes.Validate(len(servers))
	}
	return nil
}

// flaw says what is wrong with a component, if anything is.
func (m *Model) flaw(c *Component) string {
	f := c.Failure
	switch {
	case c.Kind > Domain:
		return "is of no known kind"
	case !isFraction(f.Down):
		return "is down for a fraction of the time that is outside 0..1"
	case !(f.MTTR >= 0) || math.IsInf(f.MTTR, 1):
		return "has a time to repair that is negative or not finite"
	case !f.Uptime.valid() || !f.Downtime.valid():
		return "has a distribution whose family or shape is out of range"
	case !(c.Demand >= 0) || math.IsInf(c.Demand, 1) || c.Demand > 0 && c.Kind > Router && !c.Site:
		return "has a demand that is out of range; only servers, routers and sites can have any"
	case c.Kind == Link && (!m.isNode(c.Ends[0]) || !m.isNode(c.Ends[1])):
		return "has an end that is not one of the model's servers, routers or sites"
	case c.Kind != Domain && len(c.Members) > 0:
		return "has members, and is not a domain"
	case slices.ContainsFunc(c.Members, func(id ID) bool { return !m.has(id) || m.Components[id].Kind > Link && !m.Components[id].Site }):
		return "has a member that is not one of the model's servers, routers, links or sites"
	case c.Site && (c.Kind != Domain || slices.ContainsFunc(c.Members, func(id ID) bool { return m.Components[id].Kind != Server })):
		return "is a site, and is not a domain of servers"
	case c.Role > Witness:
		return "has no known role"
	case c.RTT != nil && !(*c.RTT >= 0 && *c.RTT <= largestAmount) || !(c.KM >= 0 && c.KM <= largestAmount):
		return "has a round trip or a length that is out of range"
	}
	return ""
}

func (m *Model) has(id ID) bool { return id >= 0 && int(id) < len(m.Components) }

// isNode reports whether a link can end at a component.
func (m *Model) isNode(id ID) bool {
	return m.has(id) && (m.Components[id].Kind <= Router || m.Components[id].Site)
}

func isFraction(x float64) bool { return 0 <= x && x <= 1 }

func checkNames(servers []string) error {
	for i, name := range servers {
		if name != "" && slices.Contains(servers[:i], name) {
			return input.Invalidf("server %d has the repeated name %.60q", i, name)
		}
	}
	return nil
}

// Validate checks an estimate that a program has built, or changed. Its error matches
// [quorum.ErrInvalid].
func (e *Estimate) Validate() error {
	if e == nil || e.Table == nil {
		return input.Invalidf("the estimate has no partition table")
	}
	t := e.Table
	if n := len(t.Servers); n == 0 || n > quorum.MaxServers {
		return input.Invalidf("a partition table needs from 1 to %d servers, not %d", quorum.MaxServers, n)
	}
	if err := checkNames(t.Servers); err != nil {
		return err
	}
	var previous quorum.Set
	for i, g := range t.Groups {
		switch {
		case g.Set <= previous || !g.Set.SubsetOf(t.All()):
			return input.Invalidf("group %d of the partition table is empty, repeated, out of order or has an unknown server; see quorum.NewTable", i)
		case !(g.P >= 0 && g.P <= 1+roundingError):
			return input.Invalidf("group %d of the partition table has the probability %v, which is outside 0..1", i, g.P)
		}
		previous = g.Set
	}
	switch {
	case e.Margins != nil && len(e.Margins) != len(t.Groups):
		return input.Invalidf("the estimate has %d margins for %d groups", len(e.Margins), len(t.Groups))
	case !isFraction(e.Dropped) || !isFraction(e.Resolution) || !isFraction(e.Unseen):
		return input.Invalidf("the estimate's Dropped, Resolution and Unseen must be within 0..1")
	}
	return e.CheckVotes(quorum.EqualVotes(len(t.Servers)))
}

// CheckServers returns an error unless e is a valid estimate of exactly these servers,
// in this order.
func (e *Estimate) CheckServers(servers []string) error {
	if err := e.Validate(); err != nil {
		return err
	}
	if !slices.Equal(e.Table.Servers, servers) {
		return input.Invalidf("the estimate is of the servers %s, and the input has %s", input.List(e.Table.Servers), input.List(servers))
	}
	return nil
}

// CheckVotes returns an error if the votes are not for the table's servers, or if they
// show the table to be impossible. Any two groups that win share a server, so they
// cannot exist at once, and their probabilities cannot add up to more than 1.
//
// To test that for all votes is as hard as to find the best ones. So whoever scores
// votes on a table from outside should test those.
func (e *Estimate) CheckVotes(v quorum.Votes) error {
	if err := v.Validate(len(e.Table.Servers)); err != nil {
		return err
	}
	total := v.Total()
	sum := e.Table.Sum(func(s quorum.Set) bool { return quorum.OverHalf(v.Of(s), total) }).Float64()
	if sum > 1+tablefile.RefusedExcess {
		return input.Invalidf("the partition table is impossible: the groups that win under the votes %v sum to %.6g, but they overlap, and so cannot exist at once", v, sum)
	}
	return nil
}

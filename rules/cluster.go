package rules

import (
	"cmp"
	"maps"
	"slices"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// A Cluster is a rule applied to the servers of a model. It never changes, and is safe
// for concurrent use.
type Cluster struct {
	rule    Rule
	model   *netsim.Model
	product product
	known   traits // of the product
	servers []string

	all        quorum.Set
	mayLead    quorum.Set // the servers of role data
	holdsData  quorum.Set // those of role data or standby
	transitive bool       // whether the servers of a connected part always reach each other
	hasClients bool
}

// A product is the part of a [Cluster] that differs from rule to rule.
type product interface {
	// decide says who serves once the network is in the state s. Deciding on the same
	// state a second time changes nothing.
	decide(v *Voting, before Memory, s *netsim.State) (Decision, Memory)
	// explain gives the reason for that decision.
	explain(v *Voting, before Memory, s *netsim.State, d Decision) string
	traits() traits
}

// traits are what callers need to know of a product in order to choose a method.
type traits struct {
	remembers   bool          // the order of events can change the downtime
	needsStates bool          // a partition table does not give the downtime
	threshold   bool          // on a table, a group serves only if it has over half of the votes
	ownQuorums  bool          // votes are ignored
	stricter    bool          // such a group needs more than a server that can serve
	canServe    quorum.Set    // a group serves only if it has one of these
	fixed       map[int]int64 // by server: the votes that the rule dictates
}

// New applies a rule to a model. It refuses options that the product would refuse, and
// names that the model lacks; see [WithDeviceHost] for the host of a quorum device.
func New(rule Rule, m *netsim.Model) (*Cluster, error) {
	named, err := Parse(string(cmp.Or(rule.Name, Majority)))
	if err != nil {
		return nil, err
	}
	rule.Name = named.Name
	if len(rule.Groups) > 0 && rule.Name != ZooKeeper || len(rule.Corosync.describe()) > 0 && rule.Name != Corosync {
		return nil, input.Invalidf("the rule %s has options of another product", rule)
	}
	c, err := newCluster(rule, m)
	if err != nil {
		return nil, err
	}
	switch rule.Name {
	case Majority:
		c.product = majority{Cluster: c}
	case Etcd:
		c.product = etcd{c}
	case ZooKeeper:
		c.product, err = newZooKeeper(c)
	case MongoDB:
		c.product = mongoDB{c}
	case Corosync:
		c.product, err = newCorosync(c)
	case Galera:
		c.product = galera{c}
	}
	if err != nil {
		return nil, err
	}
	c.known = c.product.traits()
	return c, nil
}

func newCluster(rule Rule, m *netsim.Model) (*Cluster, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	c := &Cluster{rule: rule, model: m, servers: m.Servers(), transitive: m.Transitive()}
	c.all = quorum.All(len(c.servers))
	c.mayLead = m.WithRole(netsim.Data)
	c.holdsData = c.mayLead | m.WithRole(netsim.Standby)
	c.hasClients = slices.ContainsFunc(m.Components, func(c netsim.Component) bool { return c.Demand > 0 })
	return c, nil
}

// Rule returns the cluster's rule. Its name is never empty.
func (c *Cluster) Rule() Rule { return c.rule }

// Model returns the cluster's model.
func (c *Cluster) Model() *netsim.Model { return c.model }

// Remembers reports whether the order of failures and repairs can change the downtime.
func (c *Cluster) Remembers() bool { return c.known.remembers }

// NeedsStates reports whether the downtime depends on more than a partition table tells:
// on which groups exist together, on who reaches whom within a group, or on their order.
func (c *Cluster) NeedsStates() bool { return c.known.needsStates }

// Textbook reports whether, on this model, the rule comes to the same as the textbook's:
// any connected group with over half of the votes serves.
func (c *Cluster) Textbook() bool {
	canServe, exact, ok := c.Threshold()
	return ok && exact && canServe == c.all
}

// Threshold relates the rule to the textbook's. If ok, a connected group serves only if
// it has over half of the votes and a server of canServe. If exact, that is also enough.
func (c *Cluster) Threshold() (canServe quorum.Set, exact, ok bool) {
	t := c.known
	return t.canServe, !t.stricter && !t.needsStates, t.threshold
}

// NeedsMajority reports whether the cluster serves only while one of [Cluster.Contenders]
// holds over half of the votes, whatever came before. That is so for all votes that agree
// with [Cluster.Fixed].
func (c *Cluster) NeedsMajority() bool {
	return c.known.threshold || c.rule.Name == Corosync && len(c.rule.Corosync.describe()) == 0
}

// Contenders returns the disjoint groups whose votes could make the cluster serve in a
// state, each with the greatest share of the demand that it could serve.
func (c *Cluster) Contenders(s *netsim.State) []netsim.Part {
	if c.rule.Name == Majority {
		return slices.DeleteFunc(slices.Clone(s.Parts), func(part netsim.Part) bool { return part.Servers&c.mayLead == 0 })
	}
	members := liveServers(s)
	ring, isCorosync := c.product.(*corosync)
	if isCorosync {
		members &= ring.nodes
	}
	var contenders []netsim.Part
	for _, group := range relayGroups(s, members) {
		if group&c.known.canServe != 0 && (!isCorosync || meshed(s, group)) {
			contenders = append(contenders, netsim.Part{Servers: group, Share: clientShare(s, group&c.holdsData)})
		}
	}
	return contenders
}

// Fixed returns the votes that the rule dictates, by server: one for a MongoDB arbiter,
// and one for each node under those options of Corosync that are made for equal votes.
// The host of a quorum device has 0.
func (c *Cluster) Fixed() map[int]int64 { return maps.Clone(c.known.fixed) }

// Check returns an error unless there are votes in range for each server, and a voter.
func (c *Cluster) Check(votes quorum.Votes) error {
	if c.known.ownQuorums {
		return nil
	}
	return votes.Validate(len(c.servers))
}

// Wins reports whether a group serves when its servers all reach each other and no other
// server is up. Unless [Cluster.NeedsStates], the other servers make no difference. To ask
// about many groups, use [Voting.Group].
func (c *Cluster) Wins(votes quorum.Votes, group quorum.Set) bool {
	return c.With(votes).Group(group).Serves()
}

// Commits reports whether a leader can commit a write once it has heard from the servers
// near it, itself included. MongoDB's arbiters are no help in that.
func (c *Cluster) Commits(votes quorum.Votes, near quorum.Set) bool {
	if c.rule.Name == MongoDB || len(c.rule.Groups) > 0 {
		return c.Wins(votes, near)
	}
	return votes.Wins(near)
}

// Warnings returns what is unsafe or without effect in some votes under the rule.
func (c *Cluster) Warnings(votes quorum.Votes) []string {
	if p, ok := c.product.(interface{ warnings(*Voting) []string }); ok && c.Check(votes) == nil {
		return p.warnings(c.With(votes))
	}
	return nil
}

// lookup returns the numbers of named servers, none of which may be named twice.
func (c *Cluster) lookup(names []string) ([]int, error) {
	numbers := make([]int, len(names))
	for i, name := range names {
		if numbers[i] = slices.Index(c.servers, name); numbers[i] < 0 {
			return nil, input.Invalidf("the rule names the unknown server %.200q%s", name, input.Suggest(name, c.servers))
		}
		if slices.Contains(numbers[:i], numbers[i]) {
			return nil, input.Invalidf("the rule names the server %q twice", name)
		}
	}
	return numbers, nil
}

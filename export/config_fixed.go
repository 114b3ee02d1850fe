package export

import (
	"slices"

	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// Fixed returns the votes that the configuration leaves no choice about, with the
// reasons. A search for new votes must keep to them.
func (c *Config) Fixed(servers []string) (fixed []formulate.Fixed, reasons []string, err error) {
	return c.fixed(servers, c.pinnedVotes(), 0)
}

// Fixed is like [Config.Fixed], except that options which the change replaces fix nothing.
// It needs no new votes.
func (c Change) Fixed() (fixed []formulate.Fixed, reasons []string, err error) {
	if c.Config == nil {
		return nil, nil, nil
	}
	reason := c.Config.pinnedVotes()
	if c.Rule.Name == rules.Corosync && !c.Config.Follows(c.Rule, c.Servers) {
		reason = nil
	}
	var hosts quorum.Set
	if c.Target == Corosync && c.Model != nil {
		hosts = c.Model.WithRole(netsim.Witness)
	}
	return c.Config.fixed(c.Servers, reason, hosts)
}

// fixed takes the reason why the members' votes are pinned, or nil if they are not, and
// the servers that may host a device, which nobody expects to be members.
func (c *Config) fixed(servers []string, reason error, hosts quorum.Set) (fixed []formulate.Fixed, reasons []string, err error) {
	serverOf, _, err := c.match(servers)
	if err != nil {
		return nil, nil, err
	}
	today := c.votesOf(serverOf, len(servers))
	pinned := reason != nil
	if pinned {
		reasons = append(reasons, reason.Error())
	}
	var outsiders []string
	for i, name := range servers {
		switch {
		case i == c.deviceHost(servers, serverOf):
			fixed = append(fixed, formulate.Fixed{Server: i})
		case !slices.Contains(serverOf, i):
			if !hosts.Has(i) {
				outsiders = append(outsiders, name)
			}
			fixed = append(fixed, formulate.Fixed{Server: i})
		case pinned && c.Target == Corosync:
			fixed = append(fixed, formulate.Fixed{Server: i, Votes: 1})
		case pinned:
			fixed = append(fixed, formulate.Fixed{Server: i, Votes: today[i]})
		}
	}
	if outsiders != nil {
		reasons = append(reasons, c.errorf(0, "only members get a vote, which leaves out %s", input.List(outsiders)).Error())
	}
	return fixed, reasons, nil
}

// pinnedVotes returns why the members' votes cannot be chosen freely, or nil if they can.
func (c *Config) pinnedVotes() error {
	switch {
	case c.coro != nil && len(c.coro.oneVoteEach()) > 0:
		option := c.coro.oneVoteEach()[0]
		return c.errorf(option.line, "%s needs one vote on every node: %s", option.name, option.reason)
	case c.zoo != nil && c.zoo.oracle != nil:
		return c.errorf(c.zoo.oracle.line, "with oraclePath ZooKeeper ignores weights, so every participant keeps one vote")
	}
	return nil
}

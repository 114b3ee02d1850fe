package rulesearch

import (
	"context"
	"errors"
	"slices"
	"time"

	"quorate/backends"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
	"quorate/rules/downtime"
)

// A Variant is one way to set a product up, with its best votes.
type Variant struct {
	// Label is "votes", "tie-breaker" or "device" for Corosync, and "flat weights" or "a
	// group for each site" for ZooKeeper.
	Label string
	Rule  rules.Rule
	// Servers are the names for Votes. If AddsHost is true the last of them is a new
	// server for the quorum device, in a site of its own and with default figures.
	Servers  []string
	AddsHost bool
	Result
}

// Compare finds the best votes for each way to set up the cluster's product: Corosync with
// plain votes, with auto_tie_breaker and with a quorum device, and ZooKeeper with flat
// weights and with a group for each site. It leaves out those that do not apply, that the
// source cannot answer, or for which time ran out, and returns nil if fewer than two remain.
func Compare(ctx context.Context, c *rules.Cluster, source downtime.Source, options Options) ([]Variant, error) {
	if c == nil {
		return nil, input.Invalidf("there is no cluster")
	}
	var variants []Variant
	switch c.Rule().Name {
	case rules.Corosync:
		variants = corosyncVariants(c, source)
	case rules.ZooKeeper:
		variants = zooKeeperVariants(c)
	}
	if len(variants) < 2 {
		return nil, nil
	}
	var solved []Variant
	for i, v := range variants {
		err := v.solve(ctx, len(variants)-i, c.Model(), source, options)
		switch {
		case err == nil:
			solved = append(solved, v)
		case !errors.Is(err, backends.ErrNoVotes) && !errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil:
			return nil, err
		}
	}
	if len(solved) < 2 {
		return nil, nil
	}
	return solved, nil
}

func zooKeeperVariants(c *rules.Cluster) []Variant {
	variants := []Variant{{Label: "flat weights", Rule: rules.Rule{Name: rules.ZooKeeper}}}
	// Groups of one server each are only equal votes.
	if groups := rules.SiteGroups(c.Model()); len(groups) > 1 && len(groups) < len(c.Model().Servers()) {
		variants = append(variants, Variant{Label: "a group for each site", Rule: rules.Rule{Name: rules.ZooKeeper, Groups: groups}})
	}
	return variants
}

func corosyncVariants(c *rules.Cluster, source downtime.Source) []Variant {
	if source.Model == nil && source.Log == nil {
		return nil
	}
	m, now := c.Model(), c.Rule().Corosync
	// A wait_for_all that came with two_node goes with it.
	plain := rules.CorosyncOptions{WaitForAll: now.WaitForAll && !now.TwoNode, NodeOrder: now.NodeOrder, Outsiders: now.Outsiders}
	withDevice := plain
	nodes := len(m.Servers()) - len(now.Outsiders)
	deviceNodes, addsHost := nodes, false
	switch witnesses := m.WithRole(netsim.Witness); {
	case now.Device != nil:
		withDevice, nodes = now, nodes-1
		plain.Outsiders = append(slices.Clone(now.Outsiders), now.Device.Host)
	case len(now.Outsiders) > 0:
		withDevice.Device, withDevice.Outsiders = &rules.Device{Host: now.Outsiders[0]}, now.Outsiders[1:]
	case witnesses.Len() == 1:
		host := m.Components[witnesses.First()].Name
		withDevice.Device, deviceNodes = &rules.Device{Host: host}, nodes-1
		withDevice.NodeOrder = slices.DeleteFunc(slices.Clone(now.NodeOrder), func(name string) bool { return name == host })
	case source.Model != nil && nodes < quorum.MaxServers:
		withDevice.Device, addsHost = &rules.Device{Host: rules.FreeHostName(m)}, true
	}
	variant := func(label string, o rules.CorosyncOptions) Variant {
		return Variant{Label: label, Rule: rules.Rule{Name: rules.Corosync, Corosync: o}}
	}

	variants := []Variant{variant("votes", plain)}
	if nodes%2 == 0 {
		tieBreaker := plain
		if tieBreaker.AutoTieBreaker = true; now.AutoTieBreaker {
			tieBreaker.Highest, tieBreaker.TieBreakers = now.Highest, now.TieBreakers
		}
		variants = append(variants, variant("tie-breaker", tieBreaker))
	}
	if withDevice.Device != nil && deviceNodes > 1 {
		if now.Device == nil {
			// An odd number of nodes never splits in halves, so ffsplit would gain nothing.
			withDevice.Device.Algorithm = []rules.Algorithm{rules.FFSplit, rules.LMS}[deviceNodes%2]
		}
		device := variant("device", withDevice)
		device.AddsHost = addsHost
		variants = append(variants, device)
	}
	return variants
}

// solve finds the variant's votes, in its share of the time that is left for some variants.
func (v *Variant) solve(ctx context.Context, left int, m *netsim.Model, source downtime.Source, options Options) error {
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/time.Duration(left))
		defer cancel()
	}
	if v.AddsHost {
		wider, _, err := rules.WithDeviceHost(source.Model, v.Rule)
		if err != nil {
			return err
		}
		options = options.widened(m, wider)
		m, source = wider, downtime.Source{Model: wider, Options: source.Options}
	}
	c, err := rules.New(v.Rule, m)
	if err != nil {
		return err
	}
	e, err := downtime.New(ctx, c, source)
	if err != nil {
		return err
	}
	result, err := Best(ctx, e, options)
	if err != nil {
		return err
	}
	v.Servers, v.Result = m.Servers(), *result
	return nil
}

// widened returns the options for a model that has one more server, the last.
func (o Options) widened(m, wider *netsim.Model) Options {
	ids := map[string]netsim.ID{}
	for id, c := range wider.Components {
		ids[c.Name] = netsim.ID(id)
	}
	survive := make([][]netsim.ID, len(o.Survive))
	for i, failed := range o.Survive {
		for _, name := range m.Names(failed) {
			survive[i] = append(survive[i], ids[name])
		}
	}
	if allowed := o.Allowed; allowed != nil {
		o.Allowed = func(votes quorum.Votes) bool { return allowed(votes[:len(votes)-1]) }
	}
	o.Survive, o.Starts = survive, nil
	return o
}

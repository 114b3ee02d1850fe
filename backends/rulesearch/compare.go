package rulesearch

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"quorate/backends"
	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
	"quorate/rules/downtime"
)

// A Variant is one way to set a product up, with its best votes.
type Variant struct {
	// Label is "votes", "tie-breaker" or "device" for Corosync, and "flat weights", "a
	// group for each site" or "today's groups" for ZooKeeper, and "today's members" or
	// "no arbiter" for MongoDB.
	Label string
	Rule  rules.Rule
	// Servers are the names for Votes. If AddsHost is true the last of them is a new
	// server for the quorum device, in a site of its own and with default figures.
	Servers  []string
	AddsHost bool
	// Hazards are the ways in which a Corosync variant can split the brain, which the model
	// need not show.
	Hazards []string
	Result

	removes quorum.Set // the arbiters that leave the replica set
}

// Compare finds the best votes for each way to set up the cluster's product: Corosync with
// plain votes, with auto_tie_breaker and with a quorum device, ZooKeeper with flat
// weights and with a group for each site, and MongoDB with and without arbiters. It leaves out those that do not apply, that the
// source cannot answer, or for which time ran out, and returns nil if fewer than two remain.
//
// Each search ends within half of the tolerance, and its work is bounded, so Compare needs
// no time limit.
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
	case rules.MongoDB:
		variants = mongoDBVariants(c, options.Requirements)
	}
	if len(variants) < 2 {
		return nil, nil
	}
	options.Gap = max(options.Gap, options.Tolerance/2, fineGain)
	if options.Backend != nil {
		options.Backend = hurried{options.Backend}
	}
	var solved []Variant
	for i, v := range variants {
		within, cancel := withShare(ctx, 1/float64(len(variants)-i), math.MaxInt64)
		err := v.solve(within, c, source, options)
		cancel()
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

// hurried is a backend that searches for no longer than startTime.
type hurried struct{ backends.Backend }

func (b hurried) Solve(ctx context.Context, p *formulate.Problem) (backends.Solution, error) {
	ctx, cancel := context.WithTimeout(ctx, startTime)
	defer cancel()
	return b.Backend.Solve(ctx, p)
}

// mongoDBVariants tries the set without its arbiters, if three members with data remain.
func mongoDBVariants(c *rules.Cluster, r formulate.Requirements) []Variant {
	arbiters := c.Model().WithRole(netsim.Witness)
	stays := func(f formulate.Fixed) bool { return arbiters.Has(f.Server) }
	if arbiters == 0 || len(c.Model().Servers())-arbiters.Len() < 3 || slices.ContainsFunc(r.Fixed, stays) {
		return nil
	}
	return []Variant{{Label: "today's members", Rule: c.Rule()}, {Label: "no arbiter", Rule: c.Rule(), removes: arbiters}}
}

func zooKeeperVariants(c *rules.Cluster) []Variant {
	variants := []Variant{{Label: "flat weights", Rule: rules.Rule{Name: rules.ZooKeeper}}}
	const label = "a group for each site"
	sites, today := rules.SiteGroups(c.Model()), c.Rule()
	if today.Groups != nil && sameGroups(sites, today.Groups) {
		return append(variants, Variant{Label: label, Rule: today})
	}
	if today.Groups != nil {
		variants = append(variants, Variant{Label: "today's groups", Rule: today})
	}
	// Groups of one server each are only equal votes.
	if len(sites) > 1 && len(sites) < len(c.Model().Servers()) {
		variants = append(variants, Variant{Label: label, Rule: rules.Rule{Name: rules.ZooKeeper, Groups: sites}})
	}
	return variants
}

// sameGroups reports whether two lists of groups differ only in order.
func sameGroups(a, b [][]string) bool {
	sorted := func(groups [][]string) (all [][]string) {
		for _, group := range groups {
			all = append(all, slices.Sorted(slices.Values(group)))
		}
		slices.SortFunc(all, slices.Compare)
		return all
	}
	return slices.EqualFunc(sorted(a), sorted(b), slices.Equal)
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

// solve finds the votes for a variant of today's cluster.
func (v *Variant) solve(ctx context.Context, today *rules.Cluster, source downtime.Source, options Options) error {
	m := today.Model()
	if v.AddsHost {
		wider, _, err := rules.WithDeviceHost(source.Model, v.Rule)
		if err != nil {
			return err
		}
		options = options.widened(m, wider)
		m, source = wider, downtime.Source{Model: wider, Options: source.Options}
	}
	if v.removes != 0 {
		// A member that has no vote and cannot lead is as good as gone.
		m = m.WithDown(func(id netsim.ID) float64 { return m.Components[id].Failure.Down })
		options.Solved, options.Requirements.Fixed = nil, slices.Clone(options.Requirements.Fixed)
		for server := range v.removes.Members() {
			m.Components[server].Role = netsim.Standby
			options.Requirements.Fixed = append(options.Requirements.Fixed, formulate.Fixed{Server: server})
		}
	}
	c, err := rules.New(v.Rule, m)
	if err != nil {
		return err
	}
	result := options.Solved
	if result == nil || !maps.Equal(v.Rule.Options(), today.Rule().Options()) {
		e, err := downtime.New(ctx, c, source)
		if err != nil {
			return err
		}
		if result, err = Best(ctx, e, options); err != nil {
			return err
		}
	}
	if v.Servers, v.Result = m.Servers(), *result; v.Rule.Name == rules.Corosync {
		v.Hazards = c.Warnings(result.Votes)
	}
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

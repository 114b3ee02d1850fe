package rules

import (
	"cmp"
	"fmt"
	"slices"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// WithDeviceHost returns a model that has the host of the rule's quorum device. That is m
// itself if the rule has no device, or if m has a server of that name. Otherwise the host
// is added as the last server, a witness in a site of its own, and a warning says so.
func WithDeviceHost(m *netsim.Model, rule Rule) (_ *netsim.Model, warning string, _ error) {
	if err := m.Validate(); err != nil {
		return nil, "", err
	}
	d := rule.Corosync.Device
	if d == nil || slices.Contains(m.Servers(), d.Host) {
		return m, "", nil
	}
	wider, err := m.WithWitness(d.Host)
	if err != nil {
		return nil, "", fmt.Errorf("adding the host of the quorum device: %w", err)
	}
	return wider, fmt.Sprintf("the model lacks %q, the host of the quorum device; it is taken to be a witness in a site of its own, with default figures", d.Host), nil
}

// FreeHostName returns a name for the host of a new quorum device that the model does not use.
func FreeHostName(m *netsim.Model) string {
	name := "qdevice"
	for n := 2; slices.ContainsFunc(m.Components, func(c netsim.Component) bool { return c.Name == name }); n++ {
		name = fmt.Sprint("qdevice", n)
	}
	return name
}

// findHost checks the device, and takes its host out of the nodes.
func (p *corosync) findHost() error {
	host, err := p.lookup([]string{p.Device.Host})
	if err != nil {
		return err
	}
	p.host, p.nodes = host[0], p.all.Without(host[0])
	switch d := p.Device; {
	case d.Algorithm != FFSplit && d.Algorithm != LMS:
		return input.Invalidf("the quorum device has the algorithm %.200q; choose ffsplit or lms", d.Algorithm)
	case d.Votes < 0 || d.Votes > quorum.MaxVote:
		return input.Invalidf("the quorum device has %d votes; it needs from 1 to %d", d.Votes, int64(quorum.MaxVote))
	}
	return nil
}

func (p *corosync) deviceVotes() int64 {
	switch {
	case p.Device == nil:
		return 0
	case p.Device.Algorithm == LMS:
		return cmp.Or(p.Device.Votes, int64(p.nodes.Len()-1))
	}
	return cmp.Or(p.Device.Votes, 1)
}

// deviceChoice returns the ring that gets the device's votes, or the empty set. It follows
// qnetd-algo-ffsplit.c and qnetd-algo-lms.c of corosync-qdevice, without heuristics.
func (p *corosync) deviceChoice(had quorum.Set, s *netsim.State, rings []quorum.Set) quorum.Set {
	if p.Device == nil {
		return 0
	}
	heard := s.Reach[p.host]
	var best quorum.Set
	for _, ring := range rings {
		tooSmall := p.Device.Algorithm == FFSplit && 2*ring.Len() < p.nodes.Len()
		if ring&heard == 0 || tooSmall {
			continue
		}
		// Under ffsplit two rings compete only as halves, so their sizes are equal.
		better := cmp.Or(
			cmp.Compare((ring&heard).Len(), (best&heard).Len()),
			cmp.Compare(min(ring&had, 1), min(best&had, 1)),
		)
		if better > 0 || better == 0 && ring.Has(p.preferred(ring|best)) {
			best = ring
		}
	}
	return best
}

// preferred returns the node, among some, whose side wins a tie.
func (p *corosync) preferred(nodes quorum.Set) int {
	if i := slices.IndexFunc(p.tieBreakers, nodes.Has); i >= 0 {
		return p.tieBreakers[i]
	}
	if p.Highest {
		return p.highest(nodes)
	}
	return p.lowest(nodes)
}

// lowest returns the node with the lowest id in a set that is not empty.
func (p *corosync) lowest(nodes quorum.Set) int {
	return p.order[slices.IndexFunc(p.order, nodes.Has)]
}

// highest returns the node with the highest id in a set that is not empty.
func (p *corosync) highest(nodes quorum.Set) int {
	last := len(p.order) - 1
	for !nodes.Has(p.order[last]) {
		last--
	}
	return p.order[last]
}

package naive

import (
	"cmp"
	"slices"

	"quorate/rules"
)

func (m moment) corosync(before Cluster) (serving []int, after Cluster) {
	o := m.Rule.Corosync
	nodes := m.where(func(i int) bool { return o.Device == nil || i != m.number(o.Device.Host) })
	var rings [][]int
	for _, group := range m.groups(nodes) {
		settled := true
		for _, i := range group {
			after.nodes[i].lastFull, after.nodes[i].expected = before.nodes[i].lastFull, before.nodes[i].expected
			settled = settled && !slices.ContainsFunc(group, func(j int) bool { return !m.reaches(i, j) })
		}
		if settled {
			rings = append(rings, group)
		}
	}
	expected, device := m.sum(nodes), int64(0)
	if o.Device != nil {
		device = map[rules.Algorithm]int64{rules.FFSplit: 1, rules.LMS: int64(len(nodes) - 1)}[o.Device.Algorithm]
	}
	favoured := m.favoured(before, rings, len(nodes))
	for r, ring := range rings {
		if o.AutoTieBreaker || o.LastManStanding {
			m.formRing(before, &after, ring, expected)
			continue
		}
		held, given := m.sum(ring), int64(0)
		if r == favoured {
			given = device
		}
		unchanged := slices.Equal(slices.Sorted(slices.Values(ring)), m.where(func(i int) bool { return before.nodes[i].quorate }))
		waits := o.WaitForAll && held+given != expected+device && !before.anyQuorate(ring)
		for _, i := range ring {
			own := held
			late := o.WaitForAll && !before.nodes[i].quorate && held+given != expected+device
			if given > 0 && !late && m.reaches(i, m.number(o.Device.Host)) {
				own += given
			}
			keeps := unchanged && o.WaitForAll && o.Device != nil && o.Device.Algorithm == rules.LMS && !m.reaches(i, m.number(o.Device.Host))
			after.nodes[i].quorate = keeps || !waits && (2*own > expected+device || o.TwoNode)
		}
	}
	return m.where(func(i int) bool { return after.nodes[i].quorate }), after
}

func (c Cluster) anyQuorate(ring []int) bool {
	return slices.ContainsFunc(ring, func(i int) bool { return c.nodes[i].quorate })
}

// preference lists the nodes in the order in which they win ties.
func (m moment) preference() (nodes []int) {
	o := m.Rule.Corosync
	order := slices.Clone(o.NodeOrder)
	if o.Highest {
		slices.Reverse(order)
	}
	for _, name := range slices.Concat(o.TieBreakers, order) {
		nodes = append(nodes, m.number(name))
	}
	return nodes
}

// favoured returns the index of the ring to which the device gives its votes, or -1.
func (m moment) favoured(before Cluster, rings [][]int, nodes int) int {
	d := m.Rule.Corosync.Device
	best, bestScore := -1, 0
	for r, ring := range rings {
		if d == nil || d.Algorithm == rules.FFSplit && 2*len(ring) < nodes {
			continue
		}
		clients := len(m.where(func(i int) bool { return slices.Contains(ring, i) && m.reaches(i, m.number(d.Host)) }))
		score := 1000*clients + 50 - slices.IndexFunc(m.preference(), func(i int) bool { return slices.Contains(ring, i) })
		if before.anyQuorate(ring) {
			score += 100
		}
		if clients > 0 && score > bestScore {
			best, bestScore = r, score
		}
	}
	return best
}

// formRing decides for each node of a ring, where each has one vote.
func (m moment) formRing(before Cluster, after *Cluster, ring []int, total int64) {
	o, size := m.Rule.Corosync, int64(len(ring))
	var members [maxServers]bool
	expected := total
	for _, i := range ring {
		if members[i] = true; before.nodes[i].expected > 0 {
			expected = min(expected, before.nodes[i].expected)
		}
	}
	if before.nodes[ring[0]].ring == members {
		for _, i := range ring {
			after.nodes[i] = before.nodes[i]
		}
		return
	}
	lowers := false
	var full [maxServers]bool
	var expects [maxServers]int64
	for _, i := range ring {
		n := before.nodes[i]
		if expects[i] = expected; !before.anyQuorate(ring) {
			expects[i] = cmp.Or(n.expected, total)
		}
		waits := o.WaitForAll && size < expects[i] && !before.anyQuorate(ring)
		full[i] = !waits && 2*size > expects[i]
		left := len(m.where(func(j int) bool { return n.ring[j] && !members[j] }))
		shrunk := int64(len(m.where(func(j int) bool { return n.ring[j] }))) - size
		tie := o.AutoTieBreaker && (total%2 == 0 || o.WaitForAll) && !waits && size == expects[i]/2 && shrunk <= expects[i]/2 && m.winsTie(n, members)
		lowest := slices.IndexFunc(o.NodeOrder, func(name string) bool { return n.lastFull[m.number(name)] })
		lowers = lowers || o.LastManStanding && (full[i] && left > 0 || tie && lowest >= 0 && members[m.number(o.NodeOrder[lowest])])
		after.nodes[i].ring, after.nodes[i].quorate = members, full[i] || tie
	}
	for _, i := range ring {
		n := &after.nodes[i]
		if lowers {
			n.quorate, full[i], expects[i] = true, true, size
		}
		if full[i] && o.AutoTieBreaker {
			n.lastFull = members
		}
		if o.LastManStanding && after.anyQuorate(ring) {
			n.expected = max(expects[i], size)
		}
	}
}

func (m moment) winsTie(n node, members [maxServers]bool) bool {
	listed := len(m.Rule.Corosync.TieBreakers)
	for rank, i := range m.preference() {
		switch {
		case listed == 0 && n.lastFull[i]:
			return members[i]
		case rank < listed && (members[i] || n.ring[i]):
			return members[i]
		}
	}
	return false
}

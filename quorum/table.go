package quorum

import (
	"cmp"
	"slices"
)

// A Group is a set of servers with the probability P that they are exactly the
// live servers of one connected part of the network.
type Group struct {
	Set Set
	P   float64
}

// A Table is a partition table: every group that can occur, with its probability.
//
// Several groups exist at once, so the probabilities can sum to more than 1.
// Those of the groups that hold any one server cannot.
type Table struct {
	Servers []string
	Groups  []Group // ascending by Set; none is empty, repeated or of probability 0
}

// NewTable returns the table of the given groups, which may come in any order.
// It adds up repeated groups and leaves out those that are empty or never occur.
func NewTable(servers []string, groups []Group) *Table {
	sorted := slices.Clone(groups)
	slices.SortFunc(sorted, func(a, b Group) int {
		return cmp.Or(cmp.Compare(a.Set, b.Set), cmp.Compare(a.P, b.P))
	})
	merged := sorted[:0]
	for _, g := range sorted {
		switch last := len(merged) - 1; {
		case g.Set == 0 || g.P == 0:
		case last >= 0 && merged[last].Set == g.Set:
			merged[last].P += g.P
		default:
			merged = append(merged, g)
		}
	}
	return &Table{Servers: servers, Groups: merged}
}

// All returns the set of all the table's servers.
func (t *Table) All() Set { return All(len(t.Servers)) }

// P returns the probability of the group s.
func (t *Table) P(s Set) float64 {
	i, found := slices.BinarySearchFunc(t.Groups, s, func(g Group, s Set) int { return cmp.Compare(g.Set, s) })
	if !found {
		return 0
	}
	return t.Groups[i].P
}

// A Score says how well some votes do. The two figures add up to 1, but each is
// rounded on its own, so that a tiny unavailability keeps all its digits.
type Score struct {
	Availability   float64 `json:"availability"`
	Unavailability float64 `json:"unavailability"`
}

// Score returns the probability that some group holds over half of the votes v,
// which is the sum of P(g) over the groups with 2·v(g) > v(all).
func (t *Table) Score(v Votes) Score {
	total := v.Total()
	return t.Sum(func(s Set) bool { return OverHalf(v.Of(s), total) }).Score()
}

// Alive returns the probability that a server is in some group.
func (t *Table) Alive(server int) Score {
	return t.Sum(func(s Set) bool { return s.Has(server) }).Score()
}

// Conditional returns the availability given that the servers are not all up and
// connected, (A − P(all)) / (1 − P(all)). It is 1 if they always are.
func (t *Table) Conditional(s Score) float64 {
	disturbed := 1 - t.P(t.All())
	if disturbed <= 0 {
		return 1
	}
	return max(0, 1-s.Unavailability/disturbed)
}

// Sum returns the exact sum of the probabilities of the chosen groups.
func (t *Table) Sum(chosen func(Set) bool) *Sum {
	var sum Sum
	for _, g := range t.Groups {
		if chosen(g.Set) {
			sum.Add(g.P)
		}
	}
	return &sum
}

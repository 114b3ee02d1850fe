// Package rulesearch finds the best votes under a product's quorum rule.
//
// Where the rule comes to the textbook's on a changed table, [Reduce] gives that table, and
// any backend can prove the optimum. [Best] takes every rule. It tries all allowed votes if
// they are few enough, or looks for votes that attain the bound of a textbook problem, and
// otherwise searches from that problem's optimum. [Compare] does that for each way to set a
// product up.
package rulesearch

import (
	"maps"
	"slices"

	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/quorum"
	"quorate/rules"
)

// Reduces reports whether [Reduce] takes the cluster.
func Reduces(c *rules.Cluster) bool {
	_, exact, ok := c.Threshold()
	return ok && exact
}

// Reduce returns a table and requirements on which the textbook rule gives all votes the
// availability that they have under the cluster's rule, and allows the same votes. It
// leaves out the groups that have no server that can serve. For a rule that does not
// reduce, the error says why.
func Reduce(c *rules.Cluster, t *quorum.Table, r formulate.Requirements) (*quorum.Table, formulate.Requirements, error) {
	if !Reduces(c) {
		return nil, r, input.Invalidf("the rule %s cannot be stated as a problem for a solver here, since %s; set Requirements.Rule to majority for the textbook problem", c.Rule(), obstacle(c))
	}
	if t == nil || !slices.Equal(t.Servers, c.Model().Servers()) {
		return nil, r, input.Invalidf("the table has other servers than the cluster")
	}
	t, r = relax(c, t, r)
	return t, r, nil
}

func obstacle(c *rules.Cluster) string {
	_, _, threshold := c.Threshold()
	switch {
	case c.Remembers():
		return "it depends on the order of failures"
	case !threshold && c.NeedsStates():
		return "its options depend on more than the votes of one group"
	case !threshold:
		return "its quorums are not those of one list of votes"
	case c.NeedsStates():
		return "servers that are connected may not reach each other"
	}
	return "the roles decide which servers may lead or acknowledge a write"
}

// relax leaves out the groups that cannot serve under any votes.
func relax(c *rules.Cluster, t *quorum.Table, r formulate.Requirements) (*quorum.Table, formulate.Requirements) {
	canServe, _, _ := c.Threshold()
	if canServe == t.All() {
		return t, r
	}
	cannot := func(group quorum.Set) bool { return group&canServe == 0 }
	r.Survive = slices.Clone(r.Survive)
	for i, s := range r.Survive {
		r.Survive[i].Groups = slices.DeleteFunc(slices.Clone(s.Groups), cannot)
	}
	groups := slices.DeleteFunc(slices.Clone(t.Groups), func(g quorum.Group) bool { return cannot(g.Set) })
	return &quorum.Table{Servers: t.Servers, Groups: groups}, r
}

// galeraMaxWeight is the greatest weight with which Galera starts.
const galeraMaxWeight = 254

// restrict adds what the rule dictates to some requirements. It reports whether the two agree.
func restrict(c *rules.Cluster, r formulate.Requirements) (_ formulate.Requirements, agree bool) {
	dictated := c.Fixed()
	r.Fixed = slices.Clone(r.Fixed)
	for _, server := range slices.Sorted(maps.Keys(dictated)) {
		i := slices.IndexFunc(r.Fixed, func(f formulate.Fixed) bool { return f.Server == server })
		if i < 0 {
			r.Fixed = append(r.Fixed, formulate.Fixed{Server: server, Votes: dictated[server]})
		} else if r.Fixed[i].Votes != dictated[server] {
			return r, false
		}
	}
	if c.Rule().Name == rules.Galera {
		r.MaxVote = tighter(r.MaxVote, galeraMaxWeight)
	}
	// More votes than Corosync expects would let both sides of a split serve.
	r.MaxTotal = tighter(r.MaxTotal, c.Rule().Corosync.ExpectedVotes)
	return r, true
}

// tighter returns the lesser of two limits, where 0 is no limit.
func tighter(a, b int64) int64 {
	if a == 0 || b == 0 {
		return max(a, b)
	}
	return min(a, b)
}

// Package conflict explains why no votes meet a list of requirements.
//
// It finds a minimum unsatisfiable subset of the list. A deletion filter first gives a
// subset from which nothing can be left out, and then all smaller subsets are tried.
package conflict

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat/combin"

	"quorate/backends"
	"quorate/backends/bnb"
	"quorate/backends/rulesearch"
	"quorate/formulate"
	"quorate/formulate/require"
	"quorate/internal/read/input"
	"quorate/quorum"
	"quorate/rules"
)

const (
	// conflictTime bounds the search for the cause of a conflict, which takes
	// milliseconds unless there are dozens of requirements.
	conflictTime = 10 * time.Second
	// maxSubsets is the most subsets of one size that are tried.
	maxSubsets = 200_000
	// mostFailuresShown is the longest list of failures that explains anything.
	mostFailuresShown = 6
)

// An Explanation says why no votes meet the requirements.
type Explanation struct {
	// Requirements names some that cannot all be met.
	Requirements []string
	// Smallest says whether it is proved that no fewer requirements conflict.
	Smallest bool
	// Reason is the cause in words, where there is a short one.
	Reason string
	// Remedies are changes that would help.
	Remedies []string
}

// A prober tells whether some votes meet a set of requirements.
type prober struct {
	cluster *rules.Cluster // nil for the textbook rule
	limits  require.List   // those that go with the rule, and so are never left out
	backend backends.Backend
	table   *quorum.Table  // with no groups, so that any allowed votes are best
	found   []quorum.Votes // these often meet the next set too, which saves a search
	unsure  bool           // whether a search ended with no answer
}

// probe returns [backends.Optimal] if votes exist, [backends.Infeasible] if none do,
// and the empty status if that could not be settled.
func (p *prober) probe(ctx context.Context, r formulate.Requirements) backends.Status {
	if slices.ContainsFunc(p.found, r.Allows) {
		return backends.Optimal
	}
	if problem, err := formulate.New(p.table, r); err == nil && ctx.Err() == nil {
		switch solution, err := p.backend.Solve(ctx, problem); {
		case err == nil && solution.Status == backends.Infeasible:
			return backends.Infeasible
		case err == nil:
			p.found = append(p.found, solution.Votes)
			return backends.Optimal
		}
	}
	p.unsure = true
	return ""
}

// status is like probe, under the cluster's rule if there is one.
func (p *prober) status(ctx context.Context, list require.List) backends.Status {
	if p.cluster == nil {
		return p.probe(ctx, list.Combined())
	}
	list = slices.Concat(p.limits, list)
	status := possible(ctx, p.cluster, rulesearch.Options{Requirements: list.Combined(), Survive: list.Failures(), Backend: p.backend})
	p.unsure = p.unsure || status == ""
	return status
}

func (p *prober) conflicts(ctx context.Context, list require.List) bool {
	return p.status(ctx, list) == backends.Infeasible
}

func (p *prober) allows(ctx context.Context, list require.List) bool {
	return p.status(ctx, list) == backends.Optimal
}

// Explain says why no votes for the servers meet the requirements.
func Explain(ctx context.Context, servers []string, all require.List) Explanation {
	return explain(ctx, servers, nil, nil, all)
}

// UnderRule is like [Explain], with a product's rule deciding whether a failure is survived.
// The product's limits hold throughout, so the conflict is sought among the other requirements.
func UnderRule(ctx context.Context, c *rules.Cluster, limits, others require.List) Explanation {
	return explain(ctx, c.Model().Servers(), c, limits, others)
}

func explain(ctx context.Context, servers []string, cluster *rules.Cluster, limits, all require.List) Explanation {
	ctx, cancel := context.WithTimeout(ctx, conflictTime)
	defer cancel()
	// The default backend is used whatever the user chose: it needs no process for
	// each of the many small questions, and can always prove that there are no votes.
	p := &prober{cluster: cluster, limits: limits, backend: bnb.Backend{Threads: 1}, table: &quorum.Table{Servers: servers}}

	core := p.smallestConflict(ctx, all)
	c := Explanation{Requirements: core.Names(), Smallest: !p.unsure}
	// The reason speaks of majorities, so it is given only if the conflict holds for them too.
	if limited := slices.Concat(limits, core); cluster == nil || p.probe(ctx, limited.Combined()) == backends.Infeasible {
		p.giveReason(ctx, &c, limited)
	} else {
		c.Reason = fmt.Sprintf("Under the rule %s, no allowed votes meet them, though some would under a plain majority.", cluster.Rule())
	}
	for _, r := range core {
		if remedy := p.remedy(ctx, all, r); remedy != "" {
			c.Remedies = append(c.Remedies, remedy)
		}
	}
	if c.Remedies == nil {
		c.Remedies = []string{"drop one of these requirements; others conflict too, so that alone may not be enough"}
	}
	return c
}

// smallestConflict returns the fewest requirements that conflict. It first finds a
// conflict from which none can be left out, and returns that if the time runs out.
func (p *prober) smallestConflict(ctx context.Context, list require.List) require.List {
	core := irreducible(list, func(some []require.Requirement) bool { return p.conflicts(ctx, some) })
	for size := 1; size < len(core) && len(core) < len(list); size++ {
		if combin.GeneralizedBinomial(float64(len(list)), float64(size)) > maxSubsets {
			p.unsure = true
			break
		}
		for choices := combin.NewCombinationGenerator(len(list), size); choices.Next() && !p.unsure; {
			var some require.List
			for _, i := range choices.Combination(nil) {
				some = append(some, list[i])
			}
			if p.conflicts(ctx, some) {
				return some
			}
		}
	}
	return core
}

// irreducible returns a part of items that still conflicts and from which no item
// can be left out. It drops them in ever smaller runs, so that a small conflict
// among very many items takes few tests.
func irreducible[T any](items []T, conflicts func([]T) bool) []T {
	for run := len(items); run > 0; run /= 2 {
		for end := len(items); end > 0; end -= run {
			if rest := slices.Concat(items[:max(end-run, 0)], items[end:]); conflicts(rest) {
				items = rest
			}
		}
	}
	return items
}

// remedy returns the least change to one requirement that lets them all be met, or
// nothing if even dropping it is not enough.
func (p *prober) remedy(ctx context.Context, list require.List, culprit require.Requirement) string {
	others := slices.Clip(slices.DeleteFunc(slices.Clone(list), func(r require.Requirement) bool { return r.Name == culprit.Name }))
	if !p.allows(ctx, others) {
		return ""
	}
	enough := func(steps int64) bool { return p.allows(ctx, append(others, culprit.Relaxed(steps))) }
	if culprit.Slack < 1 || !enough(culprit.Slack) {
		return "drop " + culprit.Name
	}
	// Doubling first keeps the limits that are tried small, as the answer usually is.
	low, high := int64(0), int64(1)
	for high < culprit.Slack && !enough(high) {
		low, high = high, min(2*high, culprit.Slack)
	}
	for high-low > 1 {
		if middle := (low + high) / 2; enough(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return fmt.Sprintf("use %s in place of %s", culprit.Relaxed(high).Name, culprit.Name)
}

// giveReason narrows a conflict down to single failures and puts it in words.
func (p *prober) giveReason(ctx context.Context, c *Explanation, core require.List) {
	all := core.Combined()
	failures := disjointFailures(all.Survive)
	alone := failures != nil // whether they conflict with no other requirement
	if !alone {
		failures = irreducible(all.Survive, func(some []formulate.Scenario) bool {
			r := all
			r.Survive = some
			return p.probe(ctx, r) == backends.Infeasible
		})
	}
	switch {
	case alone && len(failures) == 1:
		c.Reason = fmt.Sprintf("The loss of %s leaves no server.", failures[0].Name)
		c.Remedies = append(c.Remedies, "add a server that outlives that loss")
	case alone:
		c.Reason = fmt.Sprintf("%s %s These share no server, so they cannot both hold over half of the votes.",
			p.describe(failures[0]), p.describe(failures[1]))
		c.Remedies = append(c.Remedies, "add a server, or a witness, in a third site that outlives both losses")
	case len(failures) > 0 && len(failures) <= mostFailuresShown:
		for _, f := range failures {
			c.Reason += p.describe(f) + " "
		}
		c.Reason += "No allowed votes give a quorum after " + [...]string{"that loss.", "each of these losses."}[min(len(failures)-1, 1)]
	}
}

// disjointFailures returns a failure that leaves no server, or else two that leave
// no server in common, or else nil.
func disjointFailures(failures []formulate.Scenario) []formulate.Scenario {
	const mostPaired = 5000 // keeps the search for pairs to milliseconds
	left := make([]quorum.Set, len(failures))
	for i, f := range failures {
		for _, g := range f.Groups {
			left[i] |= g
		}
		if left[i] == 0 {
			return failures[i : i+1]
		}
	}
	for i := range min(len(left), mostPaired) {
		for j := range i {
			if left[i]&left[j] == 0 {
				return []formulate.Scenario{failures[j], failures[i]}
			}
		}
	}
	return nil
}

func (p *prober) describe(f formulate.Scenario) string {
	groups := make([]string, len(f.Groups))
	for i, g := range f.Groups {
		groups[i] = "{" + input.List(g.Names(p.table.Servers)) + "}"
	}
	return fmt.Sprintf("The loss of %s leaves %s.", f.Name, strings.Join(groups, " and "))
}

package analysis

import (
	"cmp"
	"context"
	"math"
	"slices"

	"quorate/netsim"
)

// costSlack keeps rounding in sums of costs from pruning a set that is just within
// the limit.
const costSlack = 1e-9

// A cutSearch lists the minimal fatal sets up to a limit on their cost.
//
// To end a quorum, failures must cut enough votes off any tree that spans it. So the
// search spans the winning part, and branches on the components of that tree: the
// first fails, or it is kept and the second fails, and so on. It stops where the
// rest could not cut off enough votes within the limit, which is a fractional
// knapsack problem.
type cutSearch struct {
	*network
	cost    []float64 // of each component; infinite for one that is kept throughout
	maxSets int
	maxWork int

	limit   float64
	beyond  float64 // no set that the limit kept out costs less
	found   [][]netsim.ID
	stopped bool

	failed  []netsim.ID
	targets []target // a stack, with those of each level of the search
	load    []int64  // scratch
}

// A target is a component whose failure cuts at most load votes off the tree.
type target struct {
	id    netsim.ID
	load  int64
	yield float64 // the votes that count towards ending the quorum, per cost
}

func newCutSearch(n *network, cost func(netsim.Component) float64, maxSets, maxWork int) *cutSearch {
	s := &cutSearch{network: n, maxSets: maxSets, maxWork: maxWork, load: make([]int64, len(n.votes))}
	for id, c := range n.model.Components {
		if s.cost = append(s.cost, cost(c)); math.IsInf(s.cost[id], 1) {
			n.keep(netsim.ID(id))
		}
	}
	return s
}

// run fills found with the sets that cost at most limit, and reports whether it got
// through all of them.
func (s *cutSearch) run(ctx context.Context, limit float64) bool {
	s.limit, s.beyond, s.found = limit+costSlack, math.Inf(1), nil
	s.visit(ctx, 0)
	return !s.stopped
}

// exhausted reports whether the last run found every set, of any cost.
func (s *cutSearch) exhausted() bool { return !s.stopped && math.IsInf(s.beyond, 1) }

func (s *cutSearch) visit(ctx context.Context, spent float64) {
	if s.work > s.maxWork || ctx.Err() != nil {
		s.stopped = true
		return
	}
	if !s.quorate() {
		s.record()
		return
	}
	if slices.ContainsFunc(s.failed, s.redundant) {
		return
	}
	base := len(s.targets)
	need := s.pushTargets()
	targets, tried := s.targets[base:], 0
	for ; tried < len(targets) && !s.stopped && s.within(spent+s.leastCost(targets[tried:], need)); tried++ {
		id := targets[tried].id
		if s.within(spent + s.cost[id]) {
			s.fail(id)
			s.failed = append(s.failed, id)
			s.visit(ctx, spent+s.cost[id])
			s.failed = s.failed[:len(s.failed)-1]
			s.repair(id)
		}
		s.keep(id)
	}
	for _, t := range targets[:tried] {
		s.release(t.id)
	}
	s.targets = s.targets[:base]
}

func (s *cutSearch) within(cost float64) bool {
	if cost > s.limit {
		s.beyond = min(s.beyond, cost)
	}
	return cost <= s.limit
}

// record keeps the present failures, which are fatal, if they are minimal.
func (s *cutSearch) record() {
	for _, id := range s.failed {
		if !s.needed(id) {
			return
		}
	}
	if s.stopped = len(s.found) == s.maxSets; !s.stopped {
		s.found = append(s.found, slices.Sorted(slices.Values(s.failed)))
	}
}

// pushTargets adds the components that could cut the tree, the most damaging first,
// and returns the votes that they must cut off.
func (s *cutSearch) pushTargets() (need int64) {
	base := len(s.targets)
	for _, node := range slices.Backward(s.order) {
		s.load[node] += s.votes[node]
		load, up := s.load[node], s.parent[node]
		s.load[node] = 0
		s.charge(node, load)
		if up.Node == node {
			need = load - s.half
		} else {
			s.charge(up.Link, load)
			s.load[up.Node] += load
		}
	}
	targets := s.targets[base:]
	slices.Reverse(targets) // nearest to the root first, so that what is kept hangs together
	for i := range targets {
		t := &targets[i]
		t.load += s.load[t.id] // a domain's
		s.load[t.id] = 0
		t.yield = float64(min(t.load, need)) / s.cost[t.id]
	}
	slices.SortStableFunc(targets, func(a, b target) int {
		if a.yield != b.yield {
			return cmp.Compare(b.yield, a.yield)
		}
		return cmp.Compare(b.load, a.load)
	})
	s.work += 8 * len(targets) // sorting costs more than following an arc
	return need
}

// charge notes that load votes hang on a component, and so on its domains.
func (s *cutSearch) charge(id netsim.ID, load int64) {
	if load == 0 {
		return
	}
	if !s.kept[id] {
		s.targets = append(s.targets, target{id: id, load: load})
	}
	for _, domain := range s.Domains[id] {
		if s.kept[domain] {
			continue
		}
		if s.load[domain] == 0 {
			s.targets = append(s.targets, target{id: domain})
		}
		s.load[domain] = min(s.load[domain]+load, s.half+1)
	}
}

// leastCost bounds the cost of cutting off need votes with the given targets.
func (s *cutSearch) leastCost(targets []target, need int64) float64 {
	cost, rest := 0.0, need
	for _, t := range targets {
		load := min(t.load, need)
		if load >= rest {
			return cost + float64(rest)/t.yield
		}
		cost, rest = cost+s.cost[t.id], rest-load
	}
	return math.Inf(1)
}

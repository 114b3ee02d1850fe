package analysis

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// DefaultMaxSets is the length at which a list of fatal sets is cut short, unless
// [Limits] say otherwise.
const DefaultMaxSets = 10_000

const (
	// searchWork bounds each search, in arcs followed, at about half a second. It
	// grows with a MaxSets above the default. Counting work rather than time keeps
	// the result the same on every machine.
	searchWork = 60_000_000
	// likelySets is how many of the likeliest sets are enough to explain downtime.
	likelySets = 1000
	// likelihoodStep is how much less likely each round of that search lets sets be.
	likelihoodStep = 4
	// draws is the number of tries at sets that lie beyond the reach of both searches.
	draws = 200
)

// A FatalSet is a set of components whose failure leaves no quorum, while that of
// any smaller part of it does.
type FatalSet struct {
	Components []netsim.ID // ascending
	P          float64     // the probability that all of them are down
}

// Limits keep a list of fatal sets, which can be exponentially long, within bounds.
type Limits struct {
	MaxSets int // 0 for DefaultMaxSets
	MaxSize int // the most components in a set; 0 for no limit
}

// Validate returns an error if a limit is out of range.
func (l Limits) Validate() error {
	if l.MaxSets < 0 || l.MaxSize < 0 {
		return input.Invalidf("the limits on fatal sets must not be negative")
	}
	return nil
}

// Fatal lists the minimal fatal sets of a model, or some of them.
type Fatal struct {
	// Sets is in order of size, and then the likeliest first. If there is no quorum
	// even when nothing has failed, it holds only the empty set.
	Sets []FatalSet
	// Complete says whether Sets holds them all. If not, it holds all of those with
	// up to CompleteUpTo components, and some likely larger ones.
	Complete     bool
	CompleteUpTo int
	// Likeliest holds sets of any size that can occur, the likeliest first. Any set
	// that it lacks has a probability of at most Unlisted.
	Likeliest []FatalSet
	Unlisted  float64
}

// FatalSets finds the minimal sets of servers, routers, links and domains whose
// failure leaves no group with over half of the votes. There must be an entry in v
// for each of the model's servers.
func FatalSets(ctx context.Context, m *netsim.Model, v quorum.Votes, limits Limits) (*Fatal, error) {
	if err := check(m, v); err != nil {
		return nil, err
	}
	if err := limits.Validate(); err != nil {
		return nil, err
	}
	f := fatalSets(ctx, m, v, limits)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return f, nil
}

// fatalSets returns, once ctx has ended, the sets that it has found so far.
func fatalSets(ctx context.Context, m *netsim.Model, v quorum.Votes, limits Limits) *Fatal {
	maxSets := cmp.Or(limits.MaxSets, DefaultMaxSets)
	maxSize := cmp.Or(limits.MaxSize, len(m.Components))
	work := int(min(searchWork*max(1, float64(maxSets)/DefaultMaxSets), math.MaxInt/2))

	f := &Fatal{}
	found := f.smallest(ctx, newCutSearch(newNetwork(m, v), unitCost, maxSets, work), maxSize)
	if !f.Complete {
		found = append(found, f.likeliest(ctx, newCutSearch(newNetwork(m, v), surprisal, 10*likelySets, work))...)
		found = append(found, drawSets(ctx, newNetwork(m, v))...)
	}
	sets := likeliestFirst(m, found)
	f.Likeliest = slices.DeleteFunc(slices.Clone(sets), func(s FatalSet) bool { return s.P == 0 })

	// If some must go, they are the least likely of those past the complete sizes.
	sets = slices.DeleteFunc(sets, func(s FatalSet) bool { return len(s.Components) > maxSize })
	slices.SortStableFunc(sets, func(a, b FatalSet) int {
		return min(len(a.Components), f.CompleteUpTo+1) - min(len(b.Components), f.CompleteUpTo+1)
	})
	f.Sets = sets[:min(len(sets), maxSets)]
	slices.SortStableFunc(f.Sets, func(a, b FatalSet) int { return len(a.Components) - len(b.Components) })
	return f
}

// check returns an error unless the model is valid and the votes are for its servers.
func check(m *netsim.Model, v quorum.Votes) error {
	if err := m.Validate(); err != nil {
		return err
	}
	return v.Validate(len(m.Servers()))
}

func unitCost(netsim.Component) float64 { return 1 }

// surprisal is −log of the probability of failure, so that the cheapest sets are the
// likeliest. It is never 0.
func surprisal(c netsim.Component) float64 { return max(-math.Log(c.Failure.Down), costSlack) }

// smallest lists sets by size for as long as it can, and notes how far it got.
func (f *Fatal) smallest(ctx context.Context, s *cutSearch, maxSize int) [][]netsim.ID {
	var found [][]netsim.ID
	for size := 0; size <= maxSize; size = f.CompleteUpTo + 1 {
		if !s.run(ctx, float64(size)) {
			return append(found, s.found...)
		}
		found = s.found
		if f.Complete = s.exhausted(); f.Complete {
			f.CompleteUpTo = len(s.model.Components)
			break
		}
		f.CompleteUpTo = min(max(size, int(math.Ceil(s.beyond-costSlack))-1), maxSize)
	}
	return found
}

// likeliest lists sets by probability until it has enough, and notes how far it got.
func (f *Fatal) likeliest(ctx context.Context, s *cutSearch) [][]netsim.ID {
	var found [][]netsim.ID
	f.Unlisted = 1
	for limit := 0.0; len(found) < likelySets && f.Unlisted > 0; limit = max(s.beyond, limit+math.Log(likelihoodStep)) {
		if !s.run(ctx, limit) {
			return append(found, s.found...)
		}
		found, f.Unlisted = s.found, math.Exp(-s.beyond)
	}
	return found
}

// drawSets fails components at random, each at the pace of its own downtime, until
// the quorum is gone. It then repairs those that were not needed for that.
func drawSets(ctx context.Context, n *network) [][]netsim.ID {
	rng := rand.New(rand.NewPCG(1, 1))
	components := n.model.Components
	order, when := make([]netsim.ID, len(components)), make([]float64, len(components))
	var sets [][]netsim.ID
	for len(sets) < draws && n.work < searchWork && ctx.Err() == nil {
		for id, c := range components {
			order[id], when[id] = netsim.ID(id), rng.ExpFloat64()/c.Failure.Down
		}
		slices.SortStableFunc(order, func(a, b netsim.ID) int { return cmp.Compare(when[a], when[b]) })
		failed := 0
		for ; n.quorate(); failed++ {
			if n.work >= searchWork {
				return sets
			}
			n.fail(order[failed])
		}
		var set []netsim.ID
		for _, id := range slices.Backward(order[:failed]) {
			if n.work >= searchWork {
				return sets
			}
			if n.needed(id) {
				set = append(set, id)
			} else {
				n.repair(id)
			}
		}
		for _, id := range set {
			n.repair(id)
		}
		slices.Sort(set)
		sets = append(sets, set)
	}
	return sets
}

// likeliestFirst gives each distinct set its probability, and sorts them by it.
func likeliestFirst(m *netsim.Model, found [][]netsim.ID) []FatalSet {
	slices.SortFunc(found, slices.Compare)
	found = slices.CompactFunc(found, slices.Equal)
	sets := make([]FatalSet, len(found))
	var downs []float64
	for i, ids := range found {
		downs = downs[:0]
		for _, id := range ids {
			downs = append(downs, m.Components[id].Failure.Down)
		}
		slices.Sort(downs) // so that sets with the same figures tie exactly
		sets[i] = FatalSet{Components: ids, P: 1}
		for _, down := range downs {
			sets[i].P *= down
		}
	}
	slices.SortStableFunc(sets, func(a, b FatalSet) int { return cmp.Compare(b.P, a.P) })
	return sets
}

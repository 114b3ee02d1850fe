package balance

import (
	"context"
	"errors"
	"maps"
	"math/big"
	"reflect"
	"slices"
	"time"

	"quorate/analysis/internal/family"
	"quorate/analysis/internal/zdd"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// A Plan is the best strategy for a workload of reads and writes.
type Plan struct {
	Elements   []string `json:"elements"`
	ReadCount  *big.Int `json:"read_quorum_count"`
	WriteCount *big.Int `json:"write_quorum_count"`
	// Intersecting says that every read quorum meets every write quorum. If not,
	// Disjoint has one of each that do not meet.
	Intersecting bool       `json:"intersecting"`
	Disjoint     [][]string `json:"disjoint,omitempty"`

	ReadFraction float64 `json:"read_fraction"` // the mean, for a distribution
	Minimize     Measure `json:"minimize"`
	// Feasible says that the limits and the resilience can be met. If not, each entry of
	// Nearest changes as little as will do, and the strategy is that under the first.
	Feasible bool      `json:"feasible"`
	Nearest  []Nearest `json:"nearest,omitempty"`
	// Resilience is how many members of any picked set may fail.
	Resilience int `json:"resilience"`

	Figures
	// Given is for the caller to set, from [Score].
	Given *Figures `json:"given,omitempty"`
	// Warnings is for the caller to set, from what reading the system warned of.
	Warnings []string `json:"warnings,omitempty"`
}

// Nearest holds limits that can be met in place of those that were given. The limits
// that it leaves nil stay as they were. Each is exact, and rounded towards being met.
type Nearest struct {
	Resilience  *int     `json:"resilience,omitempty"`
	MinCapacity *float64 `json:"min_capacity,omitempty"`
	MaxLatency  *float64 `json:"max_latency_ms,omitempty"`
	MaxNetwork  *float64 `json:"max_network,omitempty"`
}

// Figures are the costs of a strategy. With a distribution of read fractions, the loads
// are means over it, and Capacity is the inverse of the mean Load.
type Figures struct {
	Load     float64  `json:"load"`
	Capacity float64  `json:"capacity"`
	Latency  *float64 `json:"latency_ms,omitempty"` // nil if the elements have no latencies
	Network  float64  `json:"network_load"`
	// Ratio is the least element load divided by the greatest.
	Ratio float64      `json:"ratio"`
	Exact ExactFigures `json:"exact"`

	Reads        Strategy `json:"reads"`
	Writes       Strategy `json:"writes"`
	ElementLoads []Load   `json:"element_loads"`
}

// ExactFigures has the [Figures] as fractions.
type ExactFigures struct {
	Load     *big.Rat `json:"load"`
	Capacity *big.Rat `json:"capacity"`
	Latency  *big.Rat `json:"latency_ms,omitempty"`
	Network  *big.Rat `json:"network_load"`
	Ratio    *big.Rat `json:"ratio"`
}

func (e ExactFigures) of(m Measure) *big.Rat {
	return map[Measure]*big.Rat{MinLoad: e.Load, MinLatency: e.Latency, MinNetwork: e.Network}[m]
}

// Optimize finds the strategy that minimizes one measure under limits on the others, in
// exact arithmetic. Ties go to the least load, then latency, then network load. Limits
// that cannot be met are no error: see [Plan.Feasible].
func Optimize(ctx context.Context, rw quorum.ReadWrite, options Options) (*Plan, error) {
	pair, o, err := compileWorkload(ctx, rw, options)
	if err != nil {
		return nil, err
	}
	p := &Plan{
		Elements: rw.Elements(), ReadCount: pair.Reads.Count(), WriteCount: pair.Writes.Count(),
		ReadFraction: rounded(o.meanShare(read)), Minimize: o.Minimize,
	}
	for _, set := range pair.Disjoint() {
		p.Disjoint = append(p.Disjoint, set.Names(p.Elements))
	}
	w := newWorkload(o, pair)
	if err := family.Err(pair.Reads.Store); err != nil {
		return nil, err
	}
	p.Intersecting, p.Resilience = p.Disjoint == nil, w.Resilience

	order := slices.DeleteFunc(slices.Clone(measures), func(m Measure) bool { return m == o.Minimize || m == MinLatency && len(o.Latency) == 0 })
	order = slices.Insert(order, 0, o.Minimize)
	given := o.limits()
	best, err := w.minimize(ctx, given, order...)
	relaxed := []limits{given}
	if errors.Is(err, errInfeasible) {
		if relaxed, err = w.relaxations(ctx, given); err == nil {
			best, err = w.minimize(ctx, relaxed[0], order...)
		}
	}
	if err != nil {
		return nil, err
	}
	for _, l := range relaxed {
		n := nearest(given, l)
		if w.Resilience < o.Resilience {
			n.Resilience = new(w.Resilience)
		}
		if n != (Nearest{}) && !slices.ContainsFunc(p.Nearest, func(other Nearest) bool { return reflect.DeepEqual(n, other) }) {
			p.Nearest = append(p.Nearest, n)
		}
	}
	p.Figures, p.Feasible = *best, p.Nearest == nil
	return p, nil
}

func compileWorkload(ctx context.Context, rw quorum.ReadWrite, options Options) (family.Pair, Options, error) {
	if err := rw.Validate(); err != nil {
		return family.Pair{}, options, err
	}
	o, err := options.completed(len(rw.Elements()))
	if err != nil {
		return family.Pair{}, o, err
	}
	pair, err := family.CompilePair(ctx, rw)
	return pair, o, err
}

// relaxations returns limits that can be met together. Each limit takes a turn at being
// the last to be considered, and each in order is relaxed to the least value that the
// earlier ones allow.
func (w *workload) relaxations(ctx context.Context, given limits) ([]limits, error) {
	var all []limits
	limited := slices.DeleteFunc(slices.Clone(measures), func(m Measure) bool { return given[m] == nil })
	for last := range limited {
		kept := limits{}
		for _, m := range slices.Concat(limited[last+1:], limited[:last+1]) {
			best, err := w.minimize(ctx, kept, m)
			if err != nil {
				return nil, err
			}
			kept[m] = slices.MaxFunc([]*big.Rat{given[m], best.Exact.of(m)}, (*big.Rat).Cmp)
		}
		all = append(all, kept)
	}
	changes := func(l limits) (n int) {
		for m := range maps.Keys(l) {
			n += l[m].Cmp(given[m])
		}
		return n
	}
	slices.SortStableFunc(all, func(a, b limits) int { return changes(a) - changes(b) })
	return all, nil
}

// nearest returns the limits that differ from the given ones.
func nearest(given, relaxed limits) Nearest {
	var n Nearest
	for m, limit := range relaxed {
		switch {
		case limit.Cmp(given[m]) == 0:
		case m == MinLoad:
			n.MinCapacity = new(sixDigits(new(big.Rat).Inv(limit), false))
		case m == MinLatency:
			n.MaxLatency = new(sixDigits(limit, true))
		default:
			n.MaxNetwork = new(sixDigits(limit, true))
		}
	}
	return n
}

// sixDigits rounds a positive number up or down to six significant digits.
func sixDigits(r *big.Rat, up bool) float64 {
	unit := integer(1)
	for product(unit, integer(100_000)).Cmp(r) > 0 {
		unit.Quo(unit, integer(10))
	}
	for product(unit, integer(1_000_000)).Cmp(r) <= 0 {
		unit.Mul(unit, integer(10))
	}
	count := new(big.Rat).Quo(r, unit)
	digits := family.Ceil(count)
	if !up && !count.IsInt() {
		digits--
	}
	return rounded(product(integer(digits), unit))
}

// Score returns the figures of a user's own strategy. Of each share it reads Set and
// Exact, a weight at any scale. Each set must contain a quorum, after the failures that
// the options' resilience asks for. The limits of the options are not looked at.
func Score(ctx context.Context, rw quorum.ReadWrite, reads, writes Strategy, options Options) (*Figures, error) {
	pair, o, err := compileWorkload(ctx, rw, options)
	if err != nil {
		return nil, err
	}
	strategies, elements := [2]Strategy{reads, writes}, rw.Elements()
	for op, f := range [2]*family.Family{pair.Reads, pair.Writes} {
		kind := [...]string{read: "read quorum", write: "write quorum"}[op]
		if pair.Reads == pair.Writes {
			kind = "quorum"
		}
		if o.Resilience > 0 {
			kind += " that outlives the failures of balance.Options.Resilience"
		}
		f = f.Resilient(o.Resilience)
		if err := family.Err(f.Store); err != nil {
			return nil, err
		}
		for _, share := range strategies[op] {
			switch {
			case share.Exact == nil || share.Exact.Sign() < 0 || !share.Set.Within(f.System.All()):
				return nil, input.Invalidf("a strategy needs sets of the system's elements, with weights that are not negative")
			case !f.Holds(share.Set):
				return nil, input.Invalidf("the strategy picks {%s}, which contains no %s", input.List(share.Set.Names(elements)), kind)
			}
		}
		if strategies[op].total().Sign() == 0 {
			return nil, input.Invalidf("the strategy picks no %s", kind)
		}
	}
	return o.figures(elements, strategies), nil
}

// figures works out the costs of a strategy from their definitions.
func (o Options) figures(elements []string, strategies [2]Strategy) *Figures {
	e := ExactFigures{Load: new(big.Rat), Network: new(big.Rat)}
	latency := new(big.Rat)
	var picked [2][]*big.Rat
	for _, op := range []operation{read, write} {
		strategies[op] = strategies[op].normalized(elements)
		picked[op] = strategies[op].loads(len(elements))
		e.Network.Add(e.Network, product(o.meanShare(op), strategies[op].averageSize()))
		for _, share := range strategies[op] {
			latency.Add(latency, product(product(o.meanShare(op), share.Exact), milliseconds(o.slowest(share.Set))))
		}
	}
	means := zeros(len(elements))
	for _, f := range o.ReadFraction {
		loads := zeros(len(elements))
		for i := range loads {
			loads[i].Add(product(picked[read][i], o.unitLoad(f, read, i)), product(picked[write][i], o.unitLoad(f, write, i)))
			means[i].Add(means[i], product(f.Weight, loads[i]))
		}
		e.Load.Add(e.Load, product(f.Weight, slices.MaxFunc(loads, (*big.Rat).Cmp)))
	}
	e.Capacity = new(big.Rat).Inv(e.Load)
	e.Ratio = new(big.Rat).Quo(slices.MinFunc(means, (*big.Rat).Cmp), slices.MaxFunc(means, (*big.Rat).Cmp))

	f := &Figures{
		Load: rounded(e.Load), Capacity: rounded(e.Capacity), Network: rounded(e.Network), Ratio: rounded(e.Ratio),
		Exact: e, Reads: strategies[read], Writes: strategies[write],
	}
	if len(o.Latency) > 0 {
		f.Exact.Latency, f.Latency = latency, new(rounded(latency))
	}
	for i, load := range means {
		f.ElementLoads = append(f.ElementLoads, Load{elements[i], rounded(load), load})
	}
	return f
}

// slowest returns the latency of a set, or 0 if the elements have none.
func (o Options) slowest(set quorum.Subset) (slowest time.Duration) {
	if len(o.Latency) > 0 {
		for i := range set.Members() {
			slowest = max(slowest, o.Latency[i])
		}
	}
	return slowest
}

// A workload is completed options with the sets that a strategy may pick.
type workload struct {
	Options
	elements []string
	families [2]*family.Family
	// byLatency has, for each latency of an element, the sets that are no slower.
	byLatency [2][]*zdd.Diagram
}

// newWorkload lowers the resilience, if need be, to the most that both families have.
func newWorkload(o Options, pair family.Pair) *workload {
	w := &workload{Options: o, elements: pair.Reads.System.Elements, families: [2]*family.Family{pair.Reads, pair.Writes}}
	for w.Resilience = 0; w.Resilience < o.Resilience; w.Resilience++ {
		reads := w.families[read].Resilient(1)
		writes := reads
		if pair.Reads != pair.Writes {
			writes = w.families[write].Resilient(1)
		}
		if reads.Root == zdd.Empty || writes.Root == zdd.Empty {
			break
		}
		w.families = [2]*family.Family{reads, writes}
	}
	for op, f := range w.families {
		last := zdd.Empty
		for _, level := range slices.Compact(slices.Sorted(slices.Values(o.Latency))) {
			var quick quorum.Subset
			for i, latency := range o.Latency {
				if latency <= level {
					quick = quick.With(i)
				}
			}
			if sets := f.Store.Intersect(f.Root, f.Store.Subsets(quick)); sets != last {
				last, w.byLatency[op] = sets, append(w.byLatency[op], f.Store.Diagram(sets))
			}
		}
	}
	return w
}

package balance

import (
	"cmp"
	"math/big"
	"slices"
	"time"

	"quorate/internal/read/input"
	"quorate/quorum"
)

// A Measure is a cost of a strategy for reads and writes.
type Measure string

// The measures, as in Whittaker et al., Read-Write Quorum Systems Made Practical.
const (
	// MinLoad is the load of the busiest element: the share of its time that one
	// operation a second takes. The capacity of the system is its inverse.
	MinLoad Measure = "load"
	// MinLatency is the mean latency of an operation, that of its quorum's slowest member.
	MinLatency Measure = "latency"
	// MinNetwork is the mean number of elements that an operation contacts.
	MinNetwork Measure = "network"
)

var measures = []Measure{MinLoad, MinLatency, MinNetwork}

// maxLoadRows bounds the elements times the read fractions, each of which is a row of
// the linear program.
const maxLoadRows = 1024

// Options describe a workload, and say which strategy is best for it. The zero value
// asks for the least load, with half of the operations reads and all capacities 1.
type Options struct {
	// ReadFraction is the share of the operations that are reads, or a distribution of it.
	ReadFraction []Fraction
	// Resilience is how many members of a picked set may fail with a quorum still in it.
	Resilience int
	// Capacity and Latency have an entry for each element, or none.
	Capacity []quorum.Capacity
	Latency  []time.Duration

	Minimize    Measure
	MinCapacity *big.Rat // in operations a second; nil for no limit
	MaxLatency  *big.Rat // in milliseconds; nil for no limit
	MaxNetwork  *big.Rat // in elements; nil for no limit
}

// A Fraction is a share of reads, with the weight of the time during which it holds.
type Fraction struct{ Reads, Weight *big.Rat }

func positive(r *big.Rat) bool { return r != nil && r.Sign() > 0 }

// completed checks the options for n elements, and returns them with the defaults filled
// in and with weights that sum to 1.
func (o Options) completed(n int) (Options, error) {
	if o.Minimize = cmp.Or(o.Minimize, MinLoad); len(o.ReadFraction) == 0 {
		o.ReadFraction = []Fraction{{big.NewRat(1, 2), integer(1)}}
	}
	if len(o.Capacity) == 0 {
		o.Capacity = slices.Repeat([]quorum.Capacity{{Read: integer(1), Write: integer(1)}}, n)
	}
	if err := o.check(n); err != nil {
		return o, err
	}
	total, given := new(big.Rat), o.ReadFraction
	for _, f := range given {
		total.Add(total, f.Weight)
	}
	o.ReadFraction = nil
	for _, f := range given {
		o.ReadFraction = append(o.ReadFraction, Fraction{f.Reads, new(big.Rat).Quo(f.Weight, total)})
	}
	return o, nil
}

func (o Options) check(n int) error {
	switch {
	case !slices.Contains(measures, o.Minimize):
		return input.Invalidf("balance.Options.Minimize is %q; it must be load, latency or network", o.Minimize)
	case slices.ContainsFunc(o.ReadFraction, func(f Fraction) bool {
		return f.Reads == nil || f.Reads.Sign() < 0 || f.Reads.Cmp(integer(1)) > 0 || !positive(f.Weight)
	}):
		return input.Invalidf("balance.Options.ReadFraction must be from 0 to 1, and its weights positive")
	case len(o.ReadFraction)*n > maxLoadRows:
		return input.Invalidf("%d read fractions are too many for %d elements: the limit on their product is %d", len(o.ReadFraction), n, maxLoadRows)
	case o.Resilience < 0:
		return input.Invalidf("balance.Options.Resilience is %d; it must not be negative", o.Resilience)
	case len(o.Capacity) != n || slices.ContainsFunc(o.Capacity, func(c quorum.Capacity) bool { return !positive(c.Read) || !positive(c.Write) }):
		return input.Invalidf("each of the %d elements needs a positive capacity for reads and for writes", n)
	case len(o.Latency) > 0 && (len(o.Latency) != n || slices.Min(o.Latency) < 0):
		return input.Invalidf("each of the %d elements needs a latency that is not negative", n)
	case len(o.Latency) == 0 && (o.Minimize == MinLatency || o.MaxLatency != nil):
		return input.Invalidf("the latency of a strategy needs that of each element; give them in a system file, as in latency: {a: 4ms}")
	case o.MinCapacity != nil && !positive(o.MinCapacity):
		return input.Invalidf("balance.Options.MinCapacity must be positive")
	case o.MaxLatency != nil && o.MaxLatency.Sign() < 0, o.MaxNetwork != nil && o.MaxNetwork.Sign() < 0:
		return input.Invalidf("balance.Options.MaxLatency and balance.Options.MaxNetwork must not be negative")
	}
	return nil
}

// limits holds an upper limit for some of the measures.
type limits map[Measure]*big.Rat

func (o Options) limits() limits {
	l := limits{}
	if o.MinCapacity != nil {
		l[MinLoad] = new(big.Rat).Inv(o.MinCapacity)
	}
	if o.MaxLatency != nil {
		l[MinLatency] = o.MaxLatency
	}
	if o.MaxNetwork != nil {
		l[MinNetwork] = o.MaxNetwork
	}
	return l
}

// An operation is a read or a write, and indexes arrays of two.
type operation int

const (
	read operation = iota
	write
)

// share returns the share of the operations that are op.
func (f Fraction) share(op operation) *big.Rat {
	if op == read {
		return f.Reads
	}
	return new(big.Rat).Sub(integer(1), f.Reads)
}

// meanShare is like [Fraction.share], over the whole distribution.
func (o Options) meanShare(op operation) *big.Rat {
	sum := new(big.Rat)
	for _, f := range o.ReadFraction {
		sum.Add(sum, product(f.share(op), f.Weight))
	}
	return sum
}

// unitLoad returns the load on an element that is in every quorum picked for op.
func (o Options) unitLoad(f Fraction, op operation, element int) *big.Rat {
	return new(big.Rat).Quo(f.share(op), [...]*big.Rat{o.Capacity[element].Read, o.Capacity[element].Write}[op])
}

func product(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }

func milliseconds(d time.Duration) *big.Rat { return big.NewRat(int64(d), int64(time.Millisecond)) }

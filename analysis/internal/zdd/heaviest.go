package zdd

import (
	"math"
	"math/big"

	"quorate/quorum"
)

// noWeight is the weight of the heaviest set of [Empty]: adding weights to it neither
// overflows nor reaches the weight of a real set.
const noWeight = math.MinInt64 / 2

// WeightBits is how many bits, besides its sign, a weight of [Diagram.Heaviest] may have.
const WeightBits = 50

// heaviestBelow returns the weight of the heaviest set under each node.
func (d *Diagram) heaviestBelow(weights []int64) []int64 {
	best := make([]int64, len(d.nodes))
	best[Empty] = noWeight
	for id, n := range d.inner() {
		best[id] = max(best[n.lo], best[n.hi]+weights[d.order[n.level]])
	}
	return best
}

// Heaviest returns a set with the greatest sum of weights, which may be negative.
func (d *Diagram) Heaviest(weights []int64) quorum.Subset {
	best := d.heaviestBelow(weights)
	return d.follow(func(id Node, n node) bool {
		return best[id] == best[n.hi]+weights[d.order[n.level]]
	})
}

// HeaviestExact is [Diagram.Heaviest] for weights of any size.
func (d *Diagram) HeaviestExact(weights []big.Int) quorum.Subset {
	best, taken := make([]big.Int, len(d.nodes)), make([]bool, len(d.nodes))
	for id, n := range d.inner() {
		best[id].Add(&best[n.hi], &weights[d.order[n.level]])
		if taken[id] = n.lo == Empty || best[id].Cmp(&best[n.lo]) >= 0; !taken[id] {
			best[id].Set(&best[n.lo])
		}
	}
	return d.follow(func(id Node, _ node) bool { return taken[id] })
}

// NearHeaviest is many times as fast as [Diagram.HeaviestExact], as it looks only
// at the leading bits of the weights.
func (d *Diagram) NearHeaviest(weights []big.Int) quorum.Subset {
	excess := 0
	for i := range weights {
		excess = max(excess, weights[i].BitLen()-WeightBits)
	}
	leading := make([]int64, len(weights))
	var shifted big.Int
	for i := range weights {
		leading[i] = shifted.Rsh(&weights[i], uint(excess)).Int64()
	}
	return d.Heaviest(leading)
}

// Smallest returns a set with the fewest elements.
func (d *Diagram) Smallest() quorum.Subset { return d.Heaviest(d.each(-1)) }

// Largest returns a set with the most elements.
func (d *Diagram) Largest() quorum.Subset { return d.Heaviest(d.each(1)) }

func (d *Diagram) each(weight int64) []int64 {
	weights := make([]int64, len(d.order))
	for i := range weights {
		weights[i] = weight
	}
	return weights
}

// follow returns the set on the path from the root that take chooses.
func (d *Diagram) follow(take func(Node, node) bool) quorum.Subset {
	var set quorum.Subset
	for f := d.root; f > Unit; {
		n := d.nodes[f]
		if take(f, n) {
			f, set = n.hi, set.With(d.order[n.level])
		} else {
			f = n.lo
		}
	}
	return set
}

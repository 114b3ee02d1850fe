package verify

import (
	"math/big"
	"slices"

	"quorate/analysis/boolpoly"
	"quorate/analysis/internal/zdd"
	"quorate/quorum"
)

// A theorem turns a condition into an ideal.
type theorem struct {
	source, condition string
	blocks            string // a letter for each block of variables, the greatest first
	claim             func([]boolpoly.Block) claim
}

// A claim is that the ideal of ranges and test has so many standard monomials.
type claim struct {
	ranges     []boolpoly.Poly // each confines one block to a family of sets
	test       boolpoly.Poly
	eliminated int // the variables to leave out of the count
	expected   *big.Int
}

// counterexample returns a point that makes the count differ from the expected one.
func (c claim) counterexample(ring *boolpoly.Ring, counted boolpoly.Basis) quorum.Subset {
	var point quorum.Subset
	switch {
	case c.eliminated > 0: // one that is in range, and not in the projection
		for _, p := range counted.Polys {
			if found, ok := ring.CommonZero(c.ranges[1], p.PlusOne()); ok {
				return found
			}
		}
	case c.expected.Sign() == 0:
		point, _ = ring.CommonZero(counted.Polys...)
	default:
		point, _ = ring.CommonZero(append(slices.Clone(c.ranges), c.test.PlusOne())...)
	}
	return point
}

func product(factors ...*big.Int) *big.Int {
	p := big.NewInt(1)
	for _, f := range factors {
		p.Mul(p, f)
	}
	return p
}

// twoQuorums confines the first two blocks to the quorums.
func (p *problem) twoQuorums(b []boolpoly.Block) ([]boolpoly.Poly, *big.Int) {
	count := p.quorums.Count()
	return []boolpoly.Poly{b[0].OneOf(p.quorums.Sets()), b[1].OneOf(p.quorums.Sets())}, product(count, count)
}

// faultParts returns |F*|, the number of subsets of fail-prone sets.
func (p *problem) faultParts() *big.Int {
	store, parts := p.quorums.Store, zdd.Empty
	for set := range p.faults.Sets() {
		parts = store.Union(parts, store.Subsets(set))
	}
	return store.Diagram(parts).Count()
}

func (p *problem) theorem24() theorem {
	return theorem{"Theorem 24", "consistent", "XY", func(b []boolpoly.Block) claim {
		ranges, pairs := p.twoQuorums(b)
		return claim{ranges: ranges, test: boolpoly.Meet(b[0], b[1]), expected: pairs}
	}}
}

// corollary25 expects the basis {1}, which alone has no standard monomial.
func (p *problem) corollary25() theorem {
	return theorem{"Corollary 25", "consistent", "XY", func(b []boolpoly.Block) claim {
		ranges, _ := p.twoQuorums(b)
		return claim{ranges: ranges, test: boolpoly.Meet(b[0], b[1]).PlusOne(), expected: new(big.Int)}
	}}
}

// theorem26 eliminates the quorum Y, so Y is above X, unlike in the paper.
func (p *problem) theorem26() theorem {
	return theorem{"Theorem 26", "available", "YX", func(b []boolpoly.Block) claim {
		y, x := b[0], b[1]
		ranges := []boolpoly.Poly{y.OneOf(p.quorums.Sets()), x.OneOf(p.faults.Sets())}
		return claim{ranges, boolpoly.Meet(x, y).PlusOne(), y.Size, p.faults.Count()}
	}}
}

func (p *problem) theorem29() theorem {
	return theorem{"Theorem 29", "consistent", "XYT", func(b []boolpoly.Block) claim {
		ranges, pairs := p.twoQuorums(b)
		ranges = append(ranges, b[2].WithinOneOf(p.faults.Sets()))
		return claim{ranges: ranges, test: boolpoly.Escapes(b[2], b[0], b[1]), expected: product(pairs, p.faultParts())}
	}}
}

// theorem33 is Q3 for three sets, and its like for four (Remark 37).
func (p *problem) theorem33(sets int) theorem {
	t := theorem{source: "Theorem 33", condition: "q3", blocks: "XYT"}
	if sets == 4 {
		t = theorem{source: "Remark 37", condition: "q4", blocks: "XYZT"}
	}
	t.claim = func(blocks []boolpoly.Block) claim {
		c := claim{test: boolpoly.Cover(blocks...), expected: big.NewInt(1)}
		for _, b := range blocks {
			c.ranges, c.expected = append(c.ranges, b.OneOf(p.faults.Sets())), product(c.expected, p.faults.Count())
		}
		return c
	}
	return t
}

func (p *problem) theorem36() theorem {
	all := p.quorums.System.All()
	complements := func(yield func(quorum.Subset) bool) {
		p.faults.Sets()(func(set quorum.Subset) bool { return yield(all.Minus(set)) })
	}
	return theorem{"Theorem 36", "consistent", "XYZT", func(b []boolpoly.Block) claim {
		ranges, pairs := p.twoQuorums(b)
		return claim{
			ranges:   append(ranges, b[2].OneOf(complements), b[3].WithinOneOf(p.faults.Sets())),
			test:     boolpoly.Escapes(b[3], b[0], b[1], b[2]),
			expected: product(pairs, p.faults.Count(), p.faultParts()),
		}
	}}
}

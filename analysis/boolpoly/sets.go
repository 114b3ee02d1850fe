package boolpoly

import (
	"iter"

	"quorate/quorum"
)

// A Block is a run of variables that stands for a set: one variable for each
// element. The blocks that a function is given must be of one ring and size.
type Block struct {
	Ring        *Ring
	First, Size int
}

func (b Block) variable(element int) Poly { return b.Ring.Variable(b.First + element) }

func (b Block) variables() quorum.Subset { return quorum.Span(b.First, b.First+b.Size) }

// product multiplies a factor for each element.
func (b Block) product(factor func(element int) Poly) Poly {
	p := b.Ring.One()
	for i := b.Size - 1; i >= 0; i-- { // from the leaves up, so that each step adds one node
		p = p.Mul(factor(i))
	}
	return p
}

// Set returns the set that the block stands for at a point: φ⁻¹ of its projection.
func (b Block) Set(point quorum.Subset) quorum.Subset {
	var set quorum.Subset
	for variable := range point.Intersect(b.variables()).Members() {
		set = set.With(variable - b.First)
	}
	return set
}

// Characteristic returns ξ of Lemma 18, which is 1 at the set and nowhere else.
func (b Block) Characteristic(set quorum.Subset) Poly {
	return b.product(func(i int) Poly {
		if set.Has(i) {
			return b.variable(i)
		}
		return b.variable(i).PlusOne()
	})
}

// OneOf returns ∏(ξ + 1) of equation 27, whose zeros are the sets.
func (b Block) OneOf(sets iter.Seq[quorum.Subset]) Poly {
	return b.overSets(sets, b.Characteristic)
}

// WithinOneOf returns λ of Lemma 28, whose zeros are the subsets of the sets.
func (b Block) WithinOneOf(sets iter.Seq[quorum.Subset]) Poly {
	return b.overSets(sets, func(set quorum.Subset) Poly { // γ(φ(set), T) + 1
		return b.product(func(i int) Poly {
			if set.Has(i) {
				return b.Ring.One()
			}
			return b.variable(i).PlusOne()
		})
	})
}

func (b Block) overSets(sets iter.Seq[quorum.Subset], matches func(quorum.Subset) Poly) Poly {
	p := b.Ring.One()
	for set := range sets {
		if p = p.Mul(matches(set).PlusOne()); b.Ring.Err() != nil {
			break
		}
	}
	return p
}

// Contains returns γ of Lemma 15, which is 0 just when y ⊆ x.
func Contains(x, y Block) Poly { return Escapes(x, y).PlusOne() }

// Meet returns σ of Lemma 16, which is 0 just when x and y intersect.
func Meet(x, y Block) Poly {
	return x.product(func(i int) Poly { return x.variable(i).Mul(y.variable(i)).PlusOne() })
}

// Escapes returns the polynomial that is 0 just when the intersection of the sets is
// not within t: δ of Lemma 17 for two sets, and δ′ of Theorem 36 for three.
func Escapes(t Block, sets ...Block) Poly {
	return t.product(func(i int) Poly {
		escapes := t.variable(i).PlusOne()
		for _, set := range sets {
			escapes = escapes.Mul(set.variable(i))
		}
		return escapes.PlusOne()
	})
}

// Cover returns ω of Lemma 32, which is 1 just when every element is in one of the sets.
func Cover(sets ...Block) Poly {
	return sets[0].product(func(i int) Poly {
		missed := sets[0].Ring.One()
		for _, set := range sets {
			missed = missed.Mul(set.variable(i).PlusOne())
		}
		return missed.PlusOne()
	})
}

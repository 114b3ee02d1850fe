package boolpoly

import "quorate/quorum"

// These operations of Appendix A take and return characteristic polynomials of a
// block. Each is μ·ν, where μ is its trailing monomial, the product of the variables
// of the set (Lemma 44), and ν is the product of y + 1 over the other variables y.

// absent returns ν, the factor for the elements that are not in the set.
func absent(xi Poly) Poly { return xi.Quotient(xi.Trailing()) }

// shifted returns the product of y + 1 over some variables: all their monomials.
func (r *Ring) shifted(variables quorum.Subset) Poly { return r.poly(r.store.Subsets(variables)) }

// Complement returns the polynomial of the complement of a set (Corollary 19).
func (b Block) Complement(xi Poly) Poly {
	return b.Ring.Monomial(b.variables().Minus(xi.Trailing())).Mul(b.Ring.shifted(xi.Trailing()))
}

// Intersection returns the polynomial of the intersection of two sets (Proposition
// 45). It is the product ⋄ of the ring of Lemma 50.
func (b Block) Intersection(q, r Poly) Poly {
	return b.Ring.Monomial(q.Trailing().Intersect(r.Trailing())).Mul(absent(q)).Mul(absent(r))
}

// Union returns the polynomial of the union of two sets (Proposition 46).
func (b Block) Union(q, r Poly) Poly {
	// The greatest common divisor of two ν has the factors that their leading monomials share.
	nu := b.Ring.shifted(absent(q).Leading().Intersect(absent(r).Leading()))
	return b.Ring.Monomial(q.Trailing().Union(r.Trailing())).Mul(nu)
}

// Difference returns the polynomial of the first set less the second. With
// [Block.Intersection] it gives Proposition 48.
func (b Block) Difference(q, f Poly) Poly { return b.Intersection(q, b.Complement(f)) }

// SymmetricDifference is the sum ⋆ of the ring of Lemma 50.
func (b Block) SymmetricDifference(q, r Poly) Poly {
	return b.Difference(b.Union(q, r), b.Intersection(q, r))
}

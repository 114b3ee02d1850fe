package zdd

import "quorate/quorum"

// A family is also a Boolean polynomial, as in PolyBoRi (Brickenstein and Dreyer): the sum
// modulo 2 of the monomials whose variables are its sets.
// Xor then adds, and First is the leading monomial in
// lexicographic order. A family of points has the set of each point's ones.

// Mul returns the product of two polynomials, where x·x = x.
func (s *Store) Mul(a, b Node) Node {
	switch a, b = min(a, b), max(a, b); a {
	case Empty:
		return Empty
	case Unit, b:
		return b
	}
	return s.apply(opMul, a, b, func(p parts) (lo, hi Node) {
		lo = s.Mul(p.a0, p.b0)
		if p.a1 == Empty || p.b1 == Empty {
			return lo, s.Xor(s.Mul(p.a1, p.b0), s.Mul(p.a0, p.b1))
		}
		// The product at x = 1, less that at x = 0, takes two products rather than four.
		return lo, s.Xor(lo, s.Mul(s.Xor(p.a0, p.a1), s.Xor(p.b0, p.b1)))
	})
}

// Quotient returns the terms that a monomial divides, each divided by it.
func (s *Store) Quotient(polynomial Node, monomial quorum.Subset) Node {
	for variable := range monomial.Members() {
		polynomial = s.With(polynomial, variable)
	}
	return polynomial
}

// Ones returns those of the points at which a polynomial is 1.
func (s *Store) Ones(polynomial, points Node) Node {
	for s.nodes[polynomial].level < s.nodes[points].level {
		polynomial = s.nodes[polynomial].lo
	}
	switch {
	case polynomial == Empty || points == Empty:
		return Empty
	case polynomial == Unit:
		return points
	}
	return s.apply(opOnes, polynomial, points, func(p parts) (lo, hi Node) {
		return s.Ones(p.a0, p.b0), s.Xor(s.Ones(p.a0, p.b1), s.Ones(p.a1, p.b1))
	})
}

// Standard returns the standard monomials of the points' vanishing ideal: those that are
// the leading monomial of none of its polynomials.
// There are as many as there are points: the first variable is needed only
// to tell apart points that differ in nothing else.
func (s *Store) Standard(points Node) Node {
	if points <= Unit {
		return points
	}
	return s.apply(opStandard, points, Empty, func(p parts) (lo, hi Node) {
		return s.Standard(s.Union(p.a0, p.a1)), s.Standard(s.Intersect(p.a0, p.a1))
	})
}

// Interpolate returns the one sum of [Store.Standard] monomials that is 1 on ones
// and 0 on the rest of the points.
func (s *Store) Interpolate(ones, points Node) Node {
	switch ones {
	case Empty:
		return Empty
	case points:
		return Unit
	}
	return s.apply(opInterpolate, ones, points, func(p parts) (lo, hi Node) {
		// In x·hi + lo, the pairs of points that differ only in x determine hi.
		pairs := s.Intersect(p.b0, p.b1)
		hi = s.Interpolate(s.Intersect(s.Xor(p.a0, p.a1), pairs), pairs)
		single := s.Xor(p.b1, pairs)
		rest := s.Xor(s.Intersect(p.a1, single), s.Ones(hi, single))
		return s.Interpolate(s.Union(p.a0, rest), s.Union(p.b0, p.b1)), hi
	})
}

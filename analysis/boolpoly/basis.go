package boolpoly

import (
	"math/big"
	"slices"

	"quorate/quorum"
)

// A Basis is the reduced Gröbner basis of an ideal. The field equations x² + x
// belong to every ideal, and are not listed.
type Basis struct {
	Polys []Poly // by ascending leading monomial
	Work  Work

	ring  *Ring
	first int // the variables before this one have been eliminated
}

// Work says how a basis was found.
type Work struct {
	Reduced      int  `json:"pairs_reduced"`
	Coprime      int  `json:"pairs_coprime"` // skipped by Theorem 42
	Chain        int  `json:"pairs_chained"` // skipped by Theorem 43
	Interpolated bool `json:"interpolated"`  // by [Ring.Interpolate], and not Buchberger's algorithm
}

// buchbergerSteps is the work, about half a second, that [Ring.Basis] allows Buchberger's
// algorithm.
const buchbergerSteps = 2_000_000

// Basis returns the basis of the ideal that the polynomials generate. It runs
// Buchberger's algorithm, and turns to interpolation if that takes too many steps. The reduced
// basis is unique, so both give the same.
func (r *Ring) Basis(generators ...Poly) Basis {
	var basis Basis
	if r.store.Try(buchbergerSteps, func() { basis = r.Buchberger(generators...) }) {
		return basis
	}
	return r.Interpolate(generators...)
}

// Interpolate finds the basis without S-polynomials. A Boolean ideal is the vanishing
// ideal of its variety, so the leading monomials are the minimal ones that are
// not standard, and each one's tail is the standard polynomial that agrees with it
// there.
func (r *Ring) Interpolate(generators ...Poly) Basis {
	s, points := r.store, r.zeros(generators)
	basis := Basis{ring: r, Work: Work{Interpolated: true}}
	for lead := range s.Diagram(s.Minimal(s.Xor(r.allFrom(0), s.Standard(points)))).Sets() {
		if s.Err() != nil {
			break
		}
		monomial := s.Of(lead)
		basis.Polys = append(basis.Polys, r.poly(s.Xor(monomial, s.Interpolate(s.Ones(monomial, points), points))))
	}
	slices.Reverse(basis.Polys)
	return basis
}

// IsOne reports whether the basis is {1}: whether the generators have no common zero.
func (b Basis) IsOne() bool { return len(b.Polys) == 1 && b.Polys[0] == b.ring.One() }

// Eliminate returns the basis of the elimination ideal (Definition 7) in which the
// first so many variables do not occur.
func (b Basis) Eliminate(variables int) Basis {
	b.first = max(b.first, variables)
	gone := quorum.Span(0, b.first)
	b.Polys = slices.DeleteFunc(slices.Clone(b.Polys), func(p Poly) bool { return p.Leading().Meets(gone) })
	return b
}

// StandardMonomials counts the monomials, in the variables not eliminated, that no
// leading monomial divides. That is the number of common zeros (Theorem 12).
func (b Basis) StandardMonomials() *big.Int {
	s := b.ring.store
	leads := make([]quorum.Subset, len(b.Polys))
	for i, p := range b.Polys {
		leads[i] = p.Leading()
	}
	return s.Diagram(s.NoSuperset(b.ring.allFrom(b.first), s.Of(leads...))).Count()
}

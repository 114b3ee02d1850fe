// Package boolpoly is the Boolean polynomial ring F₂[x₁, …, xₙ] / (x² + x), with its
// Gröbner bases in lexicographic order, and the polynomials by which Pellegrini and
// Zanolini, An Algebraic Model for Quorum Systems, describe sets. The numbers of
// lemmas and equations are that paper's.
//
// A polynomial is a decision diagram of its monomials, so a product such as
// ∏(xᵢ + 1) takes n nodes rather than 2ⁿ terms. A monomial, and a point, is the
// [quorum.Subset] of its variables, or of those that are 1.
package boolpoly

import (
	"context"
	"iter"
	"math/big"
	"strings"

	"quorate/analysis/internal/family"
	"quorate/analysis/internal/zdd"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// A Ring holds polynomials in its variables, of which the first is the greatest. It
// is for one goroutine.
//
// Once its context has ended or its memory is full, operations return at once with
// meaningless results, and [Ring.Err] says so.
type Ring struct {
	names []string
	store *zdd.Store
}

// NewRing returns the ring in the named variables.
func NewRing(ctx context.Context, variables []string) (*Ring, error) {
	if len(variables) > quorum.MaxElements {
		return nil, input.Invalidf("%d variables are too many: the limit is %d", len(variables), quorum.MaxElements)
	}
	return &Ring{variables, zdd.New(ctx, zdd.InOrder(len(variables)))}, nil
}

// Err returns what stopped the ring's work, if anything has.
func (r *Ring) Err() error { return family.Err(r.store) }

// A Poly is a polynomial. Those of one ring can be compared with ==.
type Poly struct {
	ring  *Ring
	terms zdd.Node
}

func (r *Ring) poly(terms zdd.Node) Poly { return Poly{r, terms} }

// Zero returns the polynomial 0.
func (r *Ring) Zero() Poly { return r.poly(zdd.Empty) }

// One returns the polynomial 1.
func (r *Ring) One() Poly { return r.poly(zdd.Unit) }

// Monomial returns the product of some variables.
func (r *Ring) Monomial(variables quorum.Subset) Poly { return r.poly(r.store.Of(variables)) }

// Variable returns the variable with the index i.
func (r *Ring) Variable(i int) Poly { return r.Monomial(quorum.SubsetOf(i)) }

// Add returns p + q, which is also p − q.
func (p Poly) Add(q Poly) Poly { return p.ring.poly(p.ring.store.Xor(p.terms, q.terms)) }

// Mul returns p·q.
func (p Poly) Mul(q Poly) Poly { return p.ring.poly(p.ring.store.Mul(p.terms, q.terms)) }

// PlusOne returns p + 1, which is 0 just where p is not.
func (p Poly) PlusOne() Poly { return p.Add(p.ring.One()) }

// Quotient returns the terms of p that a monomial divides, each divided by it.
func (p Poly) Quotient(monomial quorum.Subset) Poly {
	return p.ring.poly(p.ring.store.Quotient(p.terms, monomial))
}

// Leading returns the greatest monomial of a polynomial that is not 0.
func (p Poly) Leading() quorum.Subset { return p.ring.store.First(p.terms) }

// Trailing returns the least monomial of a polynomial that is not 0.
func (p Poly) Trailing() quorum.Subset { return p.ring.store.Last(p.terms) }

// Terms yields the monomials, the greatest first.
func (p Poly) Terms() iter.Seq[quorum.Subset] { return p.ring.store.Diagram(p.terms).Sets() }

// Len returns the number of terms.
func (p Poly) Len() *big.Int { return p.ring.store.Diagram(p.terms).Count() }

// At reports whether p is 1 at a point.
func (p Poly) At(point quorum.Subset) bool {
	return p.ring.store.Ones(p.terms, p.ring.store.Of(point)) != zdd.Empty
}

// String writes out every term, as in "x*y+y+1".
func (p Poly) String() string {
	var terms []string
	for monomial := range p.Terms() {
		if monomial.Len() == 0 {
			terms = append(terms, "1")
		} else {
			terms = append(terms, strings.Join(monomial.Names(p.ring.names), "*"))
		}
	}
	if terms == nil {
		return "0"
	}
	return strings.Join(terms, "+")
}

// CommonZero returns a point at which all the polynomials are 0, if there is one.
func (r *Ring) CommonZero(polynomials ...Poly) (point quorum.Subset, ok bool) {
	points := r.zeros(polynomials)
	return r.store.First(points), points != zdd.Empty
}

// zeros returns the variety of the polynomials.
func (r *Ring) zeros(polynomials []Poly) zdd.Node {
	points := r.allFrom(0)
	for _, p := range polynomials {
		points = r.store.Xor(points, r.store.Ones(p.terms, points))
	}
	return points
}

// allFrom returns all the monomials, or points, in the variables from first on.
func (r *Ring) allFrom(first int) zdd.Node {
	return r.store.Subsets(quorum.Span(first, len(r.names)))
}

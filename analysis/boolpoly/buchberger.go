package boolpoly

import (
	"cmp"
	"slices"

	"quorate/analysis/internal/zdd"
	"quorate/quorum"
)

// Buchberger is Algorithm 5.1, with the coprime and chain criteria as in Gebauer and
// Möller, On an Installation of Buchberger's Algorithm.
// Besides the pairs of polynomials, it reduces x·g for each variable x of the
// leading monomial of each g, which is the S-polynomial of g and x² + x.
func (r *Ring) Buchberger(generators ...Poly) Basis {
	b := &buchberger{Ring: r, divisors: r.store.NewDivisors()}
	// Generators are added one at a time. Those in separate blocks of variables then get their
	// small bases before a generator that joins the blocks is reduced.
	for _, g := range generators {
		b.add(g)
		for len(b.pairs) > 0 && r.store.Spend(1) {
			next := b.pairs[len(b.pairs)-1]
			b.pairs = b.pairs[:len(b.pairs)-1]
			b.work.Reduced++
			b.add(b.sPolynomial(next))
		}
	}
	basis := Basis{ring: r, Work: b.work}
	for _, lead := range slices.SortedFunc(slices.Values(b.leads), ascending) {
		basis.Polys = append(basis.Polys, b.member(lead))
	}
	return basis
}

// ascending orders monomials lexicographically.
func ascending(a, b quorum.Subset) int { return b.Compare(a) }

// A buchberger is the state of the algorithm. It identifies each member of the basis by
// its leading monomial.
type buchberger struct {
	*Ring
	divisors *zdd.Divisors
	leads    []quorum.Subset // less those that a later one divides
	pairs    []pair          // the least lcm last
	work     Work
}

// A pair is two members, or the member f and the field equation of the variable g.
type pair struct {
	f, g, lcm quorum.Subset
	field     bool
}

func (b *buchberger) member(lead quorum.Subset) Poly { return b.poly(b.divisors.Reduced(lead)) }

// sPolynomial is Definition 40.
func (b *buchberger) sPolynomial(p pair) Poly {
	if p.field {
		return b.Monomial(p.g).Mul(b.member(p.f))
	}
	return b.Monomial(p.lcm.Minus(p.f)).Mul(b.member(p.f)).Add(b.Monomial(p.lcm.Minus(p.g)).Mul(b.member(p.g)))
}

// pairsPerStep is how many tests of a pair cost as much as one step on a diagram.
const pairsPerStep = 8

// add puts the remainder of p into the basis, unless that is 0.
func (b *buchberger) add(p Poly) {
	p = b.poly(b.divisors.Remainder(p.terms))
	if p == b.Zero() || !b.store.Spend(len(b.pairs)/pairsPerStep+len(b.leads)) {
		return
	}
	h, before := p.Leading(), len(b.pairs)
	b.pairs = slices.DeleteFunc(b.pairs, func(old pair) bool { return old.chainedBy(h) })
	b.work.Chain += before - len(b.pairs)

	fresh := b.pairsWith(h)
	for x := range h.Members() {
		fresh = append(fresh, pair{f: h, g: quorum.SubsetOf(x), lcm: h, field: true})
	}
	for _, p := range fresh {
		at, _ := slices.BinarySearchFunc(b.pairs, p, func(p, q pair) int { return ascending(q.lcm, p.lcm) })
		b.pairs = slices.Insert(b.pairs, at, p)
	}
	b.leads = append(slices.DeleteFunc(b.leads, h.Within), h)
	b.divisors.Add(p.terms)
}

// chainedBy reports whether the pair follows from two smaller ones with h.
func (p pair) chainedBy(h quorum.Subset) bool {
	return h.Within(p.lcm) && (p.field || p.f.Union(h) != p.lcm && p.g.Union(h) != p.lcm)
}

// pairsWith returns the pairs of h and a member that the criteria do not rule out:
// one for each minimal lcm, unless some pair with that lcm is coprime.
func (b *buchberger) pairsWith(h quorum.Subset) []pair {
	all := make([]pair, len(b.leads))
	for i, g := range b.leads {
		all[i] = pair{f: h, g: g, lcm: h.Union(g)}
	}
	// Divisors come first, and among equals the least, which is coprime if any is.
	slices.SortFunc(all, func(p, q pair) int { return cmp.Or(ascending(p.lcm, q.lcm), ascending(p.g, q.g)) })
	var needed []pair
	var minimal []quorum.Subset
	for _, p := range all {
		chained := slices.ContainsFunc(minimal, func(lcm quorum.Subset) bool { return lcm.Within(p.lcm) })
		if !chained {
			minimal = append(minimal, p.lcm)
		}
		switch {
		case !h.Meets(p.g):
			b.work.Coprime++
		case chained:
			b.work.Chain++
		default:
			needed = append(needed, p)
		}
	}
	return needed
}

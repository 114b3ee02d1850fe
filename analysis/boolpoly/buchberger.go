package boolpoly

import (
	"slices"

	"quorate/quorum"
)

// Buchberger is Algorithm 5.1, with the two criteria installed as by Gebauer and
// Möller. Besides the pairs of polynomials, it reduces x·g for each variable x of the
// leading monomial of each g, which is the S-polynomial of g and x² + x.
func (r *Ring) Buchberger(generators ...Poly) Basis {
	b := &buchberger{reducer: reducer{Ring: r, byLead: map[quorum.Subset]Poly{}}}
	// One generator at a time: those in separate blocks of variables then get their
	// small bases before a generator that joins the blocks is reduced.
	for _, g := range generators {
		b.add(g)
		for len(b.pairs) > 0 && r.store.Spend(1) {
			b.work.Reduced++
			b.add(b.next())
		}
	}
	return b.reducedBasis()
}

type buchberger struct {
	reducer
	members []member // in the order of arrival, less those that a later one divides
	pairs   []pair   // the least lcm last
	work    Work
}

type member struct {
	Poly
	lead quorum.Subset
}

// A pair is two members, or f and the field equation of the variable g.
type pair struct {
	f, g  member
	lcm   quorum.Subset
	field bool
}

// next removes the pair with the least lcm, and returns its S-polynomial.
func (b *buchberger) next() Poly {
	p := b.pairs[len(b.pairs)-1]
	b.pairs = b.pairs[:len(b.pairs)-1]
	if p.field {
		return p.f.Mul(p.g.Poly)
	}
	return b.Monomial(p.lcm.Minus(p.f.lead)).Mul(p.f.Poly).Add(b.Monomial(p.lcm.Minus(p.g.lead)).Mul(p.g.Poly))
}

// pairsPerStep weighs a look at a pair against a step on a diagram.
const pairsPerStep = 8

// add puts the remainder of p into the basis, unless that is 0.
func (b *buchberger) add(p Poly) {
	if p = b.remainder(p); p == b.Zero() || !b.store.Spend(len(b.pairs)/pairsPerStep+len(b.members)) {
		return
	}
	h := member{p, p.Leading()}
	before := len(b.pairs)
	b.pairs = slices.DeleteFunc(b.pairs, func(old pair) bool { return old.chainedBy(h) })
	b.work.Chain += before - len(b.pairs)

	fresh := b.pairsWith(h)
	for x := range h.lead.Members() {
		fresh = append(fresh, pair{f: h, g: member{Poly: b.Variable(x)}, lcm: h.lead, field: true})
	}
	for _, p := range fresh {
		at, _ := slices.BinarySearchFunc(b.pairs, p.lcm, func(q pair, lcm quorum.Subset) int { return q.lcm.Compare(lcm) })
		b.pairs = slices.Insert(b.pairs, at, p)
	}

	b.members = append(slices.DeleteFunc(b.members, func(g member) bool { return h.lead.Within(g.lead) }), h)
	lead := b.store.Of(h.lead)
	b.leads, b.byLead[h.lead] = b.store.Union(b.store.NoSuperset(b.leads, lead), lead), p
}

// chainedBy reports whether the pair follows from two smaller ones with h.
func (p pair) chainedBy(h member) bool {
	return h.lead.Within(p.lcm) && (p.field || p.f.lead.Union(h.lead) != p.lcm && p.g.lead.Union(h.lead) != p.lcm)
}

// pairsWith returns the pairs of h and a member that the criteria do not rule out:
// one for each minimal lcm, unless some pair with that lcm is coprime.
func (b *buchberger) pairsWith(h member) []pair {
	all := make([]pair, len(b.members))
	for i, g := range b.members {
		all[i] = pair{f: h, g: g, lcm: h.lead.Union(g.lead)}
	}
	// Divisors come first, and among equals the shortest, which is coprime if any is.
	slices.SortStableFunc(all, func(p, q pair) int {
		if order := q.lcm.Compare(p.lcm); order != 0 {
			return order
		}
		return p.g.lead.Len() - q.g.lead.Len()
	})
	var needed []pair
	var minimal []quorum.Subset
	for _, p := range all {
		chained := slices.ContainsFunc(minimal, func(lcm quorum.Subset) bool { return lcm.Within(p.lcm) })
		if !chained {
			minimal = append(minimal, p.lcm)
		}
		switch {
		case !h.lead.Meets(p.g.lead):
			b.work.Coprime++
		case chained:
			b.work.Chain++
		default:
			needed = append(needed, p)
		}
	}
	return needed
}

// reducedBasis reduces the tail of each member.
func (b *buchberger) reducedBasis() Basis {
	basis := Basis{ring: b.Ring, Work: b.work}
	slices.SortFunc(b.members, func(f, g member) int { return g.lead.Compare(f.lead) })
	for _, g := range b.members {
		lead := b.Monomial(g.lead)
		b.byLead[g.lead] = lead.Add(b.remainder(g.Add(lead)))
		basis.Polys = append(basis.Polys, b.byLead[g.lead])
	}
	return basis
}

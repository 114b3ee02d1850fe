package zdd

import "quorate/quorum"

// Divisors is a set of polynomials to divide by, of which no leading monomial divides
// another. A store has one such set at a time.
type Divisors struct {
	store  *Store
	leads  Node
	byLead map[quorum.Subset]*divisor
}

type divisor struct {
	lead, tail Node
	reducedBy  Node // the leading monomials when tail was last reduced
}

// NewDivisors returns an empty set, and ends the use of any earlier one.
func (s *Store) NewDivisors() *Divisors {
	clear(s.memos) // the cache identifies a set of divisors only by its leading monomials
	return &Divisors{store: s, byLead: map[quorum.Subset]*divisor{}}
}

// Add adds a polynomial that is already reduced. It replaces the divisors whose leading
// monomials are multiples of its own.
func (d *Divisors) Add(polynomial Node) {
	s, monomial := d.store, d.store.First(polynomial)
	lead := s.Of(monomial)
	d.leads = s.Union(s.NoSuperset(d.leads, lead), lead)
	d.byLead[monomial] = &divisor{lead, s.Xor(polynomial, lead), d.leads}
}

// Reduced returns the polynomial that was added with a leading monomial, its tail
// reduced by the later ones. An unreduced tail would reintroduce reducible terms at
// each division.
func (d *Divisors) Reduced(lead quorum.Subset) Node {
	if d.store.err != nil {
		return Empty
	}
	p := d.byLead[lead]
	if p.reducedBy != d.leads {
		p.reducedBy, p.tail = d.leads, d.Remainder(p.tail)
	}
	return d.store.Xor(p.lead, p.tail)
}

// Remainder returns the normal form of a polynomial: what is left after subtracting
// multiples of the divisors until no leading monomial divides any term.
func (d *Divisors) Remainder(polynomial Node) Node { return d.remainder(polynomial, d.leads) }

// remainder works from the last variable up, so that the parts which polynomials
// share are reduced once, and stay so while divisors with earlier variables arrive.
func (d *Divisors) remainder(polynomial, leads Node) Node {
	s := d.store
	for s.nodes[leads].level < s.nodes[polynomial].level {
		leads = s.nodes[leads].lo
	}
	switch {
	case polynomial == Empty || leads == Unit:
		return Empty
	case leads == Empty:
		return polynomial
	}
	return s.apply(opRemainder, polynomial, leads, func(p parts) (lo, hi Node) {
		lo, hi = d.remainder(p.a0, p.b0), d.remainder(p.a1, p.b0)
		for s.Spend(1) {
			multiples := s.Xor(hi, s.NoSuperset(hi, p.b1))
			if multiples == Empty {
				break
			}
			// One step removes all the multiples of one leading monomial.
			lead := s.Last(s.Intersect(p.b1, s.Subsets(s.First(multiples))))
			step0, step1 := s.split(s.Mul(s.Quotient(multiples, lead), d.Reduced(lead.With(s.order[p.level]))), p.level)
			lo, hi = s.Xor(lo, d.remainder(step0, p.b0)), s.Xor(hi, d.remainder(step1, p.b0))
		}
		return lo, hi
	})
}

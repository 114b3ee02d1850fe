package zdd

import "quorate/quorum"

// Union returns the sets that are in a or in b.
func (s *Store) Union(a, b Node) Node {
	a, b = min(a, b), max(a, b)
	if a == Empty || a == b {
		return b
	}
	return s.apply(opUnion, a, b, func(p parts) (lo, hi Node) {
		return s.Union(p.a0, p.b0), s.Union(p.a1, p.b1)
	})
}

// Xor returns the sets that are in just one of a and b.
func (s *Store) Xor(a, b Node) Node {
	switch a, b = min(a, b), max(a, b); a {
	case b:
		return Empty
	case Empty:
		return b
	}
	return s.apply(opXor, a, b, func(p parts) (lo, hi Node) {
		return s.Xor(p.a0, p.b0), s.Xor(p.a1, p.b1)
	})
}

// Intersect returns the sets that are in both a and b.
func (s *Store) Intersect(a, b Node) Node {
	a, b = min(a, b), max(a, b)
	if a == Empty || a == b {
		return a
	}
	return s.apply(opIntersect, a, b, func(p parts) (lo, hi Node) {
		return s.Intersect(p.a0, p.b0), s.Intersect(p.a1, p.b1)
	})
}

// Minus returns the sets of a that are not in b.
func (s *Store) Minus(a, b Node) Node { return s.Xor(a, s.Intersect(a, b)) }

// Join returns the unions of a set of a with a set of b.
func (s *Store) Join(a, b Node) Node {
	switch a, b = min(a, b), max(a, b); a {
	case Empty:
		return Empty
	case Unit:
		return b
	}
	return s.apply(opJoin, a, b, func(p parts) (lo, hi Node) {
		return s.Join(p.a0, p.b0), s.Union(s.Join(p.a0, p.b1), s.Union(s.Join(p.a1, p.b0), s.Join(p.a1, p.b1)))
	})
}

// NoSuperset returns the sets of a that contain no set of b.
func (s *Store) NoSuperset(a, b Node) Node {
	for s.nodes[b].level < s.nodes[a].level {
		b = s.nodes[b].lo
	}
	switch {
	case b == Empty:
		return a
	case a == Empty || a == b || b == Unit:
		return Empty
	}
	return s.apply(opNoSuperset, a, b, func(p parts) (lo, hi Node) {
		return s.NoSuperset(p.a0, p.b0), s.NoSuperset(s.NoSuperset(p.a1, p.b1), p.b0)
	})
}

// Minimal returns the sets of f that contain no other.
func (s *Store) Minimal(f Node) Node {
	if f <= Unit {
		return f
	}
	return s.apply(opMinimal, f, Empty, func(p parts) (lo, hi Node) {
		lo = s.Minimal(p.a0)
		return lo, s.NoSuperset(s.Minimal(p.a1), lo)
	})
}

// Transversals returns the minimal hitting sets of f that have no more than most
// elements. No set of f may contain another.
func (s *Store) Transversals(f Node, most int) Node {
	switch {
	case f == Empty:
		return Unit
	case f == Unit || most == 0:
		return Empty
	}
	n := s.nodes[f]
	most = min(most, len(s.order)-int(n.level))
	return s.remember(opTransversals, f, Node(most), func() Node {
		without := s.Transversals(s.Union(s.NoSuperset(n.lo, n.hi), n.hi), most)
		return s.branch(n.level, without, s.Minus(s.Transversals(n.lo, most-1), without))
	})
}

// With returns the sets of f that have an element, with that element taken out.
func (s *Store) With(f Node, element int) Node { return s.cofactor(opWith, f, s.levels[element]) }

// Without returns the sets of f that lack an element.
func (s *Store) Without(f Node, element int) Node {
	return s.cofactor(opWithout, f, s.levels[element])
}

func (s *Store) cofactor(op operation, f Node, level int32) Node {
	n := s.nodes[f]
	if n.level < level {
		return s.remember(op, f, Node(level), func() Node {
			return s.branch(n.level, s.cofactor(op, n.lo, level), s.cofactor(op, n.hi, level))
		})
	}
	lo, hi := s.split(f, level)
	if op == opWith {
		return hi
	}
	return lo
}

// First returns the lexicographically greatest set of f: at the first level where two
// sets differ, the one that has the element is the greater. For [Empty] it returns the empty set.
func (s *Store) First(f Node) quorum.Subset {
	var set quorum.Subset
	for ; f > Unit; f = s.nodes[f].hi {
		set = set.With(s.order[s.nodes[f].level])
	}
	return set
}

// Last returns the lexicographically least set of f.
func (s *Store) Last(f Node) quorum.Subset {
	var set quorum.Subset
	for f > Unit {
		n := s.nodes[f]
		if f = n.lo; f == Empty {
			set, f = set.With(s.order[n.level]), n.hi
		}
	}
	return set
}

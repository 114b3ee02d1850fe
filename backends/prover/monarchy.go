package prover

import (
	"cmp"
	"slices"

	"quorate/quorum"
)

// refuteMonarchies refutes the root, with a case for each server from the given one on that
// could win alone. The relaxation is far stronger once none can.
func (s *search) refuteMonarchies(n *node, server int) *step {
	if server == s.Size() {
		n.cutoff, n.depth = s.coarsened(s.restated(n.cutoff)), 0
		return s.refute(n)
	}
	king := s.beats(quorum.SetOf(server), s.all.Without(server))
	if s.isFixed(king.variable()) {
		return s.refuteMonarchies(n, server+1)
	}
	return s.split(n, king.not(),
		func(child *node) *step { return s.refuteMonarchies(child, server+1) },
		func(child *node) *step { return s.refuteMonarchy(child, king, server) })
}

// refuteMonarchy refutes a node in which a server wins alone. Every group without it then loses,
// and the heaviest few of those usually leave too little weight.
func (s *search) refuteMonarchy(n *node, king literal, server int) *step {
	terms := slices.Clone(n.cutoff.terms)
	slices.SortFunc(terms, func(a, b term) int { return cmp.Compare(s.stake(b.favoured()), s.stake(a.favoured())) })
	slack := s.price(n.cutoff, nil).slack
	for _, t := range terms {
		if l := t.favoured(); slack >= 0 && !s.isFixed(t.variable) && s.meaning(l).minus.Has(server) {
			s.imply(l.not(), func() *step { return s.derive(exclusion(king, l)) })
			slack -= s.stake(l)
		}
	}
	return s.refute(n)
}

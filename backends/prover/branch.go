package prover

import (
	"slices"

	"quorate/quorum"
)

const (
	// minFraction is the distance from 0 and 1 at which a value counts as fractional.
	minFraction = 0.05
	// smallRange is the limit on votes up to which the search branches on the votes first.
	smallRange = 4
	// A limit on the total is small if it allows at most smallShare votes for each server. The
	// search then first settles which servers have fewer than fewVotes, and how many.
	smallShare, fewVotes = 2, 3
	// These multiply the branching scores of comparisons of two servers, and of more.
	pairPriority, comparisonPriority = 12, 2
)

// choose returns the literal to branch on, or a contradiction if it comes upon one. If there is
// neither it sets s.err.
func (s *search) choose(n *node) (literal, *step) {
	if l, ok := s.structural(n); ok {
		return l, nil
	}
	if l, ok := s.chooseOrder(); ok {
		return l, nil
	}
	if l, ok := s.mostFractional(minFraction); ok {
		return l, nil
	}
	// The values are nearly integers, so the votes themselves must be looked at.
	s.recent.nextRound(len(n.cuts))
	s.separateFarkas(n)
	before := len(s.fixed)
	if contradiction := s.propagate(n); contradiction != nil || s.err != nil {
		return 0, contradiction
	}
	if n.point != nil && !s.tieBroken {
		if l, ok := s.splitCut(n.point); ok {
			return l, nil
		}
	}
	if l, ok := s.anyThatMatters(n); ok {
		return l, nil
	}
	if len(s.fixed) > before {
		n.depth++
		return 0, s.refute(n)
	}
	if p := s.price(s.exact, nil); p.slack < 0 {
		return 0, s.leaf(p)
	}
	s.err = errStuck
	return 0, nil
}

// structural returns a literal that settles much at once: that a server has a vote under a limit
// on voters, or that it has many under a small limit on votes or on their total.
func (s *search) structural(n *node) (literal, bool) {
	if s.tieBroken {
		return 0, false
	}
	if s.voters != nil {
		voteless := clauseOf(s.voters).long.literals
		free := slices.DeleteFunc(slices.Clone(voteless), func(l literal) bool { return s.isFixed(l.variable()) })
		if possible := slices.DeleteFunc(voteless, func(l literal) bool { return s.isTrue[l] }); len(possible) > s.MaxVoters && len(free) > 0 {
			return free[0], true
		}
	}
	for i := range s.Size() {
		least, most := n.box.least[i], n.box.most[i]
		if s.total != nil && s.MaxTotal <= int64(smallShare*s.Size()) && least < fewVotes && most > smallRange {
			most = least + 1
		}
		if least < most && most <= smallRange {
			l := s.literal(inequality{quorum.SetOf(i), 0, (least + most + 1) / 2})
			s.grow()
			return l, true
		}
	}
	return 0, false
}

// mostFractional returns the most fractional variable, weighted by the duals of its cuts. It
// favours comparisons of few servers, which tighten far more clauses than they are in.
func (s *search) mostFractional(least float64) (best literal, found bool) {
	var top float32
	for i, x := range s.relaxation.variables {
		distance := min(s.values[x], 1-s.values[x])
		if i == 0 || s.isFixed(x) || float64(distance) < least {
			continue
		}
		score := s.relaxation.columns[i].dualSum * (distance + 0.01) * (distance + 0.01)
		switch compared := s.meanings[x].plus | s.meanings[x].minus; {
		case compared == s.all:
		case compared.Len() <= 2:
			score *= pairPriority
		default:
			score *= comparisonPriority
		}
		if score > top {
			best, top = s.likelier(x), score
		}
	}
	return best, top > 0
}

// anyThatMatters returns a free literal of a cut with a positive dual, of the objective, or of a
// requirement that is not yet met.
func (s *search) anyThatMatters(n *node) (best literal, found bool) {
	if best, found = s.mostFractional(0); found {
		return best, true
	}
	for _, t := range n.cutoff.terms {
		if !s.isFixed(t.variable) && (!found || s.stake(t.favoured()) > s.stake(best)) {
			best, found = t.favoured(), true
		}
	}
	for _, c := range s.requirements() {
		free := slices.IndexFunc(c.members(), func(l literal) bool { return !s.isFixed(l.variable()) })
		if !found && free >= 0 && !slices.ContainsFunc(c.members(), func(l literal) bool { return s.isTrue[l] }) {
			return c.members()[free], true
		}
	}
	return best, found
}

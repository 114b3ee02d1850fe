package formulate

import (
	"math"

	"quorate/quorum"
)

// Enough returns a limit on the votes of the servers that are not fixed which
// provably loses nothing: whatever allowed votes achieve, allowed votes within the
// limit achieve too. It is never above MaxVote.
//
// The votes of k voters under which given groups win form a polyhedron, whose rows
// have the coefficients ±1. With no votes fixed, one of its vertices times the
// determinant of that vertex's rows is a point of integers, which Cramer's rule
// bounds by D(k): the largest determinant of a k×k matrix of ±1, over the factor
// 2^(k-1) that all such determinants share. That gives 9 for 7 voters.
//
// If F votes are fixed, scaling is not possible. A vertex is then within (F+1)·D(k),
// and an integer point can be moved along at most k integer rays, each within D(k-1),
// until it is less than one step of each from the hull of the vertices.
func (p *Problem) Enough() int64 {
	voters := p.Size() - len(p.Fixed)
	if p.MaxVoters > 0 {
		voters = min(voters, p.MaxVoters)
	}
	enough := determinantBound(voters)
	if fixed := p.FixedTotal(); fixed > 0 {
		enough = float64(fixed+1)*enough + float64(voters)*determinantBound(voters-1)
	}
	return int64(min(enough, float64(p.ceiling())))
}

// Scalable reports whether the size of votes is free, so that only their proportions
// matter: no server has a fixed positive number, and MaxVote loses nothing. Real
// numbers can then stand for votes, and no tie between two halves is ever needed.
func (p *Problem) Scalable() bool {
	unlimited := *p
	unlimited.MaxVote = 0
	return p.FixedTotal() == 0 && unlimited.Enough() < quorum.MaxVote && unlimited.Enough() == p.Enough()
}

// FixedTotal returns the sum of the votes that are fixed.
func (r Requirements) FixedTotal() int64 {
	var total int64
	for _, f := range r.Fixed {
		total += f.Votes
	}
	return total
}

// determinantBound returns D(k), or above 12 Hadamard's bound on it.
func determinantBound(k int) float64 {
	// The solutions of Hadamard's maximal determinant problem, OEIS A003432.
	known := [...]float64{1, 1, 1, 1, 2, 3, 5, 9, 32, 56, 144, 320, 1458}
	if k < len(known) {
		return known[max(k, 0)]
	}
	order := float64(k)
	return math.Ceil(math.Pow(order, order/2) / math.Pow(2, order-1))
}

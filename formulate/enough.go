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
//
// A leader must keep a vote. Doubling all votes makes room for one more that changes no
// winner. Beside fixed votes, the leader's first vote counts as one more that is fixed.
//
// None of these arguments keeps the total from growing. So where MaxTotal can bind, the
// limit is all that MaxTotal leaves for one server.
func (p *Problem) Enough() int64 {
	if p.TotalBinds() {
		return min(p.ceiling(), max(p.MaxTotal-p.FixedTotal(), 0))
	}
	return p.cramerLimit()
}

// TotalBinds reports whether MaxTotal may rule out the best votes. If it does not, all
// otherwise allowed votes within [Problem.Enough] meet it. A limit of 509 cannot bind
// on up to 9 servers with no fixed votes.
func (p *Problem) TotalBinds() bool {
	return p.MaxTotal > 0 && p.FixedTotal()+int64(p.freeVoters())*p.cramerLimit() > p.MaxTotal
}

// WithoutTotal returns the problem with no limit on the total. It is a relaxation: its
// bound holds for p, and if its best votes meet MaxTotal they are the best for p.
func (p *Problem) WithoutTotal() *Problem {
	relaxed := *p
	relaxed.MaxTotal = 0
	return &relaxed
}

// Scalable reports whether the size of votes is free, so that only their proportions
// matter: no server has a fixed positive number, and MaxVote and MaxTotal lose nothing.
// Real numbers can then stand for votes, and no tie between two halves is ever needed.
// Votes that are found in this way may still have to be made smaller to meet the limits.
func (p *Problem) Scalable() bool {
	unlimited := *p
	unlimited.MaxVote = 0
	needed := unlimited.cramerLimit()
	return p.FixedTotal() == 0 && !p.TotalBinds() && needed < quorum.MaxVote && needed <= p.ceiling()
}

// FixedTotal returns the sum of the votes that are fixed.
func (r Requirements) FixedTotal() int64 {
	var total int64
	for _, f := range r.Fixed {
		total += f.Votes
	}
	return total
}

// freeVoters returns how many of the servers that are not fixed can have a vote at once.
func (p *Problem) freeVoters() int {
	voters := p.Size() - len(p.Fixed)
	if p.MaxVoters > 0 {
		voters = min(voters, p.MaxVoters)
	}
	return voters
}

// cramerLimit is [Problem.Enough] for the problem with no limit on the total.
func (p *Problem) cramerLimit() int64 {
	voters := p.freeVoters()
	limit := determinantBound(voters)
	var leader float64 // the votes that a leader needs
	if p.Leaders != nil {
		leader = 1
	}
	if fixed := p.FixedTotal(); fixed > 0 {
		limit = (float64(fixed+1)+leader)*limit + float64(voters)*determinantBound(voters-1) + leader
	} else {
		limit *= 1 + leader
	}
	return int64(min(limit, float64(p.ceiling())))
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

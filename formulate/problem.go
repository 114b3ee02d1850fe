// Package formulate states the search for the best votes as a weighted partial
// MAX-SMT problem: hard constraints that must hold, and soft ones, whose satisfied weight
// is maximized. Its subpackage forms writes that problem for other solvers.
//
// The formulation is that of Matsui, Kojima and Tsuchiya, "Maximizing the
// Availability of Distributed Systems that Use Voting", §3.2. Each server p has an
// integer v_p ≥ 0 and each group g a Boolean x_g, with
//
//	hard:  x_g ⇔ 2·Σ_{p∈g} v_p > Σ_p v_p
//	soft:  x_g, of weight P(g)·scale
//
// As in §3.4, the group of all servers and the groups that never occur are left
// out. That would let votes that are all zero tie for best, so one more hard
// constraint asks for at least one vote.
package formulate

import (
	"math"
	"slices"

	"quorate/internal/read/input"
	"quorate/quorum"
)

// weightBits is the size of the sum of all weights at the finest scale. It leaves
// solvers room to add a few such sums in an int64.
const weightBits = 60

// A Soft constraint asks that a group wins.
type Soft struct {
	Group  quorum.Set
	Weight int64 // positive
}

// A Problem is the value that every backend takes: find the votes that meet the
// requirements and give the winning groups the greatest weight.
type Problem struct {
	Table *quorum.Table
	Requirements
	Soft  []Soft  // ascending by Group
	Scale float64 // the weight of probability 1
	// Rounding bounds the availability that is lost by solving for the integer
	// weights in place of the table's probabilities.
	Rounding float64
}

// New formulates the problem for a table at the finest scale that fits. One unit of
// weight is then under 1e-17 of the probability that the weights share.
func New(t *quorum.Table, r Requirements) (*Problem, error) {
	if err := checkTable(t); err != nil {
		return nil, err
	}
	// Multiplying by a power of two is exact. The cap keeps the scale finite.
	_, exponent := math.Frexp(softMass(t))
	return NewScaled(t, r, math.Ldexp(1, min(weightBits-exponent, 1000)))
}

// NewScaled formulates the problem with the weights P(g)·scale, each rounded to
// the nearest integer.
func NewScaled(t *quorum.Table, r Requirements, scale float64) (*Problem, error) {
	if err := checkTable(t); err != nil {
		return nil, err
	}
	if err := r.check(t.Servers); err != nil {
		return nil, err
	}
	if mass := softMass(t); !(scale >= 1 && scale*mass <= 1<<weightBits) {
		return nil, input.Invalidf("the scale is %g; for this table it must be from 1 to %.3g", scale, 1<<weightBits/mass)
	}
	p := &Problem{Table: t, Requirements: r, Scale: scale, Soft: make([]Soft, 0, len(t.Groups))}
	merged := mergeNearTies(t.Groups)
	for i, g := range t.Groups {
		if g.Set == t.All() {
			continue
		}
		weight := math.Round(merged[i] * scale)
		p.Rounding += math.Abs(math.FMA(g.P, scale, -weight)) / scale
		if weight > 0 {
			p.Soft = append(p.Soft, Soft{Group: g.Set, Weight: int64(weight)})
		}
	}
	return p, nil
}

// noise is the relative difference up to which two probabilities are taken to be the
// same one, computed along different paths.
const noise = 1e-13

// mergeNearTies returns the groups' probabilities with those that differ only by noise made
// equal. Otherwise solvers would fit votes to the noise, and fail to see that servers
// are interchangeable.
func mergeNearTies(groups []quorum.Group) []float64 {
	merged := make([]float64, len(groups))
	for i, g := range groups {
		merged[i] = g.P
	}
	sorted := slices.Clone(merged)
	slices.Sort(sorted)
	replacement := make(map[float64]float64)
	for len(sorted) > 0 {
		end := 1
		for end < len(sorted) && sorted[end] <= sorted[0]*(1+noise) {
			end++
		}
		for _, p := range sorted[:end] {
			if median := sorted[end/2]; p != median {
				replacement[p] = median
			}
		}
		sorted = sorted[end:]
	}
	for i, p := range merged {
		if median, found := replacement[p]; found {
			merged[i] = median
		}
	}
	return merged
}

// Validate returns an error that wraps [quorum.ErrInvalid] unless p is well formed, as
// every problem from [New] is. Backends call it, since callers can build or change a
// problem themselves.
func (p *Problem) Validate() error {
	if p == nil {
		return input.Invalidf("there is no problem to solve")
	}
	if err := checkTable(p.Table); err != nil {
		return err
	}
	if !(p.Scale > 0) || math.IsInf(p.Scale, 0) {
		return input.Invalidf("the problem's scale is %g; it must be positive", p.Scale)
	}
	var previous quorum.Set
	room := int64(2 << weightBits) // rounding can take the sum just over 2^weightBits
	for _, s := range p.Soft {
		switch {
		case s.Group <= previous || !s.Group.SubsetOf(p.Table.All()):
			return input.Invalidf("the problem's groups are out of order or hold an unknown server")
		case s.Weight <= 0 || s.Weight > room:
			return input.Invalidf("the problem's weights must be positive, and sum to at most 2^%d", weightBits+1)
		}
		previous, room = s.Group, room-s.Weight
	}
	return p.check(p.Table.Servers)
}

// checkTable guards against tables that were put together in code; the readers
// check files more closely.
func checkTable(t *quorum.Table) error {
	if t == nil {
		return input.Invalidf("there is no table")
	}
	if n := len(t.Servers); n < 1 || n > quorum.MaxServers {
		return input.Invalidf("the table has %d servers; it needs 1 to %d", n, quorum.MaxServers)
	}
	var previous quorum.Set
	for _, g := range t.Groups {
		switch {
		case g.Set <= previous || !g.Set.SubsetOf(t.All()):
			return input.Invalidf("the table's groups are out of order or hold an unknown server")
		case !(g.P >= 0 && g.P < 2):
			return input.Invalidf("the group %q has the probability %g", g.Set.Names(t.Servers), g.P)
		}
		previous = g.Set
	}
	return nil
}

// softMass returns the probability of all the groups but that of all servers.
func softMass(t *quorum.Table) float64 {
	var mass float64
	for _, g := range t.Groups {
		if g.Set != t.All() {
			mass += g.P
		}
	}
	return mass
}

// Size returns the number of servers.
func (p *Problem) Size() int { return len(p.Table.Servers) }

// Weight returns the objective: the weight of the groups that win under v.
func (p *Problem) Weight(v quorum.Votes) int64 {
	total := v.Total()
	var weight int64
	for _, s := range p.Soft {
		if quorum.OverHalf(v.Of(s.Group), total) {
			weight += s.Weight
		}
	}
	return weight
}

// TotalWeight returns the weight of all soft constraints, which no votes exceed.
func (p *Problem) TotalWeight() int64 {
	var weight int64
	for _, s := range p.Soft {
		weight += s.Weight
	}
	return weight
}

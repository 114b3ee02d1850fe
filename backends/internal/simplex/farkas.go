package simplex

import (
	"math"

	"quorate/quorum"
)

// explain sets Conflict to the row that [Vertex.Enter] has just refused, and the basis
// rows that it contradicts. It reports whether the contradiction is proved.
//
// The proof is a Farkas certificate: non-negative integer multiples of the rows whose sum
// has no positive coefficient and a positive right-hand side. No v ≥ 0 satisfies such a
// sum. The certificate is checked from the rows alone, so a rounding error elsewhere can
// make the check fail but cannot make it pass.
func (s *System) explain(v *Vertex, refused Row) bool {
	largest := v.det
	for _, a := range v.alpha {
		largest = max(largest, -a)
	}
	// Multipliers under 2^53 are integers as they stand, and 65 of them fit an int64.
	_, exponent := math.Frexp(largest)
	scale := math.Ldexp(1, min(0, 53-exponent))

	s.Conflict = append(s.Conflict[:0], refused)
	s.Multipliers = append(s.Multipliers[:0], int64(v.det*scale))
	for k, a := range v.alpha {
		if -a > v.zeroTolerance() {
			s.Conflict, s.Multipliers = append(s.Conflict, v.basis[k]), append(s.Multipliers, int64(-a*scale))
		}
	}
	var sum combination
	for k, row := range s.Conflict {
		sum.add(row, s.Multipliers[k])
	}
	return sum.provesInfeasible(len(v.basis))
}

// A combination is a sum of multiples of rows.
type combination struct {
	coefficients    [quorum.MaxServers]int64
	least, leastAbs float64
}

func (c *combination) add(row Row, times int64) {
	for s := row.Plus; s != 0; s &= s - 1 {
		c.coefficients[s.First()] += times
	}
	for s := row.Minus; s != 0; s &= s - 1 {
		c.coefficients[s.First()] -= times
	}
	term := float64(times) * float64(row.Least)
	c.least += term
	c.leastAbs += math.Abs(term)
}

// provesInfeasible is the Farkas check. It reports whether no v ≥ 0 for n servers
// satisfies the combination.
func (c *combination) provesInfeasible(n int) bool {
	for _, a := range c.coefficients[:n] {
		if a > 0 {
			return false
		}
	}
	// The rounding error of 65 products and sums is less than this share of their
	// magnitudes.
	const roundoff = 0x1p-45
	return c.least > c.leastAbs*roundoff
}

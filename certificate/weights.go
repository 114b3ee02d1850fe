package certificate

import (
	"math"
	"math/big"
	"strings"

	"quorate/quorum"
)

const (
	// A weight may differ from its probability times the scale by half a unit, and by this
	// share. The search gives one weight to probabilities within a relative 1e-13.
	weightTolerance = 2e-13
	// The scale must make the weights sum to at least 2^minWeightBits, unless it is
	// 2^maxScaleBits already. A coarse scale would make the claim empty.
	minWeightBits, maxScaleBits = 58, 1000
)

// readHeader reads the comments and the version, and returns the weight of probability 1.
// That is 2^N, from the comment "% scale 2^N".
func (c *checker) readHeader() *big.Rat {
	bits := int64(-1)
	word := c.word()
	for ; strings.HasPrefix(word, "%"); word = c.word() {
		comment := string(c.until(func(b byte) bool { return b == '\n' || b == '\r' }, maxComment-int(c.bytes)))
		if text, found := strings.CutPrefix(strings.TrimSpace(comment), "scale 2^"); found {
			bits = c.parse(text, 0, maxScaleBits)
		}
	}
	if word != "VER" {
		c.fail("this is not a certificate: it does not start with VER")
	}
	if version := c.word(); version != "1.0" && version != "1.1" {
		c.fail("version %q of VIPR is not known", version)
	}
	if bits < 0 {
		c.fail("there is no comment that gives the scale, so the file is not one of quorate's")
	}
	return exact(math.Ldexp(1, int(bits)))
}

func exact(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// checkWeights checks that the objective is minus the weight of the groups that win, and
// that each weight stands for its group's probability. It returns the sum of the
// differences, as a probability. The group of all servers always wins and has no weight.
func (c *checker) checkWeights(scale *big.Rat) (rounding *big.Rat) {
	weights := map[quorum.Set]int64{}
	for _, t := range c.objective {
		g := c.meanings[t.variable].plus
		if c.meanings[t.variable] != c.wins(g) || g == c.table.All() || c.table.P(g) == 0 || weights[g] != 0 {
			c.fail("the objective has a term that is not for a group of this input's table, or two for one group")
		}
		weights[g] = -t.coefficient
	}
	rounding, sum := new(big.Rat), new(big.Rat)
	for _, g := range c.table.Groups {
		if g.Set == c.table.All() || c.err != nil {
			continue
		}
		scaled := new(big.Rat).Mul(exact(g.P), scale)
		difference := new(big.Rat).Sub(scaled, big.NewRat(weights[g.Set], 1))
		allowed := new(big.Rat).Mul(scaled, exact(weightTolerance))
		if difference.Abs(difference).Cmp(allowed.Add(allowed, big.NewRat(1, 2))) > 0 {
			inFile, _ := new(big.Rat).Quo(big.NewRat(weights[g.Set], 1), scale).Float64()
			c.fail("the proof is for another table: it gives the group %q the probability %v, and this input gives %v",
				strings.Join(g.Set.Names(c.table.Servers), ","), inFile, g.P)
		}
		rounding.Add(rounding, difference)
		sum.Add(sum, scaled)
	}
	if sum.Sign() > 0 && sum.Cmp(exact(1<<minWeightBits)) < 0 && scale.Cmp(exact(math.Ldexp(1, maxScaleBits))) < 0 {
		c.fail("the scale is too coarse for this table")
	}
	return rounding.Quo(rounding, scale)
}

// scoreBound returns a score that no votes of at most the given weight can beat.
func (c *checker) scoreBound(weight int64, scale, rounding *big.Rat) quorum.Score {
	up := new(big.Rat).Quo(big.NewRat(weight, 1), scale)
	up.Add(up, rounding).Add(up, exact(c.table.P(c.table.All())))
	excess := new(big.Rat).Sub(up, big.NewRat(1, 1))
	return quorum.Score{Availability: min(roundUp(up), 1), Unavailability: max(-roundUp(excess), 0)}
}

// roundUp returns the least float64 that is not under x, so that a bound stays one.
func roundUp(x *big.Rat) float64 {
	nearest, _ := x.Float64()
	if exact(nearest).Cmp(x) < 0 {
		return math.Nextafter(nearest, math.Inf(1))
	}
	return nearest
}

package balance

import (
	"cmp"
	"math/big"
	"math/rand/v2"
	"slices"

	"quorate/quorum"
)

// A Strategy is a quorum load vector: the quorums to pick, and how often.
type Strategy []Share

// A Share is a quorum with the probability of picking it.
type Share struct {
	Set    quorum.Subset `json:"-"`
	Quorum []string      `json:"quorum"`
	Load   float64       `json:"load"`
	Exact  *big.Rat      `json:"exact"`
}

// A Sampler picks quorums at random by a [Strategy]. Goroutines may share it.
type Sampler struct {
	sets []quorum.Subset
	upTo []float64 // the running sum of their probabilities
}

// Sampler returns a sampler that follows s.
func (s Strategy) Sampler() *Sampler {
	sampler, sum := &Sampler{}, 0.0
	for _, share := range s {
		sum += share.Load
		sampler.sets, sampler.upTo = append(sampler.sets, share.Set), append(sampler.upTo, sum)
	}
	return sampler
}

// Pick returns a quorum, or the empty set if the strategy has none.
func (s *Sampler) Pick(rng *rand.Rand) quorum.Subset {
	if len(s.sets) == 0 {
		return quorum.Subset{}
	}
	i, _ := slices.BinarySearch(s.upTo, rng.Float64()*s.upTo[len(s.upTo)-1])
	return s.sets[i]
}

// The methods below also work on a strategy that is not yet normalized. That has only
// Set and Exact filled in, and its shares need not sum to 1.

func (s Strategy) total() *big.Rat {
	sum := new(big.Rat)
	for _, share := range s {
		sum.Add(sum, share.Exact)
	}
	return sum
}

func (s Strategy) averageSize() *big.Rat {
	sum := new(big.Rat)
	for _, share := range s {
		sum.Add(sum, new(big.Rat).Mul(share.Exact, integer(share.Set.Len())))
	}
	return sum.Quo(sum, s.total())
}

// loads returns the element load vector.
func (s Strategy) loads(elements int) []*big.Rat {
	amounts := make([]*big.Rat, len(s))
	for i, share := range s {
		amounts[i] = share.Exact
	}
	numerators, denominator := commonScale(amounts)
	sums := make([]big.Int, elements)
	for i, share := range s {
		for element := range share.Set.Members() {
			sums[element].Add(&sums[element], &numerators[i])
		}
	}
	return fractions(sums, denominator)
}

// normalized returns the strategy as probabilities, the likeliest quorum first.
func (s Strategy) normalized(elements []string) Strategy {
	total, shares := s.total(), make(Strategy, len(s))
	for i, share := range s {
		p := new(big.Rat).Quo(share.Exact, total)
		shares[i] = Share{share.Set, share.Set.Names(elements), rounded(p), p}
	}
	slices.SortFunc(shares, func(a, b Share) int { return cmp.Or(b.Exact.Cmp(a.Exact), a.Set.Compare(b.Set)) })
	return shares
}

// commonScale writes fractions over their least common denominator.
func commonScale(values []*big.Rat) (numerators []big.Int, denominator *big.Int) {
	denominator = big.NewInt(1)
	var factor big.Int
	for _, v := range values {
		factor.GCD(nil, nil, denominator, v.Denom())
		denominator.Mul(denominator, factor.Quo(v.Denom(), &factor))
	}
	numerators = make([]big.Int, len(values))
	for i, v := range values {
		numerators[i].Mul(v.Num(), factor.Quo(denominator, v.Denom()))
	}
	return numerators, denominator
}

func fractions(numerators []big.Int, denominator *big.Int) []*big.Rat {
	values := make([]*big.Rat, len(numerators))
	for i := range values {
		values[i] = new(big.Rat).SetFrac(&numerators[i], denominator)
	}
	return values
}

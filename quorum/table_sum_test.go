package quorum

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestSumAgreesWithRationals(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		var sum Sum
		want := new(big.Rat)
		for range rng.IntN(40) {
			p := math.Ldexp(rng.Float64(), -rng.IntN([]int{6, 70, 1100}[rng.IntN(3)]))
			sum.Add(p)
			want.Add(want, new(big.Rat).SetFloat64(p))
		}
		up, _ := want.Float64()
		down, _ := want.Sub(big.NewRat(1, 1), want).Float64()
		if sum.Float64() != up || sum.Score() != (Score{min(up, 1), max(down, 0)}) {
			t.Fatalf("got %v, want %g and %g", sum.Score(), up, down)
		}
	}
}

func TestSumCarriesThroughEveryWord(t *testing.T) {
	var sum Sum
	for exponent := -1; exponent >= leastExponent; exponent-- {
		sum.Add(math.Ldexp(1, exponent))
	}
	if got := sum.Score().Unavailability; got != math.SmallestNonzeroFloat64 {
		t.Fatalf("%g is left", got)
	}
	if sum.Add(math.SmallestNonzeroFloat64); sum.Score() != (Score{1, 0}) {
		t.Errorf("got %v", sum.Score())
	}
}

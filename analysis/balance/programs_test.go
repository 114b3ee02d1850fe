package balance

import (
	"math/big"
	"slices"
	"testing"

	"quorate/analysis/internal/family"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func problemOf(t *testing.T, sys *quorum.System) *problem {
	t.Helper()
	f, err := family.Compile(t.Context(), sys)
	if err != nil {
		t.Fatal(err)
	}
	return newProblem(f)
}

func TestPricingSeesTheLastBitOfTheDuals(t *testing.T) {
	p := problemOf(t, &quorum.System{Elements: testkit.Names(2), Votes: quorum.Votes{1, 1}, Quota: 1}).newRatioProgram()
	for cheapest := range 2 {
		duals := make([]big.Int, 4)
		duals[cheapest].Lsh(big.NewInt(1), 200).Add(&duals[cheapest], big.NewInt(1))
		duals[1-cheapest].Add(&duals[cheapest], big.NewInt(1))
		offered := slices.Collect(p.objective(big.NewInt(1), new(big.Int), new(big.Int)).Pricing(duals, big.NewInt(1)))
		if !slices.Contains(offered, quorum.SubsetOf(cheapest)) {
			t.Errorf("the quorum {%d} has the best reduced cost, and is not offered", cheapest)
		}
	}
}

func TestALowPenaltyIsRaisedUntilTheRatioHolds(t *testing.T) {
	for seed := range 300 {
		p := problemOf(t, testkit.RandomSystem(testkit.Rand(seed), 5+seed%4))
		program := p.newRatioProgram()
		program.penaltyBits = 1
		best, err := program.maximizeRatio(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, sign := range []int{+1, -1} {
			strategy, err := program.extremeSize(t.Context(), best.ratio, sign)
			if err != nil {
				t.Fatal(err)
			}
			if least, most := p.loadRange(strategy); least.Quo(least, most).Cmp(best.ratio) != 0 {
				t.Fatalf("seed %d: the ratio fell from %v to %v", seed, best.ratio, least)
			}
		}
	}
}

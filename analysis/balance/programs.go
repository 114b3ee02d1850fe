package balance

import (
	"context"
	"iter"
	"math/big"
	"slices"

	"quorate/analysis/internal/exactlp"
	"quorate/quorum"
)

// A ratioProgram is the linear program in the proof of Proposition 4.1:
//
//	maximize ρ subject to load(u) ≤ 1 and ρ − load(u) ≤ 0 for each element u
//
// It has a column for each quorum, and one for ρ.
type ratioProgram struct {
	*problem
	lp *exactlp.Program[quorum.Subset]
	// penaltyBits is log₂ of the first penalty that extremeSize tries.
	penaltyBits uint
}

// firstPenaltyBits gives a penalty that is large enough for most systems.
const firstPenaltyBits = 10

// ratioColumn is the key of the column of ρ. It is the empty set, which no quorum is.
var ratioColumn quorum.Subset

func (p *problem) newRatioProgram() ratioProgram {
	limits := make([]int64, 2*len(p.used))
	for row := range p.used {
		limits[row] = 1
	}
	return ratioProgram{p, exactlp.New(limits, func(set quorum.Subset) []int8 {
		if set == ratioColumn {
			return slices.Concat(p.incidence(set, 0, 0), p.incidence(set, 1, 1))
		}
		return slices.Concat(p.incidence(set, 1, 0), p.incidence(set, -1, 0))
	}), firstPenaltyBits}
}

// objective gives ρ the coefficient forRatio, and a quorum S the coefficient
// perElement·|S| + perQuorum. Pricing is a search for the heaviest set of the diagram.
func (p ratioProgram) objective(forRatio, perElement, perQuorum *big.Int) exactlp.Objective[quorum.Subset] {
	coefficient := func(set quorum.Subset) *big.Int {
		if set == ratioColumn {
			return forRatio
		}
		sum := big.NewInt(int64(set.Len()))
		return sum.Add(sum.Mul(sum, perElement), perQuorum)
	}
	pricing := func(duals []big.Int, scale *big.Int) iter.Seq[quorum.Subset] {
		gains := p.byElement(func(gain *big.Int, row int) {
			gain.Add(gain.Sub(gain.Mul(perElement, scale), &duals[row]), &duals[len(p.used)+row])
		})
		return func(yield func(quorum.Subset) bool) {
			_ = yield(p.NearHeaviest(gains)) && yield(ratioColumn) && yield(p.HeaviestExact(gains))
		}
	}
	return exactlp.Objective[quorum.Subset]{Coefficient: coefficient, Pricing: pricing}
}

// ratio returns the present value of ρ.
func (p ratioProgram) ratio() *big.Rat {
	for _, term := range p.lp.Solution() {
		if term.Key == ratioColumn {
			return term.Amount
		}
	}
	return new(big.Rat)
}

func (p ratioProgram) maximizeRatio(ctx context.Context) (*optimum, error) {
	if err := p.lp.Maximize(ctx, p.objective(big.NewInt(1), new(big.Int), new(big.Int))); err != nil {
		return nil, err
	}
	best := &optimum{ratio: p.ratio(), strategy: strategyOf(p.lp.Solution())}
	if best.ratio.Cmp(integer(1)) == 0 {
		return best, nil
	}
	duals, _ := p.lp.Duals()
	x := p.byElement(func(x *big.Int, row int) { x.Sub(&duals[row], &duals[len(p.used)+row]) })
	negative := new(big.Int)
	for i := range x {
		if x[i].Sign() < 0 {
			negative.Sub(negative, &x[i])
		}
	}
	best.certificate = fractions(x, negative)
	return best, nil
}

// extremeSize returns, of the strategies that reach the best ratio, one with the
// greatest average quorum size if sign is +1, or the least if it is −1. The program
// must be at such a strategy.
//
// The average is a quotient, so this uses Dinkelbach's method (On Nonlinear Fractional
// Programming): give each quorum its size less the present average as its coefficient,
// and solve again until the average stops improving. The ratio is held at its optimum
// by an exact penalty, a large coefficient on ρ that is raised whenever ρ falls.
func (p ratioProgram) extremeSize(ctx context.Context, ratio *big.Rat, sign int) (Strategy, error) {
	best := strategyOf(p.lp.Solution())
	for penaltyBits := p.penaltyBits; ; {
		size := best.averageSize()
		perElement := new(big.Int).Mul(size.Denom(), big.NewInt(int64(sign)))
		perQuorum := new(big.Int).Mul(size.Num(), big.NewInt(int64(-sign)))
		if err := p.lp.Maximize(ctx, p.objective(new(big.Int).Lsh(size.Denom(), penaltyBits), perElement, perQuorum)); err != nil {
			return nil, err
		}
		switch next := strategyOf(p.lp.Solution()); {
		case p.ratio().Cmp(ratio) < 0:
			penaltyBits *= 2
		case next.averageSize().Cmp(size) == sign:
			best = next
		default:
			return best, nil
		}
	}
}

// maximizeMatching finds a maximum fractional matching: it maximizes the sum of the
// quorums' weights subject to load(u) ≤ 1. The duals are a minimum fractional cover.
func (p *problem) maximizeMatching(ctx context.Context) (matching Strategy, cover []*big.Rat, err error) {
	lp := exactlp.New(slices.Repeat([]int64{1}, len(p.used)), func(set quorum.Subset) []int8 { return p.incidence(set, 1, 0) })
	err = lp.Maximize(ctx, exactlp.Objective[quorum.Subset]{
		Coefficient: func(quorum.Subset) *big.Int { return big.NewInt(1) },
		Pricing: func(duals []big.Int, _ *big.Int) iter.Seq[quorum.Subset] {
			gains := p.byElement(func(gain *big.Int, row int) { gain.Neg(&duals[row]) })
			return func(yield func(quorum.Subset) bool) {
				_ = yield(p.NearHeaviest(gains)) && yield(p.HeaviestExact(gains))
			}
		},
	})
	if err != nil {
		return nil, nil, err
	}
	duals, scale := lp.Duals()
	return strategyOf(lp.Solution()), fractions(p.byElement(func(y *big.Int, row int) { y.Set(&duals[row]) }), scale), nil
}

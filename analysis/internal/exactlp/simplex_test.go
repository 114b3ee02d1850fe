package exactlp

import (
	"errors"
	"iter"
	"math/big"
	"slices"
	"testing"

	"quorate/internal/testkit"
)

// A dense program lists its columns, which are named by their index.
type dense struct {
	limits, profits []int64
	columns         [][]int8
}

// randomProgram is degenerate, as a third of its limits are 0.
func randomProgram(seed int) dense {
	rng := testkit.Rand(seed)
	d := dense{limits: make([]int64, 1+seed%30)}
	for i := range d.limits {
		d.limits[i] = rng.Int64N(3)
	}
	for range 1 + rng.IntN(4*len(d.limits)) {
		column := make([]int8, len(d.limits))
		for i := range column {
			column[i] = min(1, int8(rng.IntN(3+seed%2))-1)
		}
		d.columns, d.profits = append(d.columns, column), append(d.profits, rng.Int64N(9)-2)
	}
	return d
}

func (d dense) objective() Objective[int] {
	keys := make([]int, len(d.columns))
	for j := range keys {
		keys[j] = j
	}
	return Objective[int]{
		Coefficient: func(j int) *big.Int { return big.NewInt(d.profits[j]) },
		Pricing:     func([]big.Int, *big.Int) iter.Seq[int] { return slices.Values(keys) },
	}
}

func addTimes(sum, amount *big.Rat, factor int64) {
	sum.Add(sum, new(big.Rat).Mul(amount, big.NewRat(factor, 1)))
}

// value returns the objective value of a solution, or nil if it breaks the limits.
func (d dense) value(terms []Term[int], limits []int64) *big.Rat {
	for i, limit := range limits {
		excess := big.NewRat(-limit, 1)
		for _, term := range terms {
			addTimes(excess, term.Amount, int64(d.columns[term.Key][i]))
		}
		if excess.Sign() > 0 {
			return nil
		}
	}
	coefficient := new(big.Rat)
	for _, term := range terms {
		if addTimes(coefficient, term.Amount, d.profits[term.Key]); term.Amount.Sign() < 0 {
			return nil
		}
	}
	return coefficient
}

// bound returns the limit that duals put on the coefficient, or nil if they put none.
func (d dense) bound(duals []big.Int, scale *big.Int) *big.Rat {
	bound, losses := new(big.Rat), make([]big.Rat, len(d.columns))
	for i := range duals {
		price := new(big.Rat).SetFrac(&duals[i], scale)
		if addTimes(bound, price, d.limits[i]); price.Sign() < 0 {
			return nil
		}
		for j, column := range d.columns {
			addTimes(&losses[j], price, int64(column[i]))
		}
	}
	for j := range losses {
		if losses[j].Cmp(big.NewRat(d.profits[j], 1)) < 0 {
			return nil
		}
	}
	return bound
}

func TestPrimalMeetsDual(t *testing.T) {
	unbounded := 0
	for seed := range 300 {
		d := randomProgram(seed)
		p := New(d.limits, func(j int) []int8 { return d.columns[j] })
		if err := p.Maximize(t.Context(), d.objective()); errors.Is(err, ErrUnbounded) {
			unbounded++
			if coefficient := d.value(p.Ray(), make([]int64, len(d.limits))); coefficient == nil || coefficient.Sign() <= 0 {
				t.Errorf("seed %d: the ray has the coefficient %v", seed, coefficient)
			}
		} else if coefficient, bound := d.value(p.Solution(), d.limits), d.bound(p.Duals()); coefficient == nil || bound == nil || coefficient.Cmp(bound) != 0 {
			t.Errorf("seed %d: the coefficient is %v, and its bound %v (%v)", seed, coefficient, bound, err)
		}
	}
	if unbounded < 20 || unbounded > 280 {
		t.Errorf("%d programs were unbounded, which is a poor mix", unbounded)
	}
}

func TestAWrongGuessIsUndone(t *testing.T) {
	d := dense{limits: []int64{1, 2}, profits: []int64{1, 1}, columns: [][]int8{{1, 1}, {1, 1}}}
	for name, basis := range map[string][]variable[int]{"infeasible": {slack[int](0), {key: 0}}, "singular": {{key: 0}, {key: 1}}} {
		p := New(d.limits, func(j int) []int8 { return d.columns[j] })
		if p.moveTo(t.Context(), basis); p.Solution() != nil {
			t.Errorf("the %s basis was kept", name)
		}
	}
}

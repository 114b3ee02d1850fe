// Package exactlp solves linear programs in exact arithmetic, by the revised simplex
// method with column generation:
//
//	maximize c·x subject to A·x ≤ b and x ≥ 0
//
// where b ≥ 0 and the entries of A are 0, 1 and −1. The columns are never listed:
// the caller is shown the prices of the rows, and offers columns that may pay.
// Floating point guesses the way, and decides nothing.
package exactlp

import (
	"context"
	"errors"
	"iter"
	"math/big"
	"math/rand/v2"
)

// ErrUnbounded is returned when the objective has no maximum.
var ErrUnbounded = errors.New("the linear program is unbounded")

// An Objective gives the profit of each column, and finds columns that improve it.
// A column is named by a key of type K.
type Objective[K comparable] struct {
	Profit func(K) *big.Int
	// Offer yields columns, given the price of each row over a common scale. The
	// first whose profit exceeds its price is taken, and if any does, one must be
	// yielded.
	Offer func(prices []big.Int, scale *big.Int) iter.Seq[K]
}

// A Term is a column with its amount.
type Term[K comparable] struct {
	Key    K
	Amount *big.Rat
}

// A variable is a column, or the slack of a row.
type variable[K comparable] struct {
	key     K
	isSlack bool
	row     int
}

func slack[K comparable](row int) variable[K] { return variable[K]{isSlack: true, row: row} }

// A Program is the constraints with a feasible basis, from which the next objective starts.
type Program[K comparable] struct {
	column      func(K) []int8
	rows        []*row
	basis       []variable[K]
	prices      *row
	determinant big.Int
	rng         *rand.Rand

	entering variable[K]
	entries  []big.Int // of the entering column, each over its row's scale
}

// New returns the program with the right-hand side b and the given columns, at x = 0.
func New[K comparable](b []int64, column func(K) []int8) *Program[K] {
	p := &Program[K]{column: column, entries: make([]big.Int, len(b)), rng: rand.New(rand.NewPCG(1, 1))}
	p.determinant.SetInt64(1)
	for i, limit := range b {
		r := newRow(len(b))
		r.cells[i].SetInt64(1)
		r.value().SetInt64(limit)
		p.rows, p.basis = append(p.rows, r), append(p.basis, slack[K](i))
	}
	p.shake()
	return p
}

// shake gives each row a positive jitter.
func (p *Program[K]) shake() {
	for _, r := range p.rows {
		r.jitter().Mul(&r.scale, big.NewInt(1<<40+p.rng.Int64N(1<<40)))
	}
}

// pivotsBeforeGuess is how many exact pivots are tried first. They settle small
// programs, and those that start near their optimum.
const pivotsBeforeGuess = 12

// Maximize moves to an optimal solution.
func (p *Program[K]) Maximize(ctx context.Context, objective Objective[K]) error {
	p.price(objective)
	for pivots := 0; ctx.Err() == nil; pivots++ {
		if pivots == pivotsBeforeGuess {
			p.moveTo(ctx, p.guessBasis(ctx, objective))
			p.price(objective)
		}
		entering, loss := p.enter(objective)
		if loss.Sign() == 0 {
			return nil
		}
		p.bringIn(entering)
		leaving := p.leave()
		if leaving < 0 {
			return ErrUnbounded
		}
		p.pivot(leaving)
		p.prices.eliminate(loss, p.rows[leaving], &p.determinant)
	}
	return ctx.Err()
}

// price sets the prices at which the columns of the basis break even.
func (p *Program[K]) price(objective Objective[K]) {
	p.prices = newRow(len(p.rows))
	p.prices.scale.Set(&p.determinant)
	var product big.Int
	for i, v := range p.basis {
		if v.isSlack {
			continue
		}
		profit := objective.Profit(v.key)
		p.rows[i].rescale(&p.determinant)
		for j := range p.prices.cells {
			p.prices.cells[j].Add(&p.prices.cells[j], product.Mul(profit, &p.rows[i].cells[j]))
		}
	}
}

// enter chooses a variable whose loss, its price less its profit, is negative. The
// loss is 0 if there is none.
func (p *Program[K]) enter(objective Objective[K]) (entering variable[K], loss *big.Int) {
	prices, scale := p.Prices()
	loss = new(big.Int)
	for i := range prices {
		if prices[i].Cmp(loss) < 0 {
			entering = slack[K](i)
			loss.Set(&prices[i])
		}
	}
	var own, profit big.Int
	for key := range objective.Offer(prices, scale) {
		p.prices.times(&own, p.column(key))
		if own.Sub(&own, profit.Mul(objective.Profit(key), scale)).Cmp(loss) < 0 {
			return variable[K]{key: key}, &own
		}
		if entering.isSlack { // it will do, so the later and dearer offers can wait
			break
		}
	}
	return entering, loss
}

func (p *Program[K]) columnOf(v variable[K]) []int8 {
	if !v.isSlack {
		return p.column(v.key)
	}
	column := make([]int8, len(p.rows))
	column[v.row] = 1
	return column
}

// bringIn makes v the entering variable.
func (p *Program[K]) bringIn(v variable[K]) {
	p.entering = v
	column := p.columnOf(v)
	for i, r := range p.rows {
		r.times(&p.entries[i], column)
	}
}

// leave returns the row that first stops the entering column, or -1 if none does.
func (p *Program[K]) leave() int {
	best := -1
	var left, right big.Int
	for i, r := range p.rows {
		if p.entries[i].Sign() <= 0 {
			continue
		}
		order := -1
		if best >= 0 {
			order = left.Mul(r.value(), &p.entries[best]).Cmp(right.Mul(p.rows[best].value(), &p.entries[i]))
		}
		if order == 0 {
			order = left.Mul(r.jitter(), &p.entries[best]).Cmp(right.Mul(p.rows[best].jitter(), &p.entries[i]))
		}
		if order < 0 {
			best = i
		}
	}
	return best
}

func (p *Program[K]) pivot(leaving int) {
	pivotRow := p.rows[leaving]
	pivotRow.rescale(&p.determinant)
	if p.entries[leaving].Sign() < 0 { // which keeps all scales positive
		pivotRow.negate()
	}
	pivotRow.times(&p.determinant, p.columnOf(p.entering))
	for i, r := range p.rows {
		if i != leaving {
			r.eliminate(&p.entries[i], pivotRow, &p.determinant)
		}
	}
	pivotRow.scale.Set(&p.determinant)
	p.basis[leaving] = p.entering
}

// Prices returns the dual solution over a common positive scale, until the next
// call of Maximize.
func (p *Program[K]) Prices() (prices []big.Int, scale *big.Int) {
	return p.prices.inverse(), &p.prices.scale
}

// Solution returns the columns whose amount is not 0.
func (p *Program[K]) Solution() []Term[K] {
	var terms []Term[K]
	for i, v := range p.basis {
		if r := p.rows[i]; !v.isSlack && r.value().Sign() != 0 {
			terms = append(terms, Term[K]{v.key, new(big.Rat).SetFrac(r.value(), &r.scale)})
		}
	}
	return terms
}

// Ray returns, after [ErrUnbounded], an x ≥ 0 with A·x ≤ 0 and c·x > 0.
func (p *Program[K]) Ray() []Term[K] {
	var terms []Term[K]
	if !p.entering.isSlack {
		terms = append(terms, Term[K]{p.entering.key, big.NewRat(1, 1)})
	}
	for i, v := range p.basis {
		if !v.isSlack && p.entries[i].Sign() != 0 {
			amount := new(big.Rat).SetFrac(&p.entries[i], &p.rows[i].scale)
			terms = append(terms, Term[K]{v.key, amount.Neg(amount)})
		}
	}
	return terms
}

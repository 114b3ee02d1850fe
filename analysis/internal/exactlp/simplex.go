// Package exactlp solves linear programs in exact arithmetic, by the revised simplex
// method with column generation:
//
//	maximize c·x subject to A·x ≤ b and x ≥ 0
//
// where b ≥ 0 and the entries of A are 0, 1 and −1. The columns are never listed:
// the caller is shown the prices of the rows, and offers columns that may pay.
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
type Objective[K any] struct {
	Profit func(K) *big.Int
	// Offer yields columns, given the price of each row over a common scale. The
	// first whose profit exceeds its price is taken, and if any does, one must be
	// yielded.
	Offer func(prices []big.Int, scale *big.Int) iter.Seq[K]
}

// A Term is a column with its amount.
type Term[K any] struct {
	Key    K
	Amount *big.Rat
}

// A Program is the constraints with a feasible basis, from which the next objective starts.
type Program[K any] struct {
	column      func(K) []int8
	rows        []*row
	basis       []*K // nil for a slack
	prices      *row
	determinant big.Int

	entering *K
	entries  []big.Int // of the entering column, each over its row's scale
}

// New returns the program with the right-hand side b and the given columns, at x = 0.
func New[K any](b []int64, column func(K) []int8) *Program[K] {
	p := &Program[K]{column: column, basis: make([]*K, len(b)), entries: make([]big.Int, len(b))}
	p.determinant.SetInt64(1)
	rng := rand.New(rand.NewPCG(1, 1))
	for i, limit := range b {
		r := newRow(len(b))
		r.cells[i].SetInt64(1)
		r.value().SetInt64(limit)
		r.jitter().SetInt64(1<<40 + rng.Int64N(1<<40))
		p.rows = append(p.rows, r)
	}
	return p
}

// Maximize moves to an optimal solution.
func (p *Program[K]) Maximize(ctx context.Context, objective Objective[K]) error {
	p.price(objective)
	for ctx.Err() == nil {
		column, loss := p.enter(objective)
		if column == nil {
			return nil
		}
		for i, r := range p.rows {
			r.times(&p.entries[i], column)
		}
		leaving := p.leave()
		if leaving < 0 {
			return ErrUnbounded
		}
		p.pivot(leaving, column, loss)
	}
	return ctx.Err()
}

// price sets the prices at which the columns of the basis break even.
func (p *Program[K]) price(objective Objective[K]) {
	p.prices = newRow(len(p.rows))
	p.prices.scale.Set(&p.determinant)
	var product big.Int
	for i, key := range p.basis {
		if key == nil {
			continue
		}
		profit := objective.Profit(*key)
		p.rows[i].rescale(&p.determinant)
		for j := range p.prices.cells {
			p.prices.cells[j].Add(&p.prices.cells[j], product.Mul(profit, &p.rows[i].cells[j]))
		}
	}
}

// enter chooses a column whose loss, its price less its profit, is negative.
func (p *Program[K]) enter(objective Objective[K]) (column []int8, loss *big.Int) {
	prices, scale := p.Prices()
	loss = new(big.Int)
	for i := range prices {
		if prices[i].Cmp(loss) < 0 {
			p.entering, column = nil, make([]int8, len(prices))
			column[i] = 1
			loss.Set(&prices[i])
		}
	}
	var own, profit big.Int
	for key := range objective.Offer(prices, scale) {
		offered := p.column(key)
		p.prices.times(&own, offered)
		if own.Sub(&own, profit.Mul(objective.Profit(key), scale)).Cmp(loss) < 0 {
			p.entering = &key
			return offered, &own
		}
		if column != nil { // a slack will do, so the later and dearer offers can wait
			break
		}
	}
	return column, loss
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

func (p *Program[K]) pivot(leaving int, column []int8, loss *big.Int) {
	pivotRow := p.rows[leaving]
	pivotRow.rescale(&p.determinant)
	pivotRow.times(&p.determinant, column)
	for i, r := range p.rows {
		if i != leaving {
			r.eliminate(&p.entries[i], pivotRow, &p.determinant)
		}
	}
	p.prices.eliminate(loss, pivotRow, &p.determinant)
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
	for i, key := range p.basis {
		if r := p.rows[i]; key != nil && r.value().Sign() != 0 {
			terms = append(terms, Term[K]{*key, new(big.Rat).SetFrac(r.value(), &r.scale)})
		}
	}
	return terms
}

// Ray returns, after [ErrUnbounded], an x ≥ 0 with A·x ≤ 0 and c·x > 0.
func (p *Program[K]) Ray() []Term[K] {
	var terms []Term[K]
	if p.entering != nil {
		terms = append(terms, Term[K]{*p.entering, big.NewRat(1, 1)})
	}
	for i, key := range p.basis {
		if key != nil && p.entries[i].Sign() != 0 {
			amount := new(big.Rat).SetFrac(&p.entries[i], &p.rows[i].scale)
			terms = append(terms, Term[K]{*key, amount.Neg(amount)})
		}
	}
	return terms
}

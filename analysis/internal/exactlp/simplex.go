// Package exactlp solves linear programs in exact arithmetic, by the revised simplex
// method with column generation:
//
//	maximize c·x subject to A·x ≤ b and x ≥ 0
//
// where b ≥ 0 and the entries of A and b are integers. The columns are never listed: the
// caller is given the dual values of the rows, and solves the pricing problem, which is
// to find a column of negative reduced cost (Gilmore and Gomory, A Linear Programming
// Approach to the Cutting-Stock Problem). A floating-point phase proposes a starting
// basis, and every decision is then made again in integers.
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

// An Objective gives the objective coefficient of each column, and finds columns that
// improve the objective. A column is named by a key of type K.
type Objective[K comparable] struct {
	Coefficient func(K) *big.Int
	// Pricing yields candidate columns, given the dual of each row over a common scale.
	// The first with a negative reduced cost enters the basis. If any column has one,
	// such a column must be yielded.
	Pricing func(duals []big.Int, scale *big.Int) iter.Seq[K]
}

// A Term is a column with the value of its variable.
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
	column      func(K) column
	rows        []*row
	basis       []variable[K]
	duals       *row
	determinant big.Int
	rng         *rand.Rand

	entering variable[K]
	entries  []big.Int // of the entering column, each over its row's scale
}

// New returns the program with the right-hand side b and the given columns, whose entries
// are 0, 1 and −1, at x = 0.
func New[K comparable](b []int64, entries func(K) []int8) *Program[K] {
	wide := make([]big.Int, len(b))
	for i := range b {
		wide[i].SetInt64(b[i])
	}
	return newProgram(wide, func(key K) column { return column{signs: entries(key)} })
}

// NewWide is like [New], for integers of any size.
func NewWide[K comparable](b []big.Int, entries func(K) []big.Int) *Program[K] {
	return newProgram(b, func(key K) column { return wideColumn(entries(key)) })
}

func newProgram[K comparable](b []big.Int, columnOf func(K) column) *Program[K] {
	p := &Program[K]{column: columnOf, entries: make([]big.Int, len(b)), rng: rand.New(rand.NewPCG(1, 1))}
	p.determinant.SetInt64(1)
	for i := range b {
		r := newRow(len(b))
		r.cells[i].SetInt64(1)
		r.value().Set(&b[i])
		p.rows, p.basis = append(p.rows, r), append(p.basis, slack[K](i))
	}
	p.perturb()
	return p
}

// perturb draws a new positive perturbation for each row.
func (p *Program[K]) perturb() {
	for _, r := range p.rows {
		r.perturbation().Mul(&r.scale, big.NewInt(1<<40+p.rng.Int64N(1<<40)))
	}
}

// pivotsBeforeFloat is how many exact pivots are tried first. They settle small
// programs, and those that start near their optimum.
const pivotsBeforeFloat = 12

// Maximize moves to an optimal solution.
func (p *Program[K]) Maximize(ctx context.Context, objective Objective[K]) error {
	p.computeDuals(objective)
	for pivots := 0; ctx.Err() == nil; pivots++ {
		if pivots == pivotsBeforeFloat {
			p.moveTo(ctx, p.floatBasis(ctx, objective))
			p.computeDuals(objective)
		}
		entering, reducedCost := p.chooseEntering(objective)
		if reducedCost.Sign() == 0 {
			return nil
		}
		p.setEntering(entering)
		leaving, bounded := p.ratioTest()
		if !bounded {
			return ErrUnbounded
		}
		p.pivot(leaving)
		p.duals.eliminate(reducedCost, p.rows[leaving], &p.determinant)
	}
	return ctx.Err()
}

// computeDuals sets the duals to c_B·B⁻¹, at which every basic column has reduced cost 0.
func (p *Program[K]) computeDuals(objective Objective[K]) {
	p.duals = newRow(len(p.rows))
	p.duals.scale.Set(&p.determinant)
	var product big.Int
	for i, v := range p.basis {
		if v.isSlack {
			continue
		}
		coefficient := objective.Coefficient(v.key)
		p.rows[i].rescale(&p.determinant)
		for j := range p.duals.cells {
			p.duals.cells[j].Add(&p.duals.cells[j], product.Mul(coefficient, &p.rows[i].cells[j]))
		}
	}
}

// chooseEntering returns a variable whose reduced cost, y·A_j − c_j for the duals y, is
// negative. The reduced cost is 0 if there is none, and the basis is then optimal.
func (p *Program[K]) chooseEntering(objective Objective[K]) (entering variable[K], reducedCost *big.Int) {
	duals, scale := p.Duals()
	reducedCost = new(big.Int)
	for i := range duals {
		if duals[i].Cmp(reducedCost) < 0 {
			entering = slack[K](i)
			reducedCost.Set(&duals[i])
		}
	}
	var own, coefficient big.Int
	for key := range objective.Pricing(duals, scale) {
		p.duals.times(&own, p.column(key))
		if own.Sub(&own, coefficient.Mul(objective.Coefficient(key), scale)).Cmp(reducedCost) < 0 {
			return variable[K]{key: key}, &own
		}
		if entering.isSlack { // a slack can enter, which saves the slower pricing passes
			break
		}
	}
	return entering, reducedCost
}

func (p *Program[K]) columnOf(v variable[K]) column {
	if !v.isSlack {
		return p.column(v.key)
	}
	signs := make([]int8, len(p.rows))
	signs[v.row] = 1
	return column{signs: signs}
}

// setEntering makes v the entering variable, and computes its column B⁻¹·A_v.
func (p *Program[K]) setEntering(v variable[K]) {
	p.entering = v
	c := p.columnOf(v)
	for i, r := range p.rows {
		r.times(&p.entries[i], c)
	}
}

// ratioTest returns the row whose basic variable first falls to 0 as the entering one
// grows. If none does, the program is unbounded.
func (p *Program[K]) ratioTest() (best int, bounded bool) {
	var left, right big.Int
	for i, r := range p.rows {
		if p.entries[i].Sign() <= 0 {
			continue
		}
		order := -1
		if bounded {
			order = left.Mul(r.value(), &p.entries[best]).Cmp(right.Mul(p.rows[best].value(), &p.entries[i]))
		}
		if order == 0 {
			order = left.Mul(r.perturbation(), &p.entries[best]).Cmp(right.Mul(p.rows[best].perturbation(), &p.entries[i]))
		}
		if order < 0 {
			best, bounded = i, true
		}
	}
	return best, bounded
}

func (p *Program[K]) pivot(leaving int) {
	pivotRow := p.rows[leaving]
	pivotRow.rescale(&p.determinant)
	if p.entries[leaving].Sign() < 0 { // negating the row keeps all scales positive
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

// Duals returns the dual solution over a common positive scale, until the next
// call of Maximize.
func (p *Program[K]) Duals() (duals []big.Int, scale *big.Int) {
	return p.duals.inverse(), &p.duals.scale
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

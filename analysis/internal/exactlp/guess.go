package exactlp

import (
	"context"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The settings of a guess. A poor choice costs time, and never correctness.
const (
	guessPivots    = 200   // for each row, in case rounding makes it cycle
	leastPivot     = 1e-7  // a smaller entry is taken for a rounded 0
	leastGain      = 1e-11 // likewise, as a share of the greatest price
	jitterSize     = 1e-10 // under the values of all but contrived programs
	priceFractions = 60    // the binary places with which prices are offered
)

// A guess is the simplex method in floating point, whose pivots are about a hundred
// times as cheap. Only its last basis is used.
type guess[K comparable] struct {
	rows   [][]float64 // the inverse, then the value
	prices []float64
	basis  []variable[K]
}

func (r *row) rounded() []float64 {
	cells, scale := make([]float64, len(r.cells)-1), new(big.Float).SetPrec(64).SetInt(&r.scale)
	cell := new(big.Float).SetPrec(64)
	for i := range cells {
		if r.cells[i].Sign() != 0 {
			cells[i], _ = cell.Quo(cell.SetInt(&r.cells[i]), scale).Float64()
		}
	}
	return cells
}

// guessBasis returns a basis that is likely to be optimal.
func (p *Program[K]) guessBasis(ctx context.Context, objective Objective[K]) []variable[K] {
	g := guess[K]{prices: p.prices.rounded(), basis: slices.Clone(p.basis)}
	for _, r := range p.rows {
		cells := r.rounded()
		cells[len(p.rows)] += jitterSize * (1 + p.rng.Float64())
		g.rows = append(g.rows, cells)
	}
	for range guessPivots * len(p.rows) {
		entering, loss, ok := g.enter(p, objective)
		if !ok || ctx.Err() != nil || !g.pivot(entering, p.columnOf(entering), loss) {
			break
		}
	}
	return g.basis
}

func dot(cells []float64, column []int8) (sum float64) {
	for i, entry := range column {
		sum += cells[i] * float64(entry)
	}
	return sum
}

func (g *guess[K]) enter(p *Program[K], objective Objective[K]) (entering variable[K], loss float64, ok bool) {
	prices := g.prices[:len(g.rows)]
	greatest := floats.Norm(prices, 1)
	if math.IsNaN(greatest) || math.IsInf(greatest, 0) {
		return entering, 0, false
	}
	loss = -leastGain * greatest / float64(len(prices))
	if i := floats.MinIdx(prices); prices[i] < loss {
		entering, loss, ok = slack[K](i), prices[i], true
	}
	fixed := make([]big.Int, len(prices))
	var scaled big.Float
	for i, price := range prices {
		scaled.SetMantExp(scaled.SetFloat64(price), priceFractions).Int(&fixed[i])
	}
	for key := range objective.Offer(fixed, big.NewInt(1<<priceFractions)) {
		profit, _ := objective.Profit(key).Float64()
		if own := dot(prices, p.column(key)) - profit; own < loss {
			return variable[K]{key: key}, own, true
		}
		if ok {
			break
		}
	}
	return entering, loss, ok
}

// pivot reports false if no row stops the entering column.
func (g *guess[K]) pivot(entering variable[K], column []int8, loss float64) bool {
	entries, leaving, least := make([]float64, len(g.rows)), -1, math.Inf(1)
	for i, r := range g.rows {
		entries[i] = dot(r, column)
		if step := max(0, r[len(column)]) / entries[i]; entries[i] > leastPivot && step < least {
			leaving, least = i, step
		}
	}
	if leaving < 0 {
		return false
	}
	pivotRow := g.rows[leaving]
	floats.Scale(1/entries[leaving], pivotRow)
	for i, r := range g.rows {
		if i != leaving && entries[i] != 0 {
			floats.AddScaled(r, -entries[i], pivotRow)
		}
	}
	floats.AddScaled(g.prices, -loss, pivotRow)
	g.basis[leaving] = entering
	return true
}

// moveTo changes to another basis, unless that is singular or not feasible.
func (p *Program[K]) moveTo(ctx context.Context, target []variable[K]) {
	rows, basis, determinant := p.rows, slices.Clone(p.basis), new(big.Int).Set(&p.determinant)
	p.rows = make([]*row, len(rows))
	for i, r := range rows {
		p.rows[i] = r.clone()
	}
	if !p.install(ctx, target) || slices.ContainsFunc(p.rows, func(r *row) bool { return r.value().Sign() < 0 }) {
		p.rows, p.basis = rows, basis
		p.determinant.Set(determinant)
	}
	p.shake()
}

func (p *Program[K]) install(ctx context.Context, target []variable[K]) bool {
	wanted := map[variable[K]]bool{}
	for _, v := range target {
		wanted[v] = true
	}
	for _, v := range target {
		if slices.Contains(p.basis, v) {
			continue
		}
		p.bringIn(v)
		leaving := 0
		for leaving < len(p.rows) && (wanted[p.basis[leaving]] || p.entries[leaving].Sign() == 0) {
			leaving++
		}
		if leaving == len(p.rows) || ctx.Err() != nil {
			return false
		}
		p.pivot(leaving)
	}
	return true
}

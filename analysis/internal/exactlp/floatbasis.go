package exactlp

import (
	"context"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The settings of the floating-point phase. A poor choice costs time, and never correctness.
const (
	floatPivotsPerRow = 200   // ends the phase if rounding makes it cycle
	pivotTolerance    = 1e-7  // a smaller entry is treated as 0
	costTolerance     = 1e-11 // so is a reduced cost under this share of the mean dual
	perturbationSize  = 1e-10 // smaller than the values of all but contrived programs
	dualFractionBits  = 60    // the binary places of the duals that pricing is given
)

// A floatSimplex is the revised simplex method in floating point, whose pivots are about
// a hundred times as cheap as exact ones. Only its last basis is used, as a warm start
// for the exact method (Applegate, Cook, Dash and Espinoza, Exact Solutions to Linear
// Programming Problems).
type floatSimplex[K comparable] struct {
	rows  [][]float64 // the inverse, then the value
	duals []float64
	basis []variable[K]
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

// floatBasis returns a basis that is likely to be optimal.
func (p *Program[K]) floatBasis(ctx context.Context, objective Objective[K]) []variable[K] {
	g := floatSimplex[K]{duals: p.duals.rounded(), basis: slices.Clone(p.basis)}
	for _, r := range p.rows {
		cells := r.rounded()
		cells[len(p.rows)] += perturbationSize * (1 + p.rng.Float64())
		g.rows = append(g.rows, cells)
	}
	for range floatPivotsPerRow * len(p.rows) {
		entering, reducedCost, ok := g.chooseEntering(p, objective)
		if !ok || ctx.Err() != nil || !g.pivot(entering, p.columnOf(entering), reducedCost) {
			break
		}
	}
	return g.basis
}

func (g *floatSimplex[K]) chooseEntering(p *Program[K], objective Objective[K]) (entering variable[K], reducedCost float64, ok bool) {
	duals := g.duals[:len(g.rows)]
	greatest := floats.Norm(duals, 1)
	if math.IsNaN(greatest) || math.IsInf(greatest, 0) {
		return entering, 0, false
	}
	reducedCost = -costTolerance * greatest / float64(len(duals))
	if i := floats.MinIdx(duals); duals[i] < reducedCost {
		entering, reducedCost, ok = slack[K](i), duals[i], true
	}
	fixed := make([]big.Int, len(duals))
	var scaled big.Float
	for i, dual := range duals {
		scaled.SetMantExp(scaled.SetFloat64(dual), dualFractionBits).Int(&fixed[i])
	}
	for key := range objective.Pricing(fixed, big.NewInt(1<<dualFractionBits)) {
		coefficient, _ := objective.Coefficient(key).Float64()
		if own := p.column(key).dot(duals) - coefficient; own < reducedCost {
			return variable[K]{key: key}, own, true
		}
		if ok {
			break
		}
	}
	return entering, reducedCost, ok
}

// pivot runs the ratio test and pivots. It reports false if no row bounds the entering variable.
func (g *floatSimplex[K]) pivot(entering variable[K], c column, reducedCost float64) bool {
	entries, leaving, least := make([]float64, len(g.rows)), -1, math.Inf(1)
	for i, r := range g.rows {
		entries[i] = c.dot(r)
		if step := max(0, r[len(g.rows)]) / entries[i]; entries[i] > pivotTolerance && step < least {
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
	floats.AddScaled(g.duals, -reducedCost, pivotRow)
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
	p.perturb()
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
		p.setEntering(v)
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

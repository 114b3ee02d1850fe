package downtime

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// plainSweeps is how many sweeps are made before the iteration is accelerated.
	plainSweeps = 24
	// solveWork bounds the moves that the accelerated iteration follows.
	solveWork = 3e9
	// settledShare is the share of the downtime that may still be in flow at the end.
	settledShare = 1e-13
)

// solve finds the chain's givens by the symmetric Gauss–Seidel method, in the form that
// passes on what has flowed into each node. All terms are positive, so small probabilities
// keep their digits. Rare failures need few sweeps.
func (c *chain) solve(ctx context.Context) error {
	c.given = make([]float64, len(c.nodes))
	flow := slices.Clone(c.source)
	for work := 0.0; work < solveWork; {
		for range plainSweeps {
			if err := ctx.Err(); err != nil {
				return err
			}
			c.sweep(flow, c.given)
			if c.solved = c.settled(flow); c.solved {
				return nil
			}
		}
		sweeps, err := c.accelerate(ctx, flow, int((solveWork-work)/c.sweepWork()))
		if err != nil {
			return err
		}
		work += float64(plainSweeps+sweeps) * c.sweepWork()
	}
	return nil // the tally shows what is still in flow as left out
}

// sweepWork is the cost of a sweep. A small chain is charged more, so that it too ends soon.
func (c *chain) sweepWork() float64 { return float64(2*len(c.targets) + 50_000) }

// sweep passes on the flow into each node, forwards and then backwards through the nodes,
// and adds what it passed on to kept. It is linear in flow.
func (c *chain) sweep(flow, kept []float64) {
	c.sweeps++
	pass := func(i int32) {
		amount, from := flow[i], &c.nodes[i]
		if amount == 0 {
			return
		}
		flow[i], kept[i] = 0, kept[i]+amount
		moves := c.list.moves[from.state]
		for j, target := range c.targets[from.targets:][:len(moves)] {
			flow[target] += moves[j].back * amount
		}
	}
	for _, i := range c.order {
		pass(i)
	}
	for _, i := range slices.Backward(c.order) {
		pass(i)
	}
	for i := range c.nodes {
		if c.nodes[i].targets == notFollowed {
			flow[i], kept[i] = 0, kept[i]+flow[i]
		}
	}
}

// settled reports whether what is still in flow is negligible beside the downtime so far,
// or beside what the list of states leaves out anyway.
func (c *chain) settled(flow []float64) bool {
	var moving, down, all float64
	for i, n := range c.nodes[1:] {
		p := c.list.states[n.state].p
		moving, down, all = moving+math.Abs(flow[i+1])*p, down+c.given[i+1]*n.outcome.loss*p, all+c.given[i+1]*p
	}
	return moving <= max(settledShare*down, 1e-4*c.list.omitted*min(1, all/(1-c.list.omitted)), 1e-40*all)
}

// accelerate passes on most of the flow in few sweeps, where plain ones would take long: if
// one component changes many times while another is down, or the cluster is seldom whole.
//
// With S for a sweep, all that the flow f will ever come to is z = f + Sf + S²f + …, which
// solves (I − S)z = f. That is solved by BiCGSTAB (van der Vorst, "Bi-CGSTAB: A fast and
// smoothly converging variant of Bi-CG for the solution of nonsymmetric linear systems").
// The residual stays in flow, so a poor solution does no harm.
func (c *chain) accelerate(ctx context.Context, flow []float64, maxSweeps int) (sweeps int, err error) {
	vector := func() []float64 { return make([]float64, len(flow)) }
	z, best, p, ap, as, unused := vector(), vector(), vector(), vector(), vector(), vector()
	apply := func(result, x []float64) {
		copy(result, x)
		c.sweep(result, unused)
		floats.SubTo(result, x, result)
		sweeps++
	}
	// The shadow residual of ones measures the mass that is still in flow.
	r, shadow := slices.Clone(flow), slices.Repeat([]float64{1}, len(flow))
	start := floats.Norm(r, 1)
	least := start
	rho, alpha, omega := 1.0, 1.0, 1.0
	const restartAfter, enough = 400, 1e-9
	for sweeps < min(maxSweeps, restartAfter) && least > enough*start {
		if err := ctx.Err(); err != nil {
			return sweeps, err
		}
		next := floats.Dot(shadow, r)
		floats.AddScaled(p, -omega, ap)
		floats.AddScaledTo(p, r, next/rho*alpha/omega, p)
		apply(ap, p)
		rho, alpha = next, next/floats.Dot(shadow, ap)
		floats.AddScaled(z, alpha, p)
		floats.AddScaled(r, -alpha, ap)
		apply(as, r)
		if square := floats.Dot(as, as); square > 0 {
			omega = floats.Dot(as, r) / square
		}
		floats.AddScaled(z, omega, r)
		floats.AddScaled(r, -omega, as)
		if size := floats.Norm(r, 1); size < least {
			least = size
			copy(best, z)
		} else if math.IsNaN(size) {
			break
		}
	}
	// flow − (I − S)z is what remains once z has been passed on.
	floats.Sub(flow, best)
	c.sweep(best, c.given)
	floats.Add(flow, best)
	return sweeps, nil
}

package probing

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"quorate/backends/internal/simplex"
)

// A packing is a lower bound from cores, which are sets of goals that cannot all win.
//
// A core is charged an amount, which is taken out of the costs below each of its goals.
// Whichever of them loses, that amount is lost with it. No cost is taken twice, so all votes
// lose the sum of the charges, and on top of it what is left of the costs of their losers.
// This is the bound from disjoint inconsistent subsets that MaxSAT solvers use.
type packing struct {
	charged int64
	assumed bitset // the goals that are taken to win, in the search for cores
	rows    []simplex.Row
	base    *simplex.Vertex // the solution under those
	taken   []withdrawal    // for the present core
}

// A withdrawal is a part of the cost of a goal.
type withdrawal struct {
	k      int
	amount int64
}

// pack tightens the bound by cores, and forces the winners that what is left of the costs
// decides.
//
// The best cores have one small stake, and others so high that they can bear many charges.
// So at first only the highest stakes are assumed to win, and then ever lower ones.
func (w *worker) pack(ctx context.Context) {
	const levels, firstShare, fall = 6, 0.5, 0.6
	p, c := &w.poset, &w.packing
	stakes := slices.Clone(p.stakes)
	c.charged = 0
	for level, share := 0, firstShare; level < levels && c.charged < w.gap(); level, share = level+1, share*fall {
		if w.assume(max(1, int64(share*float64(w.gap()-c.charged)))) && w.loadAssumptions(ctx) {
			w.findCores(ctx)
		}
	}
	if w.bound = min(w.bound, w.ceiling-c.charged); !w.closed() {
		w.forceWinners(w.gap() - c.charged)
	}
	p.stakes = stakes
	p.tabulateCosts()
}

// assume takes the goals to win that have at least an amount at stake, and reports whether
// there are any.
func (w *worker) assume(amount int64) bool {
	p, c := &w.poset, &w.packing
	c.assumed, c.rows = newBitset(len(p.goals)), c.rows[:0]
	for k := range p.open.members() {
		if !c.assumed.has(k) && p.hasAtStake(k, amount) {
			c.assumed.addAll(p.up(k))
			c.rows = append(c.rows, w.assumption(k))
		}
	}
	c.assumed.keepOnly(p.open)
	return len(c.rows) > 0
}

// findCores probes the other goals under the assumptions.
func (w *worker) findCores(ctx context.Context) {
	const worthProbing = 1.0 / 256 // of the gap
	p, c := &w.poset, &w.packing
	w.addVertex(c.base)
	doubtful := slices.Clone(p.open)
	doubtful.removeAll(c.assumed)
	for _, x := range w.witnesses {
		if !x.losers.intersects(c.assumed) {
			doubtful.keepOnly(x.losers)
		}
	}
	for _, k := range p.alike(doubtful) {
		if !doubtful.has(k) || !p.hasAtStake(k, max(1, int64(worthProbing*float64(w.gap())))) {
			continue
		}
		if w.probe(w.assumption(k), doubtful) == simplex.Infeasible && w.charge(w.prober.Conflict()) && !w.loadAssumptions(ctx) {
			return
		}
		if c.charged >= w.gap() || ctx.Err() != nil {
			return
		}
	}
}

// assumption returns the row that makes the k-th goal win, tagged for a core.
func (w *worker) assumption(k int) simplex.Row {
	row := w.wins(k)
	row.Tag = int32(k)
	return row
}

// loadAssumptions gives the prober the cone and the assumptions, after it has charged the
// cores among those. It reports whether there is a point in going on.
func (w *worker) loadAssumptions(ctx context.Context) bool {
	for w.packing.charged < w.gap() && ctx.Err() == nil {
		w.prober.Load(append(w.system.Rows, w.packing.rows...), w.base)
		switch w.prober.Settle(w.packing.base) {
		case simplex.Feasible:
			return true
		case simplex.Infeasible:
			if !w.charge(w.prober.Conflict()) {
				return false
			}
		case simplex.Undecided:
			return false
		}
	}
	return false
}

// charge charges the core of a conflict as much as it can bear. It gives up the assumptions
// that have nothing left at stake, and reports whether there were any.
func (w *worker) charge(conflict []simplex.Row) (relaxed bool) {
	p, c := &w.poset, &w.packing
	var core []int
	for _, row := range conflict {
		if row.Tag != simplex.NoTag {
			core = append(core, int(row.Tag))
		}
	}
	if len(core) == 0 {
		return false
	}
	// The lowest goals come first, since what is taken below them may count for the others.
	slices.Sort(core)
	amount := int64(math.MaxInt64)
	for _, k := range core {
		amount = min(amount, p.stake(k))
	}
	c.charged, c.taken = c.charged+amount, c.taken[:0]
	for _, k := range core {
		w.withdraw(k, amount)
	}
	for _, k := range core {
		if c.assumed.has(k) && p.stakes[k] <= amount {
			w.giveUp(k)
			relaxed = true
		}
	}
	return relaxed
}

// withdraw makes sure that an amount is taken from the k-th goal and those below it for the
// present core. It takes from the top, which lowers the fewest other stakes.
func (w *worker) withdraw(k int, amount int64) {
	p, c, down := &w.poset, &w.packing, w.poset.down(k)
	for _, t := range c.taken {
		if t.k <= k && down.has(t.k) {
			amount -= t.amount
		}
	}
	for i := len(down) - 1; i >= 0 && amount > 0; i-- {
		for word := down[i] & p.open[i]; word != 0 && amount > 0; {
			bit := bits.Len64(word) - 1
			word &^= 1 << bit
			if t := (withdrawal{64*i + bit, min(amount, p.costOf(64*i+bit))}); t.amount > 0 {
				p.lowerCost(t.k, t.amount)
				c.taken, amount = append(c.taken, t), amount-t.amount
			}
		}
	}
}

// giveUp no longer assumes that the k-th goal wins, but still that those above it do.
func (w *worker) giveUp(k int) {
	p, c := &w.poset, &w.packing
	c.rows = slices.DeleteFunc(c.rows, func(row simplex.Row) bool { return int(row.Tag) == k })
	c.assumed.remove(k)
	above := p.up(k)
	above.keepOnly(c.assumed)
	for j := range above.members() {
		if c.assumed.remove(j); !p.down(j).intersects(c.assumed) {
			c.rows = append(c.rows, w.assumption(j))
		}
		c.assumed.add(j)
	}
}

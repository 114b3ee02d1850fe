package balance

import (
	"context"
	"errors"
	"iter"
	"math/big"
	"slices"
	"time"

	"quorate/analysis/internal/exactlp"
	"quorate/analysis/internal/zdd"
	"quorate/quorum"
)

// The linear program for a workload has a variable for the probability of each read
// quorum and of each write quorum, and a variable L_f for each read fraction f:
//
//	the probabilities of the reads sum to at most 1, and so do those of the writes
//	load_f(u) − L_f ≤ 0 for each element u and read fraction f
//	each measure is at most its limit, where the load is the mean of the L_f
//
// It is solved by column generation for a series of objectives, each among the optima of
// those before it. The first maximizes the sum of the probabilities, which reaches 2 if
// and only if the limits can be met.

var errInfeasible = errors.New("no strategy meets the limits")

// A variable is the probability of a set for an operation, or, with the empty set, the
// L_f of a read fraction.
type variable struct {
	op       operation
	set      quorum.Subset
	fraction int
}

// A form is a linear function of the variables. The coefficient of a set for an
// operation is an affine function of the set's members and its latency, which is what
// lets pricing work on a decision diagram.
type form []*big.Rat

// The positions in a form. Each of the first four has an entry for reads and the next for writes.
const (
	constantAt   = 0
	perMemberAt  = 2
	perLatencyAt = 4 // for each nanosecond
	ifMemberAt   = 6 // if the set has the element of the form's row
	loadsAt      = 8 // of each L_f
)

// A row is a form in integers.
type row struct {
	terms   []big.Int
	element int
}

func (w *workload) newForm() form { return zeros(loadsAt + len(w.ReadFraction)) }

// measure returns a measure as a form, and an upper bound on its value.
func (w *workload) measure(m Measure) (f form, most *big.Rat) {
	f, most = w.newForm(), integer(len(w.elements))
	for _, op := range []operation{read, write} {
		switch m {
		case MinNetwork:
			f[perMemberAt+op] = w.meanShare(op)
		case MinLatency:
			f[perLatencyAt+op], most = product(w.meanShare(op), milliseconds(1)), milliseconds(slices.Max(w.Latency)+time.Millisecond)
		case MinLoad:
			most = new(big.Rat)
			for i, fraction := range w.ReadFraction {
				f[loadsAt+i] = fraction.Weight
			}
			for _, c := range w.Capacity {
				most = slices.MaxFunc([]*big.Rat{most, new(big.Rat).Inv(c.Read), new(big.Rat).Inv(c.Write)}, (*big.Rat).Cmp)
			}
		}
	}
	return f, most
}

// coefficient sets result to the coefficient of a variable, whose set has the given latency, in a row.
func (r row) coefficient(result *big.Int, v variable, latency time.Duration) *big.Int {
	size := v.set.Len()
	if size == 0 {
		return result.Set(&r.terms[loadsAt+v.fraction])
	}
	var term big.Int
	result.Add(&r.terms[constantAt+v.op], term.Mul(&r.terms[perMemberAt+v.op], big.NewInt(int64(size))))
	result.Add(result, term.Mul(&r.terms[perLatencyAt+v.op], big.NewInt(int64(latency))))
	if v.set.Has(r.element) {
		result.Add(result, &r.terms[ifMemberAt+v.op])
	}
	return result
}

// A workloadProgram is the linear program for a workload under some limits.
type workloadProgram struct {
	*workload
	rows []row
	lp   *exactlp.Program[variable]
}

func (w *workload) newProgram(l limits) *workloadProgram {
	p := &workloadProgram{workload: w}
	var rightSides []big.Int
	add := func(f form, element int, limit *big.Rat) {
		terms, _ := commonScale(append(slices.Clone(f), limit))
		p.rows, rightSides = append(p.rows, row{terms[:len(f)], element}), append(rightSides, terms[len(f)])
	}
	for _, op := range []operation{read, write} {
		total := w.newForm()
		total[constantAt+op] = integer(1)
		add(total, 0, integer(1))
	}
	for i, fraction := range w.ReadFraction {
		for element := range w.elements {
			load := w.newForm()
			load[ifMemberAt+read], load[ifMemberAt+write] = w.unitLoad(fraction, read, element), w.unitLoad(fraction, write, element)
			load[loadsAt+i] = integer(-1)
			add(load, element, new(big.Rat))
		}
	}
	for _, m := range measures {
		if l[m] != nil {
			f, _ := w.measure(m)
			add(f, 0, l[m])
		}
	}
	p.lp = exactlp.NewWide(rightSides, func(v variable) []big.Int {
		column, latency := make([]big.Int, len(p.rows)), w.slowest(v.set)
		for i, r := range p.rows {
			r.coefficient(&column[i], v, latency)
		}
		return column
	})
	return p
}

// value returns the value of a form at the present solution.
func (p *workloadProgram) value(f form) *big.Rat {
	terms, denominator := commonScale(f)
	sum := new(big.Rat)
	for _, term := range p.lp.Solution() {
		coefficient := row{terms: terms}.coefficient(new(big.Int), term.Key, p.slowest(term.Key.set))
		sum.Add(sum, product(term.Amount, new(big.Rat).SetFrac(coefficient, denominator)))
	}
	return sum
}

// objective returns a form as an objective to maximize.
func (p *workloadProgram) objective(f form) exactlp.Objective[variable] {
	terms, _ := commonScale(f)
	return exactlp.Objective[variable]{
		Coefficient: func(v variable) *big.Int { return row{terms: terms}.coefficient(new(big.Int), v, p.slowest(v.set)) },
		Pricing: func(duals []big.Int, scale *big.Int) iter.Seq[variable] {
			return func(yield func(variable) bool) { p.price(terms, duals, scale, yield) }
		},
	}
}

// price yields the variables with the best reduced costs: first by a quick pass over the
// diagrams that looks at the leading bits, and then by an exact one.
func (p *workloadProgram) price(objective, duals []big.Int, scale *big.Int, yield func(variable) bool) {
	// The gain of a variable is its objective coefficient less its column times the duals.
	gain := row{terms: make([]big.Int, len(objective))}
	byElement := [2][]big.Int{make([]big.Int, len(p.elements)), make([]big.Int, len(p.elements))}
	var term big.Int
	for at := range objective {
		gain.terms[at].Mul(&objective[at], scale)
		for i, r := range p.rows {
			sum := &gain.terms[at]
			if op := at - ifMemberAt; op == int(read) || op == int(write) {
				sum = &byElement[op][r.element]
			}
			sum.Sub(sum, term.Mul(&r.terms[at], &duals[i]))
		}
	}
	for i := range p.ReadFraction {
		if gain.terms[loadsAt+i].Sign() > 0 && !yield(variable{fraction: i}) {
			return
		}
	}
	for _, heaviest := range []func(*zdd.Diagram, []big.Int) quorum.Subset{(*zdd.Diagram).NearHeaviest, (*zdd.Diagram).HeaviestExact} {
		var best variable
		var most *big.Int
		for _, op := range []operation{read, write} {
			for v, own := range p.candidates(op, gain, byElement[op], heaviest) {
				if most == nil || own.Cmp(most) > 0 {
					best, most = v, own
				}
			}
		}
		if !yield(best) {
			return
		}
	}
}

// candidates yields sets for an operation with their gains, the best among them. Latency is
// a maximum and not a sum, so where it has a cost, each bound on it is searched on its own.
func (p *workloadProgram) candidates(op operation, gain row, byElement []big.Int,
	heaviest func(*zdd.Diagram, []big.Int) quorum.Subset,
) iter.Seq2[variable, *big.Int] {
	weights := make([]big.Int, len(byElement))
	for i := range weights {
		weights[i].Add(&byElement[i], &gain.terms[perMemberAt+op])
	}
	diagrams := []*zdd.Diagram{p.families[op].Diagram}
	if gain.terms[perLatencyAt+op].Sign() != 0 {
		diagrams = p.byLatency[op]
	}
	return func(yield func(variable, *big.Int) bool) {
		for _, d := range diagrams {
			v := variable{op: op, set: heaviest(d, weights)}
			own := gain.coefficient(new(big.Int), v, p.slowest(v.set))
			for i := range v.set.Members() {
				own.Add(own, &byElement[i])
			}
			if !yield(v, own) {
				return
			}
		}
	}
}

// minimize returns the strategy that is lexicographically least in the given measures,
// or errInfeasible.
//
// Each objective is held at its optimum by an exact penalty: it joins the next one with
// a large factor, which is raised whenever the optimum is lost.
func (w *workload) minimize(ctx context.Context, l limits, order ...Measure) (*Figures, error) {
	p, held := w.newProgram(l), w.newForm()
	held[constantAt+read], held[constantAt+write] = integer(1), integer(1)
	if err := p.lp.Maximize(ctx, p.objective(held)); err != nil {
		return nil, err
	}
	if p.value(held).Cmp(integer(2)) < 0 {
		return nil, errInfeasible
	}
	for _, m := range order {
		cost, most := w.measure(m)
		optimum, next := p.value(held), w.newForm()
		for bits := uint(4); ; bits *= 2 {
			factor := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), bits))
			for at := range next {
				next[at].Sub(product(factor, held[at]), new(big.Rat).Quo(cost[at], most))
			}
			if err := p.lp.Maximize(ctx, p.objective(next)); err != nil {
				return nil, err
			}
			if p.value(held).Cmp(optimum) == 0 {
				break
			}
		}
		held = next
	}
	return p.checkedFigures(l)
}

// checkedFigures scores the present solution from the definitions, and checks it against the limits.
func (p *workloadProgram) checkedFigures(l limits) (*Figures, error) {
	var strategies [2]Strategy
	for _, term := range p.lp.Solution() {
		if v := term.Key; v.set.Len() > 0 {
			strategies[v.op] = append(strategies[v.op], Share{Set: v.set, Exact: term.Amount})
		}
	}
	for op, s := range strategies {
		if s.total().Cmp(integer(1)) != 0 || slices.ContainsFunc(s, func(share Share) bool { return !p.families[op].Has(share.Set) }) {
			return nil, errExactCheck
		}
	}
	f := p.figures(p.elements, strategies)
	for m, limit := range l {
		if f.Exact.of(m).Cmp(limit) > 0 {
			return nil, errExactCheck
		}
	}
	return f, nil
}

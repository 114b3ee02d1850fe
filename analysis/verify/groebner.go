package verify

import (
	"cmp"
	"context"
	"errors"
	"math/big"
	"slices"
	"strconv"

	"quorate/analysis/boolpoly"
	"quorate/analysis/internal/family"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// The limits of [Groebner]. It usually runs out of time or memory well before them.
const (
	maxAlgebraElements = quorum.MaxElements / 4 // Q4 takes four blocks of variables
	maxAlgebraSets     = 100_000                // each is a factor of a generator
	maxPrintedTerms    = 2_000_000              // in one basis
)

// An Ideal is the computation for one theorem. Its condition holds when the basis
// has as many standard monomials as expected.
type Ideal struct {
	Source    string   `json:"source"`
	Condition string   `json:"condition"` // the JSON name of its verdict
	Variables []string `json:"variables"` // the greatest first
	Size      int      `json:"basis_size"`
	Standard  *big.Int `json:"standard_monomials"`
	Expected  *big.Int `json:"expected"`
	boolpoly.Work
	// Basis is written out on request, by ascending leading monomial.
	Basis []string `json:"basis,omitempty"`
}

// algebra decides each condition by the paper's theorem.
type algebra struct {
	*problem
	ctx     context.Context
	print   bool
	ideals  *[]Ideal
	failure error
}

func newAlgebra(ctx context.Context, p *problem, printBases bool, ideals *[]Ideal) (*algebra, error) {
	limit := big.NewInt(maxAlgebraSets)
	if len(p.elements) > maxAlgebraElements || p.quorums.Count().Cmp(limit) > 0 || p.faults.Count().Cmp(limit) > 0 {
		return nil, input.Invalidf("the system is too large for the method %s: the limits are %d elements, and %d quorums "+
			"or fail-prone sets; use the method %s", Groebner, maxAlgebraElements, maxAlgebraSets, Direct)
	}
	return &algebra{problem: p, ctx: ctx, print: printBases, ideals: ideals}, nil
}

// err looks at the store of the families too, in which the subsets of fail-prone sets are counted.
func (a *algebra) err() error { return cmp.Or(a.failure, family.Err(a.quorums.Store)) }

func (a *algebra) inconsistent(kind Kind) *Witness {
	if kind == Classical {
		// Corollary 25 decides the same condition by another ideal, so the two must agree.
		sets := a.decide(a.theorem24())
		if again := a.decide(a.corollary25()); a.failure == nil && (sets == nil) != (again == nil) {
			a.failure = errors.New("the bases of Theorem 24 and Corollary 25 disagree; please report this as a bug")
		}
		return a.witness(2, sets)
	}
	theorem := a.theorem29()
	if kind == Masking {
		theorem = a.theorem36()
	}
	sets := a.decide(theorem)
	if sets == nil {
		return nil
	}
	if kind == Masking { // Z is the complement of a fail-prone set
		sets[2] = a.quorums.System.All().Minus(sets[2])
	}
	last := &sets[len(sets)-1] // T is a subset of a fail-prone set; the witness names the whole set
	for set := range a.faults.Sets() {
		if last.Within(set) {
			*last = set
			break
		}
	}
	return a.witness(2, sets)
}

func (a *algebra) unavailable() *Witness {
	if sets := a.decide(a.theorem26()); sets != nil {
		return a.witness(0, sets[1:])
	}
	return nil
}

func (a *algebra) covering(sets int) *Witness { return a.witness(0, a.decide(a.theorem33(sets))) }

// decide computes a theorem's basis. If its condition fails, it returns the set of
// each block at a point that shows why.
func (a *algebra) decide(t theorem) []quorum.Subset {
	if a.failure != nil {
		return nil
	}
	ideal := Ideal{Source: t.source, Condition: t.condition, Variables: a.variables(t.blocks)}
	ring, err := boolpoly.NewRing(a.ctx, ideal.Variables)
	if a.failure = err; err != nil {
		return nil
	}
	blocks := a.blocks(ring, len(t.blocks))
	c := t.claim(blocks)
	basis := ring.Basis(append(slices.Clone(c.ranges), c.test)...)
	counted := basis.Eliminate(c.eliminated)
	ideal.Size, ideal.Work = len(basis.Polys), basis.Work
	ideal.Standard, ideal.Expected = counted.StandardMonomials(), c.expected

	var sets []quorum.Subset
	if ideal.Standard.Cmp(ideal.Expected) != 0 {
		point := c.counterexample(ring, counted)
		for _, block := range blocks {
			sets = append(sets, block.Set(point))
		}
	}
	if a.failure = ring.Err(); a.failure == nil && a.print {
		ideal.Basis, a.failure = writeOut(basis)
	}
	*a.ideals = append(*a.ideals, ideal)
	return sets
}

func (a *algebra) variables(letters string) []string {
	var names []string
	for _, letter := range letters {
		for i := range a.elements {
			names = append(names, string(letter)+strconv.Itoa(i+1))
		}
	}
	return names
}

func (a *algebra) blocks(ring *boolpoly.Ring, count int) []boolpoly.Block {
	blocks := make([]boolpoly.Block, count)
	for i := range blocks {
		blocks[i] = boolpoly.Block{Ring: ring, First: i * len(a.elements), Size: len(a.elements)}
	}
	return blocks
}

func writeOut(basis boolpoly.Basis) ([]string, error) {
	terms := new(big.Int)
	for _, p := range basis.Polys {
		if terms.Add(terms, p.Len()).Cmp(big.NewInt(maxPrintedTerms)) > 0 {
			return nil, input.Invalidf("a basis is too long to print: the limit is %d terms", maxPrintedTerms)
		}
	}
	lines := make([]string, len(basis.Polys))
	for i, p := range basis.Polys {
		lines[i] = p.String()
	}
	return lines, nil
}

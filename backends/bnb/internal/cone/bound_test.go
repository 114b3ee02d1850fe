package cone

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"quorate/internal/testkit"
)

// randomState returns a node of few variables with small weights and random clauses.
func randomState(rng *rand.Rand, variables int) *state {
	s := &state{space: &space{size: 2 * variables, objective: make([]int64, variables)}, levels: make([]level, 2*variables)}
	for v := range literal(variables) {
		s.objective[v] = rng.Int64N(13) - 6
		s.ceiling += s.cost(v)
		s.setValue(v, rng.Float32())
		if s.cost(v) > 0 {
			heavy := v
			if s.penalty(v) > 0 {
				heavy = s.not(v)
			}
			s.heavySides = append(s.heavySides, heavy)
		}
	}
	slices.SortFunc(s.heavySides, func(a, b literal) int { return int(s.cost(b) - s.cost(a)) })
	s.indexClauses()
	for range 1 + rng.IntN(2*variables) {
		var clause []literal
		for _, v := range rng.Perm(variables)[:2+rng.IntN(3)] {
			clause = append(clause, []literal{literal(v), s.not(literal(v))}[rng.IntN(2)])
		}
		s.add(clause...)
	}
	return s
}

// solutions returns the weight of each assignment that satisfies the clauses. Bit v of
// its key is the value of variable v.
func solutions(s *state) map[int]int64 {
	weights := make(map[int]int64)
	for bits := range 1 << s.variables() {
		holds := func(l literal) bool { return isTrue(s, l, bits) }
		if slices.ContainsFunc(s.clauses, func(c clause) bool { return !slices.ContainsFunc(s.of(c), holds) }) {
			continue
		}
		weights[bits] = s.ceiling
		for l := range literal(s.size) {
			if holds(l) {
				weights[bits] -= s.penalty(l)
			}
		}
	}
	return weights
}

func isTrue(s *state, l literal, bits int) bool {
	return (bits>>s.variable(l)&1 == 1) == (l == s.variable(l))
}

func TestAnyDualsGiveValidBoundsAndFixings(t *testing.T) {
	wild := []float32{-3, float32(math.NaN()), float32(math.Inf(1)), 1 << 59, 1 << 62, 0.5}
	for seed := range 3000 {
		rng := testkit.Rand(seed)
		s := randomState(rng, 7)
		for i := range s.clauses {
			s.clauses[i].dual = float32(rng.IntN(4))
			if seed%3 == 0 && rng.IntN(3) == 0 {
				s.clauses[i].dual = wild[rng.IntN(len(wild))]
			}
		}
		if seed%50 == 0 { // Each of these duals fits an int64, but their sum does not.
			s.clauses[0].dual = 1 << 58
			s.clauses = slices.Repeat(s.clauses[:1], 20+rng.IntN(100))
		}
		weights, columns := solutions(s), newColumns(s.variables())
		columns.assign(s)
		var duals dualBound
		bound := duals.bound(s, &columns)
		incumbent := bound - 1 - rng.Int64N(6)
		duals.fixByReducedCost(s, &columns, bound-incumbent)
		for bits, weight := range weights {
			if weight > bound {
				t.Fatalf("seed %d: a solution weighs %d, over the bound %d", seed, weight, bound)
			}
			for l := range literal(s.size) {
				if weight > incumbent && s.levels[l] == fixedFalse && isTrue(s, l, bits) {
					t.Fatalf("seed %d: fixing cut off a solution of weight %d, which beats %d", seed, weight, incumbent)
				}
			}
		}
	}
}

func TestSetValueNeverFixes(t *testing.T) {
	s := randomState(testkit.Rand(1), 4)
	for _, x := range []float32{-1, -0.003, 0, 1, 1.003, 2, 1e30, float32(math.NaN())} {
		s.setValue(0, x)
		if s.fixed(0) {
			t.Errorf("the value %g fixed a literal", x)
		}
	}
}

package cone

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"quorate/internal/testkit"
)

// randomState returns a node of few variables with small weights, and the random clauses
// that were added to it. Its literal 0 is true, as that of the group of all servers is.
func randomState(rng *rand.Rand, variables int) (*state, [][]literal) {
	s := new(newState(&space{size: 2 * variables, objective: make([]int64, variables)}))
	s.columns = make([]literal, spareColumns)
	s.setLevel(0, fixedTrue)
	for v := literal(1); int(v) < variables; v++ {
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
	var clauses [][]literal
	for range 1 + rng.IntN(2*variables) {
		var clause []literal
		for _, v := range rng.Perm(variables)[:2+rng.IntN(3)] {
			clause = append(clause, []literal{literal(v), s.not(literal(v))}[rng.IntN(2)])
		}
		if clauses = append(clauses, clause); len(clause) == 3 {
			s.addTriple(clause[0], clause[1], clause[2])
		} else {
			s.add(slices.Clone(clause))
		}
	}
	s.simplify()
	return s, clauses
}

// solutions returns the weight of each assignment that satisfies some clauses, and in which
// literal 0 is true. Bit v of its key is the value of variable v.
func solutions(s *state, clauses [][]literal) map[int]int64 {
	weights := make(map[int]int64)
	for bits := 1; bits < 1<<s.variables(); bits += 2 {
		holds := func(l literal) bool { return isTrue(s, l, bits) }
		if slices.ContainsFunc(clauses, func(c []literal) bool { return !slices.ContainsFunc(c, holds) }) {
			continue
		}
		weights[bits] = 0
		for l := range literal(s.size) {
			if holds(l) {
				weights[bits] += s.cost(l) - s.penalty(l)
			}
		}
	}
	return weights
}

// clausesOf returns the clauses of the program, and one for each fixed literal.
func clausesOf(s *state) (clauses [][]literal) {
	add := func(refs []ref) {
		var clause []literal
		for _, r := range refs {
			if r != noRef {
				clause = append(clause, s.literalOf(r))
			}
		}
		clauses = append(clauses, clause)
	}
	for _, t := range s.triples {
		add(t.refs[:])
	}
	for _, c := range s.clauses {
		add(s.of(c))
	}
	for l := range literal(s.size) {
		if s.levels[l] == fixedTrue {
			clauses = append(clauses, []literal{l})
		}
	}
	return clauses
}

func isTrue(s *state, l literal, bits int) bool {
	return (bits>>s.variable(l)&1 == 1) == (l == s.variable(l))
}

func TestSimplifyingAndReloadingKeepTheSolutions(t *testing.T) {
	for seed := range 1000 {
		rng := testkit.Rand(seed)
		first, clauses := randomState(rng, 7+seed%4)
		s, _ := randomState(rng, first.variables())
		s.space = first.space
		s.load(first.save())
		branch := literal(rng.IntN(s.size))
		s.fix(branch)
		s.simplify()
		var got map[int]int64
		if !first.refuted && !s.refuted {
			got = solutions(s, clausesOf(s))
		}
		if want := solutions(s, append(clauses, []literal{branch})); !maps.Equal(got, want) {
			t.Fatalf("seed %d: the solutions are %v, want %v", seed, got, want)
		}
	}
}

func TestAnyDualsGiveValidBoundsAndFixings(t *testing.T) {
	wild := []float32{-3, float32(math.NaN()), float32(math.Inf(1)), 1 << 59, 1 << 62, 0.5}
	for seed := range 3000 {
		rng := testkit.Rand(seed)
		s, clauses := randomState(rng, 8)
		if s.refuted {
			continue
		}
		randomDual := func() float32 {
			if seed%3 == 0 && rng.IntN(3) == 0 {
				return wild[rng.IntN(len(wild))]
			}
			return float32(rng.IntN(4))
		}
		for i := range s.triples {
			s.triples[i].dual = randomDual()
		}
		for i := range s.clauses {
			s.clauses[i].dual = randomDual()
		}
		if seed%20 == 0 && len(s.triples) > 0 { // Each of these duals fits an int64, but their sum does not.
			s.triples[0].dual = 1 << 58
			s.triples = slices.Repeat(s.triples[:1], 20+rng.IntN(100))
		}
		weights := solutions(s, clauses)
		var duals dualBound
		bound := duals.bound(s)
		incumbent := bound - 1 - rng.Int64N(6)
		duals.fixByReducedCost(s, bound-incumbent)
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
	s := new(newState(&space{size: 2}))
	for _, x := range []float32{-1, -0.003, 0, 1, 1.003, 2, 1e30, float32(math.NaN())} {
		s.setValue(0, x)
		if s.fixed(0) {
			t.Errorf("the value %g fixed a literal", x)
		}
	}
}

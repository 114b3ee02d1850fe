package frontier

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

// mass returns the probability that a layer holds.
func (l *layer) mass() (sum float64) {
	for _, st := range l.states {
		for _, e := range l.entries[st.from:st.to] {
			sum += e.p.Float64()
		}
	}
	return sum
}

// wheel returns servers around a router, each also linked to the one before.
func wheel(rng *rand.Rand, servers int) *Graph {
	g := &Graph{Servers: servers}
	risk := func() Risk { return Risk{Down: 0.3 * rng.Float64()} }
	for v := range servers {
		g.Vertices = append(g.Vertices, Vertex{Risk: risk()})
		g.Edges = append(g.Edges, Edge{risk(), [2]int{v, servers}}, Edge{risk(), [2]int{v, (v + 1) % servers}})
	}
	g.Vertices = append(g.Vertices, Vertex{Risk: risk()})
	return g
}

// Probability is lost in three places: with a pattern, with an entry, and with an entry
// that is too small to store. In each step, what the moves carry must be either kept
// or counted as dropped.
func TestEveryStepCountsWhatItDrops(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, budget := range []Budget{{Patterns: 6, Entries: 1 << 20}, {Patterns: 1 << 20, Entries: 40}, {Patterns: 12, Entries: 60}} {
		g := wheel(rng, 8)
		order, err := chooseOrder(t.Context(), g, 1)
		if err != nil {
			t.Fatal(err)
		}
		plan, err := newPlan(g, order, ballot{})
		if err != nil {
			t.Fatal(err)
		}
		s := newSweep(budget)
		for i, step := range plan.steps {
			var carried float64
			for _, st := range s.now.states {
				source := layer{[]state{st}, s.now.entries}
				if source.mass() > st.mass*(1+1e-9) {
					t.Fatalf("%+v, step %d: a state holds %g, and would be dropped as %g", budget, i, source.mass(), st.mass)
				}
				for _, b := range s.expand(st.pattern, step) {
					carried += source.mass() * b.factor.Float64()
				}
			}
			before := s.dropped
			s.advance(step)
			if lost, counted := carried-s.now.mass(), s.dropped-before; lost > counted+1e-12 {
				t.Fatalf("%+v, step %d: %g was lost, and %g counted", budget, i, lost, counted)
			}
			if len(s.now.states) > budget.Patterns || len(s.now.entries) > budget.Entries {
				t.Fatalf("%+v, step %d: %d patterns and %d entries are kept", budget, i, len(s.now.states), len(s.now.entries))
			}
		}
		if s.dropped == 0 {
			t.Errorf("%+v: nothing was dropped", budget)
		}
	}
}

func TestSweepKeepsToItsBudget(t *testing.T) {
	g := wheel(rand.New(rand.NewPCG(1, 1)), 8)
	for _, budget := range []Budget{
		{Patterns: 6, Entries: 40, Dropped: 1e-9, Work: math.MaxInt64},
		{Patterns: 1 << 20, Entries: 1 << 20, Dropped: 1, Work: 100},
	} {
		if _, err := Sweep(t.Context(), g, budget); !errors.Is(err, ErrTooLarge) {
			t.Errorf("%+v: got %v", budget, err)
		}
	}
}

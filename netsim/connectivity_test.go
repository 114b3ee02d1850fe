package netsim

import (
	"slices"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestConnectivityAgreesWithPlainSearch(t *testing.T) {
	same := func(a, b Part) bool { return a.Servers == b.Servers && near(a.Share, b.Share, 1e-14) }
	for seed := range 300 {
		rng := testkit.Rand(seed)
		m := randomModel(rng, 2+seed%30)
		c, search := NewConnectivity(m), newPlainSearch(m)
		failures, down := make([]int, len(m.Components)), make([]bool, len(m.Components))
		for step := range 500 {
			before := slices.Clone(c.Parts())
			c.forest.Changed = false
			switch id := rng.IntN(len(down)); {
			case step%200 == 199:
				c.Reset()
				clear(failures)
				clear(down)
			case rng.IntN(4) == 0:
				c.Fail(ID(id))
				failures[id]++
				down[id] = true
			default:
				c.Repair(ID(id))
				failures[id] = max(failures[id]-1, 0)
				down[id] = failures[id] > 0
			}
			got, want := c.Parts(), search.parts(down)
			if !slices.EqualFunc(got, want, same) || !c.forest.Changed && !slices.Equal(got, before) {
				t.Fatalf("seed %d, step %d: got %v (changed: %t), want %v", seed, step, got, c.forest.Changed, want)
			}
		}
	}
}

func TestConnectivityDoesNotAllocate(t *testing.T) {
	m := generated(t, Recipe{Routers: 30, Servers: 9})
	c := NewConnectivity(m)
	allocations := testing.AllocsPerRun(3, func() {
		for id := range m.Components {
			c.Fail(ID(id))
			c.Parts()
		}
		c.Reset()
	})
	if allocations != 0 {
		t.Errorf("got %g allocations", allocations)
	}
}

func TestGroups(t *testing.T) {
	m := exampleModel(t, "three-sites.yaml")
	got := m.Groups([]ID{idOf(t, m, "london"), idOf(t, m, "ams-core--fra-core"), idOf(t, m, "fra2")})
	if want := []quorum.Set{quorum.SetOf(0, 2, 3), quorum.SetOf(4, 5)}; !slices.Equal(got, want) {
		t.Errorf("got %b, want %b", got, want)
	}
}

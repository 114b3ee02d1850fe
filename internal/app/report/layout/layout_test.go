package layout

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"quorate/internal/testkit"
)

func outline(centre, size r2.Vec) Hull {
	return HullOf(r2.Box{Min: r2.Sub(centre, r2.Scale(0.5, size)), Max: r2.Add(centre, r2.Scale(0.5, size))}.Vertices())
}

func TestBoxesNeverOverlap(t *testing.T) {
	for seed := range 30 {
		rng := testkit.Rand(seed)
		boxes := make([]Box, 1+seed*seed/15)
		var edges []Edge
		for i := range boxes {
			boxes[i].Size = r2.Vec{X: 10 + 150*rng.Float64(), Y: 10 + 30*rng.Float64()}
			if seed%3 == 0 { // many share a place
				boxes[i].Hint = &r2.Vec{X: float64(rng.IntN(2))}
			}
			for range seed % 4 {
				edges = append(edges, Edge{A: i, B: rng.IntN(1 + i*(seed%2)), Length: 60, Drawn: true})
			}
		}
		at := Arrange(boxes, edges)
		for i := range at {
			if !(r2.Norm(at[i]) < 1e4) {
				t.Fatalf("seed %d: box %d is at %v", seed, i, at[i])
			}
			for j := range i {
				if outline(at[i], boxes[i].Size).Meets(outline(at[j], boxes[j].Size)) {
					t.Fatalf("seed %d: boxes %d and %d overlap", seed, i, j)
				}
			}
		}
	}
}

func TestAPathLiesFlat(t *testing.T) {
	at := Arrange(make([]Box, 3), []Edge{{A: 0, B: 1, Length: 50}, {A: 1, B: 2, Length: 50}})
	if d := r2.Sub(at[2], at[0]); math.Abs(math.Abs(d.X)-100*stretch) > 1 || math.Abs(d.Y) > 1 {
		t.Errorf("the ends are %v apart, want 125 across", d)
	}
}

func TestHull(t *testing.T) {
	triangle := HullOf([]r2.Vec{{X: 0, Y: 0}, {X: 1, Y: 1}, {X: 10, Y: 0}, {X: 5, Y: 0}, {X: 0, Y: 10}})
	if len(triangle) != 3 {
		t.Fatalf("the hull is %v, want a triangle", triangle)
	}
	for centre, want := range map[r2.Vec]bool{{X: 2, Y: 2}: true, {X: 5.5, Y: 5.5}: true, {X: 8, Y: 8}: false, {X: -2}: false} {
		if got := triangle.Meets(outline(centre, r2.Vec{X: 2, Y: 2})); got != want {
			t.Errorf("a square at %v meets the triangle: %t", centre, got)
		}
	}
}

// Package layout arranges a graph of labelled boxes in the plane, so that joined
// boxes are near each other and no two overlap. It is deterministic.
package layout

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// gap is the least space between two boxes.
const gap = 8

// stretch widens the arrangement, since labels and pages are wider than they are tall.
const stretch = 1.25

// A Box is a rectangle to be placed.
type Box struct {
	Size r2.Vec
	// Hint is where the box lies on a map, in any unit, if that is known.
	Hint *r2.Vec
}

// An Edge asks that the centres of two boxes be some length apart.
type Edge struct {
	A, B   int
	Length float64
	// Drawn says that a line will join them, which other boxes should keep off.
	Drawn bool
}

// Arrange returns the centre of each box. Its time is cubic in their number.
func Arrange(boxes []Box, edges []Edge) []r2.Vec {
	at := spread(boxes, distances(len(boxes), edges))
	for i := range at {
		at[i].X *= stretch
	}
	const rounds = 150
	for round := range rounds {
		if round < rounds*2/3 {
			clearLines(boxes, edges, at)
		}
		separate(boxes, at)
	}
	// Pushing crowded boxes apart need not converge, so the last resort is to scale up the drawing.
	for separate(boxes, at) {
		for i := range at {
			at[i] = r2.Scale(1.01, at[i])
		}
	}
	return at
}

// separate pushes overlapping boxes apart, and reports whether there were any.
func separate(boxes []Box, at []r2.Vec) (moved bool) {
	for i := range boxes {
		for j := range i {
			d := r2.Sub(at[i], at[j])
			x := (boxes[i].Size.X+boxes[j].Size.X)/2 + gap - math.Abs(d.X)
			y := (boxes[i].Size.Y+boxes[j].Size.Y)/2 + gap - math.Abs(d.Y)
			if x <= 0 || y <= 0 {
				continue
			}
			push := r2.Vec{Y: math.Copysign(y/2+1, d.Y)}
			if x < y {
				push = r2.Vec{X: math.Copysign(x/2+1, d.X)}
			}
			at[i], at[j], moved = r2.Add(at[i], push), r2.Sub(at[j], push), true
		}
	}
	return moved
}

// clearLines nudges boxes off the lines that pass under them, where they would seem
// to be joined to both ends.
func clearLines(boxes []Box, edges []Edge, at []r2.Vec) {
	const nudge = 1 // small, since a dense graph has no arrangement that clears all
	pushes := make([]r2.Vec, len(at))
	for _, e := range edges {
		along := r2.Sub(at[e.B], at[e.A])
		if !e.Drawn || r2.Norm(along) == 0 {
			continue
		}
		across := r2.Unit(r2.Vec{X: -along.Y, Y: along.X})
		for i, box := range boxes {
			from := r2.Sub(at[i], at[e.A])
			t, offset := r2.Dot(from, along)/r2.Norm2(along), r2.Dot(from, across)
			reach := (math.Abs(across.X)*box.Size.X+math.Abs(across.Y)*box.Size.Y)/2 + gap/2
			if i == e.A || i == e.B || t <= 0 || t >= 1 || math.Abs(offset) >= reach {
				continue
			}
			push := r2.Scale(math.Copysign(nudge, offset), across)
			pushes[i] = r2.Add(pushes[i], push)
			pushes[e.A] = r2.Sub(pushes[e.A], r2.Scale((1-t)/2, push))
			pushes[e.B] = r2.Sub(pushes[e.B], r2.Scale(t/2, push))
		}
	}
	for i, push := range pushes {
		at[i] = r2.Add(at[i], r2.Scale(1/max(1, r2.Norm(push)/nudge), push))
	}
}

package layout

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// A Hull is a convex polygon, by its corners in order.
type Hull []r2.Vec

// HullOf returns the convex hull of some points, by Andrew's monotone chain.
func HullOf(points []r2.Vec) Hull {
	points = slices.SortedFunc(slices.Values(points), func(a, b r2.Vec) int {
		return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y))
	})
	var hull Hull
	for range 2 {
		start := len(hull)
		for _, p := range points {
			for len(hull) >= start+2 && turn(hull[len(hull)-2], hull[len(hull)-1], p) <= 0 {
				hull = hull[:len(hull)-1]
			}
			hull = append(hull, p)
		}
		hull = hull[:max(len(hull)-1, 0)] // the other chain starts there
		slices.Reverse(points)
	}
	return hull
}

// Meets reports whether two hulls overlap.
func (h Hull) Meets(other Hull) bool { return !h.separates(other) && !other.separates(h) }

// separates reports whether some side of h is a separating axis, with all of the other hull beyond it.
func (h Hull) separates(other Hull) bool {
	for i, a := range h {
		b := h[(i+1)%len(h)]
		if !slices.ContainsFunc(other, func(p r2.Vec) bool { return turn(a, b, p) > 0 }) {
			return true
		}
	}
	return false
}

func turn(a, b, c r2.Vec) float64 { return r2.Cross(r2.Sub(b, a), r2.Sub(c, a)) }

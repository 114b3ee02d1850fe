package layout

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r2"
)

// distances returns the lengths of the shortest paths. Boxes that no path joins are
// put a little further apart than any others.
func distances(n int, edges []Edge) [][]float64 {
	d := make([][]float64, n)
	for i := range d {
		d[i] = make([]float64, n)
		for j := range d[i] {
			d[i][j] = math.Inf(1)
		}
		d[i][i] = 0
	}
	for _, e := range edges {
		d[e.A][e.B] = min(d[e.A][e.B], e.Length)
		d[e.B][e.A] = d[e.A][e.B]
	}
	farthest := 100.0
	for via := range d {
		for _, row := range d {
			for j, rest := range d[via] {
				if length := row[via] + rest; length < row[j] {
					row[j] = length
				}
			}
		}
	}
	for _, row := range d {
		for _, length := range row {
			if !math.IsInf(length, 1) {
				farthest = max(farthest, length)
			}
		}
	}
	for _, row := range d {
		for j := range row {
			row[j] = min(row[j], farthest)
		}
	}
	return d
}

// spread finds points whose distances are close to d. It starts from the map if
// there is one, so that the picture stays familiar, and else from several random ones.
func spread(boxes []Box, d [][]float64) []r2.Vec {
	rng := rand.New(rand.NewPCG(1, 1))
	if at := fromHints(boxes, d, rng); at != nil {
		majorize(at, d)
		return at
	}
	var best []r2.Vec
	least := math.Inf(1)
	for range 1 + min(400/len(boxes), 20) {
		at := make([]r2.Vec, len(boxes))
		for i := range at {
			at[i] = r2.Vec{X: rng.Float64(), Y: rng.Float64()}
		}
		if stress := majorize(at, d); stress < least {
			best, least = at, stress
		}
	}
	layFlat(best)
	return best
}

// fromHints puts each box near the hint of the nearest box that has one, at the
// scale of d. It returns nil if the hints are too few to make a map.
func fromHints(boxes []Box, d [][]float64, rng *rand.Rand) []r2.Vec {
	var hinted []int
	var wanted, given float64
	for i, box := range boxes {
		if box.Hint == nil {
			continue
		}
		for _, j := range hinted {
			wanted, given = wanted+d[i][j], given+r2.Norm(r2.Sub(*box.Hint, *boxes[j].Hint))
		}
		hinted = append(hinted, i)
	}
	if 3*len(hinted) < len(boxes) || given == 0 {
		return nil
	}
	at := make([]r2.Vec, len(boxes))
	for i := range at {
		nearest := hinted[0]
		for _, j := range hinted {
			if d[i][j] < d[i][nearest] {
				nearest = j
			}
		}
		at[i] = r2.Add(r2.Scale(wanted/given, *boxes[nearest].Hint), r2.Vec{X: rng.Float64(), Y: rng.Float64()})
	}
	return at
}

// majorize lowers the stress Σ (|at[i] − at[j]| − d[i][j])² / d[i][j]², and returns
// it. See Gansner, Koren and North, "Graph Drawing by Stress Majorization".
func majorize(at []r2.Vec, d [][]float64) (stress float64) {
	const rounds = 200
	for range rounds {
		stress = 0
		for i := range at {
			var sum r2.Vec
			var weights float64
			for j, wanted := range d[i] {
				away := r2.Sub(at[i], at[j])
				if length := math.Sqrt(r2.Norm2(away)); length > 0 {
					weight := 1 / (wanted * wanted)
					sum = r2.Add(sum, r2.Scale(weight, r2.Add(at[j], r2.Scale(wanted/length, away))))
					weights += weight
					stress += weight * (length - wanted) * (length - wanted)
				}
			}
			if weights > 0 {
				at[i] = r2.Scale(1/weights, sum)
			}
		}
	}
	return stress
}

// layFlat turns the points so that their longest axis runs across the page.
func layFlat(at []r2.Vec) {
	var centre r2.Vec
	for _, p := range at {
		centre = r2.Add(centre, r2.Scale(1/float64(len(at)), p))
	}
	var xy, xxLessYY float64
	for _, p := range at {
		p = r2.Sub(p, centre)
		xy, xxLessYY = xy+p.X*p.Y, xxLessYY+p.X*p.X-p.Y*p.Y
	}
	turn := r2.NewRotation(-math.Atan2(2*xy, xxLessYY)/2, centre)
	for i := range at {
		at[i] = turn.Rotate(at[i])
	}
}

package localsearch

import (
	"math"
	"slices"

	"quorate/quorum"
)

// halfLine is the number of steps that a line has each way.
const halfLine = 32

// A line is the votes reached by t steps, for t from -halfLine to halfLine. A step
// gives stride votes to each server of up and takes as many from each of down.
type line struct {
	up, down quorum.Set
	stride   int64
}

// direction returns how many strides each server gains in a step.
func (ln line) direction(n int) []int64 {
	d := make([]int64, n)
	for i := range ln.up.Members() {
		d[i] = 1
	}
	for i := range ln.down.Members() {
		d[i] = -1
	}
	return d
}

// A profile holds a height for each point of a line, t = 0 in the middle, and one
// spare entry.
type profile [2*halfLine + 2]float64

// move goes to a point on the line, and returns the weight gained.
func (w *walker) move(ln line, temperature float64) float64 {
	heights := w.profile(ln)
	here := heights[halfLine]
	peak := here
	w.total = w.votes.Total()
	for k := range heights {
		if t := int64(k - halfLine); t != 0 && (t > halfLine || !w.reaches(ln, t)) {
			heights[k] = math.Inf(-1)
		}
		peak = max(peak, heights[k])
	}
	k := w.draw(&heights, peak, temperature)
	if step := int64(k-halfLine) * ln.stride; step != 0 {
		for i, d := range ln.direction(len(w.votes)) {
			w.votes[i] += d * step
		}
		for i := range w.near {
			w.near[i].margin += w.near[i].slope * step
		}
	}
	return heights[k] - here
}

// profile returns the weight at each point of the line, up to a constant. Each split
// turns at one point, so one pass over the splits finds all the changes.
func (w *walker) profile(ln line) profile {
	var heights profile
	for _, i := range w.turning(ln) {
		c, gain := &w.near[i], &w.gains[i]
		turn := halfLine - float64(c.margin)/float64(c.slope*ln.stride)
		after := uint64(c.slope) >> 63
		heights[2*halfLine-int(2*halfLine-turn)] -= gain[after^1] // from a tie on
		heights[int(turn)+1] += gain[after]
	}
	for k := 1; k < len(heights); k++ {
		heights[k] += heights[k-1]
	}
	return heights
}

// turning sets the slope of each near split, and returns those that turn on the line.
// Which do is unpredictable, so the loop has no branch.
func (w *walker) turning(ln line) []int32 {
	w.slopes.Load(ln.direction(len(w.votes)))
	w.turns = slices.Grow(w.turns[:0], len(w.near))
	turns, count, span := w.turns[:len(w.near)], 0, halfLine*ln.stride
	for i := range w.near {
		c := &w.near[i]
		c.slope = w.slopes.Margin(c.side)
		turns[count] = int32(i)
		// The margins at the two ends of the line differ in sign.
		count += int(uint64((c.margin+c.slope*span)^(c.margin-c.slope*span)) >> 63)
	}
	return turns[:count]
}

// reaches reports whether t steps keep to the limits on votes and voters.
func (w *walker) reaches(ln line, t int64) bool {
	moved := ln.up | ln.down
	var voters quorum.Set
	for s := moved; s != 0; s &= s - 1 {
		i, step := s.First(), t*ln.stride
		if ln.down.Has(i) {
			step = -step
		}
		votes := w.votes[i] + step
		if votes < w.least[i] || votes > w.most[i] {
			return false
		}
		if votes > 0 {
			voters = voters.With(i)
		}
	}
	if limit := w.problem.MaxTotal; limit > 0 && w.total+t*ln.stride*int64(ln.up.Len()-ln.down.Len()) > limit {
		return false
	}
	limit := w.problem.MaxVoters
	return limit == 0 || (w.votes.Voters()&^moved|voters).Len() <= limit
}

// draw picks a point with a chance in proportion to exp(height/temperature).
func (w *walker) draw(heights *profile, peak, temperature float64) int {
	const negligible = 12 // temperatures under the peak
	var cumulative profile
	var sum float64
	for k, h := range heights {
		if h == peak {
			sum++
		} else if peak-h < negligible*temperature {
			sum += math.Exp((h - peak) / temperature)
		}
		cumulative[k] = sum
	}
	target := w.rng.Float64() * sum
	for k, c := range cumulative {
		if c > target {
			return k
		}
	}
	return halfLine
}

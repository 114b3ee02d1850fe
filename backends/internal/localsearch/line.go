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

// A profile holds a weight for each point of a line, with t = 0 in the middle, and one
// spare entry.
type profile [2*halfLine + 2]float64

// move goes to a point on the line, and returns the weight gained.
func (ch *chain) move(ln line, temperature float64) float64 {
	weights := ch.profile(ln)
	here := weights[halfLine]
	peak := here
	ch.total = ch.votes.Total()
	for k := range weights {
		if t := int64(k - halfLine); t != 0 && (t > halfLine || !ch.withinLimits(ln, t)) {
			weights[k] = math.Inf(-1)
		}
		peak = max(peak, weights[k])
	}
	k := ch.draw(&weights, peak, temperature)
	if step := int64(k-halfLine) * ln.stride; step != 0 {
		for i, d := range ln.direction(len(ch.votes)) {
			ch.votes[i] += d * step
		}
		advance(ch.near.margins, ch.near.slopes, step)
	}
	return weights[k] - here
}

// profile returns the weight at each point of the line, up to a constant. Each split
// changes its winner at one point at most, so one pass over the splits finds all the
// differences between neighbouring points, and a prefix sum gives the weights.
func (ch *chain) profile(ln line) profile {
	var weights profile
	for _, i := range ch.turning(ln) {
		slope, gain := ch.near.slopes[i], &ch.near.gains[i]
		turn := halfLine - float64(ch.near.margins[i])/float64(slope*ln.stride)
		after := uint64(slope) >> 63
		weights[2*halfLine-int(2*halfLine-turn)] -= gain[after^1] // from a tie on
		weights[int(turn)+1] += gain[after]
	}
	for k := 1; k < len(weights); k++ {
		weights[k] += weights[k-1]
	}
	return weights
}

// turning sets the slope of each near split, and returns the splits that change their
// winner on the line.
func (ch *chain) turning(ln line) []int32 {
	ch.near.slopes, ch.turns = resized(ch.near.slopes, len(ch.near.sides)), resized(ch.turns, len(ch.near.sides))
	return ch.turns[:turning(&ch.near, ln, ch.turns)]
}

func resized[T int32 | int64](list []T, length int) []T {
	return slices.Grow(list[:0], length)[:length]
}

// withinLimits reports whether the votes after t steps meet the limits on votes, voters
// and the total.
func (ch *chain) withinLimits(ln line, t int64) bool {
	moved := ln.up | ln.down
	var voters quorum.Set
	for s := moved; s != 0; s &= s - 1 {
		i, step := s.First(), t*ln.stride
		if ln.down.Has(i) {
			step = -step
		}
		votes := ch.votes[i] + step
		if votes < ch.least[i] || votes > ch.most[i] {
			return false
		}
		if votes > 0 {
			voters = voters.With(i)
		}
	}
	if limit := ch.problem.MaxTotal; limit > 0 && ch.total+t*ln.stride*int64(ln.up.Len()-ln.down.Len()) > limit {
		return false
	}
	limit := ch.problem.MaxVoters
	return limit == 0 || (ch.votes.Voters()&^moved|voters).Len() <= limit
}

// draw picks a point with a probability in proportion to exp(weight/temperature).
func (ch *chain) draw(weights *profile, peak, temperature float64) int {
	const negligible = 12 // temperatures under the peak
	var cumulative profile
	var sum float64
	for k, h := range weights {
		if h == peak {
			sum++
		} else if peak-h < negligible*temperature {
			sum += math.Exp((h - peak) / temperature)
		}
		cumulative[k] = sum
	}
	target := ch.rng.Float64() * sum
	for k, c := range cumulative {
		if c > target {
			return k
		}
	}
	return halfLine
}

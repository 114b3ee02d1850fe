package report

import (
	"fmt"
	"math"
	"strconv"

	"quorate/quorum"
)

// A Resolution is the least probability that the method behind a table can tell from
// zero: about one outage's share of a log or a simulation, or the rounding error of a
// sum. Its methods format a figure like the functions of the same names, except that a
// figure below it is shown as a bound, such as "<5.3 min". Zero means no such limit.
type Resolution float64

// hides reports whether p is too small to be told.
func (r Resolution) hides(p float64) bool { return p < float64(r) && r < 1 }

// bound returns the resolution rounded up to one digit, so that a printed bound is true.
func (r Resolution) bound() float64 {
	unit := math.Pow(10, math.Floor(math.Log10(float64(r))))
	return math.Ceil(float64(r)/unit-1e-9) * unit
}

// Percent is like [Percent], and returns a bound such as ">99.998%" below the resolution.
func (r Resolution) Percent(s quorum.Score) string {
	if !r.hides(s.Unavailability) {
		return Percent(s)
	}
	bound := max(r.bound(), math.Pow(10, -mostDecimals-2))
	decimals := max(0, int(math.Ceil(-math.Log10(bound)-1e-9))-2)
	return ">" + strconv.FormatFloat(100-100*bound, 'f', decimals, 64) + "%"
}

// Nines is like [Nines], and returns a bound such as ">4.6" below the resolution.
func (r Resolution) Nines(unavailability float64) string {
	if !r.hides(unavailability) {
		return Nines(unavailability)
	}
	return fmt.Sprintf(">%.1f", math.Floor(10*math.Abs(math.Log10(r.bound()))+1e-9)/10)
}

// Downtime is like [Downtime], and returns a bound such as "<11 min" below the resolution.
func (r Resolution) Downtime(unavailability float64) string {
	if !r.hides(unavailability) {
		return Downtime(unavailability)
	}
	amount, unit := yearly(r.bound())
	if amount < 10 {
		return fmt.Sprintf("<%g %s", max(1, math.Ceil(10*amount)/10), unit)
	}
	return fmt.Sprintf("<%g %s", math.Ceil(amount), unit)
}

// Probability is like [Probability], and returns a bound such as "<2e-05" below the resolution.
func (r Resolution) Probability(p float64) string {
	if !r.hides(p) {
		return Probability(p)
	}
	return fmt.Sprintf("<%.1g", r.bound())
}

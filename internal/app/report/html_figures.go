package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"quorate"
	"quorate/netsim"
	"quorate/quorum"
)

// A rounding formats a page's figures to the digits that its inputs support.
//
// Failure rates are seldom known to better than a tenth, so a page shows two significant
// digits at most. It shows one where figures were assumed, and for a downtime that is
// within reach of the method's error.
type rounding struct {
	least  Resolution
	margin float64 // half the width of a 95% interval, or 0
	rough  bool
}

// roundingOf returns the rounding for figures from a source. The model may be nil.
func roundingOf(m *netsim.Model, s quorate.Source) rounding {
	r := rounding{least: Resolution(s.Resolution), margin: s.Margin}
	if m != nil && s.Method != netsim.Replay {
		r.rough = slices.ContainsFunc(m.Components, func(c netsim.Component) bool { return c.Failure.Assumed })
	}
	return r
}

func (r rounding) digits(unavailability float64) int {
	const secondDigit = 10 // it means something if the error is under a tenth
	if r.rough || unavailability < secondDigit*max(r.margin, float64(r.least)) {
		return 1
	}
	return 2
}

// significant rounds x to a number of significant digits.
func significant(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // it was just printed
	return rounded
}

var unitWords = map[string]string{"days": "day", "h": "hour", "min": "minute", "s": "second"}

// downtime returns an unavailability as a time of the year in words, such as "5.2 minutes".
func (r rounding) downtime(unavailability float64) string {
	prefix := ""
	if r.least.hides(unavailability) {
		prefix, unavailability = "under ", r.least.bound()
	}
	amount, unit := yearly(unavailability)
	word, ok := unitWords[unit]
	digits := r.digits(unavailability)
	if amount < 2 || amount >= 10 && amount < 20 || amount >= 100 {
		digits = 2 // one digit would be off by up to a third, or exceed a year
	}
	switch {
	case amount == 0:
		return "none"
	case !ok:
		return "under a second"
	case prefix != "":
		amount = math.Ceil(amount)
	default:
		amount = min(significant(amount, digits), 365)
	}
	if larger := map[string]string{"second": "minute", "minute": "hour"}[word]; amount == 60 && larger != "" {
		amount, word = 1, larger
	}
	if amount != 1 {
		word += "s"
	}
	return prefix + strconv.FormatFloat(amount, 'f', -1, 64) + " " + word
}

// about is like downtime, for the middle of a sentence.
func (r rounding) about(unavailability float64) string {
	text := r.downtime(unavailability)
	if text == "none" || strings.HasPrefix(text, "under") {
		return text
	}
	return "about " + text
}

// percent returns an availability with the decimals that its downtime supports.
func (r rounding) percent(s quorum.Score) string {
	const aSecondAYear = 3e-8
	least := max(r.least, aSecondAYear)
	switch {
	case s.Unavailability == 0 && r.least == 0:
		return "100%"
	case least.hides(s.Unavailability):
		return "over " + strings.TrimPrefix(least.Percent(s), ">")
	}
	digits := r.digits(s.Unavailability)
	down := significant(s.Unavailability, digits)
	decimals := max(0, digits-3-int(math.Floor(math.Log10(down)+1e-9)))
	if decimals == 0 {
		down = s.Unavailability
	}
	return strconv.FormatFloat(100-100*down, 'f', decimals, 64) + "%"
}

// wholePercent returns a share to the nearest percent, which is 0% only for 0.
func wholePercent(share float64) string {
	if share > 0 && share < 0.005 {
		return "<1%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

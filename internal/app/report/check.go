package report

import (
	"io"
	"math"
	"strings"

	"quorate"
	"quorate/backends"
)

// Check writes what a certificate proves, or why it is refused.
func Check(w io.Writer, v *quorate.Verdict) error {
	var p page
	if v.Holds {
		p.proved(v)
	} else {
		p.line("The certificate is refused.")
		p.item("  ", v.Refusal.Error())
	}
	if len(v.Requirements) > 0 {
		p.prose("Requirements: %s.", Name(strings.Join(v.Requirements, " ")))
	}
	p.rule(v.Under)
	p.source(v.Source)
	return p.writeTo(w)
}

func (p *page) proved(v *quorate.Verdict) {
	within := ""
	if len(v.Requirements) > 0 {
		within = " within the requirements"
	}
	switch v.Status {
	case backends.Infeasible:
		p.line("The proof holds: no votes meet the requirements.")
	case backends.Optimal:
		p.prose("The proof holds: these votes are optimal%s.", within)
		p.votes(v.Votes)
		p.prose("Their unavailability is %s. The rounding of the weights can hide a gain of at most %.2g.",
			Probability(v.Unavailability), roundUpToTwoDigits(v.Room))
	default:
		p.prose("The proof holds: no votes%s have an unavailability under %s. It does not prove that these, with %s, are optimal:",
			within, Probability(roundDown(v.LeastUnavailability)), Probability(v.Unavailability))
		p.votes(v.Votes)
	}
	p.line("")
	p.prose("Checked in exact arithmetic: %s and %s.", Count(v.Constraints, "constraint"), Count(v.Steps, "step"))
}

// roundUpToTwoDigits keeps an upper bound true when it is printed.
func roundUpToTwoDigits(x float64) float64 {
	if x < 1e-300 {
		return x
	}
	unit := math.Pow(10, math.Floor(math.Log10(x))-1)
	return math.Ceil(x/unit) * unit
}

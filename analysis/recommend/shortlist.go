package recommend

import (
	"maps"
	"slices"
	"strings"

	"quorate/backends"
	"quorate/backends/rulesearch"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// An Option is allowed votes with their score. The zero value stands for none.
type Option struct {
	Votes quorum.Votes
	quorum.Score
}

// A Shortlist holds the votes to choose from, where no table can score any others.
type Shortlist struct {
	// Simpler is small votes that are within the tolerance of Best.
	Best, Simpler, Current, Equal Option
	// CurrentKnown says whether today's votes are known, even if they are not allowed.
	CurrentKnown bool
	Tolerance    float64
	// Method is how the scores were found. Unless they are exact, Evidence compares two votes.
	Method   netsim.Method
	Evidence func(v, other quorum.Votes) netsim.Evidence
}

// Among is like [Votes] for a shortlist, and also returns the score of its choice.
func Among(l Shortlist) (Advice, quorum.Score) {
	chosen, supported := l.Best, true
	if l.Tolerance > 0 {
		chosen, supported = l.choose()
	}
	advice, name := Advice{Votes: chosen.Votes, Reason: Simpler}, "equal votes"
	switch {
	case slices.Equal(chosen.Votes, l.Current.Votes):
		advice.Reason, name = Keep, "today's votes"
	case !l.CurrentKnown && slices.Equal(chosen.Votes, l.Equal.Votes):
		advice.Reason = Keep
	case slices.Equal(chosen.Votes, l.Best.Votes):
		advice.Reason = Best
	}
	if !supported {
		advice.Warnings = []string{doubt(l.Method, name, l.Evidence(l.Best.Votes, chosen.Votes))}
	}
	return advice, chosen.Score
}

// choose goes from today's votes towards the best, as far as each move gains enough and has
// evidence. It reports whether it got within the tolerance of the best.
func (l Shortlist) choose() (standing Option, within bool) {
	for _, o := range []Option{l.Current, l.Equal, l.Simpler, l.Best} {
		if o.Votes == nil {
			continue
		}
		within = o.Unavailability <= l.Best.Unavailability*(1+l.Tolerance)
		gains := within || o.Unavailability*(1+l.Tolerance) < standing.Unavailability
		if standing.Votes != nil && (!gains || !l.supports(o, standing)) {
			continue
		}
		if standing = o; within {
			return standing, true
		}
	}
	return standing, false
}

func (l Shortlist) supports(o, other Option) bool {
	fitted := l.Method == netsim.Replay || l.Method == netsim.Simulate || l.Method == netsim.Sample
	return !fitted || l.Evidence(o.Votes, other.Votes).Significant()
}

// Setup returns the way to set a product up that is worth a change from today's rule, or
// nil if none is. It must beat the best votes under today's rule by more than the tolerance
// and the margins of both figures, need no new machine, and come with no [Caution].
//
// Corosync's options are never taken away. Operators set them for reasons, such as fencing
// or planned maintenance, that a model does not show.
func Setup(today rules.Rule, best quorum.Score, margin, tolerance float64, variants []rulesearch.Variant) *rulesearch.Variant {
	if today.Name == rules.Corosync && today.Options() != nil {
		return nil
	}
	const rounding = 1e-6
	var chosen *rulesearch.Variant
	toBeat := best.Unavailability - margin
	for i, v := range variants {
		usable := v.Status != backends.Infeasible && !v.AddsHost && Caution(v) == "" && !maps.Equal(v.Rule.Options(), today.Options())
		if usable && (v.Unavailability+v.Margin)*(1+max(tolerance, rounding)) < toBeat && toBeat > v.Resolution {
			chosen, toBeat = &variants[i], v.Unavailability
		}
	}
	return chosen
}

// Caution returns what is unsafe in a setup, though its downtime may not show it.
func Caution(v rulesearch.Variant) string {
	switch {
	case len(v.Hazards) > 0:
		return strings.Join(v.Hazards, "; ")
	case v.SplitBrain > 0:
		return "both sides of a split can serve"
	}
	return ""
}

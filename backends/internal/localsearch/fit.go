package localsearch

import (
	"math"
	"slices"

	"quorate/formulate"
	"quorate/quorum"
)

// resolution is the size of an average vote during a search, where limits allow it.
const resolution = 1 << 12

// unlimited returns the landscape with no limit on the size of votes, except for servers
// that are fixed at 0.
func (l *Landscape) unlimited() *Landscape {
	free, p := *l, *l.problem
	free.problem, free.scaleFree = &p, true
	free.least, free.most = make(quorum.Votes, p.Size()), make(quorum.Votes, p.Size())
	p.MaxVote, p.MaxTotal, p.Fixed = 0, 0, slices.DeleteFunc(slices.Clone(p.Fixed), func(f formulate.Fixed) bool { return f.Votes > 0 })
	for i := range free.most {
		_, free.most[i] = p.Range(i)
	}
	return &free
}

// bestFit scales v to the limits by several factors, and returns the best result.
func (l *Landscape) bestFit(v quorum.Votes) quorum.Votes {
	const scales = 24
	best, largest := l.NewIncumbent(), l.largestScale(v)
	for k := range scales {
		// Scales a little over the largest cut the top votes down to the limit.
		best.Offer(l.odd(l.scaled(v, largest*(1.2-0.025*float64(k)))))
	}
	if best.Votes == nil {
		return l.fitted(v)
	}
	return best.Votes
}

// fitted returns votes in about the proportions of v that meet the limits on votes,
// voters and the total.
func (l *Landscape) fitted(v quorum.Votes) quorum.Votes { return l.scaled(v, l.largestScale(v)) }

// largestScale returns the factor that brings v up or down to the limits on votes, or
// else to the resolution.
func (l *Landscape) largestScale(v quorum.Votes) float64 {
	scale := resolution * float64(len(v)) / float64(max(v.Total(), 1))
	if limit := l.problem.MaxTotal; limit > 0 {
		scale = min(scale, float64(limit)/float64(max(v.Total(), 1)))
	}
	for i, votes := range v {
		if votes > 0 && l.most[i] > 0 {
			scale = min(scale, float64(l.most[i])/float64(votes))
		}
	}
	return scale
}

// scaled multiplies v by scale, rounds, and then lowers votes until they meet the limits.
func (l *Landscape) scaled(v quorum.Votes, scale float64) quorum.Votes {
	fitted := make(quorum.Votes, len(v))
	for i, votes := range v {
		fitted[i] = max(l.least[i], min(int64(math.Round(float64(votes)*scale)), l.most[i]))
	}
	for limit := l.problem.MaxVoters; limit > 0 && fitted.Voters().Len() > limit; {
		weakest, found := 0, false
		for i := range fitted.Voters().Members() {
			if l.least[i] == 0 && (!found || v[i] < v[weakest]) {
				weakest, found = i, true
			}
		}
		if !found {
			break
		}
		fitted[weakest] = 0
	}
	l.trimTotal(fitted, v, scale)
	return fitted
}

// trimTotal lowers the total of fitted to MaxTotal, as far as the fixed votes allow. It
// takes votes from the servers that are furthest above their share, scale·v.
func (l *Landscape) trimTotal(fitted, v quorum.Votes, scale float64) {
	limit := l.problem.MaxTotal
	for excess := fitted.Total() - limit; limit > 0 && excess > 0; {
		var donor int
		largest := math.Inf(-1)
		for i, votes := range fitted {
			if surplus := float64(votes) - scale*float64(v[i]); votes > l.least[i] && surplus > largest {
				donor, largest = i, surplus
			}
		}
		taken := min(max(1, excess/int64(len(v))), fitted[donor]-l.least[donor])
		if taken <= 0 {
			return
		}
		fitted[donor] -= taken
		excess -= taken
	}
}

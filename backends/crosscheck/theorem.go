package crosscheck

import (
	"math"

	"quorate/backends/amirwool"
	"quorate/formulate"
	"quorate/quorum"
)

// unrounded is Amir and Wool's algorithm with as little correction and rounding as votes
// have room for.
var unrounded = amirwool.Backend{Epsilon: 1e-300, M: 1e9}

const (
	// nearlyIndependent is the share of the unavailability by which a table may differ
	// from an independent one and still count as independent. It allows for tables whose
	// figures were rounded.
	nearlyIndependent = 1e-3
	// unroundedSlack is the share of the unavailability that unrounded can still lose:
	// its log-odds are off by under 1e-9 for each of 64 servers.
	unroundedSlack = 1e-7
	// arithmeticSlack covers the rounding of sums of probabilities near 1.
	arithmeticSlack = 1e-13
)

// A Theorem is the result of testing an optimum against Amir and Wool, "Optimal
// Availability Quorum Systems: Theory and Practice". They show that if servers fail
// independently on a perfect network, the best votes are the log-odds of being up.
type Theorem struct {
	// Independent says that the table is that of such servers.
	Independent bool
	// Applies says that the table is independent, and that no requirement can rule out
	// the log-odds. The other fields are set only then.
	Applies bool
	// Optimum is the score of the log-odds.
	Optimum quorum.Score
	// Holds says that the score under test equals Optimum, up to rounding.
	Holds bool
}

// AmirWool tests the score of the best known votes for a problem against the theorem.
func AmirWool(p *formulate.Problem, best quorum.Score) (Theorem, error) {
	if err := p.Validate(); err != nil {
		return Theorem{}, err
	}
	distance := dependence(p.Table)
	t := Theorem{Independent: distance <= nearlyIndependent*best.Unavailability+arithmeticSlack}
	free := p.MaxVote == 0 && p.MaxVoters == 0 && len(p.Fixed)+len(p.Survive) == 0 && p.Leaders == nil && !p.TotalBinds()
	if t.Applies = t.Independent && free; !t.Applies {
		return t, nil
	}
	// The availability of any votes is within distance of that on the independent table.
	t.Optimum = p.Table.Score(unrounded.Votes(p.Table))
	slack := 2*distance + p.Rounding + unroundedSlack*t.Optimum.Unavailability + arithmeticSlack
	t.Holds = math.Abs(t.Optimum.Unavailability-best.Unavailability) <= slack
	return t, nil
}

// dependence returns the sum, over all groups, of the difference between a table's
// probability and that for independent servers on a perfect network.
func dependence(t *quorum.Table) float64 {
	alive := make([]quorum.Score, len(t.Servers))
	for i := range alive {
		alive[i] = t.Alive(i)
	}
	independent := func(g quorum.Set) float64 {
		p := 1.0
		for i, a := range alive {
			if g.Has(i) {
				p *= a.Availability
			} else {
				p *= a.Unavailability
			}
		}
		return p
	}
	distance, unlisted := 0.0, 1-independent(0)
	for _, g := range t.Groups {
		p := independent(g.Set)
		distance += math.Abs(g.P - p)
		unlisted -= p
	}
	return distance + max(unlisted, 0)
}

package quorate

import (
	"math"
	"slices"

	"quorate/backends"
	"quorate/backends/amirwool"
	"quorate/formulate"
	"quorate/quorum"
)

// AmirWoolLoss says how Amir and Wool's votes fall short of the best that were found.
type AmirWoolLoss struct {
	// Unavailability is how much their votes add.
	Unavailability float64 `json:"added_unavailability"`
	// Independent says that the table is that of servers which fail independently on a
	// perfect network. Otherwise the loss is the price of assuming so.
	Independent bool `json:"independent"`
	// Matches says that a proved optimum is what their formula gives before it is
	// rounded, as it must be on such a table if there are no requirements.
	Matches bool `json:"matches"`
}

// unrounded is Amir and Wool's algorithm with as little correction and rounding as votes
// have room for.
var unrounded = amirwool.Backend{Epsilon: 1e-300, M: 1e9}

const (
	// nearlyIndependent is the share of the unavailability by which a table may differ
	// from an independent one and count as that. It lets a table's figures be rounded.
	nearlyIndependent = 1e-3
	// unroundedSlack is the share of the unavailability that unrounded can still lose:
	// its log-odds are off by under 1e-9 for each of 64 servers.
	unroundedSlack = 1e-7
	// arithmeticSlack covers the rounding of sums of probabilities near 1.
	arithmeticSlack = 1e-13
)

func (c *Comparison) checkAmirWool(p *formulate.Problem) {
	theirs, best := c.Runs[len(c.Runs)-1], c.best()
	if theirs.Finding == nil || !slices.ContainsFunc(c.Runs[:len(c.Runs)-1], func(r Run) bool { return r.Finding != nil }) {
		return
	}
	distance := dependence(p.Table)
	c.AmirWool = &AmirWoolLoss{
		Unavailability: max(theirs.Unavailability-best.Unavailability, 0),
		Independent:    distance <= nearlyIndependent*best.Unavailability+arithmeticSlack,
	}
	free := p.MaxVote == 0 && p.MaxVoters == 0 && len(p.Fixed)+len(p.Survive) == 0
	proved := slices.IndexFunc(c.Runs, func(r Run) bool { return r.Status == backends.Optimal })
	if !c.AmirWool.Independent || !free || proved < 0 {
		return
	}
	// The availability of any votes is within distance of that on the independent table.
	optimum, formula := c.Runs[proved], p.Table.Score(unrounded.Votes(p.Table))
	slack := 2*distance + p.Rounding + unroundedSlack*formula.Unavailability + arithmeticSlack
	if c.AmirWool.Matches = math.Abs(formula.Unavailability-optimum.Unavailability) <= slack; !c.AmirWool.Matches {
		c.disagree("the servers fail independently, so the optimum must have the availability %v of Amir and Wool's formula, but %s gives %v",
			formula.Availability, optimum.Name(), optimum.Availability)
	}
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

// Package amirwool gives each server votes by its reliability alone, as in Figure 1
// of Amir and Wool, "Optimal Availability Quorum Systems: Theory and Practice".
//
// Such votes are the best ones, up to rounding, if servers fail independently and the
// network never does. On any other table they are a baseline.
package amirwool

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"quorate/backends"
	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/quorum"
)

const (
	// DefaultEpsilon is the paper's ε.
	DefaultEpsilon = 0.0001
	// paperLimit is the most votes that the paper chooses its M to give.
	paperLimit = 10000
)

// Backend is the algorithm with its two constants. The zero value has the paper's.
type Backend struct {
	// Epsilon is the least failure probability that is believed, under 1/2. Zero
	// means DefaultEpsilon, since the formula needs a positive one.
	Epsilon float64
	// M is the number of votes for each bit of log-odds. Zero means the largest
	// whole number that keeps all votes within 10,000: 752 at the default ε.
	M float64
}

// Check refuses constants that the algorithm cannot work with.
func (b Backend) Check() error {
	if !(b.Epsilon >= 0 && b.Epsilon < 0.5) {
		return input.Invalidf("epsilon is %g; it must be at least 0 and under 0.5", b.Epsilon)
	}
	if most := (quorum.MaxVote - 1) / logOdds(b.epsilon()); !(b.M >= 0 && b.M <= most) {
		return input.Invalidf("Amir and Wool's M is %g; it must be positive and at most %.3g", b.M, most)
	}
	return nil
}

func (b Backend) epsilon() float64 { return cmp.Or(b.Epsilon, DefaultEpsilon) }

// logOdds is the paper's formula (1) for the failure probability p.
func logOdds(p float64) float64 { return math.Log2(1-p) - math.Log2(p) }

// Votes returns the votes of Figure 1. A server's failure probability is that of being
// in none of the table's groups. It returns nil for constants that fail [Backend.Check],
// and for a table with no servers or with groups of unknown ones.
func (b Backend) Votes(t *quorum.Table) quorum.Votes {
	if t == nil || len(t.Servers) == 0 || len(t.Servers) > quorum.MaxServers || b.Check() != nil ||
		slices.ContainsFunc(t.Groups, func(g quorum.Group) bool { return !g.Set.SubsetOf(t.All()) || !(g.P >= 0) }) {
		return nil
	}
	return b.votes(failures(t))
}

// failures returns the probability that each server is down.
func failures(t *quorum.Table) []float64 {
	down := make([]float64, len(t.Servers))
	for i := range down {
		down[i] = 1
	}
	for _, g := range t.Groups {
		for i := range g.Set.Members() {
			down[i] -= g.P
		}
	}
	for i := range down {
		down[i] = max(down[i], 0) // a table of rounded figures can sum to over 1
	}
	return down
}

func (b Backend) votes(down []float64) quorum.Votes {
	epsilon := b.epsilon()
	m := cmp.Or(b.M, math.Floor((paperLimit-1)/logOdds(epsilon)))
	v := make(quorum.Votes, len(down))
	for i, p := range down {
		if corrected := (1-2*epsilon)*p + epsilon; corrected < 0.5 {
			v[i] = int64(m * logOdds(corrected))
		}
	}
	if v.Total() == 0 {
		v[slices.Index(down, slices.Min(down))] = 1
	}
	if v.Total()%2 == 0 {
		// The paper's step 5 gives the odd vote to the first server, even one that is
		// mostly down. That server would then decide ties, at a real cost.
		v[v.Voters().First()]++
	}
	return v
}

// Solve implements [backends.Backend]. It proves nothing, so its status is never
// Optimal.
//
// The paper has no requirements. Votes that break a limit are scaled down to it, and
// if they then fail a scenario the error is [backends.ErrNoVotes].
func (b Backend) Solve(_ context.Context, p *formulate.Problem) (backends.Solution, error) {
	if err := p.Validate(); err != nil {
		return backends.Solution{}, err
	}
	if err := b.Check(); err != nil {
		return backends.Solution{}, err
	}
	down := failures(p.Table)
	v := b.votes(down)
	if !p.Allows(v) {
		v = fitted(v, down, p.Requirements)
	}
	if !p.Allows(v) {
		return backends.Solution{}, fmt.Errorf("amir-wool does not search: %w", backends.ErrNoVotes)
	}
	return backends.Solution{Status: backends.Feasible, Votes: v, Bound: p.TotalWeight()}, nil
}

// fitted returns votes in about the proportions of v that keep to the limits. The
// most reliable servers are the ones that keep a vote, and that break a tie.
func fitted(v quorum.Votes, down []float64, r formulate.Requirements) quorum.Votes {
	w := make(quorum.Votes, len(v))
	free := quorum.All(len(v))
	for _, f := range r.Fixed {
		w[f.Server], free = f.Votes, free.Without(f.Server)
	}
	scale := 1.0
	if fixed := w.Voters(); v.Of(fixed) > 0 {
		scale = float64(w.Total()) / float64(v.Of(fixed)) // the fixed votes set the unit
	}
	scale = min(scale, float64(cmp.Or(r.MaxVote, quorum.MaxVote))/float64(slices.Max(v)))
	round := math.Round
	if room := float64(r.MaxTotal - w.Total()); r.MaxTotal > 0 && scale*float64(v.Of(free))+float64(free.Len()) > room {
		// Rounding to the nearest could pass the limit on the total.
		scale, round = min(scale, max(room, 0)/float64(max(v.Of(free), 1))), math.Floor
	}
	order := slices.SortedStableFunc(free.Members(), func(i, j int) int { return cmp.Compare(down[i], down[j]) })
	for _, i := range order {
		if r.MaxVoters == 0 || w.Voters().Len() < r.MaxVoters {
			w[i] = int64(round(float64(v[i]) * scale))
		}
	}
	if w.Total()%2 != 0 {
		return w
	}
	for _, i := range order {
		if w[i]++; r.Allows(w) {
			return w
		}
		w[i]--
	}
	for _, i := range slices.Backward(order) {
		if w[i]--; r.Allows(w) {
			return w
		}
		w[i]++
	}
	return w
}

package recommend

import (
	"context"
	"math"
	"slices"
	"time"

	"quorate/backends/bnb"
	"quorate/formulate"
	"quorate/quorum"
)

const (
	// exactServers is the size up to which a proof under each limit on the votes takes
	// about a millisecond. Beyond it, small votes are found by local search.
	exactServers = 8
	// solveTime bounds such a search, should it be slow after all.
	solveTime = 2 * time.Second
	// climbWork bounds the groups that local search reads in all, so that it takes a
	// small part of the time of the search for the best votes.
	climbWork = 1 << 24
)

// solve returns the best votes for a small problem, or nil if it finds none.
func solve(ctx context.Context, p *formulate.Problem) quorum.Votes {
	ctx, cancel := context.WithTimeout(ctx, solveTime)
	defer cancel()
	found, err := bnb.Backend{Threads: 1}.Solve(ctx, p)
	if err != nil {
		return nil
	}
	return found.Votes
}

// smallest returns allowed votes of at least the given weight whose largest vote is as
// small as it can find. The votes best are such votes to start from.
//
// The best weight never falls as the limit on the votes rises, so the least limit that
// is enough is found by doubling and then bisection.
func smallest(ctx context.Context, p *formulate.Problem, best quorum.Votes, least int64) quorum.Votes {
	c := climber{work: climbWork}
	enough := func(limit int64) bool {
		limited := *p
		limited.MaxVote = limit
		var v quorum.Votes
		if p.Size() <= exactServers {
			v = solve(ctx, &limited)
		} else {
			v = c.within(&limited, best, least)
		}
		if v == nil || p.Weight(v) < least {
			return false
		}
		best = v
		return true
	}
	var tooLow int64
	for limit := int64(1); limit < slices.Max(best) && !enough(limit); limit *= 2 {
		tooLow = limit
	}
	for slices.Max(best)-tooLow > 1 {
		if middle := (tooLow + slices.Max(best)) / 2; !enough(middle) {
			tooLow = middle
		}
	}
	return best
}

// A climber rounds votes down to a limit and improves them by steepest ascent.
type climber struct {
	work int // the groups that it may still read
}

// within returns the best allowed votes that it finds near the proportions of guide. It
// stops at the first of at least the given weight, and returns nil if none are allowed.
func (c *climber) within(p *formulate.Problem, guide quorum.Votes, least int64) quorum.Votes {
	var best scored
	// Scales above the limit cut the largest votes down to it.
	for _, stretch := range []float64{1, 1.1, 0.9, 1.25} {
		scale := stretch * float64(p.MaxVote) / float64(slices.Max(guide))
		v := make(quorum.Votes, len(guide))
		for i, votes := range guide {
			low, high := p.Range(i)
			v[i] = max(low, min(int64(math.Round(scale*float64(votes))), high))
		}
		if s := c.climb(p, v); s.votes != nil && (best.votes == nil || s.weight > best.weight) {
			if best = s; best.weight >= least {
				break
			}
		}
	}
	return best.votes
}

// A move adds one vote to some servers and takes one from others.
type move struct{ up, down quorum.Set }

// climb makes the best move of one or two votes for as long as one gains. The total is
// kept odd, which never loses. The result has no votes if none on the way are allowed.
func (c *climber) climb(p *formulate.Problem, v quorum.Votes) scored {
	var best scored
	for c.work > 0 {
		weight, near := c.survey(p, v)
		odd := v.Total()%2 == 1
		if odd && p.Allows(v) {
			best = scored{v, weight}
		}
		var next quorum.Votes
		var nextGain int64
		for _, m := range moves(len(v), odd) {
			c.work -= len(near)
			if gain := m.gain(near); next == nil || gain > nextGain {
				if w := m.applied(v); p.Allows(w) {
					next, nextGain = w, gain
				}
			}
		}
		if next == nil || best.votes != nil && nextGain <= 0 {
			break
		}
		v = next
	}
	return best
}

// moves returns the moves that leave an odd total: of two servers from an odd total, and
// of one from an even total.
func moves(n int, odd bool) []move {
	var all []move
	for i := range n {
		if !odd {
			all = append(all, move{up: quorum.SetOf(i)}, move{down: quorum.SetOf(i)})
			continue
		}
		for j := range i {
			a, b := quorum.SetOf(i), quorum.SetOf(j)
			all = append(all, move{up: a | b}, move{down: a | b}, move{a, b}, move{b, a})
		}
	}
	return all
}

func (m move) applied(v quorum.Votes) quorum.Votes {
	w := slices.Clone(v)
	for i := range m.up.Members() {
		w[i]++
	}
	for i := range m.down.Members() {
		w[i]--
	}
	return w
}

// A closeGroup is a group whose outcome one move can change.
type closeGroup struct {
	formulate.Soft
	margin int // its votes less those of all the others
}

// survey returns the weight of v, and the groups that win or lose by at most one vote.
func (c *climber) survey(p *formulate.Problem, v quorum.Votes) (weight int64, near []closeGroup) {
	c.work -= len(p.Soft) * len(v)
	total := v.Total()
	for _, s := range p.Soft {
		margin := 2*v.Of(s.Group) - total
		if margin > 0 {
			weight += s.Weight
		}
		if -1 <= margin && margin <= 1 {
			near = append(near, closeGroup{s, int(margin)})
		}
	}
	return weight, near
}

// gain returns the change in weight that the move makes.
func (m move) gain(near []closeGroup) (gain int64) {
	added := m.up.Len() - m.down.Len()
	for _, g := range near {
		after := g.margin + 2*((g.Group&m.up).Len()-(g.Group&m.down).Len()) - added
		if won, wins := g.margin > 0, after > 0; wins && !won {
			gain += g.Weight
		} else if won && !wins {
			gain -= g.Weight
		}
	}
	return gain
}

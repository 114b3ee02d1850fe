package rooms

import (
	"context"
	"fmt"
	"math"
	"slices"

	"quorate/netsim"
	"quorate/quorum"
)

const (
	// votesPerServer bounds the total of the votes, and with it the time to score them.
	votesPerServer = 6
	// mostRatings bounds the search by its work, so that it ends alike on any machine.
	mostRatings = 1200
	// closeEnough is a gap below the error of the scores themselves.
	closeEnough = 2e-5
	// hopeless is the most by which moves of single votes are expected to divide a gap.
	hopeless = 5
)

// A search looks for votes near the bound. It first moves votes between whole rooms,
// by a pattern search with a falling step, and then one vote at a time.
type search struct {
	Options
	rater   *netsim.Rater
	rooms   []room
	servers int
	least   float64

	tried map[string]*Rated // nil for votes that are not allowed
	rated []*Rated
	best  *Rated
	err   error
}

func (s *search) run(ctx context.Context, weights quorum.Votes, acceptable float64) {
	s.tryTotals(ctx, weights, s.mostTotal())
	if s.best == nil {
		return
	}
	s.moveBetweenRooms(ctx, weights)
	if gap(s.best.Unavailability, s.least) <= hopeless*acceptable {
		s.moveSingleVotes(ctx)
	}
	if s.Tolerance > 0 {
		s.tryTotals(ctx, s.sums(s.best.Votes), s.best.Votes.Total())
	}
}

func (s *search) mostTotal() int64 {
	most := int64(votesPerServer * s.servers)
	if s.Requirements.MaxTotal > 0 {
		most = min(most, s.Requirements.MaxTotal)
	}
	return most
}

func (s *search) done() bool {
	return s.err != nil || len(s.rated) >= mostRatings || s.best != nil && gap(s.best.Unavailability, s.least) <= max(s.Gap, closeEnough)
}

// try returns the unavailability of some votes, which is infinite if they are not
// allowed, and keeps them if they are the best so far.
func (s *search) try(ctx context.Context, v quorum.Votes) float64 {
	key := fmt.Sprint(v)
	r, known := s.tried[key]
	if !known && s.err == nil && v.Validate(s.servers) == nil && s.Requirements.Allows(v) {
		r = &Rated{Votes: slices.Clone(v)}
		if r.Rating, s.err = s.rater.RateNear(ctx, v, s.least); s.err != nil {
			return math.Inf(1)
		}
		s.rated = append(s.rated, r)
		// A gain within the dropped probability may be none.
		if s.best == nil || r.Unavailability < s.best.Unavailability-s.best.Dropped {
			if s.best = r; s.Progress != nil {
				s.Progress(r.Unavailability, gap(r.Unavailability, s.least))
			}
		}
	}
	if s.tried[key] = r; r == nil {
		return math.Inf(1)
	}
	return r.Unavailability
}

func (s *search) tryAll(ctx context.Context, all []quorum.Votes) {
	for _, v := range all {
		s.try(ctx, v)
	}
}

// tryTotals tries the rooms' weights at rising totals, each about a tenth above the last.
func (s *search) tryTotals(ctx context.Context, weights quorum.Votes, most int64) {
	for total := int64(1); total <= most; total += 2 * (1 + total/20) {
		s.try(ctx, s.spread(scaled(weights, total)))
	}
}

func (s *search) moveBetweenRooms(ctx context.Context, weights quorum.Votes) {
	// With every room weighted a little, each can make up for the failures in others.
	total := (s.mostTotal()*2/3 - 1) | 1
	if most := s.Requirements.MaxVote; most > 0 && most < votesPerServer {
		total = s.best.Votes.Total()
	}
	sums := scaled(weights, total)
	down := s.try(ctx, s.spread(sums))
	for step := max(total/8, 1); step > 0 && !s.done(); {
		improved := false
		for from := range sums {
			for to := range sums {
				if from == to || sums[from] < step || s.done() {
					continue
				}
				next := slices.Clone(sums)
				next[from], next[to] = next[from]-step, next[to]+step
				if d := s.try(ctx, s.spread(next)); d < down {
					sums, down, improved = next, d, true
				}
			}
		}
		if !improved {
			step /= 2
		}
	}
}

// moveSingleVotes adds or removes one vote at a time, for as long as that helps.
func (s *search) moveSingleVotes(ctx context.Context) {
	for before := (*Rated)(nil); before != s.best; {
		before = s.best
		for server := 0; server < s.servers && !s.done(); server++ {
			for _, change := range [...]int64{-1, 1} {
				v := slices.Clone(s.best.Votes)
				v[server] += change
				s.try(ctx, v)
			}
		}
	}
}

// simplest returns the votes of the least total among those within the tolerance.
func (s *search) simplest() Rated {
	simplest := s.best
	for _, r := range s.rated {
		if r.Unavailability <= (1+s.Tolerance)*s.best.Unavailability && r.Votes.Total() < simplest.Votes.Total() {
			simplest = r
		}
	}
	return *simplest
}

// sums returns the votes of each room.
func (s *search) sums(v quorum.Votes) quorum.Votes {
	sums := make(quorum.Votes, len(s.rooms))
	for i, r := range s.rooms {
		sums[i] = v.Of(r.set())
	}
	return sums
}

// spread deals each room's votes out evenly, as far as the servers' ranges allow. Any
// that are left over go to its most reliable servers.
func (s *search) spread(sums quorum.Votes) quorum.Votes {
	v := make(quorum.Votes, s.servers)
	for i, r := range s.rooms {
		left := sums[i]
		for _, server := range r {
			v[server], _ = s.Requirements.Range(server)
			left -= v[server]
		}
		for dealt := true; dealt; {
			dealt = false
			for _, server := range r {
				if _, most := s.Requirements.Range(server); left > 0 && v[server] < most {
					v[server], left, dealt = v[server]+1, left-1, true
				}
			}
		}
	}
	return v
}

// scaled returns weights in about the given proportions that add up to a total.
func scaled(weights quorum.Votes, total int64) quorum.Votes {
	result, whole := make(quorum.Votes, len(weights)), float64(weights.Total())
	var before, given int64
	for i, w := range weights {
		before += w
		result[i] = int64(math.Round(float64(before)/whole*float64(total))) - given
		given += result[i]
	}
	return result
}

// Package placement lists the places where new servers could go, and searches the ways
// to put them there.
package placement

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"
)

// A Choice gives the site of each new server, as ascending indices into a list of sites.
// The servers are alike, so their order does not matter.
type Choice []int

// A Search tries the ways to put some servers at sites, of which the most promising
// come first. Several servers may share a site.
type Search struct {
	Sites, Servers int
	// MaxTrials is the most choices to try.
	MaxTrials int
	// Try scores choices that have not been tried before. It returns the best of all so
	// far, or nil if none has a score yet.
	Try func(ctx context.Context, choices []Choice) (best Choice, err error)

	tried map[string]bool
}

// Possible returns the number of choices.
func (s *Search) Possible() float64 {
	return math.Round(combin.GeneralizedBinomial(float64(s.Sites+s.Servers-1), float64(s.Servers)))
}

// Run tries every choice if MaxTrials allows that, and otherwise makes a local search.
func (s *Search) Run(ctx context.Context) error {
	s.tried = map[string]bool{}
	if s.Possible() > float64(s.MaxTrials) {
		return s.descend(ctx)
	}
	_, err := s.try(ctx, multisets(s.Sites, s.Servers))
	return err
}

// multisets returns every way to choose k of n sites, each any number of times.
func multisets(n, k int) []Choice {
	var choices []Choice
	for _, choice := range combin.Combinations(n+k-1, k) {
		for i := range choice {
			choice[i] -= i
		}
		choices = append(choices, choice)
	}
	return choices
}

// descend is a coordinate descent. It starts from the most promising sites and moves one
// server at a time to its best site, until no move gains. Adding servers greedily would
// not do, since a single server often gains nothing where a pair does.
func (s *Search) descend(ctx context.Context) error {
	k := s.Servers
	current := make(Choice, k)
	for i := range current {
		current[i] = i * min(k, s.Sites) / k
	}
	for slot, settled := 0, 0; settled < k && len(s.tried) < s.MaxTrials; slot = (slot + 1) % k {
		moves := make([]Choice, s.Sites)
		for site := range moves {
			moves[site] = slices.Clone(current)
			moves[site][slot] = site
			slices.Sort(moves[site])
		}
		best, err := s.try(ctx, moves)
		if err != nil {
			return err
		}
		settled++
		if best != nil && !slices.Equal(best, current) {
			current, settled = best, 0
		}
	}
	return nil
}

// try scores those of the choices that are new, as far as trials are left.
func (s *Search) try(ctx context.Context, choices []Choice) (Choice, error) {
	var fresh []Choice
	for _, choice := range choices {
		if key := fmt.Sprint(choice); !s.tried[key] && len(s.tried) < s.MaxTrials {
			s.tried[key] = true
			fresh = append(fresh, choice)
		}
	}
	return s.Try(ctx, fresh)
}

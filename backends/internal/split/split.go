// Package split views a problem as a list of ways to split the servers in two.
//
// A group and its complement never both win, and unless they tie one of them does.
// So a split, not a group, is the unit of decision.
package split

import (
	"cmp"
	"slices"

	"quorate/formulate"
	"quorate/quorum"
)

// A Split is a group and its complement.
type Split struct {
	Side  quorum.Set // the one of the two that lacks the last server
	Wins  int64      // the weight gained if Side wins
	Loses int64      // the weight gained if its complement wins
}

// Of returns the splits that carry weight in p, ascending by Side.
func Of(p *formulate.Problem) []Split {
	all, last := p.Table.All(), p.Size()-1
	upper, _ := slices.BinarySearchFunc(p.Soft, quorum.SetOf(last), func(s formulate.Soft, g quorum.Set) int {
		return cmp.Compare(s.Group, g)
	})
	// The groups with the last server come last, and their complements descend.
	sides, others := p.Soft[:upper], p.Soft[upper:]
	splits := make([]Split, 0, len(p.Soft))
	for len(sides)+len(others) > 0 {
		s := Split{Side: all}
		if len(sides) > 0 {
			s.Side = sides[0].Group
		}
		if k := len(others) - 1; k >= 0 && all&^others[k].Group <= s.Side {
			s.Side, s.Loses = all&^others[k].Group, others[k].Weight
			others = others[:k]
		}
		if len(sides) > 0 && sides[0].Group == s.Side {
			s.Wins = sides[0].Weight
			sides = sides[1:]
		}
		splits = append(splits, s)
	}
	return splits
}

// Gain returns the weight that the split yields when Side leads by margin votes.
func (s Split) Gain(margin int64) int64 {
	switch {
	case margin > 0:
		return s.Wins
	case margin < 0:
		return s.Loses
	}
	return 0
}

// Weight returns the weight that the splits yield under v.
func Weight(splits []Split, v quorum.Votes) int64 {
	var tally Tally[int64]
	tally.Load(v)
	var weight int64
	for _, s := range splits {
		weight += s.Gain(tally.Margin(s.Side))
	}
	return weight
}

// Ceiling returns the weight that the splits would yield if each went its better way.
func Ceiling(splits []Split) int64 {
	var weight int64
	for _, s := range splits {
		weight += max(s.Wins, s.Loses)
	}
	return weight
}

// WithoutKings returns the splits with no weight for a single server that wins.
//
// Such a server is a king, and there are only n monarchies, which are scored apart.
// All other votes yield the same from these splits as from the given ones, and
// bounds on these are far tighter, since isolated servers carry much probability.
func WithoutKings(splits []Split, n int) []Split {
	rest := slices.Clone(splits)
	for i, s := range rest {
		if s.Side.Len() == 1 {
			rest[i].Wins = 0
		}
		if s.Side.Len() == n-1 {
			rest[i].Loses = 0
		}
	}
	return rest
}

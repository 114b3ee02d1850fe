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

// NoWeight stands for the weight of no votes at all. It is below every real weight, so
// it is the bound of an empty set of votes, and the weight to beat before any are found.
const NoWeight int64 = -1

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

// Gain returns the weight that the split yields when Side has margin more votes than its
// complement.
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

// Ceiling returns the trivial upper bound on the weight: the sum, over the splits, of the
// weight of the heavier side.
func Ceiling(splits []Split) int64 {
	var weight int64
	for _, s := range splits {
		weight += max(s.Wins, s.Loses)
	}
	return weight
}

// WithoutKings returns the splits with no weight for a single server that wins.
//
// A server that wins alone is called a king, and votes that have one are a monarchy.
// There are only n monarchies, so they are scored separately. All other votes get the
// same weight from the returned splits as from the given ones. Bounds on the returned
// splits are far tighter, because isolated servers carry much probability.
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

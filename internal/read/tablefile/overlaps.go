package tablefile

import (
	"cmp"
	"slices"

	"quorate/internal/read/input"
	"quorate/quorum"
)

// likeliestRows is how many rows the greedy search for overlapping groups looks at.
const likeliestRows = 256

// checkOverlaps looks for groups of which every two share a server, and whose
// probabilities add up to over 1. No two of them can exist at once, so such a table
// is impossible. Finding the heaviest such family is a maximum-weight clique problem.
// This tries the majorities of equal votes, and a greedy clique from each likely group.
func (b *builder) checkOverlaps() error {
	if b.checkFamily(b.rows, func(quorum.Set) bool { return true }) == nil {
		return nil // no part of the rows can sum to more than all do
	}
	equal := quorum.EqualVotes(len(b.servers))
	total := equal.Total()
	err := b.checkFamily(b.rows, func(s quorum.Set) bool { return quorum.OverHalf(equal.Of(s), total) })
	if err != nil {
		return err
	}
	var likely []row
	for _, r := range b.rows {
		if r.P >= RefusedExcess/likeliestRows {
			likely = append(likely, r)
		}
	}
	slices.SortStableFunc(likely, func(x, y row) int { return cmp.Compare(y.P, x.P) })
	likely = likely[:min(len(likely), likeliestRows)]
	// A member of the first clique would only lead to that clique again.
	inFirst := map[quorum.Set]bool{}
	for i, first := range likely {
		if inFirst[first.Set] {
			continue
		}
		clique := []quorum.Set{first.Set}
		err := b.checkFamily(likely, func(s quorum.Set) bool {
			if slices.ContainsFunc(clique, func(other quorum.Set) bool { return s&other == 0 }) {
				return false
			}
			if clique = append(clique, s); i == 0 {
				inFirst[s] = true
			}
			return true
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// checkFamily refuses the chosen rows, which overlap, if they add up to over 1.
func (b *builder) checkFamily(rows []row, chosen func(quorum.Set) bool) error {
	var sum float64
	var first, second row // the likeliest two
	for _, r := range rows {
		if !chosen(r.Set) {
			continue
		}
		sum += r.P
		if r.P > first.P {
			first, second = r, first
		} else if r.P > second.P {
			second = r
		}
	}
	if sum <= 1+RefusedExcess {
		return nil
	}
	return input.Errorf(b.name, max(first.line, second.line),
		"the table is impossible: groups that overlap cannot exist at once, but this one, that of line %d and others that overlap them sum to %.6g",
		min(first.line, second.line), sum)
}

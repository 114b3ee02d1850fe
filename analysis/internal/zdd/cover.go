package zdd

import (
	"slices"

	"quorate/quorum"
)

// A Choice is a family from which [Store.Cover] takes one set.
type Choice struct {
	From       *Diagram
	Complement bool // whether the set covers the elements outside it
}

// MaxChoices is the most sets in a cover.
const MaxChoices = 4

// maxFailedStates bounds the memory of a search. Forgetting only costs time.
const maxFailedStates = 1 << 21

// Cover takes a set from each choice so that every element is covered, or returns
// nil if that cannot be done. Two sets are disjoint, for instance, when their
// complements cover everything.
//
// It is a depth-first search of the product of the diagrams, which remembers the states
// that failed. It prunes a branch when the sets cannot cover enough elements, or
// enough weight. The weights may be nil, and change nothing but the time.
func (s *Store) Cover(weights []int64, choices ...Choice) []quorum.Subset {
	c := coverSearch{Store: s, choices: choices, failed: map[position]struct{}{}, sets: make([]quorum.Subset, len(choices))}
	c.bounds = []weightBound{c.newWeightBound(choices[0].From.each(1))}
	if weights != nil {
		c.bounds = append(c.bounds, c.newWeightBound(weights))
	}
	var start position
	for i, choice := range choices {
		if start.at[i] = choice.From.root; start.at[i] == Empty {
			return nil
		}
	}
	if !c.search(start) {
		return nil
	}
	return c.sets
}

type coverSearch struct {
	*Store
	choices []Choice
	bounds  []weightBound
	failed  map[position]struct{}
	sets    []quorum.Subset // filled on the way back from a success
}

// A position is a node of each choice, with all the levels above decided.
type position struct {
	level int32
	at    [MaxChoices]Node
}

// A weightBound bounds the weight that the choices can still cover.
type weightBound struct {
	rest []int64   // of the elements from each level on
	best [][]int64 // by choice and node: of the heaviest set, or minus that of the lightest
}

func (c *coverSearch) newWeightBound(weights []int64) weightBound {
	m := weightBound{rest: make([]int64, len(c.order)+1)}
	negated := make([]int64, len(weights))
	for level, element := range slices.Backward(c.order) {
		m.rest[level], negated[element] = m.rest[level+1]+weights[element], -weights[element]
	}
	for _, choice := range c.choices {
		signed := weights
		if choice.Complement {
			signed = negated
		}
		m.best = append(m.best, choice.From.heaviestBelow(signed))
	}
	return m
}

func (c *coverSearch) prunedByBound(p position) bool {
	for _, m := range c.bounds {
		var covered int64
		for i, choice := range c.choices {
			if covered += m.best[i][p.at[i]]; choice.Complement {
				covered += m.rest[p.level]
			}
		}
		if covered < m.rest[p.level] {
			return true
		}
	}
	return false
}

// canonical sorts the nodes of equal neighbouring choices, whose order is immaterial.
func (c *coverSearch) canonical(p position) position {
	for i := 1; i < len(c.choices); i++ {
		for j := i; j > 0 && c.choices[j] == c.choices[j-1] && p.at[j] < p.at[j-1]; j-- {
			p.at[j], p.at[j-1] = p.at[j-1], p.at[j]
		}
	}
	return p
}

// skip passes the elements that no set can have, if a complement then covers them.
func (c *coverSearch) skip(p position) position {
	next, covered := int32(len(c.order)), false
	for i, choice := range c.choices {
		next, covered = min(next, choice.From.nodes[p.at[i]].level), covered || choice.Complement
	}
	if covered {
		p.level = next
	}
	return p
}

func (c *coverSearch) search(p position) bool {
	if p = c.skip(p); int(p.level) == len(c.order) {
		return true
	}
	if !c.Spend(1) || c.prunedByBound(p) {
		return false
	}
	key := c.canonical(p)
	if _, failed := c.failed[key]; failed {
		return false
	}
	if c.decide(p, 0, false) {
		return true
	}
	if len(c.failed) == maxFailedStates {
		clear(c.failed)
	}
	c.failed[key] = struct{}{}
	return false
}

// decide settles whether the sets of the choices from i on have the element at p's level.
func (c *coverSearch) decide(p position, i int, covered bool) bool {
	if i == len(c.choices) {
		p.level++
		return covered && c.search(p)
	}
	choice := c.choices[i]
	lo, hi := p.at[i], Empty
	if n := choice.From.nodes[lo]; n.level == p.level {
		lo, hi = n.lo, n.hi
	}
	// Covering an element twice gains nothing, so that branch is tried last.
	first := covered == choice.Complement
	for _, has := range [...]bool{first, !first} {
		if p.at[i] = lo; has {
			p.at[i] = hi
		}
		if p.at[i] != Empty && c.decide(p, i+1, covered || has != choice.Complement) {
			if has {
				c.sets[i] = c.sets[i].With(c.order[p.level])
			}
			return true
		}
	}
	return false
}

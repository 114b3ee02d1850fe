package cone

import (
	"cmp"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

// A literal is a statement about the votes. Its [space] numbers it.
type literal int32

// A halfspace is the statement v(plus) > v(minus).
type halfspace struct{ plus, minus quorum.Set }

func (p halfspace) size() int { return (p.plus | p.minus).Len() }

// A space numbers the literals of a task, in this order:
//
//	comparisons | sides of splits | their complements | negated comparisons
//
// The second half holds the negations of the first, in reverse order. A literal of the
// first half also names the variable that it shares with its negation.
//
// A dense space has a variable for every split, even for one with no weight, so the
// literal of a group is the group's bits plus an offset. Comparison clauses are separated
// only in a dense space.
type space struct {
	all         quorum.Set
	scaleFree   bool        // whether every multiple of allowed votes is allowed
	size        int         // the number of literals
	comparisons []halfspace // by the number of their servers
	// bySize[k] is the number of comparisons of at most k servers.
	bySize     [maxCompared + 1]int
	sides      []quorum.Set // ascending; nil if the space is dense
	objective  []int64      // each variable's weight when true, less its weight when false
	heavySides []literal    // the heavier side of each unequal split, by falling cost
}

const (
	// maxCompared is the most servers in a comparison. Larger ones hardly improve the
	// bound.
	maxCompared = 4
	// A dense space has at most maxDense servers, and is at most maxDilution times as
	// large as its table.
	maxDense    = 20
	maxDilution = 64
)

// Compares reports whether a task is small and dense enough for comparison cuts.
func Compares(t *task.Task) bool {
	return t.Size() <= maxDense && 1<<(t.Size()-1) <= maxDilution*len(t.Splits)
}

func newSpace(t *task.Task) *space {
	n := t.Size()
	s := &space{all: t.Table.All(), scaleFree: t.Landscape.ScaleFree()}
	variables := 0
	if Compares(t) {
		variables = 1 << (n - 1)
		s.listComparisons(n, maxCompared)
	} else {
		s.sides = sidesOf(t)
		variables = len(s.sides)
		s.listComparisons(n, 2)
	}
	s.size = 2 * (len(s.comparisons) + variables)
	s.objective = make([]int64, s.variables())
	for _, sp := range t.Splits {
		better := s.group(sp.Side)
		s.objective[better] = sp.Wins - sp.Loses
		if sp.Loses > sp.Wins {
			better = s.not(better)
		}
		if sp.Wins != sp.Loses {
			s.heavySides = append(s.heavySides, better)
		}
	}
	slices.SortFunc(s.heavySides, func(a, b literal) int {
		return cmp.Or(cmp.Compare(s.cost(b), s.cost(a)), cmp.Compare(a, b))
	})
	return s
}

// sidesOf returns one side of each split that needs a variable in a sparse space.
func sidesOf(t *task.Task) []quorum.Set {
	all := t.Table.All()
	sides := []quorum.Set{0}
	add := func(g quorum.Set) { sides = append(sides, min(g, all&^g)) }
	for i := range t.Size() {
		add(quorum.SetOf(i))
	}
	for _, s := range t.Splits {
		add(s.Side)
	}
	for _, groups := range t.Clauses {
		for _, g := range groups {
			add(g)
		}
	}
	slices.Sort(sides)
	return slices.Compact(sides)
}

// listComparisons lists the comparisons of up to largest servers whose sides differ in
// size by at most one. The first n state that one server has a positive vote.
func (s *space) listComparisons(n, largest int) {
	sets := []quorum.Set{0}
	for size := 1; size <= maxCompared; size++ {
		var grown []quorum.Set
		for _, set := range sets {
			for i := 0; i < min(n, set.First()) && size <= largest && size < n; i++ {
				grown = append(grown, set.With(i))
			}
		}
		sets = grown
		for _, set := range sets {
			for plus := set; plus != 0; plus = (plus - 1) & set {
				if minus := set &^ plus; plus.Len() == (size+1)/2 && (size%2 == 1 || plus.First() < minus.First()) {
					s.comparisons = append(s.comparisons, halfspace{plus, minus})
				}
			}
		}
		s.bySize[size] = len(s.comparisons)
	}
}

func (s *space) dense() bool { return s.sides == nil }

// variables returns the number of variables.
func (s *space) variables() int { return s.size / 2 }

func (s *space) not(l literal) literal { return literal(s.size-1) - l }

func (s *space) variable(l literal) literal { return min(l, s.not(l)) }

// cost returns the difference in weight between l and its negation, as a magnitude.
func (s *space) cost(l literal) int64 {
	objective := s.objective[s.variable(l)]
	return max(objective, -objective)
}

// penalty returns the weight that is lost if l holds instead of the heavier side of its
// split.
func (s *space) penalty(l literal) int64 {
	if v := s.variable(l); v != l {
		return max(s.objective[v], 0)
	}
	return max(-s.objective[l], 0)
}

// group returns the literal that g wins.
func (s *space) group(g quorum.Set) literal {
	offset := len(s.comparisons)
	if s.dense() {
		return literal(offset) + literal(g)
	}
	side := min(g, s.all&^g)
	i, _ := slices.BinarySearch(s.sides, side)
	if side != g {
		return s.not(literal(offset + i))
	}
	return literal(offset + i)
}

// stronger returns the literal v(i) > v(j).
func (s *space) stronger(i, j int) literal {
	if i > j {
		return s.not(s.stronger(j, i))
	}
	return literal(slices.Index(s.comparisons[:s.bySize[2]], halfspace{quorum.SetOf(i), quorum.SetOf(j)}))
}

// compares reports whether l is a comparison rather than a group.
func (s *space) compares(l literal) bool { return int(s.variable(l)) < len(s.comparisons) }

// halfspace returns what l states.
func (s *space) halfspace(l literal) halfspace {
	v := s.variable(l)
	var p halfspace
	switch k := int(v) - len(s.comparisons); {
	case k < 0:
		p = s.comparisons[v]
	case s.dense():
		p = halfspace{quorum.Set(k), s.all &^ quorum.Set(k)}
	default:
		p = halfspace{s.sides[k], s.all &^ s.sides[k]}
	}
	if l != v {
		p.plus, p.minus = p.minus, p.plus
	}
	return p
}

// holds reports whether l is true of the votes in a tally.
func (s *space) holds(l literal, tally *split.Tally[int64]) bool {
	p := s.halfspace(l)
	return tally.Of(p.plus) > tally.Of(p.minus)
}

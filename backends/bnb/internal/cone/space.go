package cone

import (
	"cmp"
	"slices"

	"quorate/backends/bnb/internal/task"
	"quorate/backends/internal/split"
	"quorate/quorum"
)

// A literal is a claim about the votes, numbered by its [space].
type literal int32

// A plane is the claim v(plus) > v(minus).
type plane struct{ plus, minus quorum.Set }

func (p plane) size() int { return (p.plus | p.minus).Len() }

// A space numbers the literals of a task, in this order:
//
//	comparisons | sides of splits | their complements | reversed comparisons
//
// The second half mirrors the first, and a literal of the first half also names the
// variable that it and its reverse share.
//
// A dense space has every split, weighty or not, so that the literal of a group is
// found by adding the group to an offset. Only there are comparisons searched for
// clauses.
type space struct {
	all         quorum.Set
	scalable    bool    // whether the task is
	size        int     // the number of literals
	comparisons []plane // by the number of their servers
	// bySize[k] is the number of comparisons of at most k servers.
	bySize  [maxCompared + 1]int
	sides   []quorum.Set // ascending; nil if the space is dense
	lean    []int64      // of each variable: the weight if it holds less the weight if not
	weighty []literal    // the better side of each split that has one, by falling stake
}

const (
	// maxCompared is the most servers in a comparison. Larger ones add next to nothing.
	maxCompared = 4
	// A dense space has at most maxDense servers, and is at most maxDilution times as
	// large as its table.
	maxDense    = 20
	maxDilution = 64
)

func newSpace(t *task.Task) *space {
	n := t.Size()
	s := &space{all: t.Table.All(), scalable: t.Scalable()}
	variables := 0
	if n <= maxDense && 1<<(n-1) <= maxDilution*len(t.Splits) {
		variables = 1 << (n - 1)
		s.listComparisons(n, maxCompared)
	} else {
		s.sides = sidesOf(t)
		variables = len(s.sides)
		s.listComparisons(n, 2)
	}
	s.size = 2 * (len(s.comparisons) + variables)
	s.lean = make([]int64, s.variables())
	for _, sp := range t.Splits {
		better := s.group(sp.Side)
		s.lean[better] = sp.Wins - sp.Loses
		if sp.Loses > sp.Wins {
			better = s.not(better)
		}
		if sp.Wins != sp.Loses {
			s.weighty = append(s.weighty, better)
		}
	}
	slices.SortFunc(s.weighty, func(a, b literal) int {
		return cmp.Or(cmp.Compare(s.stake(b), s.stake(a)), cmp.Compare(a, b))
	})
	return s
}

// sidesOf returns the side of each split that the search has to speak of.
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
	for _, scenario := range t.Survive {
		for _, g := range scenario.Groups {
			add(g)
		}
	}
	slices.Sort(sides)
	return slices.Compact(sides)
}

// listComparisons lists those of up to largest servers whose sides differ in size by
// at most one. The first n compare one server with none.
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
					s.comparisons = append(s.comparisons, plane{plus, minus})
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

// stake returns the weight that hangs on whether l holds.
func (s *space) stake(l literal) int64 {
	lean := s.lean[s.variable(l)]
	return max(lean, -lean)
}

// penalty returns the weight that is lost if l holds, against the better side of its split.
func (s *space) penalty(l literal) int64 {
	if v := s.variable(l); v != l {
		return max(s.lean[v], 0)
	}
	return max(-s.lean[l], 0)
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

// stronger returns the literal v(i) > v(j), for i < j.
func (s *space) stronger(i, j int) literal {
	return literal(slices.Index(s.comparisons[:s.bySize[2]], plane{quorum.SetOf(i), quorum.SetOf(j)}))
}

// compares reports whether l is a comparison rather than a group.
func (s *space) compares(l literal) bool { return int(s.variable(l)) < len(s.comparisons) }

// plane returns what l claims.
func (s *space) plane(l literal) plane {
	v := s.variable(l)
	var p plane
	switch k := int(v) - len(s.comparisons); {
	case k < 0:
		p = s.comparisons[v]
	case s.dense():
		p = plane{quorum.Set(k), s.all &^ quorum.Set(k)}
	default:
		p = plane{s.sides[k], s.all &^ s.sides[k]}
	}
	if l != v {
		p.plus, p.minus = p.minus, p.plus
	}
	return p
}

// holds reports whether l is true of the votes in a tally.
func (s *space) holds(l literal, tally *split.Tally[int64]) bool {
	p := s.plane(l)
	return tally.Of(p.plus) > tally.Of(p.minus)
}

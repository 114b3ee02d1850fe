package balance

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

// listed answers questions about a small system from their definitions.
type listed struct {
	*quorum.System
	quorums, subsets []quorum.Subset
}

func list(sys *quorum.System) listed {
	return listed{sys, testkit.Quorums(sys), testkit.Subsets(len(sys.Elements))}
}

func (l listed) wins(set quorum.Subset) bool {
	return slices.ContainsFunc(l.quorums, func(q quorum.Subset) bool { return q.Within(set) })
}

func (l listed) blocks(set quorum.Subset) bool { return !l.wins(l.All().Minus(set)) }

func (l listed) standsIn(i, j int) bool {
	return !slices.ContainsFunc(l.subsets, func(set quorum.Subset) bool {
		return !set.Has(i) && set.Has(j) && l.wins(set) && !l.wins(set.Without(j).With(i))
	})
}

func (l listed) answers() map[string]bool {
	degrees, sizes := make([]int, len(l.Elements)), map[int]bool{}
	for _, q := range l.quorums {
		sizes[q.Len()] = true
		for i := range q.Members() {
			degrees[i]++
		}
	}
	a := map[string]bool{
		"intersecting": !slices.ContainsFunc(l.quorums, func(q quorum.Subset) bool { return !l.blocks(q) }),
		"nonredundant": slices.Min(degrees) > 0,
		"regular":      slices.Min(degrees) == slices.Max(degrees),
		"uniform":      len(sizes) == 1,
		"ordered":      true,
	}
	a["coterie"] = a["intersecting"] && len(testkit.Minimal(l.quorums)) == len(l.quorums)
	a["nondominated"] = a["coterie"] && !slices.ContainsFunc(l.subsets, func(s quorum.Subset) bool { return l.blocks(s) && !l.wins(s) })
	for i := range l.Elements {
		for j := range i {
			a["ordered"] = a["ordered"] && (l.standsIn(i, j) || l.standsIn(j, i))
		}
	}
	return a
}

// proves reports whether a witness shows what it says.
func (l listed) proves(w *Witness) bool {
	var s []quorum.Subset
	for _, names := range w.Sets {
		s = append(s, testkit.SubsetNamed(l.Elements, names))
	}
	areQuorums := func(a, b quorum.Subset) bool { return slices.Contains(l.quorums, a) && slices.Contains(l.quorums, b) }
	degree := func(set quorum.Subset) int {
		return len(slices.DeleteFunc(slices.Clone(l.quorums), func(q quorum.Subset) bool { return !q.Meets(set) }))
	}
	switch says := func(words string) bool { return strings.Contains(w.Reason, words) }; {
	case says("do not meet"):
		return areQuorums(s[0], s[1]) && !s[0].Meets(s[1])
	case says("contains"):
		return areQuorums(s[0], s[1]) && s[0] != s[1] && s[1].Within(s[0])
	case says("in no quorum"):
		return s[0].Len() > 0 && degree(s[0]) == 0
	case says("degrees"):
		return degree(s[0]) != degree(s[1])
	case says("sizes"):
		return areQuorums(s[0], s[1]) && s[0].Len() != s[1].Len()
	case says("split"):
		return s[0].Union(s[1]) == l.All() && !l.wins(s[0]) && !l.wins(s[1])
	case says("swap"):
		return areQuorums(s[2], s[3]) && !s[2].Meets(s[1]) && !s[3].Meets(s[0]) &&
			!l.wins(s[2].Minus(s[0]).Union(s[1])) && !l.wins(s[3].Minus(s[1]).Union(s[0]))
	}
	return l.isTrade(w, s)
}

func (l listed) isTrade(w *Witness, sets []quorum.Subset) bool {
	total, in := int64(0), make([]int64, len(l.Elements))
	for k, set := range sets {
		if w.Times[k].Sign() <= 0 || !l.wins(set) && !l.blocks(set) {
			return false
		}
		total += w.Times[k].Int64()
		for i := range set.Members() {
			in[i] += w.Times[k].Int64()
		}
	}
	return l.wins(sets[0]) && 2*slices.Max(in) <= total
}

func (l listed) checkProofs(t *testing.T, r *Result) {
	t.Helper()
	for test, w := range r.Witnesses {
		if !l.proves(w) {
			t.Errorf("the witness for %s proves nothing: %v", test, w)
		}
	}
	for k := 1; k < len(r.Order); k++ {
		if !l.standsIn(slices.Index(l.Elements, r.Order[k-1]), slices.Index(l.Elements, r.Order[k])) {
			t.Errorf("the order %v is wrong at %d", r.Order, k)
		}
	}
	if *r.Voting != (r.Witnesses["voting"] == nil) {
		t.Error("just the systems that are not voting must have a witness for it")
	}
	if *r.Voting {
		var votes quorum.Votes
		for _, w := range r.Weights {
			votes = append(votes, w.Int64())
		}
		if !slices.Equal(testkit.Quorums(quorum.VotingSystem(l.Elements, votes)), testkit.Minimal(l.quorums)) {
			t.Errorf("the weights %v give other quorums", votes)
		}
	}
	smaller := slices.ContainsFunc(l.subsets, func(s quorum.Subset) bool { return s.Len() <= *r.Resilience && l.blocks(s) })
	if smaller || len(r.Blocking) != *r.Resilience+1 || !l.blocks(testkit.SubsetNamed(l.Elements, r.Blocking)) {
		t.Errorf("the resilience is not %d, or %v does not block", *r.Resilience, r.Blocking)
	}
}

func TestStructureAgainstDefinitions(t *testing.T) {
	trades := 0
	for seed := range 1000 {
		l := list(testkit.RandomSystem(testkit.Rand(seed), 1+seed%7))
		r := analyze(t, l.System)
		got := map[string]bool{
			"intersecting": r.Intersecting, "coterie": r.Coterie, "nonredundant": r.Nonredundant, "regular": r.Regular,
			"uniform": r.Uniform, "nondominated": *r.Nondominated, "ordered": *r.Ordered,
		}
		if want := l.answers(); !maps.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
		if l.checkProofs(t, r); t.Failed() {
			t.Fatal("seed", seed)
		}
		if *r.Ordered && !*r.Voting {
			trades++
		}
	}
	if trades == 0 {
		t.Error("no system was ordered without being a voting system")
	}
}

// TestTheorem54 breaks the ties of distinct votes at random. That leaves a system
// ordered and makes it nondominated, but no votes break them all that way.
func TestTheorem54(t *testing.T) {
	rng := testkit.Rand(1)
	votes := quorum.VotingSystem(testkit.Names(11), quorum.Votes{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11})
	winning := testkit.Quorums(votes)
	for _, side := range testkit.Subsets(10) {
		if 2*votes.VotesOf(side) == votes.TotalVotes() {
			winning = append(winning, []quorum.Subset{side, votes.All().Minus(side)}[rng.IntN(2)])
		}
	}
	l := list(&quorum.System{Elements: votes.Elements, Quorums: testkit.Minimal(winning)})
	r := analyze(t, l.System)
	l.checkProofs(t, r)
	i := slices.IndexFunc(r.Bounds, func(b Bound) bool { return b.Source == "Theorem 5.4" })
	if i < 0 || r.Ratio != 1 || r.OWAQSRange[0] > 5.5 || r.OWAQSRange[1] < 5.5 {
		t.Errorf("got the ratio %v, OWAQS %v and the bounds %v", r.Ratio, r.OWAQSRange, r.Bounds)
	}
}

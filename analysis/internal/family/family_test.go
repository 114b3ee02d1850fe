package family

import (
	"errors"
	"slices"
	"testing"

	"quorate/analysis/internal/zdd"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestCompileAgainstLists(t *testing.T) {
	for seed := range 500 {
		sys := testkit.RandomSystem(testkit.Rand(seed), 1+seed%8)
		f, err := Compile(t.Context(), sys)
		if err != nil {
			t.Fatal(err)
		}
		if got := slices.SortedFunc(f.Sets(), quorum.Subset.Compare); !slices.Equal(got, testkit.Quorums(sys)) {
			t.Errorf("seed %d: the diagram has other quorums than the definition", seed)
		}
		b := f.newHittingSetSearch()
		for most := range len(sys.Elements) {
			set, ok := b.search(b.all, quorum.Subset{}, most)
			if want := f.Store.Transversals(f.Minimal(), most) != zdd.Empty; ok != want || ok && (!f.Blocks(set) || set.Len() > most) {
				t.Errorf("seed %d: the two searches for %d blocking elements disagree", seed, most)
			}
		}
	}
}

func TestCompileRefuses(t *testing.T) {
	two := testkit.Names(2)
	one := quorum.VotingSystem(two[:1], quorum.Votes{1})
	for name, sys := range map[string]*quorum.System{
		"no quorums":      {Elements: two},
		"empty quorum":    {Elements: two, Quorums: []quorum.Subset{{}}},
		"unknown element": {Elements: two, Quorums: []quorum.Subset{quorum.SubsetOf(2)}},
		"too many":        {Elements: testkit.Names(quorum.MaxElements + 1), Quorums: []quorum.Subset{quorum.SubsetOf(0)}},
		"no votes":        quorum.VotingSystem(two, quorum.Votes{0, 0}),
		"negative votes":  quorum.VotingSystem(two, quorum.Votes{3, -1}),
		"too few votes":   quorum.VotingSystem(two, quorum.Votes{1}),
		"too many votes":  quorum.VotingSystem(two, quorum.Votes{1, 1, 1}),
		"missing part":    {Elements: two, Outer: one, Inner: []*quorum.System{one}},
	} {
		if _, err := Compile(t.Context(), sys); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

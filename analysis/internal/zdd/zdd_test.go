package zdd

import (
	"context"
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

const elements = 6

func where(keep func(quorum.Subset) bool) []quorum.Subset {
	return slices.DeleteFunc(testkit.Subsets(elements), func(set quorum.Subset) bool { return !keep(set) })
}

func randomFamily(rng *rand.Rand) []quorum.Subset {
	density := rng.Float64() / 4
	return where(func(quorum.Subset) bool { return rng.Float64() < density })
}

func TestOperationsAgainstLists(t *testing.T) {
	for seed := range 300 {
		rng := testkit.Rand(seed)
		s := New(t.Context(), rng.Perm(elements))
		as, bs, most := randomFamily(rng), randomFamily(rng), rng.IntN(elements+1)
		a, b := s.Of(as...), s.Of(bs...)
		inA := func(set quorum.Subset) bool { return slices.Contains(as, set) }
		inB := func(set quorum.Subset) bool { return slices.Contains(bs, set) }
		unions := map[quorum.Subset]int{}
		for _, x := range as {
			for _, y := range bs {
				unions[x.Union(y)]++
			}
		}
		within := func(set quorum.Subset) []quorum.Subset {
			return slices.DeleteFunc(slices.Clone(as), func(x quorum.Subset) bool { return !x.Within(set) })
		}
		all := quorum.Span(0, elements)

		check := func(name string, got Node, want []quorum.Subset) {
			if got != s.Of(want...) || s.Diagram(got).Count().Int64() != int64(len(want)) {
				t.Errorf("seed %d: %s is wrong", seed, name)
			}
		}
		check("Union", s.Union(a, b), where(func(x quorum.Subset) bool { return inA(x) || inB(x) }))
		check("Minus", s.Minus(a, b), where(func(x quorum.Subset) bool { return inA(x) && !inB(x) }))
		check("Join", s.Join(a, b), where(func(x quorum.Subset) bool { return unions[x] > 0 }))
		check("Mul", s.Mul(a, b), where(func(x quorum.Subset) bool { return unions[x]%2 == 1 }))
		check("Ones", s.Ones(a, b), where(func(x quorum.Subset) bool { return inB(x) && len(within(x))%2 == 1 }))
		check("NoSuperset", s.NoSuperset(b, a), where(func(x quorum.Subset) bool { return inB(x) && len(within(x)) == 0 }))
		check("With", s.With(a, 2), where(func(x quorum.Subset) bool { return !x.Has(2) && inA(x.With(2)) }))
		check("Minimal", s.Minimal(a), testkit.Minimal(as))
		check("Transversals", s.Transversals(s.Minimal(a), most),
			testkit.Minimal(where(func(x quorum.Subset) bool { return x.Len() <= most && len(within(all.Minus(x))) == 0 })))
	}
}

func TestHeaviest(t *testing.T) {
	for seed := range 200 {
		rng := testkit.Rand(seed)
		s := New(t.Context(), rng.Perm(elements))
		sets := append(randomFamily(rng), quorum.SubsetOf(0))
		small, huge := make([]int64, elements), make([]big.Int, elements)
		for i := range small {
			small[i] = rng.Int64N(21) - 10
			huge[i].Lsh(big.NewInt(small[i]), 200)
		}
		weight := (&quorum.System{Votes: small}).VotesOf
		want := weight(slices.MaxFunc(sets, func(a, b quorum.Subset) int { return int(weight(a) - weight(b)) }))
		d := s.Diagram(s.Of(sets...))
		for _, got := range []quorum.Subset{d.Heaviest(small), d.HeaviestExact(huge), d.NearHeaviest(huge)} {
			if !d.Has(got) || weight(got) != want {
				t.Errorf("seed %d: got the weight %d, want %d", seed, weight(got), want)
			}
		}
	}
}

func TestLimits(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := New(ctx, InOrder(400))
	ones := slices.Repeat([]int64{1}, 400)
	three := s.Threshold(0, ones, 3)
	if s.Try(100, func() { s.Join(three, three) }) || s.Err() != nil {
		t.Fatalf("a failed try must leave the store working, but it has the error %v", s.Err())
	}
	if got := s.Diagram(s.Join(three, three)).Largest().Len(); got != 6 {
		t.Errorf("after a failed try the largest union has %d elements, want 6", got)
	}
	cancel()
	if s.Threshold(0, ones, 200) != Empty || !errors.Is(s.Err(), context.Canceled) {
		t.Errorf("got the error %v after cancelling", s.Err())
	}
}

package verify

import (
	"slices"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

func randomFailProne(seed, n int) (failProne quorum.FailProne, listed []quorum.Subset) {
	rng := testkit.Rand(-seed)
	if seed%4 == 0 {
		failProne.Threshold = rng.IntN(n/2 + 1)
		return failProne, slices.DeleteFunc(testkit.Subsets(n), func(s quorum.Subset) bool { return s.Len() != failProne.Threshold })
	}
	for range 1 + rng.IntN(4) {
		failProne.Sets = append(failProne.Sets, testkit.RandomSubset(rng, n, 0.3))
	}
	return failProne, failProne.Sets
}

// hiddenBy reports whether so many of the faults can cover a set.
func hiddenBy(set quorum.Subset, faults []quorum.Subset, count int) bool {
	return set.Len() == 0 || count > 0 && slices.ContainsFunc(faults, func(f quorum.Subset) bool { return hiddenBy(set.Minus(f), faults, count-1) })
}

func TestReadsAndWritesAgainstDefinitions(t *testing.T) {
	for seed := range 1500 {
		n, kind := 1+seed%6, allKinds[seed/6%3]
		rw := testkit.RandomReadWrite(testkit.Rand(seed), n)
		failProne, faults := randomFailProne(seed, n)
		reads, writes := testkit.ReadsAndWrites(rw)
		meet := func(these, those []quorum.Subset, hiding int) bool {
			return !slices.ContainsFunc(these, func(a quorum.Subset) bool {
				return slices.ContainsFunc(those, func(b quorum.Subset) bool { return hiddenBy(a.Intersect(b), faults, hiding) })
			})
		}
		available := func(quorums []quorum.Subset) bool {
			return !slices.ContainsFunc(faults, func(f quorum.Subset) bool {
				return !slices.ContainsFunc(quorums, func(q quorum.Subset) bool { return !q.Meets(f) })
			})
		}
		r, err := CheckReadWrite(t.Context(), rw, failProne, Options{Kind: kind})
		if err != nil {
			t.Fatal(err)
		}
		got := []bool{r.Consistent, r.WritesMeet, r.ReadsAvailable, r.WritesAvailable, r.Available}
		want := []bool{meet(reads, writes, kind.faultSets()), meet(writes, writes, kind.faultSets()), available(reads), available(writes), available(reads) && available(writes)}
		if !slices.Equal(got, want) || r.ReadCount.Int64() != int64(len(reads)) || r.WriteCount.Int64() != int64(len(writes)) {
			t.Fatalf("seed %d: got %v with %+v, want %v", seed, got, r.ReadWriteVerdicts, want)
		}
		if w := r.Witnesses["consistent"]; w != nil && !slices.Contains(reads, testkit.SubsetNamed(r.Elements, w.Quorums[0])) {
			t.Fatalf("seed %d: the witness %v does not start with a read quorum", seed, w)
		}

		test, _, allMeet, err := Tests(t.Context(), rw)
		if err != nil || allMeet != meet(reads, writes, 0) || test.Intersecting != meet(reads, reads, 0) {
			t.Fatalf("seed %d: got %+v, %v and %v", seed, test, allMeet, err)
		}
		for _, set := range testkit.Subsets(n) {
			if test.Holds(set) != slices.ContainsFunc(reads, func(q quorum.Subset) bool { return q.Within(set) }) {
				t.Fatalf("seed %d: Holds is wrong on %v", seed, set.Names(r.Elements))
			}
		}
	}
}

func TestAnExampleIsGivenWheneverASystemExists(t *testing.T) {
	exist := 0
	for seed := range 900 {
		n, kind := 1+seed%7, allKinds[seed/7%3]
		failProne, faults := randomFailProne(seed, n)
		e, err := Exists(t.Context(), testkit.Names(n), failProne, kind)
		if err != nil || e.Exists == hiddenBy(quorum.Span(0, n), faults, 2+kind.faultSets()) || e.Exists == (e.Cover != nil) {
			t.Fatalf("seed %d: got %+v and %v", seed, e, err)
		}
		other, err := Check(t.Context(), testkit.RandomSystem(testkit.Rand(seed), n), failProne, Options{Kind: kind})
		if err != nil || other.Exists != e.Exists || other.Sound() && !e.Exists || (other.Example != nil) != (e.Exists && !other.Sound()) {
			t.Fatalf("seed %d: a check gives %+v and %v, beside %+v", seed, other, err, e)
		}
		if e.Exists {
			exist++
			if r, err := Check(t.Context(), e.Example.System, failProne, Options{Kind: kind}); err != nil || !r.Sound() {
				t.Fatalf("seed %d: the example gets %+v and %v", seed, r, err)
			}
		}
	}
	if exist < 200 || exist > 750 {
		t.Errorf("a system exists in %d cases of 900, which tests little", exist)
	}
}

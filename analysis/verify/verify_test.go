package verify

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"quorate/internal/testkit"
	"quorate/quorum"
)

var kinds = []Kind{Classical, Dissemination, Masking}

// An instance is a system with its fail-prone sets.
type instance struct {
	*quorum.System
	failProne quorum.FailProne
}

func randomInstance(rng *rand.Rand, n int) instance {
	in := instance{System: testkit.RandomSystem(rng, n)}
	if rng.IntN(3) == 0 {
		in.failProne.Threshold = rng.IntN(n/3 + 1)
	} else {
		for range 1 + rng.IntN(4) {
			in.failProne.Sets = append(in.failProne.Sets, testkit.RandomSubset(rng, n, 0.15).With(rng.IntN(n)))
		}
	}
	if rng.IntN(3) == 0 { // the system that is sound if any is
		all := in.All()
		in.System = &quorum.System{Elements: in.Elements}
		for _, set := range in.faults() {
			if set == all {
				set = quorum.Subset{}
			}
			in.Quorums = append(in.Quorums, all.Minus(set))
		}
	}
	return in
}

// thresholdInstance has the quorums of a size, and any f of n elements may fail.
func thresholdInstance(n, size, f int) instance {
	sys := &quorum.System{Elements: testkit.Names(n), Votes: slices.Repeat(quorum.Votes{1}, n), Quota: int64(size)}
	return instance{sys, quorum.FailProne{Threshold: f}}
}

func (in instance) faults() []quorum.Subset {
	if in.failProne.Sets != nil {
		return in.failProne.Sets
	}
	return slices.DeleteFunc(testkit.Subsets(len(in.Elements)), func(s quorum.Subset) bool { return s.Len() != in.failProne.Threshold })
}

func (in instance) check(tb testing.TB, opts Options) *Result {
	tb.Helper()
	r, err := Check(tb.Context(), in.System, in.failProne, opts)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

// coverable reports whether so many of the sets cover a target.
func coverable(target quorum.Subset, sets []quorum.Subset, count int) bool {
	if count == 0 {
		return target.Len() == 0
	}
	return slices.ContainsFunc(sets, func(s quorum.Subset) bool { return coverable(target.Minus(s), sets, count-1) })
}

func blocks(set quorum.Subset, quorums []quorum.Subset) bool {
	return !slices.ContainsFunc(quorums, func(q quorum.Subset) bool { return !q.Meets(set) })
}

// byDefinition returns whether the instance is consistent, available, Q3 and Q4.
func (in instance) byDefinition(kind Kind) [4]bool {
	quorums, faults := testkit.Quorums(in.System), in.faults()
	return [4]bool{
		!slices.ContainsFunc(quorums, func(p quorum.Subset) bool {
			return slices.ContainsFunc(quorums, func(q quorum.Subset) bool { return coverable(p.Intersect(q), faults, kind.faultSets()) })
		}),
		!slices.ContainsFunc(faults, func(f quorum.Subset) bool { return blocks(f, quorums) }),
		!coverable(in.All(), faults, 3),
		!coverable(in.All(), faults, 4),
	}
}

// refutes reports whether a witness is made of the instance's sets, and breaks its condition.
func (in instance) refutes(condition string, kind Kind, w *Witness) bool {
	quorums, genuine := testkit.Quorums(in.System), true
	shared, union := in.All(), quorum.Subset{}
	for _, names := range w.Quorums {
		set := testkit.SubsetNamed(in.Elements, names)
		shared, genuine = shared.Intersect(set), genuine && slices.Contains(quorums, set)
	}
	for _, names := range w.FailProne {
		set := testkit.SubsetNamed(in.Elements, names)
		union, genuine = union.Union(set), genuine && slices.Contains(in.faults(), set)
	}
	shapes := map[string][2]int{"consistent": {2, kind.faultSets()}, "available": {0, 1}, "q3": {0, 3}, "q4": {0, 4}}
	broken := shared.Within(union)
	if condition == "available" {
		broken = blocks(union, quorums)
	}
	return genuine && broken && shapes[condition] == [2]int{len(w.Quorums), len(w.FailProne)}
}

func verdicts(r *Result) [4]bool { return [4]bool{r.Consistent, r.Available, r.Q3, r.Q4} }

func TestMethodsAgreeWithTheDefinitions(t *testing.T) {
	for k, kind := range kinds {
		outcomes := map[[2]bool]int{}
		for seed := range 300 {
			rng := testkit.Rand(3*seed + k)
			small, large := randomInstance(rng, 2+seed%4), randomInstance(rng, 6+seed%2)
			want := small.byDefinition(kind)
			outcomes[[2]bool(want[:2])]++
			small.expect(t, seed, Options{Kind: kind, Method: Groebner}, want)
			small.expect(t, seed, Options{Kind: kind, Method: Direct}, want)
			large.expect(t, seed, Options{Kind: kind, Method: Direct}, large.byDefinition(kind))
		}
		if len(outcomes) < 4 || outcomes[[2]bool{true, true}] < 30 {
			t.Errorf("%s: the mix of sound and unsound systems is poor: %v", kind, outcomes)
		}
	}
}

func (in instance) expect(t *testing.T, seed int, opts Options, want [4]bool) {
	t.Helper()
	r := in.check(t, opts)
	if verdicts(r) != want {
		t.Fatalf("seed %d, %v: got %v, want %v", seed, opts, verdicts(r), want)
	}
	for i, condition := range []string{"consistent", "available", "q3", "q4"} {
		if w := r.Witnesses[condition]; (w == nil) != want[i] || w != nil && !in.refutes(condition, opts.Kind, w) {
			t.Fatalf("seed %d, %v: the witness for %s is %v", seed, opts, condition, w)
		}
	}
}

// TestLargeThresholds has the bounds of Remark 34, on systems too large to list.
func TestLargeThresholds(t *testing.T) {
	for _, c := range []struct {
		kind       Kind
		n, size, f int
		want       [4]bool
	}{
		{Classical, 101, 51, 50, [4]bool{true, true, false, false}},
		{Dissemination, 100, 67, 33, [4]bool{true, true, true, false}},
		{Dissemination, 99, 66, 33, [4]bool{false, true, false, false}},
		{Masking, 201, 151, 50, [4]bool{true, true, true, true}},
		{Masking, 201, 152, 50, [4]bool{true, false, true, true}},
	} {
		if got := verdicts(thresholdInstance(c.n, c.size, c.f).check(t, Options{Kind: c.kind})); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestTwoFaultsOfSevenByGroebner(t *testing.T) {
	r := thresholdInstance(7, 5, 2).check(t, Options{Kind: Dissemination, Method: Groebner})
	// There are 21² pairs of quorums, and 1 + 7 + 21 parts of fail-prone sets.
	if ideal := r.Ideals[0]; verdicts(r) != [4]bool{true, true, true, false} || ideal.Standard.Int64() != 21*21*29 || ideal.Interpolated {
		t.Errorf("got %v and %+v", verdicts(r), ideal)
	}
}

func TestTimeLimit(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	in := thresholdInstance(13, 9, 4)
	if _, err := Check(ctx, in.System, in.failProne, Options{Kind: Masking, Method: Groebner}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestRefusals(t *testing.T) {
	three := thresholdInstance(3, 2, 1)
	for name, c := range map[string]struct {
		instance
		Options
	}{
		"no quorums":      {instance{System: &quorum.System{Elements: three.Elements}}, Options{}},
		"too many faults": {thresholdInstance(3, 2, 4), Options{}},
		"foreign element": {instance{three.System, quorum.FailProne{Sets: []quorum.Subset{quorum.SubsetOf(3)}}}, Options{}},
		"kind":            {three, Options{Kind: "opaque"}},
		"method":          {three, Options{Method: "guess"}},
		"too large":       {thresholdInstance(40, 30, 1), Options{Method: Groebner}},
	} {
		if _, err := Check(t.Context(), c.System, c.failProne, c.Options); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func ExampleCheck() {
	sys := quorum.VotingSystem([]string{"a", "b", "c"}, quorum.Votes{1, 1, 1})
	r, err := Check(context.Background(), sys, quorum.FailProne{Threshold: 1}, Options{Kind: Dissemination})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Consistent, r.Available, len(r.Witnesses["consistent"].Quorums))
	// Output: false true 2
}

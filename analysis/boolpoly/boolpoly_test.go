package boolpoly

import (
	"slices"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

func newRing(t *testing.T, variables int) *Ring {
	t.Helper()
	r, err := NewRing(t.Context(), testkit.Names(variables))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// TestLemmas evaluates Lemmas 15 to 18, 28 and 32, and Remark 21, at every point.
func TestLemmas(t *testing.T) {
	const n = 3
	r := newRing(t, 3*n)
	x, y, z := Block{r, 0, n}, Block{r, n, n}, Block{r, 2 * n, n}
	a, b := quorum.SubsetOf(0, 2), quorum.SubsetOf(1)
	sets := slices.Values([]quorum.Subset{a, b})
	for _, point := range testkit.Subsets(3 * n) {
		p, q, f := x.Set(point), y.Set(point), z.Set(point)
		for name, agrees := range map[string]bool{
			"γ": Contains(x, y).At(point) != q.Within(p),
			"σ": Meet(x, y).At(point) != p.Meets(q),
			"δ": Escapes(z, x, y).At(point) == p.Intersect(q).Within(f),
			"ξ": y.Characteristic(a).At(point) == (q == a),
			"∏": y.OneOf(sets).At(point) != (q == a || q == b),
			"λ": z.WithinOneOf(sets).At(point) != (f.Within(a) || f.Within(b)),
			"ω": Cover(x, y, z).At(point) == (p.Union(q).Union(f).Len() == n),
		} {
			if !agrees {
				t.Fatalf("%s is wrong at %v", name, point.Names(r.names))
			}
		}
	}
}

func TestAppendix(t *testing.T) {
	const n = 4
	b := Block{newRing(t, 2*n), n, n}
	xi := b.Characteristic
	for _, q := range testkit.Subsets(n) {
		if b.Set(xi(q).Trailing()) != q || b.Complement(xi(q)) != xi(quorum.Span(0, n).Minus(q)) {
			t.Fatalf("Lemma 44 or Corollary 19 fails for %v", xi(q))
		}
		for _, r := range testkit.Subsets(n) {
			got := []Poly{b.Intersection(xi(q), xi(r)), b.Union(xi(q), xi(r)), b.Difference(xi(q), xi(r)), b.SymmetricDifference(xi(q), xi(r))}
			want := []Poly{xi(q.Intersect(r)), xi(q.Union(r)), xi(q.Minus(r)), xi(q.Minus(r).Union(r.Minus(q)))}
			if !slices.Equal(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	}
}

func TestExample47(t *testing.T) {
	xi := Block{newRing(t, 6), 0, 6}.Characteristic(quorum.SubsetOf(1, 2, 3, 5))
	if want := "s1*s2*s3*s4*s5*s6+s1*s2*s3*s4*s6+s2*s3*s4*s5*s6+s2*s3*s4*s6"; xi.String() != want {
		t.Errorf("got %v, want %s", xi, want)
	}
}

func TestBasesOfRandomIdeals(t *testing.T) {
	var work Work
	for seed := range 600 {
		rng, n := testkit.Rand(seed), 2+seed%6
		r := newRing(t, n)
		generators := make([]Poly, 1+rng.IntN(3))
		for i := range generators {
			generators[i] = r.Zero()
			for range rng.IntN(8) {
				generators[i] = generators[i].Add(r.Monomial(testkit.RandomSubset(rng, n, 0.4)))
			}
		}
		basis := r.Buchberger(generators...)
		if other := r.Interpolate(generators...); !slices.Equal(basis.Polys, other.Polys) {
			t.Fatalf("seed %d: Buchberger gives %v, interpolation %v", seed, basis.Polys, other.Polys)
		}
		work.Coprime, work.Chain = work.Coprime+basis.Work.Coprime, work.Chain+basis.Work.Chain

		eliminated, projection := rng.IntN(n), map[quorum.Subset]bool{}
		for _, point := range testkit.Subsets(n) {
			if !slices.ContainsFunc(generators, func(g Poly) bool { return g.At(point) }) {
				projection[point.Minus(quorum.Span(0, eliminated))] = true
			}
		}
		if got := basis.Eliminate(eliminated).StandardMonomials(); got.Int64() != int64(len(projection)) || basis.IsOne() != (len(projection) == 0) {
			t.Fatalf("seed %d: %v standard monomials for %d points", seed, got, len(projection))
		}
	}
	if work.Coprime == 0 || work.Chain == 0 {
		t.Errorf("a criterion was never used: %+v", work)
	}
}

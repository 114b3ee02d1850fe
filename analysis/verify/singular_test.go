package verify

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"quorate/internal/testkit"
	"quorate/quorum"
)

// A script has Singular build the paper's generators from their formulas, so that it
// shares nothing with our polynomials. In a formula # is the number of an element.
type script struct {
	strings.Builder
	instance
}

// product returns the product of a formula for each element.
func (s *script) product(factor func(element int) string) string {
	factors := make([]string, len(s.Elements))
	for i := range factors {
		factors[i] = "(" + strings.ReplaceAll(factor(i), "#", fmt.Sprint(i+1)) + ")"
	}
	return strings.Join(factors, "*")
}

// confine adds the product, over the sets, of 1 plus a product over the elements.
func (s *script) confine(sets []quorum.Subset, inside, outside string) {
	s.WriteString("p = 1;\n")
	for _, set := range sets {
		fmt.Fprintf(s, "p = reduce(p*(1+%s), field);\n", s.product(func(i int) string {
			if set.Has(i) {
				return inside
			}
			return outside
		}))
	}
	s.WriteString("i = std(i, p);\n")
}

func (s *script) oneOf(letters string, sets []quorum.Subset) {
	for _, letter := range letters {
		s.confine(sets, string(letter)+"#", "1+"+string(letter)+"#")
	}
}

// test adds the last generator. It is reduced after each factor, as to expand it in
// full would hold Singular back unfairly. Here slimgb is many times as fast as std.
func (s *script) test(factor, tail string) {
	s.WriteString("p = 1;\n")
	for i := range s.Elements {
		fmt.Fprintf(s, "p = reduce(p*(%s), i);\n", strings.ReplaceAll(factor, "#", fmt.Sprint(i+1)))
	}
	fmt.Fprintf(s, "i = slimgb(i + (p%s));\n", tail)
}

func (s *script) generators(source string) {
	quorums, faults := testkit.Quorums(s.System), s.faults()
	switch source {
	case "Theorem 24":
		s.oneOf("XY", quorums)
		s.test("X#*Y#+1", "")
	case "Corollary 25":
		s.oneOf("XY", quorums)
		s.test("X#*Y#+1", "+1")
	case "Theorem 26":
		s.oneOf("X", faults)
		s.oneOf("Y", quorums)
		s.test("X#*Y#+1", "+1")
	case "Theorem 29":
		s.oneOf("XY", quorums)
		s.confine(faults, "1", "T#+1")
		s.test("T#*X#*Y#+X#*Y#+1", "")
	case "Theorem 33":
		s.oneOf("XYT", faults)
		s.test("X#*Y#*T#+X#*Y#+X#*T#+Y#*T#+X#+Y#+T#", "")
	case "Theorem 36":
		s.oneOf("XY", quorums)
		s.confine(faults, "1+Z#", "Z#")
		s.confine(faults, "1", "T#+1")
		s.test("T#*X#*Y#*Z#+X#*Y#*Z#+1", "")
	case "Remark 37":
		s.oneOf("XYZT", faults)
		s.test("1+(1+X#)*(1+Y#)*(1+Z#)*(1+T#)", "")
	}
}

// singularBases returns Singular's reduced basis for each ideal, less the field equations.
func singularBases(ctx context.Context, program string, in instance, ideals []Ideal) ([][]string, error) {
	s := &script{instance: in}
	s.WriteString("option(redSB); option(redTail); int k;\n")
	for _, ideal := range ideals {
		fmt.Fprintf(s, "ring r = 2, (%s), lp; short = 0; poly p; ideal field;\n", strings.Join(ideal.Variables, ","))
		s.WriteString("for (k = 1; k <= nvars(r); k++) { field[k] = var(k)^2+var(k); }\nfield = std(field); ideal i = field;\n")
		s.generators(ideal.Source)
		s.WriteString("for (k = 1; k <= size(i); k++) { print(string(i[k])); }\nprint(\"end\"); kill r;\n")
	}
	cmd := exec.CommandContext(ctx, program, "-q", "--no-rc", "--no-tty", "--no-stdlib")
	cmd.Stdin = strings.NewReader(s.String() + "quit;\n")
	out, err := cmd.Output()
	var bases [][]string
	for text := range strings.SplitSeq(strings.TrimSuffix(string(out), "end\n"), "end\n") {
		bases = append(bases, slices.DeleteFunc(strings.Fields(text), func(p string) bool { return strings.Contains(p, "^2") }))
	}
	return bases, err
}

func TestBasesEqualSingulars(t *testing.T) {
	program := testkit.Need(t, "Singular")
	for seed := range 30 {
		in := randomInstance(testkit.Rand(seed), 2+seed/3%3)
		r := in.check(t, Options{Kind: kinds[seed%3], Method: Groebner, Bases: true})
		want, err := singularBases(t.Context(), program, in, r.Ideals)
		if err != nil || len(want) != len(r.Ideals) {
			t.Fatalf("seed %d: %v, and the output %v", seed, err, want)
		}
		for i, ideal := range r.Ideals {
			if diff := cmp.Diff(slices.Sorted(slices.Values(want[i])), slices.Sorted(slices.Values(ideal.Basis))); diff != "" {
				t.Errorf("seed %d, %s (-Singular +ours):\n%s", seed, ideal.Source, diff)
			}
		}
	}
}

// singularCutoff is when Singular is stopped. Its ratio is then a lower bound.
const singularCutoff = 20 * time.Second

// BenchmarkGrowth times both methods on sound threshold systems, and Singular, as a
// process, on the same four ideals.
func BenchmarkGrowth(b *testing.B) {
	program := testkit.Need(b, "Singular")
	for _, c := range []struct {
		kind Kind
		n, f int
	}{
		{Dissemination, 4, 1}, {Dissemination, 5, 1}, {Dissemination, 6, 1}, {Dissemination, 7, 2},
		{Masking, 5, 1}, {Masking, 7, 1}, {Masking, 9, 2},
	} {
		b.Run(fmt.Sprintf("%s/n=%d/f=%d", c.kind, c.n, c.f), func(b *testing.B) {
			in := thresholdInstance(c.n, c.n-c.f, c.f)
			var r *Result
			for b.Loop() {
				r = in.check(b, Options{Kind: c.kind, Method: Groebner})
			}
			groebner := b.Elapsed().Seconds() / float64(b.N)

			const repeats = 100
			start := time.Now()
			for range repeats {
				in.check(b, Options{Kind: c.kind})
			}
			b.ReportMetric(groebner/(time.Since(start).Seconds()/repeats), "groebner/direct")

			ctx, cancel := context.WithTimeout(b.Context(), singularCutoff)
			defer cancel()
			start, unit := time.Now(), "singular/groebner"
			if _, err := singularBases(ctx, program, in, r.Ideals); ctx.Err() != nil {
				unit += "-at-least"
			} else if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(time.Since(start).Seconds()/groebner, unit)
		})
	}
}

// BenchmarkDirect shows how the direct method grows past the reach of the other.
func BenchmarkDirect(b *testing.B) {
	for _, f := range []int{2, 8, 32, 127} {
		b.Run(fmt.Sprintf("masking/n=%d/f=%d", 4*f+1, f), func(b *testing.B) {
			for b.Loop() {
				thresholdInstance(4*f+1, 3*f+1, f).check(b, Options{Kind: Masking})
			}
		})
	}
}

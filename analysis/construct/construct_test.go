package construct

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"quorate/analysis/internal/family"
	"quorate/quorum"
)

func TestSizes(t *testing.T) {
	for text, want := range map[string]string{
		"majority:4":               "4 elements, 4 quorums of 3 to 3",
		"Threshold: 7, 5":          "7 elements, 21 quorums of 5 to 5",
		"star:5":                   "5 elements, 4 quorums of 2 to 2",
		"wheel:5":                  "5 elements, 5 quorums of 2 to 4",
		"nucleus:2":                "3 elements, 3 quorums of 2 to 2",
		"nucleus:6":                "136 elements, 462 quorums of 6 to 6",
		"triangular:1":             "1 elements, 1 quorums of 1 to 1",
		"triangular:10":            "55 elements, 6235301 quorums of 10 to 10",
		"ext-fpp:2,1/3":            "14 elements, 49 quorums of 4 to 4",
		"grid:3":                   "9 elements, 9 quorums of 5 to 5",
		"grid:2x5":                 "10 elements, 10 quorums of 6 to 6",
		"row-grid:3x4":             "12 elements, 48 quorums of 6 to 6",
		"fpp:2*fpp:2":              "49 elements, 2401 quorums of 9 to 9",
		"cqs:threshold:3,2,star:3": "9 elements, 12 quorums of 4 to 4",
	} {
		sys, err := System(text)
		if err != nil {
			t.Fatal(err)
		}
		f, err := family.Compile(t.Context(), sys)
		if err != nil {
			t.Fatal(err)
		}
		got := fmt.Sprintf("%d elements, %v quorums of %d to %d", len(sys.Elements), f.Count(), f.Smallest().Len(), f.Largest().Len())
		if got != want || f.Disjoint() != nil {
			t.Errorf("%s: got %s and the disjoint pair %v, want %s and none", text, got, f.Disjoint(), want)
		}
	}
}

func TestLinesMeetInOnePoint(t *testing.T) {
	for _, q := range []int{2, 3, 4, 5, 7, 8, 9, 11, 13, 16, 17, 19} {
		sys, err := plane(q)
		if err != nil || len(sys.Quorums) != q*q+q+1 {
			t.Fatalf("order %d: %v", q, err)
		}
		for i, line := range sys.Quorums {
			for _, other := range sys.Quorums[:i] {
				if line.Len() != q+1 || line.Intersect(other).Len() != 1 {
					t.Fatalf("order %d: line %d is none of a projective plane", q, i)
				}
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"whele:5":                       `did you mean "wheel"`,
		"fpp":                           "write fpp:Q",
		"fpp:-2":                        "write fpp:Q",
		"fpp:1":                         "prime power",
		"fpp:6":                         "prime power",
		"wheel:2":                       "at least 3",
		"threshold:3,4":                 "no set of 4",
		"ext-fpp:2,1/2":                 "under 1/2",
		"fpp:2*":                        "unknown system",
		"majority:1000":                 "limit is 512",
		"star:99999999999999999999999":  "limit is 512",
		"nucleus:40":                    "limit is 512",
		"fpp:5*fpp:5":                   "limit is 512",
		"row-grid:20":                   "limit is 200000",
		strings.Repeat("star:2*", 1000): "too deep",
	} {
		if _, err := System(text); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzSystem(f *testing.F) {
	for _, seed := range []string{"ext-fpp:2,1/3", "cqs:grid:2x3,wheel:4", "triangular:2*row-grid:2"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if sys, err := System(text); err != nil && !errors.Is(err, quorum.ErrInvalid) || err == nil && len(sys.Elements) > quorum.MaxElements {
			t.Errorf("%q: %v", text, err)
		}
	})
}

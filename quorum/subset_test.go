package quorum

import (
	"slices"
	"testing"
)

func TestSubsetAcrossWords(t *testing.T) {
	const last = MaxElements - 1
	s, u := SubsetOf(0, 63, 64, last), Span(63, 66)
	for name, c := range map[string]struct {
		got  Subset
		want []int
	}{
		"union":     {s.Union(u), []int{0, 63, 64, 65, last}},
		"intersect": {s.Intersect(u), []int{63, 64}},
		"minus":     {s.Minus(u), []int{0, last}},
		"edited":    {s.Without(last).With(200), []int{0, 63, 64, 200}},
	} {
		if got := slices.Collect(c.got.Members()); !slices.Equal(got, c.want) || c.got.Len() != len(c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
	if !s.Meets(u) || s.Meets(Span(65, last)) || u.Within(s) || !u.Without(65).Within(s) {
		t.Error("Meets or Within is wrong")
	}
	if s.Compare(u) >= 0 || s.Without(last).Compare(s) <= 0 || s.Compare(s.With(0)) != 0 {
		t.Error("the set with the lowest differing element must come first")
	}
}

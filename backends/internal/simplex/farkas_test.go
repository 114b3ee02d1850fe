package simplex

import (
	"testing"

	"quorate/quorum"
)

func TestFarkasCheck(t *testing.T) {
	a, b := quorum.SetOf(0), quorum.SetOf(1)
	type term struct {
		row   Row
		times int64
	}
	for name, c := range map[string]struct {
		terms []term
		want  bool
	}{
		"a > b and b > a":              {[]term{{Row{Plus: a, Minus: b, Least: 1}, 3}, {Row{Plus: b, Minus: a, Least: 1}, 3}}, true},
		"a negative vote":              {[]term{{Row{Minus: b, Least: 1}, 1}}, true},
		"a coefficient stays positive": {[]term{{Row{Plus: a, Minus: b, Least: 1}, 3}, {Row{Plus: b, Minus: a, Least: 1}, 2}}, false},
		"so does the last server's":    {[]term{{Row{Plus: b, Least: 1}, 1}}, false},
		"a tie satisfies both":         {[]term{{Row{Plus: a, Minus: b}, 1}, {Row{Plus: b, Minus: a}, 1}}, false},
		"the limits just meet":         {[]term{{AtLeast(0, 5), 1}, {AtMost(0, 5), 1}}, false},
		// The right-hand sides cancel exactly, but their sum in floating point is 1.
		"rounding looks like a conflict": {[]term{{AtMost(0, 1), 1 << 53}, {AtMost(1, 1), 1}, {AtLeast(0, 1), 1 << 53}, {AtLeast(1, 1), 1}}, false},
	} {
		var sum combination
		for _, term := range c.terms {
			sum.add(term.row, term.times)
		}
		if got := sum.provesInfeasible(2); got != c.want {
			t.Errorf("%s: got %t, want %t", name, got, c.want)
		}
	}
}

// A corrupt inverse stands for rounding errors, which make the method refuse a row that
// can be satisfied.
func TestWrongRefusalProvesNothing(t *testing.T) {
	vertex := New(2)
	vertex.inverse[0] = -1
	system := System{Rows: []Row{AtLeast(0, 1)}}
	if outcome := system.Solve(vertex); outcome != Undecided {
		t.Errorf("the outcome is %d, want Undecided", outcome)
	}
}

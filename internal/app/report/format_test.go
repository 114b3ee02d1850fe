package report

import (
	"fmt"
	"testing"

	"quorate/quorum"
)

func TestFiguresStopAtTheResolution(t *testing.T) {
	for _, c := range []struct {
		resolution     Resolution
		unavailability float64
		want           string
	}{
		{0, 0, "100% - none 0"},
		{0, 1e-3, "99.900% 3.00 8.77 h 1.000e-03"},
		{1e-4, 1e-3, "99.900% 3.00 8.77 h 1.000e-03"},
		{1e-4, 1e-4, "99.9900% 4.00 52.6 min 1.000e-04"},
		{1e-4, 0, ">99.99% >4.0 <53 min <0.0001"},
		{1.14e-5, 1e-12, ">99.998% >4.6 <11 min <2e-05"},
		{0.025, 0.01, ">97% >1.5 <11 days <0.03"},
		{2.2e-16, 3.7e-17, ">99.9999999999999% >15.5 <1 µs <3e-16"},
	} {
		r, u := c.resolution, c.unavailability
		got := fmt.Sprint(r.Percent(quorum.Score{Availability: 1 - u, Unavailability: u}), " ", r.Nines(u), " ", r.Downtime(u), " ", r.Probability(u))
		if got != c.want {
			t.Errorf("%g at a resolution of %g: got %q, want %q", u, r, got, c.want)
		}
	}
}

func TestWidthOnATerminal(t *testing.T) {
	for text, want := range map[string]int{"db1": 3, "東京": 4, "e\u0301": 1, "👩‍🚒": 2, "🇯🇵": 2} {
		if got := cells(text); got != want {
			t.Errorf("%q takes %d cells, want %d", text, got, want)
		}
	}
}

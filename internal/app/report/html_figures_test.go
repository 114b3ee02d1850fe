package report

import (
	"testing"

	"quorate/quorum"
)

func TestPagesRoundToWhatTheInputsSupport(t *testing.T) {
	for _, c := range []struct {
		rounding       rounding
		unavailability float64
		want           string
	}{
		{rounding{}, 9.917e-6, "about 5.2 minutes, 99.99901%"},
		{rounding{rough: true}, 9.917e-6, "about 5 minutes, 99.999%"},
		{rounding{rough: true}, 3.502e-4, "about 3 hours, 99.96%"},
		{rounding{rough: true}, 2.7e-5, "about 14 minutes, 99.997%"},
		{rounding{rough: true}, 1.1e-4, "about 1 hour, 99.99%"},
		{rounding{margin: 1e-4}, 3.502e-4, "about 3 hours, 99.96%"},
		{rounding{margin: 1e-5}, 3.502e-4, "about 3.1 hours, 99.965%"},
		{rounding{least: 1e-4}, 1e-6, "under 53 minutes, over 99.99%"},
		{rounding{least: 1e-15}, 1e-12, "under a second, over 99.999997%"},
		{rounding{rough: true}, 0.26, "about 90 days, 74%"},
		{rounding{rough: true}, 1, "about 365 days, 0%"},
		{rounding{}, 0, "none, 100%"},
	} {
		r, u := c.rounding, c.unavailability
		if got := r.about(u) + ", " + r.percent(quorum.Score{Availability: 1 - u, Unavailability: u}); got != c.want {
			t.Errorf("%g under %+v: got %q, want %q", u, r, got, c.want)
		}
	}
}

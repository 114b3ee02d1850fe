package quantity

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"quorate/internal/testkit"
	"quorate/quorum"
)

var times = map[string]float64{
	"10": 600, "0": 0, "1e2": 6000, "+5s": 5, ".5h": 1800, "1,5 h": 5400, "９０ｓ": 90,
	"90min": 5400, "4 hours": 14400, "4\u00a0Hrs.": 14400, "1h30m": 5400, "1d 3h 8m": 97680,
	"2 weeks, 1 day and 3 secs": 15*86400 + 3, "1y": 31557600, "6mo": 15778800,
	"80ms": 0.08, "250µs": 0.00025, "3ns": 3e-9,
	"4:30": 16200, "26:00:05.5": 93605.5, "1 day, 2:00:05": 93605, "0 days 00:30:00": 1800,
	"PT4H": 14400, "P1DT30M": 88200, "P1M": 2629800, "P2W": 14 * 86400,
}

func TestSeconds(t *testing.T) {
	for text, want := range times {
		if got, err := Seconds(text, Minute); got != want || err != nil {
			t.Errorf("%q is %v s, %v; want %v", text, got, err, want)
		}
	}
}

func TestBadTimes(t *testing.T) {
	for cause, texts := range map[string][]string{
		"expected a time": {"", "h", "-1s", "1h30", "30 1h", "1 fortnight", "4:75", "1:2", "P", "PT", "P1", "inf", "0x10s", "5%", "1h and", "1.2.3s"},
		"comma":           {"86,400", "1,200h"},
		"write min or mo": {"6M"},
		"has no unit":     {"10"},
		"too long":        {"1e31y"},
	} {
		for _, text := range texts {
			if _, err := Seconds(text, NoUnit); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) {
				t.Errorf("%q: %v, want %q", text, err, cause)
			}
		}
	}
}

// Flags once took Go's own durations, so each of those must keep its meaning.
func TestDurationReadsWhatGoPrints(t *testing.T) {
	rng := testkit.Rand(1)
	for range 2000 {
		want := time.Duration(rng.Int64N(1 << (1 + rng.IntN(48))))
		if got, err := Duration(want.String(), NoUnit); got != want || err != nil {
			t.Fatalf("%v is read as %v, %v", want, got, err)
		}
	}
}

func TestDurationKeepsToItsRange(t *testing.T) {
	for text, want := range map[string]time.Duration{"1000y": math.MaxInt64, "1e-12s": 1, "0": 0} {
		if got, err := Duration(text, NoUnit); got != want || err != nil {
			t.Errorf("%q is %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestUnitOfColumn(t *testing.T) {
	for name, want := range map[string]Unit{
		"duration_minutes": Minute, "MTTF (days)": Day, "durationMs": Millisecond, "Duration [s]": Second, "DURATION_H": Hour,
		"duration": NoUnit, "durations": NoUnit, "Duration (UTC)": NoUnit, "": NoUnit,
	} {
		if got := UnitOfColumn(name); got != want {
			t.Errorf("%q is in %v, want %v", name, got, want)
		}
	}
}

func TestShare(t *testing.T) {
	for text, want := range map[string]float64{"0": 0, "1": 1, "1%": 0.01, "83.19 %": 0.8319, "1e-2": 0.01, "0,5": 0.5, "100%": 1} {
		if got, err := Share(text); got != want || err != nil {
			t.Errorf("%q is %v, %v; want %v", text, got, err, want)
		}
	}
	for text, cause := range map[string]string{"5": "write 5%", "101%": "outside", "-1%": "outside", "NaN": "expected a share", "": "expected a share"} {
		if _, err := Share(text); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: %v, want %q", text, err, cause)
		}
	}
}

func FuzzQuantities(f *testing.F) {
	for text := range times {
		f.Add(text)
	}
	f.Add("99.9%")
	f.Fuzz(func(t *testing.T, text string) {
		UnitOfColumn(text)
		if share, err := Share(text); err == nil && !(0 <= share && share <= 1) {
			t.Fatalf("the share is %v", share)
		}
		seconds, err := Seconds(text, Hour)
		if err != nil {
			if !errors.Is(err, quorum.ErrInvalid) {
				t.Fatalf("%v does not count as bad input", err)
			}
			return
		}
		if again, err := Seconds(strconv.FormatFloat(seconds, 'g', -1, 64)+"s", NoUnit); again != seconds || err != nil {
			t.Fatalf("%v s is read back as %v, %v", seconds, again, err)
		}
	})
}

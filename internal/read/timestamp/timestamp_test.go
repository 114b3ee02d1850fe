package timestamp

import (
	"math"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"
)

// resolveFirst reads the first of a file's times.
func resolveFirst(order Order, zone string, texts ...string) (float64, error) {
	clock, err := NewClock(order, zone)
	if err != nil {
		return 0, err
	}
	stamps := make([]Stamp, len(texts))
	for i, text := range texts {
		if stamps[i], err = Parse(text); err != nil {
			return 0, err
		}
		clock.Observe(stamps[i])
	}
	return clock.Resolve(stamps[0])
}

var oneMoment = []string{
	"2024-03-15T14:05:00Z", "2024-03-15 14:05", "2024-03-15t14:05:00z", "2024-3-15  14:05:00.000", "2024/03/15 14:05:00", "2024.03.15 14:05",
	"2024-03-15T15:05:00+01:00", "2024-03-15 09:05:00-0500", "2024-03-15 23:05:00+09", "2024-03-15 19:50 +05:45", "2024-03-15 14:05:00,000",
	"2024-03-15 14:05:00 UTC", "2024-03-15 15:05:00 +0100 CET", "2024-03-15 15:05 CET", "2024-03-15 10:05 EDT", "2024-03-15 16:05 GMT+2",
	"2024-03-15 10:05 America/New_York", "2024-03-15T15:05:00+01:00[Europe/Berlin]", "20240315T140500Z", "20240315 1405", "20240315140500",
	"3/15/2024 14:05", "03/15/24 2:05 PM", "3/15/2024, 2:05:00\u202fp.m.", "15/03/2024 14:05", "15.03.2024 14:05", "15.3.24 14:05", "15-03-2024 14:05",
	"15 Mar 2024 14:05", "15-MAR-24 14:05", "15Mar2024:14:05:00", "March 15th, 2024 at 2:05pm", "Fri, 15 Mar 2024 14:05:00 GMT", "Fri Mar 15 14:05:00 UTC 2024",
	"Fri Mar 15 2024 15:05:00 GMT+0100 (Central European Time)", "15/Mar/2024:14:05:00 +0000", "2024-Mar-15 14:05", "2024年3月15日 14:05", "14:05 2024-03-15",
	"1710511500", "@1710511500", "1710511500.0", "1710511500,0", "1.7105115e9", "1,710,511,500", "1 710 511 500", "1.710.511.500",
	"1710511500000", "1710511500000000", "1710511500000000000",
}

func TestSpellingsOfOneMoment(t *testing.T) {
	want := float64(time.Date(2024, 3, 15, 14, 5, 0, 0, time.UTC).Unix())
	for _, text := range oneMoment {
		if got, err := resolveFirst("", "", text); got != want || err != nil {
			t.Errorf("%q is %v off, %v", text, got-want, err)
		}
	}
}

func TestContextSettlesATime(t *testing.T) {
	for _, c := range []struct {
		order Order
		zone  string
		texts []string
		want  string
	}{
		{"", "", []string{"01/02/2024", "13/02/2024"}, "2024-02-01 00:00:00"},
		{"", "", []string{"01/02/2024", "02/13/2024"}, "2024-01-02 00:00:00"},
		{"", "", []string{"02/02/2024 12:30 am"}, "2024-02-02 00:30:00"},
		{"", "", []string{"01.02.99 24:00"}, "1999-02-02 00:00:00"},
		{"", "", []string{"20240201"}, "2024-02-01 00:00:00"},
		{"", "", []string{"20240201", "0", "5"}, "1970-08-23 06:16:41"}, // a plain number after all
		{DayFirst, "", []string{"01/02/2024"}, "2024-02-01 00:00:00"},
		{MonthFirst, "", []string{"01.02.2024"}, "2024-01-02 00:00:00"},
		{YearFirst, "", []string{"24-02-01"}, "2024-02-01 00:00:00"},
		{"", "Europe/Berlin", []string{"2024-03-31 01:30"}, "2024-03-31 00:30:00"},
		{"", "Europe/Berlin", []string{"2024-03-31 03:30"}, "2024-03-31 01:30:00"},
		{"", "Europe/Berlin", []string{"2024-03-31T03:30:00Z"}, "2024-03-31 03:30:00"},
		{"", "Asia/Kolkata", []string{"2024-01-01 05:30 IST"}, "2024-01-01 00:00:00"},
		{"", "-03:30", []string{"2024-01-01"}, "2024-01-01 03:30:00"},
	} {
		seconds, err := resolveFirst(c.order, c.zone, c.texts...)
		if got := time.Unix(int64(seconds), 0).UTC().Format(time.DateTime); got != c.want || err != nil {
			t.Errorf("%q with %q and %q is %s, %v, want %s", c.texts, c.order, c.zone, got, err, c.want)
		}
	}
}

func TestBadTimes(t *testing.T) {
	for texts, cause := range map[string]string{
		"01/02/2024":                       "LogOptions.DateOrder dmy or LogOptions.DateOrder mdy",
		"24-02-01":                         "which number is the year",
		"01/02/2024|13/01/2024|01/13/2024": "has the day first",
		"2023-02-29":                       "not a day of the calendar",
		"2024-13-01":                       "not a day of the calendar",
		"2024-01-01 25:00":                 "no such time of day",
		"2024-01-01 13:00 PM":              "no such time of day",
		"2024-01-01 10:00 IST":             "LogOptions.TimeZone",
		"2024-01-01 10:00 +25:00":          "LogOptions.TimeZone",
		"2024-01-01 10:00 or so":           "not a date",
		"Mar 15 14:05:00":                  "has no year",
		"14:05":                            "not a date",
		"NaN":                              "not a date",
		"17|2024-01-01":                    "plain number, but",
		"1e30":                             "too large",
	} {
		if _, err := resolveFirst("", "", strings.Split(texts, "|")...); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: %v, want %q", texts, err, cause)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range oneMoment {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := resolveFirst("", "", text)
		if err == nil && (math.IsNaN(got) || math.IsInf(got, 0)) {
			t.Fatalf("%q is %v", text, got)
		}
		if want, strict := time.Parse(time.RFC3339, text); strict == nil && err == nil && math.Abs(got-float64(want.Unix())) > 1 && want.Year() >= 1000 {
			t.Fatalf("%q is %v, want %v", text, got, want.Unix())
		}
	})
}

package netsim

import (
	"regexp"
	"strconv"
	"strings"

	"quorate/internal/read/input"
)

// hoursPerYear is the length of a year of 365.25 days.
const hoursPerYear = 8766

// longestDuration, in hours, keeps sums and products of times finite.
const longestDuration = 1e30

var (
	durationTerm = regexp.MustCompile(`^(\d[\d.,]*(?:[eE][-+]?\d+)?|\.\d+)[\s\x{a0}]*(\pL*)\.?[\s,]*(?:and\s+)?`)
	clockTime    = regexp.MustCompile(`^(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$`)
	isoDuration  = regexp.MustCompile(`^P((?:[\d.,]+[YMWD])*)(?:T((?:[\d.,]+[HMS])+))?$`)
	thousands    = regexp.MustCompile(`^[1-9]\d{0,2},\d{3}$`)
)

// ParseDuration returns the number of hours in a time such as 90d, 1h30m, "2 weeks",
// 4:30 or PT4H. A bare number is in hours, a year has 365.25 days, and a month is a
// twelfth of that.
func ParseDuration(text string) (hours float64, err error) {
	rest := inUnits(strings.TrimSpace(text))
	for first := true; first || rest != ""; first = false {
		term := durationTerm.FindStringSubmatch(rest)
		if term == nil {
			return 0, notDuration(text)
		}
		rest = rest[len(term[0]):]
		number, unit := term[1], term[2]
		count, isNumber := input.Number(number)
		length, isUnit := unitHours(unit)
		switch {
		case thousands.MatchString(number):
			return 0, input.Invalidf("the comma in %.60q is ambiguous; leave it out, or write a decimal point", text)
		case unit == "M":
			return 0, input.Invalidf("the M in %.60q is ambiguous; write min or mo", text)
		case !isNumber || !isUnit || unit == "" && (!first || rest != ""):
			return 0, notDuration(text)
		}
		hours += count * length
	}
	if hours > longestDuration {
		return 0, input.Invalidf("the time %.60q is too long", text)
	}
	return hours, nil
}

func notDuration(text string) error {
	return input.Invalidf("expected a time such as 30s, 15min, 4h, 90d, 2w, 6mo or 1y, found %.60q", text)
}

// inUnits rewrites the clock and ISO 8601 forms as numbers with units.
func inUnits(text string) string {
	if parts := clockTime.FindStringSubmatch(text); parts != nil {
		return parts[1] + "h" + parts[2] + "m0" + parts[3] + "s"
	}
	if parts := isoDuration.FindStringSubmatch(text); parts != nil {
		return strings.ReplaceAll(parts[1], "M", "mo") + strings.ToLower(parts[2])
	}
	return text
}

func unitHours(unit string) (hours float64, known bool) {
	switch strings.ToLower(unit) {
	case "ms", "millisecond", "milliseconds":
		return 1.0 / 3_600_000, true
	case "s", "sec", "secs", "second", "seconds":
		return 1.0 / 3600, true
	case "m", "min", "mins", "minute", "minutes":
		return 1.0 / 60, true
	case "", "h", "hr", "hrs", "hour", "hours":
		return 1, true
	case "d", "day", "days":
		return 24, true
	case "w", "wk", "wks", "week", "weeks":
		return 7 * 24, true
	case "mo", "month", "months":
		return hoursPerYear / 12.0, true
	case "y", "yr", "yrs", "year", "years":
		return hoursPerYear, true
	}
	return 0, false
}

// formatHours writes a time for people, to three digits.
func formatHours(hours float64) string {
	count, unit := hours, " hours"
	if hours >= 2*hoursPerYear {
		count, unit = hours/hoursPerYear, " years"
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(count, 'g', 3, 64), 64)
	return strconv.FormatFloat(rounded, 'g', 6, 64) + unit
}

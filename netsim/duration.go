package netsim

import (
	"strconv"

	"quorate/internal/read/quantity"
)

// hoursPerYear is the length of a year of 365.25 days.
const hoursPerYear = 8766

// longestDuration, in hours, keeps sums and products of times finite.
const longestDuration = 1e30

// ParseDuration returns the number of hours in a time such as 90d, 1h30m, "2 weeks",
// 4:30 or PT4H. A bare number is in hours, a year has 365.25 days, and a month is a
// twelfth of that.
func ParseDuration(text string) (hours float64, err error) {
	seconds, err := quantity.Seconds(text, quantity.Hour)
	return seconds / float64(quantity.Hour), err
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

// Package quantity reads lengths of time and shares. Models, logs, plans and flags
// all use it, so a spelling that works in one place works in every other.
package quantity

import (
	"strings"
	"unicode"
)

// A Unit is a unit of time, as its length in seconds.
type Unit float64

// The units. A year has 365.25 days, and a month is a twelfth of a year.
const (
	// NoUnit, given as the unit of bare numbers, refuses every bare number but 0.
	NoUnit      Unit = 0
	Nanosecond  Unit = 1e-9
	Microsecond Unit = 1e-6
	Millisecond Unit = 1e-3
	Second      Unit = 1
	Minute      Unit = 60
	Hour        Unit = 60 * Minute
	Day         Unit = 24 * Hour
	Week        Unit = 7 * Day
	Month       Unit = Year / 12
	Year        Unit = 365.25 * Day
)

// spellings lists the words for each unit in lower case, with the full plural first.
var spellings = [...]struct {
	unit  Unit
	words []string
}{
	{Second, []string{"seconds", "s", "sec", "secs", "second"}},
	{Minute, []string{"minutes", "m", "min", "mins", "minute"}},
	{Hour, []string{"hours", "h", "hr", "hrs", "hour"}},
	{Day, []string{"days", "d", "day"}},
	{Week, []string{"weeks", "w", "wk", "wks", "week"}},
	{Month, []string{"months", "mo", "mon", "mons", "month"}},
	{Year, []string{"years", "y", "yr", "yrs", "year"}},
	{Millisecond, []string{"milliseconds", "ms", "msec", "msecs", "millis", "millisecond"}},
	{Microsecond, []string{"microseconds", "us", "\u00b5s", "\u03bcs", "usec", "microsecond"}},
	{Nanosecond, []string{"nanoseconds", "ns", "nsec", "nanosecond"}},
}

// ParseUnit returns the unit that a word such as "h", "min" or "Days" stands for.
func ParseUnit(word string) (unit Unit, known bool) {
	word = strings.ToLower(word)
	for _, s := range spellings {
		for _, spelling := range s.words {
			if word == spelling {
				return s.unit, true
			}
		}
	}
	return NoUnit, false
}

// UnitOfColumn returns the unit with which the name of a column ends, as in
// duration_minutes, "MTTF (days)" and durationMs, or else NoUnit.
func UnitOfColumn(name string) Unit {
	name = strings.TrimRightFunc(name, notLetter)
	last := len(strings.TrimRightFunc(name, unicode.IsLetter))
	for i := last + 1; i < len(name); i++ {
		if unicode.IsUpper(rune(name[i])) && unicode.IsLower(rune(name[i-1])) {
			last = i
		}
	}
	if unit, known := ParseUnit(name[last:]); known {
		return unit
	}
	return NoUnit
}

func notLetter(r rune) bool { return !unicode.IsLetter(r) }

// String returns the unit's name in the plural, such as "minutes".
func (u Unit) String() string {
	for _, s := range spellings {
		if s.unit == u {
			return s.words[0]
		}
	}
	return "no unit"
}

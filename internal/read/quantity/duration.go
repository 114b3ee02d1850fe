package quantity

import (
	"math"
	"strings"
	"time"
	"unicode"

	"quorate/internal/read/input"
)

// longest, in seconds, keeps sums and products of times finite.
const longest = 1e30 * float64(Hour)

// Seconds returns the number of seconds in a length of time. The forms are
//
//	90d   1h30m   1d 3h 8m   2 weeks and 3 days   numbers with units
//	4:30   26:00:05   1 day, 2:00:05              hours, minutes and seconds
//	PT4H   P1DT30M                                ISO 8601
//	10                                            a bare number, in the unit bare
//
// A time is never negative. An error matches quorum.ErrInvalid.
func Seconds(text string, bare Unit) (float64, error) {
	rest := fromISO(input.Ungroup(strings.TrimPrefix(strings.TrimSpace(input.Narrow(text)), "+")))
	var total float64
	for first := true; first || rest != ""; first = false {
		if seconds, ok := clock(rest); ok {
			total += seconds
			break
		}
		var number, word string
		number, word, rest = cutTerm(rest)
		count, isNumber := input.Number(number)
		unit, isUnit := ParseUnit(word)
		switch {
		case input.CommaInDoubt(number):
			return 0, input.Invalidf("the comma in %.60q is ambiguous; leave it out, or write a decimal point", text)
		case word == "M":
			return 0, input.Invalidf("the M in %.60q is ambiguous; write min or mo", text)
		case !isNumber, !isUnit && (word != "" || !first || rest != ""):
			return 0, input.Invalidf("expected a time such as 30s, 15min, 4h, 90d, 2w, 6mo or 1y, found %.60q", text)
		case !isUnit && bare == NoUnit && count != 0:
			return 0, input.Invalidf("the time %.60q has no unit; write it as %[2]ss, %[2]smin or %[2]sh", text, number)
		case !isUnit:
			unit = bare
		}
		total += unit.times(count)
	}
	if total > longest {
		return 0, input.Invalidf("the time %.60q is too long", text)
	}
	return total, nil
}

// Duration is like [Seconds], but returns a [time.Duration]. A time of over 292 years
// does not fit in one, and becomes the longest that does. A time above 0 stays above 0.
func Duration(text string, bare Unit) (time.Duration, error) {
	seconds, err := Seconds(text, bare)
	nanoseconds := math.Round(seconds * 1e9)
	switch {
	case nanoseconds >= math.MaxInt64:
		return math.MaxInt64, err
	case seconds > 0 && nanoseconds == 0:
		return time.Nanosecond, err
	}
	return time.Duration(nanoseconds), err
}

// times returns the seconds in count units. A float64 cannot hold 0.001 exactly, so
// the units below a second divide by a whole number.
func (u Unit) times(count float64) float64 {
	if 0 < u && u < Second {
		return count / math.Round(1/float64(u))
	}
	return count * float64(u)
}

// cutTerm splits off a number and the word after it, and skips what joins them to the
// next term.
func cutTerm(s string) (number, word, rest string) {
	end := len(s) - len(strings.TrimLeft(s, "0123456789.,"))
	if end > 0 && end < len(s) && (s[end] == 'e' || s[end] == 'E') {
		exponent := strings.TrimLeft(s[end+1:], "+-")
		if after := strings.TrimLeft(exponent, digits); len(after) < len(exponent) {
			end = len(s) - len(after)
		}
	}
	number, s = s[:end], strings.TrimLeftFunc(s[end:], unicode.IsSpace)
	rest = strings.TrimLeftFunc(s, unicode.IsLetter)
	word = s[:len(s)-len(rest)]
	rest = strings.TrimLeftFunc(strings.TrimPrefix(rest, "."), func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
	if after, found := strings.CutPrefix(rest, "and "); found {
		rest = strings.TrimSpace(after)
	}
	return number, word, rest
}

const digits = "0123456789"

func allDigits(s string) bool { return s != "" && strings.TrimLeft(s, digits) == "" }

// clock reads h:mm or h:mm:ss, where the seconds may have a fraction.
func clock(s string) (seconds float64, ok bool) {
	hours, rest, found := strings.Cut(s, ":")
	if !found || !allDigits(hours) {
		return 0, false
	}
	minutes, rest, found := strings.Cut(rest, ":")
	if !found {
		rest = "00"
	}
	whole, fraction, hasFraction := strings.Cut(rest, ".")
	under60 := func(s string) bool { return len(s) == 2 && allDigits(s) && s[0] < '6' }
	if !under60(minutes) || !under60(whole) || hasFraction && !allDigits(fraction) {
		return 0, false
	}
	h, ok := input.Number(hours)
	m, _ := input.Number(minutes)
	seconds, _ = input.Number(rest)
	return h*float64(Hour) + m*float64(Minute) + seconds, ok
}

// fromISO rewrites an ISO 8601 duration as numbers with units, and leaves other text
// as it is. M means months before the T, and minutes after it.
func fromISO(s string) string {
	date, found := strings.CutPrefix(s, "P")
	date, clock, _ := strings.Cut(date, "T")
	if !found || strings.TrimLeft(date, digits+".,YMWD") != "" || strings.TrimLeft(clock, digits+".,HMS") != "" ||
		strings.TrimRight(s, "YMWDHS") == s {
		return s
	}
	return strings.ReplaceAll(date, "M", "mo") + strings.ToLower(clock)
}

package input

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Number parses a finite decimal number, which may have a decimal comma and a
// percent sign.
func Number(s string) (value float64, ok bool) {
	s, percent := strings.CutSuffix(strings.TrimSpace(Narrow(s)), "%")
	s = strings.Replace(strings.TrimSpace(s), ",", ".", 1)
	s = strings.Replace(s, "\u2212", "-", 1) // the typographic minus
	// ParseFloat also takes hexadecimal numbers, and words such as "inf".
	if s == "" || strings.ContainsFunc(s, notDecimal) {
		return 0, false
	}
	if percent {
		s = hundredth(s)
	}
	value, err := strconv.ParseFloat(s, 64)
	return value, err == nil && !math.IsInf(value, 0)
}

// Narrow turns the full-width digits and signs of East Asian keyboards into ASCII.
func Narrow(s string) string {
	if utf8.RuneCountInString(s) == len(s) {
		return s
	}
	return width.Fold.String(s)
}

func notDecimal(r rune) bool { return (r < '0' || r > '9') && !strings.ContainsRune(".eE+-", r) }

// hundredth moves the decimal point, since dividing by 100 would round twice and
// make 83.19% differ from 0.8319.
func hundredth(s string) string {
	mantissa, exponent, found := strings.Cut(strings.ToLower(s), "e")
	if !found {
		return s + "e-2"
	}
	e, err := strconv.ParseInt(exponent, 10, 32)
	if err != nil {
		return ""
	}
	return mantissa + "e" + strconv.FormatInt(e-2, 10)
}

// CommaInDoubt reports whether a number has the form 86,400, in which the comma marks
// thousands in some countries and decimals in others.
func CommaInDoubt(s string) bool {
	whole, rest, found := strings.Cut(strings.TrimSpace(s), ",")
	return found && len(rest) == 3 && 1 <= len(whole) && len(whole) <= 3 && whole[0] != '0' &&
		!strings.ContainsFunc(whole+rest, func(r rune) bool { return !isDigit(r) })
}

// PointInDoubt reports whether a number has the form 86.400, in which the point marks
// thousands where the comma is decimal.
func PointInDoubt(s string) bool {
	return !strings.Contains(s, ",") && CommaInDoubt(strings.Replace(s, ".", ",", 1))
}

// HasDecimalComma reports whether a number has a comma that can only be decimal.
func HasDecimalComma(s string) bool {
	if !strings.Contains(s, ",") || CommaInDoubt(s) {
		return false
	}
	_, ok := Number(s)
	return ok
}

// Digits returns the value of a text of at most 15 digits and nothing else. It is a
// short cut for [Number].
func Digits(s string) (value float64, ok bool) {
	var n int64
	for i := range len(s) {
		if !isDigit(rune(s[i])) {
			return 0, false
		}
		n = n*10 + int64(s[i]-'0')
	}
	return float64(n), 0 < len(s) && len(s) <= 15
}

var grouped = regexp.MustCompile(`^\d{1,3}(?:(?:,\d{3}){2,}|(?:\.\d{3}){2,}|(?:\.\d{3})+,\d+|(?:,\d{3})+\.\d+|(?:[ '\x{a0}\x{202f}]\d{3})+(?:[.,]\d+)?)$`)

// Ungroup removes the marks between thousands from a number such as 1,234,567, 1.234,5
// or 86 400, in which they cannot be decimal signs. It leaves other text as it is.
func Ungroup(s string) string {
	i := strings.IndexFunc(s, func(r rune) bool { return !isDigit(r) })
	if i < 1 || i > 3 || !grouped.MatchString(s) {
		return s
	}
	mark, _ := utf8.DecodeRuneInString(s[i:])
	return strings.ReplaceAll(s, string(mark), "")
}

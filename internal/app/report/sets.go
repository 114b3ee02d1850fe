package report

import (
	"fmt"
	"math/big"
	"strings"

	"quorate/internal/read/input"
)

// The text shows this much of long lists and fractions, and the JSON has all.
const (
	shownRows       = 12
	shownMembers    = 16
	longestFraction = 13
)

// verdict adds the answer to a test with its evidence. The sets go on lines of their
// own unless all fit on the first.
func (p *page) verdict(test, answer, detail string, sets []string) {
	marker := fmt.Sprintf("  %-12s  %-4s ", test, answer)
	switch joined := detail + ": " + strings.Join(sets, " "); {
	case detail == "":
		p.line("%s", strings.TrimRight(marker, " "))
	case sets == nil:
		p.item(marker, detail)
	case cells(marker+joined) <= screenWidth:
		p.item(marker, joined)
	default:
		p.item(marker, detail+":")
		for _, set := range sets {
			p.item(strings.Repeat(" ", len(marker)+2), set)
		}
	}
}

func yesNo(answer bool) string {
	if answer {
		return "yes"
	}
	return "no"
}

func bigCount(n *big.Int, noun string) string {
	if n.IsInt64() {
		return Count(int(n.Int64()), noun)
	}
	return fmt.Sprintf("%.4g %ss", new(big.Float).SetInt(n), noun)
}

// fraction writes a number exactly if that is short, and else in decimals.
func fraction(r *big.Rat) string {
	if exact := r.RatString(); len(exact) <= longestFraction {
		return exact
	}
	return decimals(r)
}

func decimals(r *big.Rat) string { return fmt.Sprintf("%.6g", new(big.Float).SetRat(r)) }

func withDecimals(r *big.Rat) string {
	if short := fraction(r); short != decimals(r) {
		return short + " (" + decimals(r) + ")"
	}
	return decimals(r)
}

func braces(names []string) string { return "{" + members(names) + "}" }

func allBraces(sets [][]string) []string {
	texts := make([]string, len(sets))
	for i, set := range sets {
		texts[i] = braces(set)
	}
	return texts
}

func members(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = Name(input.QuoteName(name))
	}
	return abridged(quoted)
}

func abridged(words []string) string {
	if len(words) > shownMembers {
		return fmt.Sprintf("%s and %d more", strings.Join(words[:shownRows], " "), len(words)-shownRows)
	}
	return strings.Join(words, " ")
}

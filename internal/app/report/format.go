// Package report writes results for people to read.
//
// Users' names may hold any character, so every report passes them through [Name]
// or [input.Printable].
package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rivo/uniseg"

	"quorate/internal/app/optionname"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// screenWidth is the width to which prose is wrapped.
const screenWidth = 80

// mostDecimals is the number of decimals that a float64 near 100 holds.
const mostDecimals = 13

// Name returns a user's name for a component in a form that is safe on a terminal.
func Name(name string) string { return input.Printable(name) }

// Percent returns an availability with as many decimals as show three digits of the
// unavailability, so that 100% is never the result of rounding.
func Percent(s quorum.Score) string {
	if s.Unavailability == 0 {
		return "100%"
	}
	decimals := max(2, int(math.Ceil(-math.Log10(s.Unavailability))))
	if decimals > mostDecimals+2 {
		return ">99." + strings.Repeat("9", mostDecimals) + "%"
	}
	return strconv.FormatFloat(100*s.Availability, 'f', min(decimals, mostDecimals), 64) + "%"
}

// Nines returns the number of nines in an availability: 3.00 for 99.9%.
func Nines(unavailability float64) string {
	if unavailability == 0 {
		return "-"
	}
	return fmt.Sprintf("%.2f", math.Abs(math.Log10(unavailability)))
}

// Downtime returns an unavailability as the time that it takes from a year.
func Downtime(unavailability float64) string {
	switch amount, unit := yearly(unavailability); {
	case amount == 0:
		return "none"
	case amount < 1:
		return "<1 " + unit
	default:
		return threeDigits(amount) + " " + unit
	}
}

// yearly returns a share of a year in the unit that reads best. The amount is at least
// 1, unless the time is under a microsecond.
func yearly(share float64) (amount float64, unit string) {
	const year = 365.25 * 24 * 60 * 60
	for _, u := range []struct {
		name          string
		seconds, from float64
	}{{"days", 24 * 3600, 2}, {"h", 3600, 1.5}, {"min", 60, 1.5}, {"s", 1, 1}, {"ms", 1e-3, 1}, {"µs", 1e-6, 1}} {
		if amount, unit = share*year/u.seconds, u.name; amount >= u.from {
			break
		}
	}
	return amount, unit
}

func threeDigits(x float64) string {
	if x >= 100 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%#.3g", x)
}

// Probability returns a probability to four digits.
func Probability(p float64) string {
	if p == 0 || p >= 0.01 {
		return fmt.Sprintf("%.4g", p)
	}
	return fmt.Sprintf("%.3e", p)
}

// Count returns a number with a noun, which takes an s in the plural.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// A page gathers a report, so that there is one write that can fail.
type page struct {
	strings.Builder
	paragraphs []paragraph
}

// A paragraph is prose that a page has wrapped, and can wrap again for a narrow screen.
// Tables and commands are none, since a break would spoil them.
type paragraph struct {
	start, end  int // in the page's text
	first, rest string
	words       []string
}

// A Screen is a writer whose lines hold only so many cells. A report that is written to
// one wraps its prose to fit.
type Screen struct {
	io.Writer
	Width int
}

func (p *page) writeTo(w io.Writer) error {
	text := p.String()
	if screen, ok := w.(Screen); ok && screen.Width < screenWidth {
		for _, each := range slices.Backward(p.paragraphs) {
			text = text[:each.start] + fill(each.first, each.rest, each.words, screen.Width) + text[each.end:]
		}
	}
	_, err := io.WriteString(w, text)
	return err
}

// line adds one line as it is.
func (p *page) line(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

// prose adds a paragraph, wrapped to the screen.
func (p *page) prose(format string, args ...any) {
	p.wrap("", "", strings.Fields(optionname.Flags(input.Printable(fmt.Sprintf(format, args...)))))
}

// item adds a paragraph that hangs from a marker, such as "  - ".
func (p *page) item(marker, text string) {
	p.wrap(marker, strings.Repeat(" ", cells(marker)), strings.Fields(optionname.Flags(input.Printable(text))))
}

// wrap adds words, with one prefix on the first line and another on the rest.
func (p *page) wrap(first, rest string, words []string) {
	text := fill(first, rest, words, screenWidth)
	p.paragraphs = append(p.paragraphs, paragraph{p.Len(), p.Len() + len(text), first, rest, words})
	p.line("%s", text)
}

// Wrap breaks text at spaces into lines of at most width cells, with one prefix on the
// first line and another on the rest. A word that is wider than that stays whole.
func Wrap(first, rest, text string, width int) string {
	return fill(first, rest, strings.Fields(text), width)
}

func fill(first, rest string, words []string, width int) string {
	var b strings.Builder
	b.WriteString(first)
	column := cells(first)
	for i, word := range words {
		switch {
		case i == 0:
		case column+1+cells(word) > width:
			b.WriteString("\n" + rest)
			column = cells(rest)
		default:
			word = " " + word
		}
		b.WriteString(word)
		column += cells(word)
	}
	return b.String()
}

// table adds indented rows in columns. Each letter of align is l or r, for a column
// that is flush left or right.
func (p *page) table(align string, rows [][]string) {
	widths := make([]int, len(align))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], cells(cell))
		}
	}
	for _, row := range rows {
		var line string
		for i, cell := range row {
			if pad := strings.Repeat(" ", widths[i]-cells(cell)); align[i] == 'r' {
				line += "  " + pad + cell
			} else {
				line += "  " + cell + pad
			}
		}
		p.line("%s", strings.TrimRight(line, " "))
	}
}

// cells returns the width of text on a terminal.
func cells(text string) int { return uniseg.StringWidth(text) }

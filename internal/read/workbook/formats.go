package workbook

import (
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"
)

// showValues gives every style one of four number formats: a date with its time, a time
// alone, a percentage, or none. The library's fast reader of rows does not tell a cell's style, so this is
// how a date is told from a number.
func (b *book) showValues() error {
	if b.Styles == nil || b.Styles.CellXfs == nil {
		return nil
	}
	codes := map[int]string{}
	if b.Styles.NumFmts != nil {
		for _, format := range b.Styles.NumFmts.NumFmt {
			codes[format.NumFmtID] = format.FormatCode
		}
	}
	styles := len(b.Styles.CellXfs.Xf)
	const noFormat = -1 // the library leaves a value alone if it does not know the format
	ids := [kinds]int{number: noFormat}
	for kind, code := range map[kind]string{date: "yyyy-mm-dd hh:mm:ss", timeOfDay: "[hh]:mm:ss", percentage: "0.0000000000000%"} {
		style, err := b.NewStyle(&excelize.Style{CustomNumFmt: &code})
		if err != nil {
			return err
		}
		ids[kind] = *b.Styles.CellXfs.Xf[style].NumFmtID
	}
	for i := range styles {
		if xf := &b.Styles.CellXfs.Xf[i]; xf.NumFmtID != nil {
			xf.NumFmtID = &ids[kindOf(*xf.NumFmtID, codes)]
		}
	}
	return nil
}

// A kind is what a number format says its cells hold.
type kind uint8

const (
	number kind = iota
	date
	timeOfDay  // or a length of time
	percentage // which keeps its sign, so that a header such as "Probability (%)" cannot divide it twice
	kinds      // their number
)

// literals matches what a format shows as it is, and its colours and locales, but not [h].
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]hms][^\]]*\]|\[magenta\]|general`)

// kindOf tells a format by its code, or else by the numbers that ECMA-376 gives the built-in ones.
func kindOf(id int, codes map[int]string) kind {
	code, custom := codes[id]
	code = literals.ReplaceAllString(strings.ToLower(code), "")
	within := func(from, to int) bool { return !custom && from <= id && id <= to }
	switch {
	case strings.ContainsAny(code, "yd"), within(14, 17), within(22, 22), within(27, 31), within(36, 36), within(50, 58):
		return date
	case strings.ContainsAny(code, "hms"), within(18, 21), within(32, 35), within(45, 47):
		return timeOfDay
	case strings.Contains(code, "%"), within(9, 10):
		return percentage
	}
	return number
}

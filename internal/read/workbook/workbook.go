// Package workbook turns the sheets of an .xlsx file into CSV, which the other readers take.
//
// A cell gives its value and not what a format shows of it: a date keeps the seconds that
// its format hides, and a number all its digits.
package workbook

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"quorate/internal/read/input"
)

// Is reports whether data is a zip archive with a workbook in it.
func Is(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) && bytes.Contains(data, []byte("xl/workbook.xml"))
}

// CSV returns one sheet as CSV, with each row on the line of its number. It is the named
// sheet. If no name is given it is the one visible sheet that usable accepts, or the one
// that has content if it accepts none.
func CSV(ctx context.Context, name string, data []byte, sheet string, usable func(csv []byte) bool) (csv []byte, err error) {
	if err := checkArchive(name, data); err != nil {
		return nil, err
	}
	defer func() {
		if cause := recover(); cause != nil { // the library indexes by numbers from the file
			csv, err = nil, damaged(name, cause)
		}
	}()
	// With both limits the same, the library makes no temporary files.
	f, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxUnpacked, UnzipXMLSizeLimit: MaxUnpacked})
	if err != nil {
		return nil, damaged(name, err)
	}
	defer f.Close()
	b := &book{File: f, ctx: ctx, name: name}
	if err := b.showValues(); err != nil {
		return nil, damaged(name, err)
	}
	if sheet == "" {
		return b.choose(usable)
	}
	sheets := f.GetSheetList()
	if i := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(s, sheet) }); i >= 0 {
		return b.convert(sheets[i])
	}
	return nil, input.Errorf(name, 0, "the workbook has no sheet %q, only %s", sheet, input.List(sheets))
}

func damaged(name string, cause any) error {
	return input.Errorf(name, 0, "the workbook is damaged: %.200s", input.Printable(fmt.Sprint(cause)))
}

// A book is a workbook that is being read.
type book struct {
	*excelize.File
	ctx   context.Context
	name  string
	cells int
}

func (b *book) choose(usable func([]byte) bool) ([]byte, error) {
	var chosen []byte
	var names []string // of the usable sheets, or of all while there is none
	found := false
	for _, sheet := range b.GetSheetList() {
		if visible, _ := b.GetSheetVisible(sheet); !visible {
			continue
		}
		csv, err := b.convert(sheet)
		if err != nil {
			return nil, err
		}
		isUsable := usable(csv)
		if isUsable && !found {
			names, found = nil, true
		}
		if isUsable == found && len(bytes.TrimSpace(csv)) > 0 {
			chosen, names = csv, append(names, sheet)
		}
	}
	if len(names) > 1 {
		return nil, input.Errorf(b.name, 0, "each of the sheets %s could be meant; save one as CSV, or if this is INPUT choose it with LoadOptions.Sheet", input.List(names))
	}
	return chosen, nil
}

func (b *book) convert(sheet string) ([]byte, error) {
	content := b.part(b.pathOf(sheet))
	if err := checkXML(content); err != nil {
		return nil, damaged(b.name, err)
	}
	rows, err := b.Rows(sheet)
	if err != nil {
		return nil, damaged(b.name, err)
	}
	defer rows.Close()
	merges := mergesOf(content)
	var csv []byte
	for number := 1; rows.Next(); number++ {
		cells, err := rows.Columns()
		if err != nil {
			return nil, damaged(b.name, err)
		}
		cells = merges.fill(number, cells)
		b.cells += 1 + len(cells)
		for i, cell := range cells {
			// One long shared string may stand in any number of cells.
			if b.cells > MaxCells || len(csv) > MaxUnpacked {
				return nil, input.Errorf(b.name, number, "the workbook has over %d cells, or over %d MB of text", MaxCells, MaxUnpacked>>20)
			}
			if i > 0 {
				csv = append(csv, ',')
			}
			csv = appendCell(csv, cell)
		}
		if csv = append(csv, '\n'); b.ctx.Err() != nil {
			return nil, b.ctx.Err()
		}
	}
	if err := rows.Error(); err != nil {
		return nil, damaged(b.name, err)
	}
	return csv, nil
}

var oneLine = strings.NewReplacer("\r\n", ", ", "\n", ", ", "\r", ", ", `"`, `""`)

// appendCell writes a cell on one line. Lines within a cell are most often a list.
func appendCell(csv []byte, cell string) []byte {
	if !strings.ContainsAny(cell, ",;|\t\"\r\n") {
		return append(csv, cell...)
	}
	return append(append(append(csv, '"'), oneLine.Replace(strings.TrimSpace(cell))...), '"')
}
